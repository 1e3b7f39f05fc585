#include "vibration/modes.hpp"

#include "linalg/double_double.hpp"
#include "linalg/random.hpp"
#include "linalg/sets.hpp"
#include "linalg/tolerance.hpp"
#include "vibration/digits.hpp"
#include "vibration/rigid.hpp"

namespace bt {
namespace {

// Random vectors that stand for all in a check.
constexpr Index kProbes = 8;
// A Schur complement magnifies the rounding of printed entries by up to about this.
constexpr double kPrintedGrowth = 64;
// The shift grows by this factor until K + sigma M is definite.
constexpr double kShiftStep = 100;
// Jacobi's SVD takes over where the fast one errs by this many times what K's rounding does.
constexpr double kGraded = 1e3;
// So many of the lowest w^2 are taken from their vectors in double length, if they are below this
// part of their terms and so have lost that many digits.
constexpr Index kMostRefined = 32;
constexpr double kRefineBelow = 1e-6;

Matrix<double> rows_of(ConstView<double> a, const std::vector<Index>& order) {
  Matrix<double> picked(a.rows(), a.cols(), Uninitialized{});
  for_each_entry(a, [&](Index i, Index j) { picked(i, j) = a(order[i], j); });
  return picked;
}

// The reverse of rows_of.
Matrix<double> rows_back(ConstView<double> a, const std::vector<Index>& order) {
  Matrix<double> placed(a.rows(), a.cols(), Uninitialized{});
  for_each_entry(a, [&](Index i, Index j) { placed(order[i], j) = a(i, j); });
  return placed;
}

// a with its diagonal scaled to between 1 and 4.
struct UnitDiagonal {
  Matrix<double> scaled;
  std::vector<double> scales;
  bool fits = true;  // no entry rules out that a is semidefinite

  explicit UnitDiagonal(ConstView<double> a)
      : scaled(a.rows(), a.rows(), Uninitialized{}), scales(a.rows()) {
    for (Index i = 0; i < a.rows(); ++i)
      scales[i] = a(i, i) > 0 ? scale2(1.0, -exponent_of(std::sqrt(a(i, i)))) : 0;
    for_each_entry(a, [&](Index i, Index j) {
      scaled(i, j) = a(i, j) * scales[i] * scales[j];
      fits = fits && std::abs(scaled(i, j)) < 8 && (a(i, j) == 0 || scales[i] * scales[j] > 0);
    });
  }
};

// With entries that may be off by `rounding`, relative to each.
std::optional<Cholesky> factor_within(ConstView<double> a, double rounding) {
  const Index n = a.rows();
  UnitDiagonal unit(a);
  if (!unit.fits) return {};
  const Matrix<double> z = Random(n).matrix<double>(n, kProbes);
  const Matrix<double> defect = product(unit.scaled, z);
  const double limit = (residual_limit(n) / 2 + kPrintedGrowth * rounding) *
                       frobenius(unit.scaled) * frobenius(z) / root(std::max<Index>(n, 1));
  Cholesky found =
      pivoted_cholesky(std::move(unit.scaled), 4 * (error_unit(n) + kPrintedGrowth * rounding));
  const Matrix<double> rebuilt = product(found.l, inner(found.l, rows_of(z, found.order)));
  add(-1.0, rows_back(rebuilt, found.order), defect);
  if (!(frobenius(defect) <= limit)) return {};
  for_each_entry(found.l, [&](Index i, Index j) {
    if (found.l(i, j) != 0) found.l(i, j) /= unit.scales[found.order[i]];
  });
  return found;
}

// As `printed`, from which a may have been computed, has its digits.
std::optional<Cholesky> factor_as_printed(ConstView<double> a, ConstView<double> printed) {
  if (std::optional<Cholesky> found = factor_within(a, 0)) return found;
  const double rounding = Digits(printed).rounding();
  return rounding > 0 ? factor_within(a, rounding) : std::nullopt;
}

// Whether any rounding that data can have would explain what keeps a from being semidefinite.
bool is_nearly_semidefinite(ConstView<double> a) {
  UnitDiagonal unit(a);
  add_to_diagonal(unit.scaled, kLargestRigid);
  return unit.fits && pivoted_cholesky(std::move(unit.scaled), 0).rank() == a.rows();
}

Matrix<double> symmetric_part(ConstView<double> a) { return combine(0.5, a, 0.5, adjoint(a)); }

struct ShiftedFactor {
  Cholesky factor;
  double shift;
};

// Of K + sigma M, for about the least sigma that makes it definite.
std::optional<ShiftedFactor> definite_factor(ConstView<double> mass, ConstView<double> stiffness) {
  const Index n = mass.rows();
  double least = kInfinity;
  double most = 0;
  for (Index i = 0; i < n; ++i) {
    if (!(mass(i, i) > 0 && stiffness(i, i) > 0)) continue;
    least = std::min(least, stiffness(i, i) / mass(i, i));
    most = std::max(most, stiffness(i, i) / mass(i, i));
  }
  if (most == 0) least = most = 1;
  for (double shift = 0; shift <= kShiftStep * most && shift < kInfinity;) {
    std::optional<Cholesky> found = factor_within(combine(1.0, stiffness, shift, mass), 0);
    if (found && found->rank() == n) return ShiftedFactor{std::move(*found), shift};
    if (shift == 0 && !is_nearly_semidefinite(stiffness)) break;
    shift =
        kShiftStep *
        (shift > 0 ? shift : std::max(error_unit(n) * least, std::numeric_limits<double>::min()));
  }
  return {};
}

// The right singular vectors of w by ascending value. With its long rows and columns first, the
// reduction rounds the short ones by little.
Modes singular_modes(ConstView<double> w, bool by_jacobi) {
  const Index n = w.cols();
  std::vector<double> across(n);
  std::vector<double> down(n);
  for_each_entry(w, [&](Index i, Index j) {
    across[i] = std::max(across[i], std::abs(w(i, j)));
    down[j] = std::max(down[j], std::abs(w(i, j)));
  });
  const std::vector<Index> rows = order_by(n, [&](Index i) { return -exponent_of(across[i]); });
  const std::vector<Index> cols = order_by(n, [&](Index j) { return -exponent_of(down[j]); });
  Matrix<double> square(n, n);
  for_each_entry(w, [&](Index i, Index j) { square(i, j) = w(rows[i], cols[j]); });
  const int exponent = normalize(square);
  const Svd<double> parts = by_jacobi ? graded_singular_vectors(std::move(square))
                                      : right_singular_vectors(std::move(square));
  Modes modes{Matrix<double>(n, n, Uninitialized{}), std::vector<double>(n)};
  for_each_entry(parts.vh,
                 [&](Index i, Index j) { modes.shapes(cols[j], n - 1 - i) = parts.vh(i, j); });
  for (Index j = 0; j < n; ++j) modes.frequencies[j] = scale2(parts.sigma[n - 1 - j], exponent);
  return modes;
}

// The modes of L L^T and R^T R, of which the second is definite.
std::optional<Modes> modes_of_factors(const Cholesky& of_mass, const Cholesky& of_stiffness,
                                      bool by_jacobi) {
  const Index n = of_mass.l.rows();
  const Index heavy = of_mass.rank();
  const Index light = n - heavy;
  // In the coordinates x = T u, with T = [L1^-T, -L1^-T L2^T; 0, I], M is diag(I, 0) and R is R T.
  const ConstView<double> l1 = of_mass.l.top(heavy);
  const ConstView<double> l2 = of_mass.l.below(heavy);
  const Matrix<double> r = adjoint(rows_of(of_stiffness.factor(), of_mass.order));
  const View<double> with_mass = r.columns(0, heavy);
  const View<double> without = r.columns(heavy, light);
  solve_triangular(Side::kRight, Triangle::kLower, Op::kAdjoint, l1, with_mass);
  add_product(-1.0, Op::kPlain, with_mass, Op::kAdjoint, l2, without);
  triangularize(without, with_mass);
  if (!(largest_part(r) < kInfinity)) return {};

  Modes modes = singular_modes(with_mass.below(light), by_jacobi);
  const Matrix<double> shapes(n, n);
  copy(modes.shapes, shapes.block(0, 0, heavy, heavy));
  add_product(-1.0, with_mass.top(light), modes.shapes, shapes.block(heavy, 0, light, heavy));
  add_to_diagonal(shapes.block(heavy, heavy, light, light), 1.0);
  solve_triangular(Side::kLeft, Triangle::kUpper, Op::kPlain, without.top(light),
                   shapes.below(heavy));
  add_product(-1.0, Op::kAdjoint, l2, Op::kPlain, shapes.below(heavy), shapes.top(heavy));
  solve_triangular(Side::kLeft, Triangle::kLower, Op::kAdjoint, l1, shapes.top(heavy));
  modes.shapes = rows_back(shapes, of_mass.order);
  return modes;
}

// The root of x^T diag(K) x for column j. Its square is within a small factor of |x|^T |K| |x|.
double diagonal_size(ConstView<double> stiffness, ConstView<double> shapes, Index j) {
  const Matrix<double> terms(shapes.columns(j, 1));
  for (Index i = 0; i < terms.rows(); ++i) terms(i, 0) *= std::sqrt(stiffness(i, i));
  return safe_frobenius(terms);
}

// The fast SVD errs by eps w_max in each w, and K's rounding by eps x^T diag(K) x / w. The first is
// far larger with tiny masses, or with supports that are written as huge stiffnesses.
bool is_graded(const Modes& modes, ConstView<double> stiffness, double shift) {
  for (Index j = 0; j < std::ssize(modes.frequencies); ++j) {
    const double size = std::hypot(diagonal_size(stiffness, modes.shapes, j), std::sqrt(shift));
    if (!(modes.frequencies.back() / size * (modes.frequencies[j] / size) <= kGraded) ||
        modes.frequencies[j] == 0)
      return true;
  }
  return false;
}

// The largest |K x - w^2 M x| over (|K| + w^2 |M|) |x|, judged on a few combinations of its rows.
double worst_residual(ConstView<double> shapes, std::span<const double> frequencies,
                      ConstView<double> mass, ConstView<double> stiffness) {
  const Index n = mass.rows();
  const Matrix<double> z = Random(n).matrix<double>(n, kProbes);
  scale(z, root(n) / frobenius(z));
  const Matrix<double> inertia = inner(product(mass, z), shapes);
  const Matrix<double> elastic = inner(product(stiffness, z), shapes);
  const double mass_norm = safe_frobenius(mass);
  const double stiffness_norm = safe_frobenius(stiffness);
  double worst = 0;
  for (Index j = 0; j < std::ssize(frequencies); ++j) {
    const double omega = frequencies[j];
    scale(inertia.columns(j, 1), omega);
    add(-omega, inertia.columns(j, 1), elastic.columns(j, 1));
    const double size =
        safe_frobenius(elastic.columns(j, 1)) / safe_frobenius(shapes.columns(j, 1));
    const double error = size == 0 ? 0 : size / (stiffness_norm + omega * mass_norm * omega);
    worst = is_finite(error) ? std::max(worst, error) : kInfinity;
  }
  return worst;
}

// x^T K x in double length, and the sizes that tell it from rounding.
LowMode measure(ConstView<double> stiffness, const Digits& digits, const double* x) {
  LowMode mode{};
  Wide sum;
  for (Index j = 0; j < stiffness.cols(); ++j) {
    Wide row;
    for (Index i = 0; i < stiffness.rows() && x[j] != 0; ++i) {
      if (stiffness(i, j) == 0) continue;
      row = row + Wide{stiffness(i, j)} * x[i];
      mode.terms += std::abs(x[i] * stiffness(i, j) * x[j]);
      mode.printed += std::abs(x[i] * digits.error_of(stiffness(i, j)) * x[j]);
    }
    sum = sum + row * x[j];
  }
  mode.square = sum.high + sum.low;
  return mode;
}

// Takes the shift out of the frequencies, and makes those of the rigid modes zero. Returns false if
// K is indefinite. Graded vectors are too coarse at a huge stiffness to give w^2.
bool unshift(Modes& modes, ConstView<double> stiffness, double shift, bool graded,
             const Context& context) {
  std::vector<double>& omega = modes.frequencies;
  const Digits digits(stiffness);
  const double lift = std::sqrt(shift);
  std::vector<LowMode> low;
  for (Index j = 0; j < std::ssize(omega); ++j) {
    const double square = (omega[j] - lift) * (omega[j] + lift);
    const double size = diagonal_size(stiffness, modes.shapes, j);
    omega[j] = std::sqrt(std::abs(omega[j] - lift)) * std::sqrt(omega[j] + lift);
    // Past the first few, the list goes on while the modes may be rigid.
    if (j > std::ssize(low) || !is_finite(square) || (omega[j] > lift && square == 0)) continue;
    if (j > 0 && low.back().square > (j < kMostRefined + context.rigid_modes
                                          ? kLargestRigid
                                          : digits.rounding() + residual_limit(1)) *
                                         low.back().terms)
      continue;
    LowMode mode = measure(stiffness, digits, modes.shapes.col(j));
    // Where K is zero on a mode, the rounding is that of the shift.
    mode.terms = std::max(mode.terms, abs2(size)) + root(stiffness.rows()) * shift;
    if (graded || !(square < kRefineBelow * mode.terms)) mode.square = square;
    if (mode.square != square) omega[j] = std::sqrt(std::abs(mode.square));
    low.push_back(mode);
  }
  const std::vector<Index> order =
      order_by(std::ssize(low), [&](Index j) { return low[j].square; });
  copy(columns_of(modes.shapes, order), modes.shapes.columns(0, std::ssize(low)));
  const std::vector<double> unsorted = omega;
  for (Index j = 0; j < std::ssize(low); ++j) omega[j] = unsorted[order[j]];
  std::ranges::stable_sort(low, {}, &LowMode::square);
  const std::optional<Index> rigid = count_rigid(low, context);
  modes.rigid = rigid.value_or(0);
  std::fill_n(omega.begin(), modes.rigid, 0.0);
  return rigid.has_value();
}

}  // namespace

std::optional<Cholesky> semidefinite_factor(ConstView<double> a) { return factor_as_printed(a, a); }

bool is_symmetric(ConstView<double> a) {
  const double limit = residual_limit(a.rows()) / 2 + 2 * Digits(a).rounding();
  std::vector<double> roots(a.rows());
  for (Index i = 0; i < a.rows(); ++i) roots[i] = std::sqrt(std::abs(a(i, i)));
  bool symmetric = true;
  for_each_entry(a, [&](Index i, Index j) {
    symmetric =
        symmetric && (i <= j || std::abs(a(i, j) - a(j, i)) <=
                                    limit * std::max(roots[i] * roots[j], std::abs(a(i, j))));
  });
  return symmetric;
}

std::optional<Modes> undamped_modes(ConstView<double> mass, ConstView<double> stiffness,
                                    const Context& context) {
  context.report("modes", 0);
  const Index n = mass.rows();
  if (!is_symmetric(mass) || !is_symmetric(stiffness)) return {};
  const Matrix<double> m = symmetric_part(mass);
  const Matrix<double> k = symmetric_part(stiffness);
  const std::optional<Cholesky> of_mass = factor_as_printed(m, mass);
  const std::optional<ShiftedFactor> shifted = of_mass ? definite_factor(m, k) : std::nullopt;
  if (!of_mass || !shifted) return {};

  context.report("modes", 0.2);
  std::optional<Modes> modes = modes_of_factors(*of_mass, shifted->factor, false);
  const double allowed = residual_limit(n) + kPrintedGrowth * Digits(mass).rounding();
  const bool graded = modes && is_graded(*modes, k, shifted->shift);
  context.report("modes", graded ? 0.3 : 0.9);
  if (graded) modes = modes_of_factors(*of_mass, shifted->factor, true);
  if (!modes ||
      !(worst_residual(modes->shapes, modes->frequencies, m, combine(1.0, k, shifted->shift, m)) <=
        allowed) ||
      !unshift(*modes, stiffness, shifted->shift, graded, context))
    return {};
  const double error = worst_residual(modes->shapes, modes->frequencies, mass, stiffness);
  modes->data_error = error > residual_limit(n) / 2 ? error : 0;
  return modes;
}

const char* why_no_modes(ConstView<double> mass, ConstView<double> stiffness) {
  if (!is_symmetric(mass)) return kUnsymmetricMass;
  if (!is_symmetric(stiffness)) return kUnsymmetricStiffness;
  if (!factor_as_printed(symmetric_part(mass), mass)) return "M is indefinite";
  if (!is_nearly_semidefinite(stiffness)) return "K is indefinite";
  if (!definite_factor(symmetric_part(mass), symmetric_part(stiffness)))
    return "some motion has neither mass nor stiffness";
  const std::optional<Cholesky> strict = factor_within(symmetric_part(stiffness), 0);
  if (strict && strict->rank() == mass.rows()) return "the undamped modes failed their check";
  return "K is singular or slightly indefinite; for a free body, give the number of rigid modes";
}

}  // namespace bt
