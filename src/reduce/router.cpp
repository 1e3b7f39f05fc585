#include "reduce/router.hpp"

#include "classify/start.hpp"
#include "reduce/lanczos.hpp"
#include "reduce/two_lines.hpp"

namespace bt {

Tolerance allowing_for(Tolerance tolerance, const Classification& classification) {
  tolerance.aim = std::clamp(4 * classification.noise, tolerance.aim, 0.75 * tolerance.limit);
  return tolerance;
}

template <class S>
Matrix<S> two_sided_start(const Operator<S>& a, const Classification& classification,
                          ConstView<S> z) {
  if (classification.matrix_class != BLOCKTRI_CLASS_CIRCLE || z.cols() == 0) return Matrix<S>(z);
  return orthonormalize(beside(z, unitary_image(classification.curve.local().of(a), z)));
}

template <class S>
Router<S>::Router(const Scaling& scaling, const Context& context)
    : scaling_(scaling),
      context_(context),
      operator_{scaling.n, scaling.norm, [this](ConstView<S> v) {
                  return work().update_and_multiply({}, v, {}, {}, context_);
                }} {
  require_in_range(scaling_);
}

template <class S>
Store<S>& Router<S>::work() {
  if (work_) return *work_;
  work_ = load();
  if (!sketch_) {
    const Matrix<S> z = probes<S>(scaling_.n);
    const Products<S> images = work_->update_and_multiply({}, z, {}, {}, context_);
    sketch_ = {Matrix<Complex>(z), Matrix<Complex>(images.plain), Matrix<Complex>(images.adjoint)};
  }
  work_->subtract_from_diagonal(0, as<S>(scaling_.shift));
  return *work_;
}

template <class S>
const Sketch& Router<S>::sketch() {
  if (!sketch_) work();
  return sketch_.value();
}

template <class S>
Classification Router<S>::search(Matrix<S>& z) {
  Classification classification = find();
  const Index expected = classification.rank + classification.hidden_rank;
  const bool dominated = classification.hidden_rank > 0 && classification.has_curve();
  z = start_block(operator_, classification, context_);
  if (dominated) {
    // Beside a strong perturbation the sample gave a rough curve. Outside it, the fit is exact.
    const Matrix<S> inside = two_sided_start(operator_, classification, z);
    Classification better = fit_claim(operator_, classification.matrix_class, inside, context_);
    if (better.has_curve()) {
      better.rank = 0;
      better.hidden_rank = expected;
      better.suggested_tolerance = classification.suggested_tolerance;
      classification = better;
      z = start_block(operator_, classification, context_);
    }
  }
  return classification;
}

template <class S>
std::optional<Form> Router<S>::attempt(const Classification& classification, Tolerance tolerance,
                                       Index corner, const Route& route) {
  Dropped dropped(scaling_.n, tolerance);
  work();
  Similarity<S> similarity(std::move(work_), Matrix<S>(beside(sketch().z, sketch().plain)), dropped,
                           context_);
  Attempt<S> reduction = route(similarity);
  if (!reduction) return {};
  return finished(classification, std::move(*reduction), corner, dropped);
}

template <class S>
std::optional<Form> Router<S>::held_route(const Classification& classification, ConstView<S> z) {
  const Curve& curve = classification.curve;
  Tolerance tolerance = allowing_for(operator_.tolerance(context_), classification);
  if (curve.kind == BLOCKTRI_CLASS_LINE) {
    return attempt(classification, tolerance, z.cols(),
                   [&](Similarity<S>& a) { return line_route(a, curve, z); });
  }
  // The two-sided route keeps most conics within their bound, so theirs need not spend the limit.
  if (curve.kind == BLOCKTRI_CLASS_CONIC) {
    tolerance.limit = std::min(tolerance.limit, 1.75 * tolerance.aim);
  }
  if (const std::optional<AffineMap> map = curve.to_unit_circle()) {
    const Matrix<S> first = z.cols() > 0 ? Matrix<S>(z) : identity<S>(scaling_.n, 1);
    const Matrix<S> image = unitary_image(map->of(operator_), first);
    return attempt(classification, tolerance, z.cols(),
                   [&](Similarity<S>& a) { return cmv_route(a, *map, first, image); });
  }
  if (const auto lines = curve.lines()) {
    std::optional<Form> form = attempt(classification, tolerance, -1, [&](Similarity<S>& a) {
      return hyperbola_route(a, *lines, z);
    });
    if (form || !curve.is_pair_of_lines()) return form;
    return lines_route(classification, *lines, z);
  }
  if (const std::optional<Complex> phi = curve.parabola_parameter()) {
    return attempt(classification, tolerance, -1,
                   [&](Similarity<S>& a) { return parabola_route(a, *phi, z); });
  }
  return {};
}

template <class S>
std::optional<Form> Router<S>::lines_route(const Classification& classification,
                                           const std::array<AffineMap, 2>& lines, ConstView<S> z) {
  const Tolerance tolerance = allowing_for(operator_.tolerance(context_), classification);
  Dropped dropped(scaling_.n, tolerance);
  Attempt<S> reduction = two_lines_route<S>(work().block(0, 0, scaling_.n, scaling_.n), lines, z,
                                            tolerance, dropped, context_);
  if (!reduction || std::ranges::max(reduction->partition.sizes) > 2 * classification.bound)
    return {};
  return finished(classification, std::move(*reduction), -1, dropped);
}

template <class S>
std::optional<Form> Router<S>::finished(const Classification& classification,
                                        Reduction<S> reduction, Index corner, Dropped& dropped) {
  reduction.corner = corner;
  if (reduction.probed.cols() == 0) reduction.probe(sketch(), context_);
  Form form(scaling_, classification, context_);
  if (!form.complete(std::move(reduction), dropped)) return {};
  return form;
}

template <class S>
std::optional<Form> Router<S>::growing_route(const Classification& classification, ConstView<S> z,
                                             Index most, Index corner) {
  const Tolerance tolerance = allowing_for(operator_.tolerance(context_), classification);
  const bool try_schur = !classification.has_curve();
  if (context_.route != BLOCKTRI_ROUTE_LANCZOS) {
    return attempt(classification, tolerance, corner,
                   [&](Similarity<S>& a) { return two_sided_route(a, z, most, try_schur); });
  }
  Dropped dropped(scaling_.n, tolerance);
  Reduction<S> reduction = lanczos_route(
      operator_, z, {.max_columns = scaling_.n, .try_schur = try_schur}, dropped, context_);
  return finished(classification, std::move(reduction), corner, dropped);
}

template <class S>
std::optional<Form> Router<S>::reduce_if(
    const std::function<bool(const Classification&)>& worthwhile, Index width) {
  Matrix<S> z;
  const Classification classification = search(z);
  if (!worthwhile(classification)) return {};
  const Index most = 2 * classification.bound;
  std::optional<Form> form;
  const int kind = classification.matrix_class;
  if ((kind == BLOCKTRI_CLASS_LINE || kind == BLOCKTRI_CLASS_CIRCLE) && z.cols() == 0 &&
      width > 1) {
    form = held_route(classification, identity<S>(scaling_.n, width));
    if (form) form->corner = 0;
  } else if (classification.has_curve()) {
    form = held_route(classification, z);
  }
  if (!form)
    form = growing_route(classification, two_sided_start(operator_, classification, z), most, -1);
  if (!form) return {};
  return kept(std::move(*form));
}

template Matrix<double> two_sided_start(const Operator<double>&, const Classification&,
                                        ConstView<double>);
template Matrix<Complex> two_sided_start(const Operator<Complex>&, const Classification&,
                                         ConstView<Complex>);
template class Router<double>;
template class Router<Complex>;

}  // namespace bt
