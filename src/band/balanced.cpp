#include "band/balanced.hpp"

#include "band/inverse_iteration.hpp"
#include "linalg/sets.hpp"

namespace bt {
namespace {

// LAPACK's residuals are a few eps |B|. Magnified by no more than this, they are within the bound.
bool is_harmless(double magnification, Index n) {
  return magnification <= std::max(8.0, static_cast<double>(n) / 4);
}

// From vectors that are less independent than this, no orthonormal basis keeps a small residual.
constexpr double kDependent = 1e-2;
// A cluster with this part of the eigenvalues costs more than a dense LU, which may rule it out.
constexpr Index kLargeCluster = 16;
// A spectral projector of larger norm is taken for the sign of a Jordan chain.
constexpr double kLargestProjector = 1e6;
// A correction is solved this part of the limit beside its value: well above the rounding of A.
constexpr double kBeside = 0.25;

// A matrix at a norm near 1, with its eigenvalues, for inverse iteration.
template <class S>
class Shifted {
 public:
  Shifted(Matrix<S> matrix, std::span<const Complex> eigenvalues, bool graded)
      : a(std::move(matrix)),
        values(scale2(eigenvalues, -normalize(a))),
        whole{a.rows(), frobenius(a), graded} {}

  const ShiftedSystem& system() {
    if (!system_) system_.emplace(Band(a), a.rows(), pivot_floor(whole.norm));
    return *system_;
  }
  Vectors solve(std::span<const Index> which, bool left, const Context& context) {
    return inverse_iteration(system(), whole, picked(values, which), left, context);
  }

  // Beside a Jordan chain the resolvent grows as a power of the distance's reciprocal.
  bool is_defective(Index value) const {
    const double distance = kAllowedFactor * whole.resolution().absolute;
    Matrix<Complex> shifted(a);
    add_to_diagonal(shifted, -values[value] - distance);
    const Matrix<Complex> x = random_starts(whole.order, 1);
    DenseLU(std::move(shifted)).solve(Op::kPlain, x);
    return !(distance * frobenius(x) <= kLargestProjector);
  }

  // Keeps those of `which` whose vectors miss the limit, and returns their residuals.
  Matrix<Complex> residuals(Op op, ConstView<Complex> vectors, std::vector<Index>& which) const {
    const Matrix<Complex> images = mixed_product(op, a, columns_of(vectors, which));
    std::vector<Index> missed;
    for (Index j = 0; j < images.cols(); ++j) {
      const Complex z = values[which[j]];
      add(op == Op::kPlain ? -z : -conj(z), vectors.columns(which[j], 1), images.columns(j, 1));
      if (!(frobenius(images.columns(j, 1)) <= whole.limit())) missed.push_back(j);
    }
    which = picked(which, missed);
    return columns_of(images, missed);
  }

  Matrix<S> a;
  std::vector<Complex> values;
  Whole whole;

 private:
  std::optional<ShiftedSystem> system_;
};

// x <- x + ((z + t) I - A)^-1 (A x - z x) leaves t times the correction for a residual. Its
// rounding is small beside the correction, so x keeps the small entries that balancing gave it.
// Where that fails, inverse iteration starts afresh.
template <class S>
void mend_residuals(Shifted<S>& a, Op op, Eigensystem& found, const Context& context) {
  const View<Complex> vectors = op == Op::kPlain ? found.right : found.left;
  std::vector<Index> spoiled = first_indices(vectors.cols());
  if (spoiled.empty()) return;
  Matrix<Complex> steps = a.residuals(op, vectors, spoiled);
  if (spoiled.empty()) return;
  found.mended = true;
  std::vector<Complex> shifts = picked(a.values, spoiled);
  for (Complex& z : shifts) z += kBeside * a.whole.limit();
  steps = a.system().change_basis(Op::kAdjoint, std::move(steps));
  a.system().for_each_batch("eigenvectors", shifts, context, [&](ShiftedSolver& solver, Range own) {
    solver.solve(op, steps.columns(own.first, own.size));
  });
  steps = a.system().change_basis(Op::kPlain, std::move(steps));
  add(1.0, columns_of(vectors, spoiled), steps);
  normalize_vectors(steps);
  set_columns<Complex>(steps, spoiled, vectors);
  a.residuals(op, vectors, spoiled);
  if (spoiled.empty()) return;
  const Vectors again = a.solve(spoiled, op == Op::kAdjoint, context);
  set_columns(op == Op::kPlain ? again.right : again.left, spoiled, vectors);
}

// In the coordinates of B = D^-1 A D, since only there LAPACK's vectors are right in norm.
template <class S>
void mend_clusters(ConstView<S> a, Balance how, bool graded, Eigensystem& found,
                   const Context& context) {
  const Index n = a.rows();
  const double size = safe_frobenius(a);
  if (Clusters(found.values, Resolution::of(n, size, graded)).count() == n) return;
  Matrix<S> balanced(a);
  std::vector<double> scales(n, 1);
  if (how == Balance::kScale && graded) balance<S>(balanced, scales.data());
  Shifted<S> b(std::move(balanced), found.values, graded);
  const auto scaled = [&](Matrix<Complex> v, bool divide) {
    for_each_entry(v, [&](Index i, Index j) { v(i, j) *= divide ? 1 / scales[i] : scales[i]; });
    normalize_vectors(v);
    return v;
  };
  const Clusters clusters(b.values, b.whole.resolution());
  for (const auto members : clusters.multiple()) {
    const std::vector<Index> cluster = ascending(members);
    const auto is_dependent = [&](ConstView<Complex> all, bool right) {
      return !all.empty() && !are_independent(scaled(columns_of(all, cluster), right), kDependent);
    };
    if (!is_dependent(found.right, true) && !is_dependent(found.left, false)) continue;
    if (kLargeCluster * std::ssize(cluster) > n && b.is_defective(cluster[0])) continue;
    // Two vectors show most defective eigenvalues, at a small part of the cost of all.
    const auto is_basis = [](const Vectors& again) {
      return again.first_failure < 0 && are_independent(again.right, kDependent);
    };
    if (cluster.size() > 2 && !is_basis(b.solve(std::span(cluster).first(2), false, context)))
      continue;
    Vectors again = b.solve(cluster, !found.left.empty(), context);
    if (!is_basis(again)) continue;
    const std::vector<Complex> values = picked(b.values, cluster);
    for (const bool right : {false, true}) {
      Matrix<Complex>& basis = right ? again.right : again.left;
      const View<Complex> all = right ? found.right : found.left;
      if (all.empty()) continue;
      if (!kIsComplex<S> && is_self_conjugate(values)) basis = real_basis(values, basis);
      set_columns<Complex>(scaled(std::move(basis), !right), cluster, all);
    }
    found.mended = true;
  }
}

}  // namespace

template <class S>
Eigensystem lapack_eigen(ConstView<S> a, Sides sides, Balance how, bool graded,
                         const Context& context) {
  const Index n = a.rows();
  const bool asked = sides.any();
  if (!asked) {
    // Balancing a copy first pays only where it is likely to show harm.
    if (!graded || how == Balance::kPermute || is_harmless(balance<S>(Matrix<S>(a)), n)) {
      Eigensystem found = dense_eigen<S>(Matrix<S>(a), false, false, how);
      if (is_harmless(found.magnification, n)) return found;
    }
    sides.right = true;
  }
  Eigensystem found = dense_eigen<S>(Matrix<S>(a), sides.left, sides.right, how);
  if (!is_finite(largest_part(as_column(found.values)))) return found;
  if (asked) mend_clusters(a, how, graded, found, context);
  if (found.mended || !is_harmless(found.magnification, n)) {
    Shifted<S> given(Matrix<S>(a), found.values, graded);
    mend_residuals(given, Op::kPlain, found, context);
    mend_residuals(given, Op::kAdjoint, found, context);
  }
  return found;
}

template Eigensystem lapack_eigen(ConstView<double>, Sides, Balance, bool, const Context&);
template Eigensystem lapack_eigen(ConstView<Complex>, Sides, Balance, bool, const Context&);

}  // namespace bt
