#include "solve/condition.hpp"

#include <numeric>

#include "linalg/sets.hpp"
#include "solve/methods.hpp"
#include "solve/plan.hpp"

namespace bt {
namespace {

// A first-order estimate holds while the error is below this part of the distance to the others.
constexpr double kFirstOrder = 0.1;
// Where none of this many suspects has a condition number above kBenign, the others are taken to
// have none either.
constexpr Index kSuspects = 32;
constexpr double kBenign = 30;
// Noise up to this many times that of a reduction of exact data is no part of A.
constexpr double kOnlyRounding = 8;
// Vectors corrected at a time: enough for products with U to run at full speed, but few where the
// form promises O(n) memory.
constexpr Index kDenseBatch = 128;
constexpr Index kCompactBatch = 8;

// At most `count` indices: of the values nearest to others, the smallest, and some from all over.
std::vector<Index> most_suspect(std::span<const Complex> values, Index count) {
  // Each value is compared with this many that follow it by slant.
  constexpr Index kWindow = 8;
  const Index n = std::ssize(values);
  std::vector<Index> order = order_by(n, [&](Index i) { return slant(values[i]); });
  if (n <= count) return order;
  std::vector<double> gap(n, kInfinity);
  for (Index a = 0; a < n; ++a) {
    for (Index b = a + 1; b < std::min(a + 1 + kWindow, n); ++b) {
      const double apart = max_part(values[order[a]] - values[order[b]]);
      for (const Index i : {order[a], order[b]}) gap[i] = std::min(gap[i], apart);
    }
  }
  const Index quarter = count / 4;
  std::ranges::sort(order, {}, [&](Index i) { return std::pair(gap[i], i); });
  std::ranges::sort(order.begin() + quarter, order.end(), {},
                    [&](Index i) { return std::pair(max_part(values[i]), i); });
  std::vector<Index> chosen(count);
  for (Index i = 0, half = 2 * quarter; i < count; ++i)
    chosen[i] = order[i < half ? i : half + (i - half) * (n - half) / (count - half)];
  return chosen;
}

std::optional<Eigensystem> unit_pairs(const Candidate& candidate, std::span<const Index> which) {
  std::vector<Complex> at = picked(candidate.values, which);
  std::optional<Eigensystem> found = candidate.vectors(which, at, {true, true});
  if (!found || found->left.empty()) return {};
  found->values = std::move(at);
  normalize_vectors(found->left);
  normalize_vectors(found->right);
  return found;
}

class Sharpener {
 public:
  Sharpener(const Problem& problem, const Candidate& candidate)
      : problem_(problem),
        candidate_(candidate),
        values_(scale2(candidate.values, -problem.invariants.exponent)),
        noise_(candidate.noise * problem.invariants.norm),
        conditions_(values_.size()) {}

  const std::vector<Complex>& values() const { return values_; }

  // Returns how many values stay in doubt.
  Index run(Index batch) {
    estimate_conditions();
    // LAPACK has no more digits of a well-conditioned cluster, unless rows differ in length or the
    // reduction dropped a part of A.
    const bool only_rounding = problem_.grading().even &&
                               candidate_.noise <= kOnlyRounding * rounding_estimate(problem_.n);
    std::vector<Index> doubts;
    std::vector<double> nearnesses;
    for (Index i = 0; i < problem_.n; ++i) {
      if (!is_doubtful(i) || (problem_.real && values_[i].imag() < 0)) continue;
      const double near = nearness(i);
      if (!(conditions_[i] * noise_ * near <= kFirstOrder)) {
        if (only_rounding && conditions_[i] <= kBenign) continue;
        return count_doubtful();
      }
      doubts.push_back(i);
      nearnesses.push_back(near);
    }
    for (Index first = 0; first < std::ssize(doubts); first += batch) {
      const Index count = std::min(batch, std::ssize(doubts) - first);
      if (!correct(std::span(doubts).subspan(first, count), &nearnesses[first], only_rounding))
        return count_doubtful();
    }
    return 0;
  }

 private:
  bool is_doubtful(Index i) const {
    return !(conditions_[i] * noise_ <= kForwardError * std::abs(values_[i]));
  }
  Index count_doubtful() const {
    return std::max<Index>(1, std::ranges::count_if(first_indices(problem_.n),
                                                    [&](Index i) { return is_doubtful(i); }));
  }

  std::vector<double> conditions_at(std::span<const Index> which) const {
    if (which.empty()) return {};
    if (candidate_.conditions) return candidate_.conditions(which);
    const std::optional<Eigensystem> pairs = unit_pairs(candidate_, which);
    return pairs ? condition_numbers(problem_, *pairs) : std::vector(which.size(), kInfinity);
  }

  void measure(const std::vector<Index>& which) {
    const std::vector<double> found = conditions_at(which);
    for (std::size_t j = 0; j < which.size(); ++j) conditions_[which[j]] = found[j];
  }

  void estimate_conditions() {
    std::vector<Index> which = first_indices(problem_.n);
    if (problem_.grading().even) {
      const double worst = std::ranges::max(conditions_at(most_suspect(values_, kSuspects)));
      std::ranges::fill(conditions_, worst <= kBenign ? worst : kInfinity);
      std::erase_if(which, [&](Index i) { return !is_doubtful(i); });
    }
    measure(which);
  }

  // A bound on the norm of the resolvent at value i, with its own pole left out.
  double nearness(Index i) const {
    double sum = 0;
    for (Index j = 0; j < problem_.n; ++j) {
      if (j != i) sum += conditions_[j] / std::sqrt(abs2(values_[i] - values_[j]));
    }
    return sum;
  }

  bool correct(std::span<const Index> which, const double* nearnesses, bool only_rounding) {
    const std::optional<Eigensystem> pairs = unit_pairs(candidate_, which);
    if (!pairs) return false;
    const Reference a = problem_.reference();
    const Index n = pairs->right.rows();
    const Matrix<Complex> right = a.times(Op::kPlain, pairs->right);
    const Matrix<Complex> left = a.times(Op::kAdjoint, pairs->left);
    for (Index j = 0; j < std::ssize(which); ++j) {
      const Complex z = values_[which[j]];
      const Complex* x = pairs->right.col(j);
      const Complex* y = pairs->left.col(j);
      kernels::axpy(n, -z, x, right.col(j));
      kernels::axpy(n, -conj(z), y, left.col(j));
      const Complex overlap = kernels::dot(n, y, x);
      Complex better = z + kernels::dot(n, y, right.col(j)) / overlap;
      const double left_over = frobenius(right.columns(j, 1)) * frobenius(left.columns(j, 1)) *
                               nearnesses[j] / std::abs(overlap);
      // No method gets below the rounding of the entries that the vectors reach.
      if (!(left_over <= kForwardError * std::abs(better)) &&
          !(only_rounding && conditions_[which[j]] <= kBenign) &&
          !(left_over <= kEps * a.moduli_between(y, x)))
        return false;
      if (problem_.real && (z.imag() == 0 || better.imag() <= 0)) better.imag(z.imag());
      values_[which[j]] = better;
      if (problem_.real && z.imag() > 0) values_[which[j] + 1] = conj(better);
    }
    return true;
  }

  const Problem& problem_;
  const Candidate& candidate_;
  std::vector<Complex> values_;
  double noise_;
  std::vector<double> conditions_;
};

// For LAPACK's values, from the Hessenberg form of the matrix as LAPACK balances it.
template <class S>
Index count_in_balanced(ConstView<S> a, std::span<const Complex> values, const Context& context) {
  Matrix<S> b(a);
  balance(b);
  const std::vector<Complex> scaled = scale2(values, -normalize(b));
  const double norm = frobenius(b);
  hessenberg(b, false);
  // At a multiple eigenvalue itself, rounding in the Hessenberg form would pass for a Jordan block.
  std::vector<Complex> shifts = scaled;
  for (Complex& z : shifts) z += Resolution::of(a.rows(), norm, false).at(z);
  const std::vector<double> conditions =
      conditions_of(ShiftedSystem(Band(b), 0, pivot_floor(norm)), shifts, context);
  return std::ranges::count_if(first_indices(std::ssize(values)), [&](Index i) {
    return !(conditions[i] * kEps * norm <= kUntrusted * std::abs(scaled[i])) &&
           conditions[i] * kUntrusted > 1;
  });
}

// The relative errors that rounding each entry of M, D and K can cause.
std::vector<double> entrywise_errors(const Problem& problem, const Eigensystem& pairs) {
  const Matrix<Complex> slopes = problem.slopes(pairs.values, pairs.right);
  std::vector<double> errors(pairs.values.size());
  for (Index j = 0; j < slopes.cols(); ++j) {
    const double size = std::abs(pairs.values[j]);
    if (size == 0) continue;
    for (Index i = 0; i <= problem.degree; ++i) {
      errors[j] +=
          std::pow(size, static_cast<double>(i - 1)) *
          problem.coefficients()[i].moduli_between(pairs.left.col(j), pairs.right.col(j), 0);
    }
    errors[j] *= kEps / std::abs(kernels::dot(problem.n, pairs.left.col(j), slopes.col(j)));
  }
  return errors;
}

}  // namespace

void sharpen(const Problem& problem, Candidate& candidate) {
  Sharpener sharpener(problem, candidate);
  const Index rough = sharpener.run(may_form(problem, true) ? kDenseBatch : kCompactBatch);
  if (rough == 0) candidate.values = scale2(sharpener.values(), problem.invariants.exponent);
  candidate.rough = std::max(candidate.rough, rough);
}

std::vector<double> condition_numbers(const Problem& problem, const Eigensystem& found) {
  const Matrix<Complex> slopes =
      problem.degree == 1 ? Matrix<Complex>() : problem.slopes(found.values, found.right);
  std::array<double, 3> norms{};
  for (Index i = 0; i <= problem.degree && problem.degree > 1; ++i) {
    norms[i] = may_form(problem, true)
                   ? safe_frobenius(problem.coefficients()[i].dense<Complex>())
                   : scale2(problem.sketches()[i].norm, problem.sketches()[i].exponent);
  }
  std::vector<double> numbers(found.values.size());
  for (Index j = 0; j < std::ssize(numbers); ++j) {
    const Complex* x = (problem.degree == 1 ? found.right : slopes).col(j);
    const double overlap = std::abs(kernels::dot(found.left.rows(), found.left.col(j), x));
    const double size = std::abs(found.values[j]);
    numbers[j] = problem.degree == 1 ? std::max(1.0, 1 / overlap)
                 : size == 0 || overlap == 0
                     ? kInfinity
                     : (norms[0] / size + norms[1] + size * norms[2]) / overlap;
  }
  return numbers;
}

Index count_ill_conditioned(const Problem& problem, const Candidate& candidate,
                            const Context& context) {
  if (candidate.ill_conditioned) return *candidate.ill_conditioned;
  const std::vector<Index> which =
      most_suspect(candidate.values, conditions_to_check(problem, candidate));
  if (which.empty()) return 0;
  if (problem.degree == 1 && candidate.source == Source::kMatrix && problem.has_coefficients() &&
      candidate.method == BLOCKTRI_METHOD_LAPACK) {
    const std::vector<Complex> sample =
        scale2(picked(candidate.values, which), -problem.matrix().exponent());
    return with_entries(problem, [&](auto a) { return count_in_balanced(a, sample, context); });
  }
  const bool needs_pairs = problem.degree > 1 || !candidate.conditions;
  const std::optional<Eigensystem> pairs =
      needs_pairs ? unit_pairs(candidate, which) : std::nullopt;
  if (needs_pairs && !pairs) return std::ssize(which);
  if (problem.degree > 1) {
    return std::ranges::count_if(entrywise_errors(problem, pairs.value()),
                                 [](double error) { return !(error <= kUntrusted); });
  }
  const std::vector<double> conditions =
      pairs ? condition_numbers(problem, *pairs) : candidate.conditions(which);
  const Invariants& a = problem.invariants;
  const double noise = scale2(std::max(candidate.noise, kEps) * a.norm, a.exponent);
  // A value that is only near zero counts if a coarse tolerance is the cause, and not if rounding
  // is.
  return std::ranges::count_if(first_indices(std::ssize(which)), [&](Index j) {
    return !(conditions[j] * noise <= kUntrusted * std::abs(candidate.values[which[j]])) &&
           (problem.coarse || problem.tolerance > 0 || conditions[j] * kUntrusted > 1);
  });
}

}  // namespace bt
