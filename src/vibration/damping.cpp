#include "vibration/damping.hpp"

#include "linalg/householder.hpp"
#include "linalg/lapack_pencil.hpp"
#include "linalg/random.hpp"
#include "linalg/tolerance.hpp"
#include "vibration/digits.hpp"

namespace bt {
namespace {

// Beyond this rank a gain costs as much as it would in LAPACK on a few thousand unknowns.
constexpr Index kMostDampers = 64;
// The sample has this many directions beyond the dampers', in which to fit.
constexpr Index kSpare = 32;
// The fit converges quadratically from the third round or so.
constexpr int kMostRounds = 30;
// With D scaled to a unit diagonal, an entry of D - alpha M - beta K is rounding up to this. It
// allows for files written with 15 digits.
constexpr double kRounding = 128 * kEps;
// A term of the fit that is below this part of the sample is rounding, and is left out.
constexpr double kNoTerm = 4 * kEps;
// The fit and the Cholesky factor magnify the rounding of printed entries by up to about this.
constexpr double kPrintedGrowth = 32;
// The terms of a split may be this many times as large as their sum.
constexpr double kMostCancellation = 16;

double dot(ConstView<double> a, ConstView<double> b) { return trace(inner(a, b)); }

// The least-squares (alpha, beta) for d, with neither term there for rounding's sake alone.
std::array<double, 2> fit(ConstView<double> m, ConstView<double> d, ConstView<double> k,
                          double floor) {
  const std::array<double, 2> norms{frobenius(m), frobenius(k)};
  const auto alone = [&](ConstView<double> a, double norm) {
    return norm > 0 ? dot(a, d) / abs2(norm) : 0;
  };
  const double along = norms[1] > 0 ? dot(k, m) / abs2(norms[1]) : 0;
  const Matrix<double> apart = combine(1.0, m, -along, k);
  const Matrix<double> rest = combine(1.0, d, -alone(k, norms[1]), k);
  const double distance = frobenius(apart);
  double alpha = distance > kRounding * norms[0] ? dot(apart, rest) / abs2(distance) : 0;
  if (std::abs(alpha) * distance <= floor) alpha = 0;
  const double beta = alone(k, norms[1]) - alpha * along;
  if (alpha == 0) return {0, std::abs(beta) * norms[1] <= floor ? 0 : beta};
  if (std::abs(beta) * norms[1] * distance <= floor * norms[0]) return {alone(m, norms[0]), 0};
  return {alpha, beta};
}

std::array<double, 2> fit_outside_dampers(ConstView<double> m, ConstView<double> d,
                                          ConstView<double> k, Index rank, double printed) {
  const Index n = m.rows();
  const Index size = std::min(n, rank + kSpare);
  const Matrix<double> z = orthonormalize(Random(n).matrix<double>(n, size));
  const auto within = [](ConstView<double> a, ConstView<double> basis) {
    return inner(basis, product(a, basis));
  };
  const std::array<Matrix<double>, 3> sample{within(m, z), within(d, z), within(k, z)};
  const double floor = std::max(kNoTerm, printed) * frobenius(sample[1]);
  std::array<double, 2> terms{};
  for (int round = 0; round < kMostRounds; ++round) {
    const Matrix<double> rest = combine(1.0, sample[1], -terms[0], sample[0]);
    add(-terms[1], sample[2], rest);
    const Svd<double> parts = svd(rest);
    if (parts.sigma[rank] <= floor) break;
    const ConstView<double> outside = parts.u.columns(rank, size - rank);
    const std::array<double, 2> old =
        std::exchange(terms, fit(within(sample[0], outside), within(sample[1], outside),
                                 within(sample[2], outside), floor));
    if (std::abs(terms[0] - old[0]) * frobenius(sample[0]) +
            std::abs(terms[1] - old[1]) * frobenius(sample[2]) <=
        floor)
      break;
  }
  return terms;
}

}  // namespace

std::optional<Damping> split_damping(ConstView<double> mass, ConstView<double> damping,
                                     ConstView<double> stiffness, const Context& context) {
  const Index n = mass.rows();
  if (largest_part(damping) == 0) return Damping{0, 0, Matrix<double>(n, 0)};
  // With a unit diagonal in D, a strong damper's rounding does not hide the rest.
  double least = kInfinity;
  for (Index i = 0; i < n; ++i) least = damping(i, i) > 0 ? std::min(least, damping(i, i)) : least;
  if (least == kInfinity) return {};
  std::vector<double> scales(n);
  for (Index i = 0; i < n; ++i)
    scales[i] = scale2(1.0, -exponent_of(std::sqrt(std::max(damping(i, i), least))));
  const auto scaled = [&](ConstView<double> a, int exponent) {
    Matrix<double> b(a);
    scale2(b, -exponent);
    for_each_entry(a, [&](Index i, Index j) { b(i, j) = b(i, j) * scales[i] * scales[j]; });
    return b;
  };
  const Matrix<double> d = scaled(damping, 0);
  const int level = exponent_of(largest_part(damping));
  std::array<int, 2> exponents{exponent_of(largest_part(mass)) - level,
                               exponent_of(largest_part(stiffness)) - level};
  const Matrix<double> m = scaled(mass, exponents[0]);
  const Matrix<double> k = scaled(stiffness, exponents[1]);
  if (!is_finite(sum_squares(d) + sum_squares(m) + sum_squares(k))) return {};

  const auto attempt = [&](Index rank, Index most, double printed) -> std::optional<Damping> {
    const double allowed = std::max(kPrintedGrowth * printed, context.tolerance);
    const double floor = std::max(kRounding, allowed);
    const double exact = std::max(residual_limit(n) / 2, kRounding / 4);
    const auto [alpha, beta] = fit_outside_dampers(m, d, k, rank, printed);
    const Matrix<double> rest = combine(1.0, d, -alpha, m);
    add(-beta, k, rest);
    Matrix<double> clear = rest;
    for_each_entry(clear, [&](Index i, Index j) {
      if (std::abs(clear(i, j)) <= floor / 8) clear(i, j) = 0;
    });
    if (most == 0 && largest_part(clear) > floor) return {};
    Matrix<double> dampers = pivoted_cholesky(std::move(clear), floor).factor();
    if (dampers.cols() > most) return {};
    add_product(-1.0, Op::kPlain, dampers, Op::kAdjoint, dampers, rest);
    const double error = frobenius(rest) / frobenius(d);
    if (!(error <= std::max(exact, allowed))) return {};
    for_each_entry(dampers, [&](Index i, Index j) { dampers(i, j) /= scales[i]; });
    return Damping{scale2(alpha, -exponents[0]), scale2(beta, -exponents[1]), std::move(dampers),
                   error > exact ? error : 0};
  };
  // With few directions set aside the fit has the most to go on, so that is tried first.
  const auto search = [&](double printed) -> std::optional<Damping> {
    const Index most = std::min(n / 2, kMostDampers);
    if (std::optional<Damping> found = attempt(0, 0, printed)) return found;
    for (Index rank = 0; rank < most;) {
      rank = std::min(std::max<Index>(4 * rank, 4), most);
      if (std::optional<Damping> found = attempt(rank, most, printed)) return found;
    }
    return {};
  };
  if (std::optional<Damping> found = search(0)) return found;
  const double printed =
      std::max({Digits(mass).rounding(), Digits(damping).rounding(), Digits(stiffness).rounding()});
  return printed > 0 ? search(printed) : std::nullopt;
}

bool holds_for_modes(const Damping& split, ConstView<double> shapes,
                     std::span<const double> frequencies) {
  if (std::min(split.alpha, split.beta) >= 0) return true;
  const Matrix<double> motion = inner(split.dampers, shapes);
  for (Index j = 0; j < std::ssize(frequencies); ++j) {
    const double elastic = split.beta * frequencies[j] * frequencies[j];
    const double local = abs2(safe_frobenius(motion.columns(j, 1)));
    if (!(std::abs(split.alpha) + std::abs(elastic) + local <=
          kMostCancellation * std::abs(split.alpha + elastic + local)))
      return false;
  }
  return true;
}

}  // namespace bt
