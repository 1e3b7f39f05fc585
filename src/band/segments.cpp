#include "band/segments.hpp"

#include "band/aberth.hpp"
#include "band/balanced.hpp"
#include "band/inversion.hpp"
#include "band/structured_qr.hpp"
#include "iterate/conjugates.hpp"
#include "linalg/sets.hpp"

namespace bt {
namespace {

std::optional<Approximations> by_aberth(const Form& form, Range segment, Index& steps,
                                        const Context& context) {
  Complex mean = 0;
  for (Index i = segment.first; i < segment.end(); ++i) mean += form.t(i, i);
  mean /= static_cast<double>(segment.size);
  const int exponent = exponent_of(Band(form.t, segment, mean).norm());
  std::optional<Approximations> found =
      aberth_eigenvalues(Band(form.t, segment, mean, exponent), steps, context);
  for (Index i = 0; found && i < segment.size; ++i) {
    found->values[i] = mean + scale2(found->values[i], exponent);
    found->residual_bounds[i] = scale2(found->residual_bounds[i], exponent);
  }
  return found;
}

// QR is backward stable, but takes the segment to be exactly on its line.
std::optional<Approximations> by_qr(const Form& form, Range segment, Index& steps,
                                    const Context& context) {
  std::optional<std::vector<Complex>> values = structured_qr(form, segment, steps, context);
  if (!values) return {};
  return Approximations{std::move(*values),
                        std::vector<double>(segment.size, distance_from_line(form, segment))};
}

// Exact pairs and exactly real values. A conjugate has the same residual; a real part may not.
Approximations symmetrized(const Approximations& found) {
  Approximations result;
  const std::vector<Index> partner = conjugate_partners(found.values);
  for (Index i = 0; i < std::ssize(partner); ++i) {
    const Complex z = found.values[i];
    if (partner[i] == i) {
      result.values.emplace_back(z.real());
      result.residual_bounds.push_back(found.residual_bounds[i] + std::abs(z.imag()));
    } else if (!std::signbit(z.imag())) {
      result.values.insert(result.values.end(), {z, z.imag() == 0 ? z : conj(z)});
      result.residual_bounds.insert(result.residual_bounds.end(), 2, found.residual_bounds[i]);
    }
  }
  return result;
}

// A bound can be far too large. One that proves nothing is replaced by the residual of a vector.
void tighten(const Form& form, Range segment, Approximations& found, const Context& context) {
  std::vector<Index> loose;
  for (Index i = 0; i < segment.size; ++i) {
    if (!(found.residual_bounds[i] <= form.residual_limit() / 2)) loose.push_back(i);
  }
  if (loose.empty()) return;
  const std::vector<double> measured =
      least_residuals(ShiftedSystem(form.t, segment, std::ssize(loose), form.norm), whole_of(form),
                      picked(found.values, loose), context);
  for (std::size_t j = 0; j < loose.size(); ++j) found.residual_bounds[loose[j]] = measured[j];
}

template <class S>
Eigensystem by_lapack(const Form& form, Range segment, bool normal, Sides sides,
                      const Context& context) {
  Matrix<S> a = form.t.dense<S>(segment, segment);
  if (segment.size == 1) return {{a(0, 0)}, identity<Complex>(1, 1), identity<Complex>(1, 1)};
  return normal ? schur_eigen(std::move(a))
                : lapack_eigen<S>(a, sides, Balance::kPermute, false, context);
}

// Puts the chosen columns of a segment's vectors in their places among those of T.
void place(ConstView<Complex> from, std::span<const Index> columns, Range segment,
           std::span<const Index> positions, View<Complex> to) {
  for (Index j = 0; j < std::ssize(positions) && to.cols() > 0; ++j)
    copy(from.columns(columns[j], 1), to.block(segment.first, positions[j], segment.size, 1));
}

}  // namespace

std::optional<BandSpectrum> BandSpectrum::of(const Form& form, std::span<const BandMethod> methods,
                                             Sides sides, Index& steps, const Context& context) {
  // LAPACK takes no time to speak of on a segment up to this order.
  constexpr Index kUnreported = 24;
  BandSpectrum spectrum(form);
  for (const Range segment : form.t.segments()) {
    const BandMethod method = methods[spectrum.found_.size()];
    Eigensystem& own = spectrum.found_.emplace_back();
    std::optional<Approximations> found;
    if (method == BandMethod::kAberth) found = by_aberth(form, segment, steps, context);
    if (method == BandMethod::kQr) found = by_qr(form, segment, steps, context);
    if (method == BandMethod::kInverse) found = by_inversion(form, segment, steps, context);
    if (found && form.t.is_real()) found = symmetrized(*found);
    if (method == BandMethod::kTridiagonal) {
      own = tridiagonal_eigen(form, segment);
      found = {own.values, std::vector<double>(segment.size, distance_from_line(form, segment))};
    } else if (method == BandMethod::kSchur || method == BandMethod::kLapack) {
      if (segment.size > kUnreported)
        context.report("LAPACK", ratio(segment.first, form.t.order()));
      const bool normal = method == BandMethod::kSchur;
      own = form.t.is_real() ? by_lapack<double>(form, segment, normal, sides, context)
                             : by_lapack<Complex>(form, segment, normal, sides, context);
      found = {own.values, std::vector<double>(segment.size, kEps * form.norm)};
    }
    if (!found) return {};
    tighten(form, segment, *found, context);
    std::ranges::copy(found->values, std::back_inserter(spectrum.values));
    std::ranges::copy(found->residual_bounds, std::back_inserter(spectrum.residuals));
  }
  return spectrum;
}

template <class Visit>
void BandSpectrum::for_each_segment(std::span<const Index> which, Visit visit) const {
  const std::vector<Range>& segments = form_->t.segments();
  std::vector<std::vector<Index>> positions(segments.size());
  for (Index j = 0; j < std::ssize(which); ++j) {
    const auto after = std::ranges::upper_bound(segments, which[j], {}, &Range::first);
    positions[after - segments.begin() - 1].push_back(j);
  }
  for (Index s = 0; s < std::ssize(segments); ++s) {
    if (!positions[s].empty()) visit(s, positions[s]);
  }
}

std::optional<Eigensystem> BandSpectrum::vectors(std::span<const Index> which,
                                                 std::span<const Complex> at, Sides sides,
                                                 bool last_call, const Context& context) {
  const Index n = form_->t.order();
  const Index count = std::ssize(which);
  Eigensystem all;
  const auto allocate = [&] {
    if (all.right.rows() == 0)
      all = {{}, {n, sides.left ? count : 0}, {n, sides.right ? count : 0}};
  };
  bool failed = false;
  for_each_segment(which, [&](Index s, const std::vector<Index>& positions) {
    const Range segment = form_->t.segments()[s];
    std::vector<Index> own = picked(which, positions);
    Eigensystem& held = found_[s];
    if ((!sides.left || !held.left.empty()) && (!sides.right || !held.right.empty())) {
      if (last_call && segment.size == n && count == n && !sides.left) {
        reorder_columns<Complex>(held.right, which);
        all.right = std::move(held.right);
        return;
      }
      allocate();
      for (Index& i : own) i -= segment.first;
      place(held.left, own, segment, positions, all.left);
      return place(held.right, own, segment, positions, all.right);
    }
    Vectors found = inverse_iteration(*form_, segment, picked(at, positions), sides.left, context);
    failed = failed || found.first_failure >= 0;
    if (failed) return;
    if (segment.size == n) {
      all = {{}, std::move(found.left), sides.right ? std::move(found.right) : Matrix<Complex>()};
      return;
    }
    allocate();
    own = first_indices(std::ssize(own));
    place(found.left, own, segment, positions, all.left);
    place(found.right, own, segment, positions, all.right);
  });
  if (failed) return {};
  return all;
}

std::vector<double> BandSpectrum::conditions(std::span<const Index> which,
                                             const Context& context) const {
  std::vector<double> all(which.size(), 1);
  for_each_segment(which, [&](Index s, const std::vector<Index>& positions) {
    const Range segment = form_->t.segments()[s];
    if (segment.size == 1) return;
    const std::vector<double> found =
        conditions_of(ShiftedSystem(form_->t, segment, std::ssize(positions), form_->norm),
                      picked(values, picked(which, positions)), context);
    for (std::size_t j = 0; j < positions.size(); ++j) all[positions[j]] = found[j];
  });
  return all;
}

}  // namespace bt
