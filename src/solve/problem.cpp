#include "solve/problem.hpp"

#include "linalg/transpose.hpp"
#include "secular/matrix_modes.hpp"
#include "solve/plan.hpp"

namespace bt {
namespace {

// A matrix counts as normal within this many units of one. That admits a Fourier matrix that was
// built from its formula, and little more, since orthonormal vectors are those of the normal one.
constexpr double kNormalWithin = 4;
// Roundings of |A|^2 in the sampled commutator.
constexpr double kCommutatorRounding = 16;

std::array<Complex, 2> traces_of(const BlockTridiagonal& t) {
  std::array<Complex, 2> traces{};
  for (Index j = 0; j < t.order(); ++j) {
    traces[0] += t(j, j);
    for (Index i = t.rows_of(j).first; i < t.rows_of(j).end(); ++i) traces[1] += t(i, j) * t(j, i);
  }
  return traces;
}

// Of U T U^H, or of T.
Sketch sketch_of(const Form& form, bool reduced) {
  const Context serial;
  const Basis identity;
  const Basis& u = reduced ? identity : form.u;
  Sketch sketch{probes(reduced ? form.t.order() : form.scaling.n), {}, {}};
  const Matrix<Complex> inside = u.apply(Op::kAdjoint, sketch.z, serial);
  Matrix<Complex> images(inside.rows(), 2 * kProbes);
  for (Index j = 0; j < images.cols(); ++j) {
    copy(form.t.times(j < kProbes ? Op::kPlain : Op::kAdjoint, inside.columns(j % kProbes, 1)),
         images.columns(j, 1));
  }
  images = u.apply(Op::kPlain, std::move(images), serial);
  sketch.plain = Matrix<Complex>(images.columns(0, kProbes));
  sketch.adjoint = Matrix<Complex>(images.columns(kProbes, kProbes));
  return sketch;
}

ScaledSketch sketch_of(const Original& a, int exponent) {
  Sketch sketch{probes(a.order()), {}, {}};
  sketch.plain = a.times(Op::kPlain, sketch.z, exponent);
  sketch.adjoint = a.times(Op::kAdjoint, sketch.z, exponent);
  const double norm = std::hypot(frobenius(sketch.plain), frobenius(sketch.adjoint));
  return {std::move(sketch), exponent, norm / root(2 * kProbes)};
}

// Whether each row of the commutator is small beside that row of A^H A, however short it is.
bool is_normal_by_rows(const Original& a, const ScaledSketch& of_a) {
  const Matrix<Complex> first = adjoint(a.times(Op::kAdjoint, of_a.sketch.plain, of_a.exponent));
  const Matrix<Complex> second = adjoint(a.times(Op::kPlain, of_a.sketch.adjoint, of_a.exponent));
  add(-1.0, first, second);
  for (Index i = 0; i < a.order(); ++i) {
    if (safe_frobenius(second.columns(i, 1)) > kForwardError * safe_frobenius(first.columns(i, 1)))
      return false;
  }
  return true;
}

}  // namespace

Pattern pattern_of(const Original& a) {
  Pattern pattern{find_companion(a)};
  if (!pattern.companion) pattern.diagonal = find_diagonal(a, rank_worth_completing(a.order()));
  return pattern;
}

Problem::Problem(Original a, const Scaling& scaling, const Context& context)
    : n(a.order()),
      real(a.is_real()),
      invariants{scaling.exponent, scaling.norm, scaling.norm,
                 a.traces_of_s(scaling.exponent, context)} {
  coefficients_.emplace().push_back(std::move(a));
}

template <class S>
Problem Problem::of_matrix(ConstView<S> a, const Scaling& scaling, const Context& context) {
  Problem problem(Original(a, Original::Hold::kRefer), scaling, context);
  std::get<ConstView<S>>(problem.entries_) = a;
  return problem;
}

template <class S>
Problem Problem::of_rows(ConstView<S> rows, const Scaling& scaling, const Context& context) {
  Original a(rows, Original::Hold::kRefer);
  if (a.is_sparse()) {
    a.transpose();
    return {std::move(a), scaling, context};
  }
  std::optional<DiagonalSum> sum = find_diagonal(a, rank_worth_completing(a.order()), true);
  // The traces and the grading are the same for the transpose.
  Problem problem(std::move(a), scaling, context);
  if (sum) {
    problem.grading();
    problem.found_pattern_ = std::make_shared<const Pattern>(Pattern{.diagonal = std::move(sum)});
    problem.pattern_ = problem.found_pattern_.get();
  }
  problem.entries_ = {};
  problem.coefficients_.reset();
  problem.make_coefficients = [rows, &context, columns = std::make_shared<Matrix<S>>()] {
    *columns = transposed(rows, context);
    return std::vector{Original(ConstView<S>(*columns), Original::Hold::kRefer)};
  };
  return problem;
}

Problem Problem::of_form(const Form& form, const Pattern* pattern, bool reduced) {
  static const Pattern kNone;
  Problem problem;
  problem.kind = Kind::kForm;
  problem.n = form.t.order();
  problem.real = form.t.is_real();
  problem.coarse = !form.is_exact() && form.tolerance > Tolerance(form.scaling.n, 0).limit;
  problem.invariants = {form.scaling.exponent, form.norm, form.norm, traces_of(form.t)};
  problem.form = &form;
  problem.reduced = reduced;
  problem.pattern_ = pattern == nullptr || reduced || problem.coarse ? &kNone : pattern;
  if (reduced) return problem;
  if (form.original) {
    problem.make_coefficients = [&form] { return std::vector{*form.original}; };
  } else if (form.route == BLOCKTRI_ROUTE_IDENTITY && form.norm > 0) {
    problem.make_coefficients = [&form] {
      std::vector a{form.t.is_real() ? Original(form.t.dense<double>(form.all(), form.all()))
                                     : Original(form.t.dense<Complex>(form.all(), form.all()))};
      a[0].scale_by(form.scaling.exponent);
      return a;
    };
  }
  return problem;
}

const std::vector<Original>& Problem::coefficients() const {
  if (!coefficients_) coefficients_ = make_coefficients();
  return *coefficients_;
}

template <class S>
ConstView<S> Problem::entries() const {
  ConstView<S>& view = std::get<ConstView<S>>(entries_);
  if (view.empty() && matrix().x().empty() && !matrix().has_list()) view = matrix().dense_part<S>();
  if (view.empty()) {
    const auto formed = std::make_shared<const Matrix<S>>(matrix().dense<S>());
    formed_ = formed;
    view = *formed;
  }
  return view;
}

Reference Problem::reference() const {
  if (lent) return *lent;
  const Original& a = matrix();
  const int unit = invariants.exponent;
  return {[&a, unit](Op op, ConstView<Complex> x) { return a.times(op, x, unit); },
          [&a, unit](const Complex* y, const Complex* x) { return a.moduli_between(y, x, unit); }};
}

const std::vector<ScaledSketch>& Problem::sketches() const {
  if (sketches_.empty() && make_sketches) sketches_ = make_sketches();
  if (!sketches_.empty()) return sketches_;
  if (form != nullptr && form->sketch && !reduced && !coarse) {
    sketches_.push_back({*form->sketch, invariants.exponent, 0});
  } else if (!has_coefficients()) {
    sketches_.push_back({sketch_of(*form, reduced), invariants.exponent, 0});
  } else {
    for (const Original& a : coefficients())
      sketches_.push_back(sketch_of(a, degree == 1 ? invariants.exponent : a.size_exponent()));
  }
  if (degree == 1 && invariants.norm > 0) sketches_[0].norm = invariants.norm;
  return sketches_;
}

const Grading& Problem::grading() const {
  if (form != nullptr) return form->grading;
  if (known_grading) return *known_grading;
  const Original& a = matrix();
  if (a.dense_part<double>().empty() && a.dense_part<Complex>().empty())
    return known_grading.emplace(grading_of(a, invariants.exponent));
  const double norm = invariants.norm > 0 ? invariants.norm : invariants.parts;
  return known_grading.emplace(real ? grading_of(entries<double>(), invariants.exponent, norm)
                                    : grading_of(entries<Complex>(), invariants.exponent, norm));
}

const Ordering& Problem::ordering() const {
  if (!ordering_) ordering_ = for_elimination(matrix());
  return *ordering_;
}

const Pattern& Problem::pattern() const {
  if (pattern_ == nullptr) {
    found_pattern_ =
        std::make_shared<const Pattern>(kind == Kind::kMatrix ? pattern_of(matrix()) : Pattern());
    pattern_ = found_pattern_.get();
  }
  return *pattern_;
}

bool Problem::is_hermitian() const {
  const Sketch& sketch = sketches()[0].sketch;
  return frobenius(combine<Complex>(1.0, sketch.plain, -1.0, sketch.adjoint)) <=
         error_unit(0) * frobenius(sketch.plain);
}

bool Problem::is_normal() const {
  if (normal_ || degree > 1) return normal_.value_or(false);
  const ScaledSketch& of_a = sketches()[0];
  // About its mean eigenvalue, so that a multiple of the identity hides nothing.
  const Complex mean = invariants.traces[0] / static_cast<double>(of_a.sketch.z.rows());
  const Matrix<Complex> plain = combine<Complex>(1.0, of_a.sketch.plain, -mean, of_a.sketch.z);
  const Matrix<Complex> back =
      combine<Complex>(1.0, of_a.sketch.adjoint, -conj(mean), of_a.sketch.z);
  const Matrix<Complex> commutator = inner(plain, plain);
  add_product(-1.0, Op::kAdjoint, back, Op::kPlain, back, commutator);
  // A change E moves the commutator by about 2 |E| times a typical eigenvalue.
  const double limit =
      2 * kNormalWithin * error_unit(n) / root(std::max<Index>(n, 1)) + kCommutatorRounding * kEps;
  normal_ =
      frobenius(commutator) / kProbes <= limit * of_a.norm * frobenius(plain) / root(kProbes) &&
      (!has_coefficients() || grading().even || is_normal_by_rows(matrix(), of_a));
  return *normal_;
}

std::shared_ptr<const InModes> Problem::modes(bool for_vectors) const {
  std::optional<std::shared_ptr<const InModes>>& found = modes_[for_vectors ? 1 : 0];
  if (found) return *found;
  found = make_modes ? make_modes(for_vectors) : nullptr;
  if (const std::optional<DiagonalSum>& sum = pattern().diagonal) {
    std::optional<MatrixModes> fixed = MatrixModes(sum->d, {sum->x, sum->y}, !grading().even);
    if (for_vectors) fixed = fixed->merged();
    if (fixed) {
      found = MatrixModes::at(std::make_shared<const MatrixModes>(std::move(*fixed)),
                              identity<Complex>(sum->x.cols(), sum->x.cols()), real,
                              invariants.norm, invariants.exponent);
    }
  }
  if (!*found && for_vectors) found = modes(false);
  return *found;
}

Matrix<Complex> Problem::slopes(std::span<const Complex> values, ConstView<Complex> vectors) const {
  if (degree == 1) return Matrix<Complex>(vectors);
  const auto times = [&](Index i) {
    const int unit = sketches()[i].exponent;
    Matrix<Complex> image = coefficients()[i].times(Op::kPlain, vectors, unit);
    scale2(image, unit);
    return image;
  };
  Matrix<Complex> sum = times(2);
  for (Index j = 0; j < sum.cols(); ++j) scale(sum.columns(j, 1), 2.0 * values[j]);
  add(1.0, times(1), sum);
  return sum;
}

Resolution Problem::resolution(std::span<const Complex> values, bool normwise) const {
  if (degree > 1) return Resolution::of(n, largest_part(as_column(values)), true);
  return Resolution::of(n, invariants.norm, !normwise && !grading().even)
      .times(invariants.exponent);
}

template Problem Problem::of_matrix(ConstView<double>, const Scaling&, const Context&);
template Problem Problem::of_matrix(ConstView<Complex>, const Scaling&, const Context&);
template Problem Problem::of_rows(ConstView<double>, const Scaling&, const Context&);
template Problem Problem::of_rows(ConstView<Complex>, const Scaling&, const Context&);
template ConstView<double> Problem::entries() const;
template ConstView<Complex> Problem::entries() const;

}  // namespace bt
