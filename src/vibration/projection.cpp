#include "vibration/projection.hpp"

#include "linalg/lapack_pencil.hpp"
#include "linalg/sketch.hpp"
#include "linalg/tolerance.hpp"
#include "vibration/device.hpp"
#include "vibration/rigid.hpp"

namespace bt {
namespace {

// 1 / (w^2 + shift) is known to about this part of the largest. A mode counts as having mass from
// the second multiple of that.
constexpr double kLeastMass = 16 * kEps;
constexpr double kHeavy = 100;
// Tiny masses that stand for zeros show as this ratio of w^2 below their modes, at the second
// multiple of the typical w^2 or more. Those modes have few digits in Q^T M Q, and count as
// massless.
constexpr double kTinyMassGap = 1e6;
constexpr double kTinyMassAbove = 1e3;
// A singular M that was printed is indefinite by up to this part.
constexpr double kPrintedMass = 1e-8;
// The noise is a mean over the unknowns, and a mode can be this much larger where it matters.
constexpr double kNoiseMargin = 10;
// Far above the lowest mode, A^-1 magnifies rounding by the ratio of the w^2. That is excused up to
// this.
constexpr double kMostSpreadNoise = 1e-4;
// No mode is rigid unless this ratio of w^2 follows it, which spares measuring the others.
constexpr double kLeastGap = 50;

Matrix<double> diagonal_matrix(const std::vector<double>& d) {
  Matrix<double> a(std::ssize(d), std::ssize(d));
  for (Index i = 0; i < a.rows(); ++i) a(i, i) = d[i];
  return a;
}

// (Q Y)^T B, for the columns of some dampers.
Matrix<double> motion_of(ConstView<double> dampers, ConstView<double> q, ConstView<double> y,
                         Index rigid) {
  Matrix<double> motion = inner(y, inner(q, dampers));
  const Matrix<double> shapes = product(q, y.columns(0, dampers.empty() ? 0 : rigid));
  copy(clean_product(adjoint(shapes), dampers, kRigidNoise), motion.top(shapes.cols()));
  return motion;
}

}  // namespace

std::optional<RitzModes> ritz_modes(const Subspace& space, double shift) {
  const Index m = space.size();
  const Matrix<double>& given = space.projected(kMass);
  const Matrix<double> mass = combine(0.5, given, 0.5, adjoint(given));
  const Matrix<double>& stiffness = space.projected(kStiffness);
  Matrix<double> a = combine(0.5, stiffness, 0.5, adjoint(stiffness));
  add(shift, mass, a);
  std::vector<double> scales(m);
  for (Index i = 0; i < m; ++i) {
    if (!(a(i, i) > 0)) return {};
    scales[i] = 1 / std::sqrt(a(i, i));
  }
  for_each_entry(a, [&](Index i, Index j) { a(i, j) *= scales[i] * scales[j]; });
  const Cholesky factor = pivoted_cholesky(std::move(a), kEps);
  if (m == 0 || factor.rank() < m) return {};

  // The eigenvalues of L^-1 M L^-T are 1 / (w^2 + shift).
  const std::vector<Index>& order = factor.order;
  Matrix<double> c(m, m, Uninitialized{});
  for_each_entry(c, [&](Index i, Index j) {
    c(i, j) = mass(order[i], order[j]) * scales[order[i]] * scales[order[j]];
  });
  solve_triangular(Side::kLeft, Triangle::kLower, Op::kPlain, factor.l, c);
  solve_triangular(Side::kRight, Triangle::kLower, Op::kAdjoint, factor.l, c);
  const double total = trace(c);
  const Svd<double> parts = right_singular_vectors(std::move(c));
  const double least = kLeastMass * parts.sigma[0];
  double moduli = 0;
  for (const double sigma : parts.sigma) moduli += sigma;
  if (!(least > 0) || moduli - total > kPrintedMass * parts.sigma[0]) return {};
  const Matrix<double> v = adjoint(parts.vh);
  solve_triangular(Side::kLeft, Triangle::kLower, Op::kAdjoint, factor.l, v);
  RitzModes modes{Matrix<double>(m, m, Uninitialized{}), std::vector<double>(m)};
  for (Index j = 0; j < m; ++j) {
    const double flexibility = std::max(parts.sigma[j], least);
    if (flexibility > std::max(kHeavy * least, moduli - total)) ++modes.heavy;
    modes.squares[j] = 1 / flexibility - shift;
    for (Index i = 0; i < m; ++i)
      modes.shapes(order[i], j) = v(i, j) * scales[order[i]] / std::sqrt(flexibility);
  }
  for (Index j = modes.heavy - 1; j > 0; --j) {
    if (modes.squares[j] > kTinyMassGap * (modes.squares[j - 1] + shift) &&
        modes.squares[j] > kTinyMassAbove * space.structure().typical_square())
      modes.heavy = j;
  }
  return modes;
}

Projection::Projection(const SparseStructure& structure, const Subspace& space, double shift,
                       ConstView<double> f, std::optional<RitzModes> modes, double rigid_below,
                       double ratio)
    : coordinates(modes ? std::move(modes->shapes) : identity<double>(space.size(), space.size())),
      damping_ratio(f.empty() ? ratio : 0),
      norms_{structure.norm(kStiffness), structure.norm(kDamping), structure.norm(kMass)},
      backward_(
          std::max(residual_limit(structure.order()), damping_ratio > 0 ? kRatioBackward : 0) / 4),
      noise_(kNoiseMargin * space.noise()) {
  // Where K is zero, the rounding is that of the shift.
  if (norms_[kStiffness] == 0) norms_[kStiffness] = shift * norms_[kMass];
  const Index m = size();
  const Matrix<double>& y = coordinates;
  // The secular equation loses nothing to huge frequencies. LAPACK needs such modes without mass.
  const Index heavy = modes && !structure.split().complete ? modes->heavy : m;
  for (Index j = heavy; j < m && modes; ++j) {
    const double square = std::exchange(modes->squares[j], modes->squares[heavy - 1] + shift);
    scale(y.columns(j, 1), std::sqrt(modes->squares[j] / square));
  }
  sketch_ = above(product(space.sketch(), y), inner(probes<double>(m), y));
  const Index sides = space.sketch().rows() / (6 * kProbes);
  const auto rows_of = [&](Index side, Power p) {
    return sketch_.block((3 * side + p) * 2 * kProbes, 0, 2 * kProbes, m);
  };
  const Damping& terms = structure.split().terms;
  if (modes) {
    for (Index j = 0; j < m; ++j) {
      double& square = modes->squares[j];
      const double dropped = square <= rigid_below ? std::exchange(square, 0) : 0;
      if (square == 0) ++rigid;
      const double modal = 2 * damping_ratio * std::sqrt(std::max(square, 0.0)) -
                           (structure.split().complete ? terms.beta * dropped : 0);
      for (Index side = 0; side < sides; ++side) {
        const ConstView<double> inertia = rows_of(side, kMass).columns(j, 1);
        add(-dropped, inertia, rows_of(side, kStiffness).columns(j, 1));
        add(modal, inertia, rows_of(side, kDamping).columns(j, 1));
      }
    }
    spread_noise_ = kHeavy * kEps / (modes->squares[0] + shift);
    kdm[kStiffness] = diagonal_matrix(modes->squares);
    kdm[kMass] = identity<double>(m, m);
    fill(kdm[kMass].below(heavy), 0.0);
  } else {
    for (const Power p : {kStiffness, kMass}) kdm[p] = space.projected(p);
  }

  dampers = motion_of(structure.dampers(), space.q(), y, rigid);
  if (structure.split().complete) {
    const Matrix<double> fixed = motion_of(terms.dampers, space.q(), y, rigid);
    kdm[kDamping] = combine(terms.alpha, kdm[kMass], terms.beta, kdm[kStiffness]);
    add_product(1.0, Op::kPlain, fixed, Op::kAdjoint, fixed, kdm[kDamping]);
  } else {
    kdm[kDamping] = inner(y, product(space.projected(kDamping), y));
    if (structure.is_symmetric(kDamping))
      kdm[kDamping] = combine(0.5, kdm[kDamping], 0.5, adjoint(kdm[kDamping]));
  }
  if (f.empty()) return;
  const Matrix<double> modal = inner(y, inner(space.q(), f));
  fill(modal.top(rigid), 0.0);
  add_product(1.0, Op::kPlain, modal, Op::kAdjoint, modal, kdm[kDamping]);
  for (Index side = 0; side < sides; ++side) {
    const ConstView<double> p = space.probes_used().columns(2 * kProbes * side, 2 * kProbes);
    add_product(1.0, Op::kPlain, inner(p, f), Op::kAdjoint, modal, rows_of(side, kDamping));
  }
}

std::vector<double> Projection::misses(Op side, std::span<const Complex> s, ConstView<Complex> y,
                                       double forward, bool backward) const {
  // A symmetric structure has one sketch for both sides.
  const Index first = side == Op::kAdjoint && sketch_.rows() > 12 * kProbes ? 6 * kProbes : 0;
  return judge(mixed_product(Op::kPlain, sketch_, y.top(size())), first, forward, backward,
               [&](Index j) {
                 const Complex z = side == Op::kPlain ? s[j] : conj(s[j]);
                 return std::array<Complex, 3>{1, z, z * z};
               });
}

std::vector<double> Projection::undamped_misses(double forward) const {
  return judge(Matrix<Complex>(sketch_), 0, forward, true, [&](Index j) {
    return std::array<Complex, 3>{1, 0, -kdm[kStiffness](j, j)};
  });
}

std::vector<double> Projection::judge(
    ConstView<Complex> all, Index first, double forward, bool backward,
    const std::function<std::array<Complex, 3>(Index)>& weights) const {
  std::vector<double> found(all.cols());
  const Matrix<Complex> residual(2 * kProbes, 1);
  for (Index j = 0; j < all.cols(); ++j) {
    const std::array<Complex, 3> w = weights(j);
    for (Index i = 0; i < 2 * kProbes; ++i) {
      const Complex* terms = all.col(j) + first + i;
      residual(i, 0) = terms[0] + w[1] * terms[2 * kProbes] + w[2] * terms[4 * kProbes];
    }
    const double length = safe_frobenius(all.block(all.rows() - kProbes, j, kProbes, 1));
    const double norm = norms_[0] + std::abs(w[1]) * norms_[1] + std::abs(w[2]) * norms_[2];
    const double miss = std::max(
        safe_frobenius(residual.below(kProbes)) / length /
            (forward + noise_ + std::min(kMostSpreadNoise, spread_noise_ * std::abs(w[2]))),
        backward && norm > 0 ? safe_frobenius(residual.top(kProbes)) / length / norm / backward_
                             : 0);
    found[j] = length == 0 ? 0 : is_finite(miss) ? miss : kInfinity;
  }
  return found;
}

std::optional<RigidModes> find_rigid(const SparseStructure& structure, const Subspace& space,
                                     const RitzModes& modes, Index converged, double shift,
                                     const Context& context) {
  const std::vector<double>& squares = modes.squares;
  Index suspects = std::clamp<Index>(context.rigid_modes, 0, converged);
  for (Index j = suspects; j < converged; ++j) {
    if (squares[j] <= 0 || (j + 1 < converged && squares[j + 1] > kLeastGap * squares[j]))
      suspects = j + 1;
  }
  const Matrix<double> x = product(space.q(), modes.shapes.columns(0, suspects));
  const Digits& digits = structure.stiffness_digits();
  std::vector<LowMode> low;
  for (Index j = 0; j < std::min(suspects + 1, converged); ++j)
    low.push_back({squares[j], root(space.size()) * shift, 0});
  if (suspects > 0) {
    structure.part(kStiffness).for_each([&](Index i, Index l, double value) {
      const double error = digits.error_of(value);
      for (Index j = 0; j < suspects; ++j) {
        low[j].terms += std::abs(x(i, j) * value * x(l, j));
        low[j].printed += std::abs(x(i, j) * error * x(l, j));
      }
    });
  }
  const std::optional<Index> count = count_rigid(low, context);
  if (!count) return {};
  RigidModes rigid;
  if (*count == 0) return rigid;
  // Halfway across the gap in digits, since a larger basis rounds them otherwise.
  const double top = std::max({-squares[0], squares[*count - 1], kEps * shift});
  rigid.below = *count < converged ? std::sqrt(top) * std::sqrt(squares[*count]) : 2 * top;
  const Matrix<double> forces = structure.times(kStiffness, Op::kPlain, x, context);
  for (Index j = 0; j < *count && structure.norm(kStiffness) > 0; ++j) {
    const double error = safe_frobenius(forces.columns(j, 1)) / safe_frobenius(x.columns(j, 1)) /
                         structure.norm(kStiffness);
    if (error > residual_limit(x.rows()) / 2) rigid.data_error = std::max(rigid.data_error, error);
  }
  return rigid;
}

}  // namespace bt
