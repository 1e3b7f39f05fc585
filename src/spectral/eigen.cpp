#include "spectral/eigen.hpp"

#include <array>

#include "iterate/simultaneous.hpp"
#include "kernels/vector.hpp"
#include "spectral/aberth.hpp"
#include "spectral/inverse_iteration.hpp"
#include "spectral/structured_qr.hpp"

namespace bt {
namespace {

// The methods to try on a segment, in order. LAPACK follows them.
std::vector<int> methods_for(const Form& form, Range segment, int asked) {
  const auto [kl, ku] = form.t.bandwidths(segment);
  const bool line = has_structured_qr(form);
  if (segment.size <= 2 || asked == BLOCKTRI_METHOD_LAPACK) return {};
  if (asked == BLOCKTRI_METHOD_QR) return {asked};
  // Even on request, Aberth's O(n^2 kl^2) is not run where it would be many times LAPACK's cost.
  if (asked == BLOCKTRI_METHOD_ABERTH && kl > 8 && !band_is_narrow(segment.size, kl / 2, ku / 2))
    return {};
  if (asked == BLOCKTRI_METHOD_AUTO) {
    // QR costs O(bandwidth) a rotation against Aberth's O(bandwidth^2) a row, but runs on one lane.
    const bool hermitian = line && segment.first >= form.corner;
    const bool qr_first = hermitian || (line && (kl > 2 || segment.size < 64));
    if (qr_first && (kl <= 2 || 8 * kl <= segment.size)) return {BLOCKTRI_METHOD_QR};
    if (!band_is_narrow(segment.size, kl, ku)) return {};
  }
  if (line) return {BLOCKTRI_METHOD_ABERTH, BLOCKTRI_METHOD_QR};
  return {BLOCKTRI_METHOD_ABERTH};
}

std::optional<Approximations> by_aberth(const Form& form, Range segment, Complex mean, Index& steps,
                                        const Context& context) {
  const int exponent = exponent_of(Band(form.t, segment, mean).norm());
  std::optional<Approximations> found =
      aberth_eigenvalues(Band(form.t, segment, mean, exponent), steps, context);
  for (Index i = 0; found && i < segment.size; ++i) {
    found->values[i] = mean + scale2(found->values[i], exponent);
    found->residual_bounds[i] = scale2(found->residual_bounds[i], exponent);
  }
  return found;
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

// The eigenvalues of a segment by one of the band methods; empty unless they pass every check.
std::optional<std::vector<Complex>> checked_values(const Form& form, Range segment, int method,
                                                   Index& steps, const Context& context) {
  Complex mean = 0;
  for (Index i = segment.first; i < segment.end(); ++i) mean += form.t(i, i);
  mean /= static_cast<double>(segment.size);
  // Half the limit, so that a vector can be found later for each value that passes.
  const double limit = form.residual_limit() / 2;
  std::optional<Approximations> found;
  if (method == BLOCKTRI_METHOD_ABERTH) {
    found = by_aberth(form, segment, mean, steps, context);
  } else if (const double distance = distance_from_line(form, segment); distance <= limit) {
    // QR is backward stable, and deflation counts each eigenvalue once.
    if (auto values = structured_qr(form, segment, steps, context)) {
      found = {std::move(*values), std::vector<double>(segment.size, distance)};
    }
  }
  if (!found) return {};
  if (form.t.is_real()) found = symmetrized(*found);

  // Values that are each an eigenvalue of a nearby matrix, but not all of the same one, miss the
  // trace.
  Complex drift = 0;
  std::vector<Complex> unproven;
  for (Index i = 0; i < segment.size; ++i) {
    drift += found->values[i] - mean;
    if (!(found->residual_bounds[i] <= limit)) unproven.push_back(found->values[i]);
  }
  if (!(std::abs(drift) <= limit * root(segment.size))) return {};
  if (!are_eigenvalues(form, segment, unproven, context)) return {};
  return std::move(found->values);
}

Eigensystem by_lapack(const Form& form, Range range, bool left, bool right) {
  if (range.size == 1) {
    return {{form.t(range.first, range.first)},
            identity<Complex>(1, left ? 1 : 0),
            identity<Complex>(1, right ? 1 : 0)};
  }
  return form.t.is_real() ? dense_eigen(form.t.dense<double>(range, range), left, right)
                          : dense_eigen(form.t.dense<Complex>(range, range), left, right);
}

// Solves one segment, and says in `method` how.
Eigensystem solve_segment(const Form& form, Range segment, bool left, bool right, int& method,
                          blocktri_outcome& outcome, const Context& context) {
  const std::vector<int> methods = methods_for(form, segment, context.method);
  for (const int candidate : methods) {
    method = candidate;
    if (auto values = checked_values(form, segment, method, outcome.steps, context)) {
      Vectors vectors;
      if (left || right) vectors = inverse_iteration(form, segment, *values, left, context);
      if (vectors.first_failure < 0) {
        return {std::move(*values), std::move(vectors.left), std::move(vectors.right)};
      }
    }
    if (candidate == methods.front()) outcome.fallbacks += segment.size;
  }
  method = BLOCKTRI_METHOD_LAPACK;
  if (segment.size > 64) context.report("LAPACK", ratio(segment.first, form.t.order()));
  return by_lapack(form, segment, left, right);
}

// Real vectors for the real eigenvalues of a real form, and conjugate ones for a pair.
void respect_conjugation(const std::vector<Complex>& values, View<Complex> vectors) {
  for (Index j = 0; j < vectors.cols(); ++j) {
    const View<Complex> v = vectors.columns(j, 1);
    if (values[j].imag() == 0) {
      // The phase that makes the real part longest keeps at least half of the vector.
      Complex square = 0;
      for (Index i = 0; i < v.rows(); ++i) square += v(i, 0) * v(i, 0);
      const Complex phase = std::polar(1.0, -std::arg(square) / 2);
      for (Index i = 0; i < v.rows(); ++i) v(i, 0) = (phase * v(i, 0)).real();
      scale(v, 1 / frobenius(v));
    } else if (j > 0 && values[j].imag() < 0 && values[j] == conj(values[j - 1])) {
      for (Index i = 0; i < v.rows(); ++i) v(i, 0) = conj(vectors(i, j - 1));
    }
  }
}

// From T's coordinates to A's, scaled as LAPACK scales them.
Matrix<Complex> in_basis(const Form& form, Matrix<Complex> vectors, const Context& context) {
  vectors = form.u.apply(Op::kPlain, std::move(vectors), context);
  context.parallel(vectors.cols(), [&](Index j, Index) {
    Complex* v = vectors.col(j);
    Complex& largest = *std::max_element(v, v + vectors.rows(),
                                         [](Complex a, Complex b) { return abs2(a) < abs2(b); });
    const double length = std::sqrt(kernels::dot(vectors.rows(), v, v).real());
    scale(vectors.columns(j, 1), conj(largest) / (std::abs(largest) * length));
    largest.imag(0);
  });
  return vectors;
}

// From a result in T's coordinates and units to what the caller wanted.
void finish(const Form& form, Wanted wanted, Eigen& eigen, const Context& context) {
  if (form.t.is_real()) {
    respect_conjugation(eigen.values, eigen.left);
    respect_conjugation(eigen.values, eigen.right);
  }
  for (Index j = 0; wanted.condition && j < eigen.right.cols(); ++j) {
    const double overlap =
        std::abs(kernels::dot(eigen.right.rows(), eigen.left.col(j), eigen.right.col(j)));
    eigen.condition.push_back(std::max(1.0, 1 / overlap));
  }
  eigen.left = wanted.left ? in_basis(form, std::move(eigen.left), context) : Matrix<Complex>();
  eigen.right = wanted.right ? in_basis(form, std::move(eigen.right), context) : Matrix<Complex>();
  for (Complex& value : eigen.values) value = scale2(value, form.scaling.exponent);
}

Eigen in_band(const Form& form, bool left, bool right, const Context& context) {
  if (context.method == BLOCKTRI_METHOD_QR && !has_structured_qr(form)) {
    fail(BLOCKTRI_NOT_AVAILABLE,
         "options->method is BLOCKTRI_METHOD_QR, which needs a complete "
         "form of BLOCKTRI_CLASS_LINE: use BLOCKTRI_METHOD_AUTO");
  }
  const Index n = form.t.order();
  Eigen eigen;
  eigen.left = Matrix<Complex>(n, left ? n : 0);
  eigen.right = Matrix<Complex>(n, right ? n : 0);
  std::array<Index, BLOCKTRI_METHOD_LAPACK + 1> solved{};
  for (const Range& segment : form.t.segments()) {
    int method = BLOCKTRI_METHOD_LAPACK;
    const Eigensystem part =
        solve_segment(form, segment, left, right, method, eigen.outcome, context);
    solved[method] += segment.size;
    if (solved[method] > solved[eigen.outcome.method]) eigen.outcome.method = method;
    eigen.values.insert(eigen.values.end(), part.values.begin(), part.values.end());
    if (left)
      copy(part.left, eigen.left.block(segment.first, segment.first, segment.size, segment.size));
    if (right)
      copy(part.right, eigen.right.block(segment.first, segment.first, segment.size, segment.size));
  }
  return eigen;
}

}  // namespace

bool band_is_narrow(Index n, Index kl, Index ku) {
  return n >= 24 && kl * (kl + ku) <= std::min(2 * n, 250 + n / 8) && kl <= kernels::kMostRows / 4;
}

Eigen all_eigen(const Form& form, Wanted wanted, const Context& context) {
  if (wanted.left || wanted.right) form.u.require();
  Eigen eigen =
      in_band(form, wanted.left || wanted.condition, wanted.right || wanted.condition, context);
  finish(form, wanted, eigen, context);
  return eigen;
}

Eigen selected_eigen(const Form& form, std::span<const Complex> values, Wanted wanted,
                     const Context& context) {
  if (wanted.left || wanted.right) form.u.require();
  const auto refuse = [&](Index i) {
    fail(BLOCKTRI_BAD_ARGUMENT, "w[", i, "] = ", values[i],
         " is not an eigenvalue to working precision: pass values from blocktri_eigenvalues");
  };
  Eigen eigen;
  for (const Complex value : values) {
    eigen.values.push_back(scale2(value, -form.scaling.exponent));
    if (!(std::abs(eigen.values.back()) <= 2 * form.scaling.norm))
      refuse(std::ssize(eigen.values) - 1);
  }
  const bool left = wanted.left || wanted.condition;
  Vectors vectors = inverse_iteration(form, form.all(), eigen.values, left, context);
  if (vectors.first_failure >= 0) refuse(vectors.first_failure);
  eigen.left = std::move(vectors.left);
  eigen.right = std::move(vectors.right);
  finish(form, wanted, eigen, context);
  return eigen;
}

Eigen ritz_pairs(const Form& form, double* residuals, const Context& context) {
  Eigen eigen = in_band(form, false, true, context);
  const Matrix<Complex> leak =
      product(form.coupling, eigen.right.below(form.t.order() - form.coupling.cols()));
  for (Index j = 0; j < leak.cols(); ++j) {
    const double rounding = std::hypot(
        form.dropped, rounding_estimate(form.scaling.n) * form.scaling.norm / root(form.scaling.n));
    residuals[j] =
        scale2(std::hypot(frobenius(leak.columns(j, 1)), rounding), form.scaling.exponent);
  }
  finish(form, {}, eigen, context);
  return eigen;
}

}  // namespace bt
