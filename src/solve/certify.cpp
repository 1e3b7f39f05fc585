#include "solve/certify.hpp"

#include "band/exponential.hpp"
#include "iterate/aberth.hpp"
#include "linalg/sets.hpp"

namespace bt {
namespace {

// The documented bounds are 20 units. A bound on a residual may use all but what U's rounding
// takes, and an estimate from the sketch leaves more room, since it may be low.
constexpr double kBoundUnits = 16;
constexpr double kEstimateUnits = 12;
// An answer within a coarse tolerance may show this many times it in an estimate.
constexpr double kInTolerances = 3;
// Adding up a matrix from its parts, or a sum from its terms, leaves this many roundings of them.
constexpr double kSumRoundings = 8;
// A cluster's vectors may be this far from orthonormal, in their least singular value. LAPACK's
// cannot then be better by the promised factor.
constexpr double kLeastIndependence = 2 / kAllowedFactor;
// A left vector may overlap with the other right ones by this much in all.
constexpr double kPairedWithin = 1e-8;
// After LAPACK no method does better, so there the bound only has to show harm.
constexpr double kMendedPairedWithin = kAllowedFactor * kPairedWithin;
// Residues that cancel by more than this belong to a double pole, and their size excuses no further
// error. LAPACK's keep three digits up to its square.
constexpr double kMostCancellation = 1e6;
// Probes for a test of all vectors together, whose error has many directions.
constexpr Index kFewProbes = 2;

double limit_of(const Problem& problem, double units) {
  const Invariants& a = problem.invariants;
  const double cancelled = a.parts > a.norm && a.norm > 0 ? a.parts / a.norm - 1 : 0;
  return units * error_unit(problem.n) + kInTolerances * problem.tolerance +
         kSumRoundings * kEps * cancelled;
}

// Values that are each an eigenvalue of a nearby matrix, but not all of the same one, miss these.
bool meets_traces(const Problem& problem, const Candidate& candidate) {
  const Invariants& a = problem.invariants;
  std::complex<long double> sum = -a.traces[0];
  Complex squares = -a.traces[1];
  double moduli = 0;
  double largest = 0;
  for (const Complex z : scale2(candidate.values, -a.exponent)) {
    sum += z;
    squares += z * z;
    moduli += max_part(z);
    largest = std::max(largest, max_part(z));
  }
  const double spread = root(problem.n);
  const double change = limit_of(problem, kBoundUnits / 2) * (a.norm > 0 ? a.norm : a.parts);
  const double known =
      scale2(candidate.sum_error, -a.exponent) + kSumRoundings * kEps * (moduli + spread * a.parts);
  return std::abs(Complex(sum)) <= std::min(spread * change, known) &&
         std::abs(squares) <= 2 * change * std::max(a.parts, spread * largest);
}

double least_singular_value(ConstView<Complex> x) {
  return x.cols() > x.rows() ? 0 : std::max(svd<Complex>(x).sigma.back(), kEps);
}

// Calls visit(vectors) for each side of each cluster whose vectors should be independent.
template <class Visit>
void for_each_cluster(const Problem& problem, const Eigensystem& found, Visit visit) {
  // The shapes of a structure are independent in the mass's inner product, not in this one.
  const Resolution resolution = problem.resolution(found.values);
  const Clusters clusters(found.values, problem.degree == 1 ? resolution.widened() : resolution);
  for (const auto cluster : clusters.multiple()) {
    // An undamped rigid mode gives two zeros and one shape.
    if (problem.degree > 1 && found.values[cluster[0]] == 0.0) continue;
    for (const Matrix<Complex>* side : {&found.left, &found.right}) {
      if (!side->empty()) visit(columns_of(*side, cluster));
    }
  }
}

// Whether Y^H X is diagonal.
bool pair_off(const Eigensystem& found, double within) {
  if (found.left.empty() || found.right.empty()) return true;
  const Matrix<Complex> w(probes(found.right.cols()).columns(0, kFewProbes));
  const Matrix<Complex> rest = inner(found.left, product(found.right, w));
  for_each_entry(rest, [&](Index j, Index p) {
    rest(j, p) -= w(j, p) * kernels::dot(found.left.rows(), found.left.col(j), found.right.col(j));
  });
  return frobenius(rest) <= within * frobenius(w);
}

}  // namespace

Verdict judge_values(const Problem& problem, const Candidate& candidate) {
  const Index count = std::ssize(candidate.values);
  if (problem.degree == 1 && candidate.complete &&
      (count != problem.n || !meets_traces(problem, candidate)))
    return {std::max(count, problem.n), 0};
  const double limit = limit_of(problem, kBoundUnits);
  return {std::ranges::count_if(candidate.residuals, [&](double r) { return !(r <= limit); }),
          candidate.rough};
}

Index count_residuals_above(double part, const Problem& problem, Op side,
                            std::span<const Complex> values, ConstView<Complex> vectors) {
  if (vectors.empty()) return 0;
  // T(z) is the sum of z^i times coefficient i. A matrix has -I for its second.
  const std::vector<ScaledSketch>& sketches = problem.sketches();
  Matrix<Complex> images(vectors.rows(), 0);
  for (const ScaledSketch& of : sketches)
    images = beside(images, side == Op::kPlain ? of.sketch.adjoint : of.sketch.plain);
  if (problem.degree == 1)
    images = beside(images, combine<Complex>(-1.0, sketches[0].sketch.z, 0.0, {}));
  const Matrix<Complex> products = inner(images, vectors);
  const double limit = part * limit_of(problem, kEstimateUnits) * root(kProbes);
  Index count = 0;
  for (Index j = 0; j < vectors.cols(); ++j) {
    const int size = exponent_of(max_part(values[j]));
    const Complex z = scale2(side == Op::kPlain ? values[j] : conj(values[j]), -size);
    const auto exponent = [&](int i) {
      return i * size + (i < std::ssize(sketches) ? sketches[i].exponent : 0);
    };
    const auto norm_of = [&](int i) { return i < std::ssize(sketches) ? sketches[i].norm : 0; };
    std::optional<int> unit;
    for (int i = 0; i <= (z == 0.0 ? 0 : problem.degree); ++i) {
      if (norm_of(i) > 0) unit = std::max(unit.value_or(exponent(i)), exponent(i));
    }
    std::array<Complex, kProbes> residual{};
    double norm = 0;
    Complex power = 1;
    for (int i = 0; i <= problem.degree; ++i, power *= z) {
      if (i < std::ssize(sketches) && norm_of(i) == 0) continue;
      const Complex weight = scale2(power, exponent(i) - unit.value_or(0));
      kernels::axpy(kProbes, weight, &products(i * kProbes, j), residual.data());
      norm += std::abs(weight) * norm_of(i);
    }
    if (!(frobenius(as_column(residual)) <= limit * norm)) ++count;
  }
  return count;
}

bool is_orthonormal(double part, ConstView<Complex> vectors) {
  const Matrix<Complex> w(probes(vectors.cols()).columns(0, kFewProbes));
  return frobenius(combine<Complex>(1.0, inner(vectors, product(vectors, w)), -1.0, w)) <=
         part * kEstimateUnits * error_unit(vectors.rows()) * root(kFewProbes);
}

double independence(const Problem& problem, const Eigensystem& found) {
  double least = 1;
  for_each_cluster(problem, found,
                   [&](ConstView<Complex> x) { least = std::min(least, least_singular_value(x)); });
  return least;
}

Verdict judge_vectors(const Problem& problem, const Eigensystem& found, bool is_lapack,
                      double lapack_independence) {
  const Index count = std::ssize(found.values);
  Verdict verdict{
      std::max(count_residuals_above(1, problem, Op::kPlain, found.values, found.right),
               count_residuals_above(1, problem, Op::kAdjoint, found.values, found.left)),
      0};
  if (verdict.wrong > 0 || count == 0) return verdict;
  const Matrix<Complex>& either = found.right.empty() ? found.left : found.right;
  if (problem.is_normal()) return {0, is_orthonormal(1, either) ? 0 : count};
  if (is_lapack) return {0, !found.mended || pair_off(found, kMendedPairedWithin) ? 0 : count};
  const double least = kLeastIndependence * lapack_independence;
  for_each_cluster(problem, found, [&](ConstView<Complex> x) {
    // A Gram matrix is faster, but shows no singular value below the root of eps.
    if (abs2(least) > kEps ? !are_independent(x, least) : least_singular_value(x) < least)
      verdict.rough += x.cols();
  });
  if (!found.left.empty() && !found.right.empty()) verdict.rough = divide_up(verdict.rough, 2);
  if (problem.degree == 1 && !pair_off(found, kPairedWithin)) verdict.rough = count;
  return verdict;
}

bool solves(const Problem& problem, Op op, Complex shift, ConstView<Complex> b,
            ConstView<Complex> x) {
  const Matrix<Complex> unit(x);
  if (!is_finite(largest_part(unit))) return false;
  const int size = normalize(unit);
  const Invariants& a = problem.invariants;
  const int exponent =
      shift == 0.0 ? a.exponent : std::max(a.exponent, exponent_of(max_part(shift)));
  const Complex z = scale2(op == Op::kPlain ? shift : conj(shift), -exponent);
  const Matrix<Complex> r(b);
  scale2(r, -size - exponent);
  add(1.0, problem.matrix().times(op, unit, exponent), r);
  add(-z, unit, r);
  const double norm = std::max(scale2(a.norm, a.exponent - exponent), std::abs(z));
  return frobenius(r) <= limit_of(problem, kBoundUnits) * norm * frobenius(unit);
}

bool is_sound(Index n, double backward, double condition, ConstView<Complex> g) {
  // The odds against an estimate from one random vector being this much too low.
  constexpr double kBadLuck = 1e4;
  bool finite = true;
  for_each_entry(g, [&](Index i, Index j) { finite = finite && is_finite(g(i, j)); });
  return finite && backward <= residual_limit(n) &&
         condition * singular_limit(n) * root(n) * kBadLuck <= 1;
}

bool is_sound_expansion(ConstView<Complex> b, ConstView<Complex> weights) {
  // The vectors' own rounding takes the rest of the allowed factor.
  const double most = std::sqrt(kAllowedFactor);
  for (Index j = 0; j < b.cols(); ++j) {
    if (!(frobenius(weights.columns(j, 1)) <= most * frobenius(b.columns(j, 1)))) return false;
  }
  return true;
}

std::vector<double> motion_losses(const Problem& problem, double norm, ConstView<Complex> b,
                                  std::span<const Complex> times, const Motion& motion, bool step) {
  // A unitary reduction leaves an error that grows as the Frobenius norm does, from this part on.
  constexpr double kOfFrobenius = 0.125;
  const ConstView<Complex> states = motion.states;
  const ConstView<Complex> integrals = motion.integrals;
  const ScaledSketch& a = problem.sketches()[0];
  const Matrix<Complex> start = inner(a.sketch.z, b);
  const Matrix<Complex> residuals = inner(a.sketch.z, states);
  add_product(-1.0, Op::kAdjoint, a.sketch.adjoint, Op::kPlain, integrals, residuals);
  const double size = std::max(norm, kOfFrobenius * a.norm);
  const Index m = b.cols();
  std::vector<double> losses(times.size());
  for (Index j = 0; j < states.cols(); ++j) {
    add(-1.0, start.columns(j % m, 1), residuals.columns(j, 1));
    const double length = frobenius(b.columns(j % m, 1)) + safe_frobenius(states.columns(j, 1));
    const double unavoidable =
        length * (1 + kOfFrobenius * root(problem.n) + size * std::abs(times[j / m])) +
        size * safe_frobenius(integrals.columns(j, 1));
    const double error = safe_frobenius(residuals.columns(j, 1)) / root(kProbes);
    losses[j / m] = std::max(losses[j / m], loss_of(error, kEps * unavoidable));
    if (step) continue;
    // A residual does not show that a state which has decayed is down to its method's floor.
    const double own = (1 + size * std::abs(times[j / m])) * safe_frobenius(states.columns(j, 1));
    const double floor = motion.floor * frobenius(b.columns(j % m, 1));
    losses[j / m] = std::max(losses[j / m], loss_of(floor, kEps * own));
  }
  return losses;
}

Index count_drifting(const Problem& problem, std::span<const Complex> times) {
  // The relative error in a rigid motion from which it is untrusted.
  constexpr double kMostDrift = 1e-8;
  if (problem.rigid.empty()) return 0;
  // The rigid modes have unit mass, so this is the square of a false frequency.
  const Matrix<Complex> rigid(problem.rigid);
  const double square = frobenius(inner(rigid, problem.matrix().times(Op::kPlain, rigid, 0)));
  return std::ranges::count_if(times, [&](Complex t) { return square * abs2(t) > kMostDrift; });
}

std::vector<Complex> probe_shifts(const Problem& problem, std::span<const Complex> poles) {
  // On each of a few circles about the center, the best of so many points.
  constexpr Index kCircles = 4;
  constexpr Index kTrials = 8;
  // Keeps a circle off the pole that gave it its radius.
  constexpr double kOutside = 1.1;
  const Index n = std::ssize(poles);
  Complex center = 0;
  for (const Complex z : poles) center += problem.degree == 1 ? z / static_cast<double>(n) : 0;
  std::vector<double> radii;
  // The copies of a single eigenvalue would give a circle on which nothing is defined.
  const Resolution resolution = problem.resolution(poles).widened();
  for (const Complex z : poles) {
    if (std::abs(z - center) > resolution.at(center)) radii.push_back(std::abs(z - center));
  }
  // Close poles can have huge residues, which must cancel on a circle as wide as the matrix.
  const Invariants& a = problem.invariants;
  if (a.norm > 0) radii.push_back(scale2(a.norm / root(n), a.exponent));
  if (radii.empty()) radii.push_back(1);
  std::ranges::sort(radii);
  std::vector<Complex> shifts(kCircles);
  for (Index circle = 0; circle < kCircles; ++circle) {
    const double radius = kOutside * radii[(std::ssize(radii) - 1) * circle / (kCircles - 1)];
    double best = -1;
    for (Index trial = 1; trial <= kTrials; ++trial) {
      const Complex s =
          center + std::polar(radius, kGoldenAngle * ratio(circle * kTrials + trial, 1));
      double gap = kInfinity;
      for (const Complex z : poles) gap = std::min(gap, max_part(s - z));
      if (gap > best) std::tie(best, shifts[circle]) = std::pair(gap, s);
    }
  }
  return shifts;
}

double residue_miss(const Problem& problem, std::span<const Complex> poles,
                    ConstView<Complex> residues, const Probed& probed, bool is_lapack) {
  const auto& shifts = probed.shifts;
  const ConstView<Complex> response = probed.response;
  // Vectors that are right in norm leave the residues of a small entry no digits.
  const bool normwise = problem.degree == 1 && (is_lapack || problem.grading().even);
  // LAPACK's residues miss by about one rounding of the terms for each root of their number.
  const double rounding = 2 * kSumRoundings * kEps * root(std::ssize(poles));
  const Index count = std::ssize(shifts);
  const Index m = response.cols() / count;
  double worst = 0;
  for_each_entry(response.columns(0, m), [&](Index i, Index j) {
    std::vector<Complex> misses(count);
    std::vector<double> allowed(count);
    for (Index s = 0; s < count; ++s) {
      const Complex exact = response(i, s * m + j);
      double terms = 0;
      double moduli = 0;
      double gap = kInfinity;
      for (Index p = 0; p < std::ssize(poles); ++p) {
        const Complex apart = shifts[s] - poles[p];
        const Complex term = residues(i, p * m + j) / apart;
        misses[s] += term;
        gap = std::min(gap, max_part(apart));
        moduli += max_part(term);
        terms += max_part(term) * (1 + max_part(poles[p]) / max_part(apart));
      }
      misses[s] -= exact;
      const double inverse = !probed.inverse_norms.empty() ? probed.inverse_norms[s]
                             : normwise                    ? 1 / gap
                                                           : 0;
      const double most = (is_lapack ? abs2(kMostCancellation) : kMostCancellation) *
                          std::max(std::abs(exact), probed.outputs[i] * probed.inputs[j] / gap);
      if (problem.degree == 1 && moduli > most) terms *= most / moduli;
      allowed[s] = rounding * terms +
                   (is_lapack ? kUntrusted : kForwardError / 4) * std::abs(exact) +
                   kSumRoundings * kEps * probed.outputs[i] * probed.inputs[j] * inverse;
    }
    // Among ill-conditioned poles no residues give the response, so LAPACK's are held outside them.
    for (Index s = is_lapack ? count - problem.degree : 0; s < count; ++s) {
      // Massless unknowns add a constant to a structure's response, so the last shift's is taken
      // off.
      const bool apart = problem.degree > 1 && std::ssize(poles) < 2 * problem.n;
      const double miss = std::abs(misses[s] - (apart ? misses.back() : 0));
      worst = std::max(worst, loss_of(miss, allowed[s] + (apart ? allowed.back() : 0)));
    }
  });
  return worst;
}

}  // namespace bt
