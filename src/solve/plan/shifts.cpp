// The order of the methods for shifted solves, responses and determinants.
#include "solve/plan/rules.hpp"

namespace bt {
namespace {

using Kind = Problem::Kind;

// Whether a solve with the band of A itself is fast anyway, or about as fast as one with T.
bool own_band_pays(const Problem& problem) {
  if (problem.form == nullptr && !problem.matrix().is_sparse()) return false;
  const std::optional<std::pair<Index, Index>> band = own_band(problem);
  if (!band) return false;
  const auto [kl, ku] = *band;
  if (kl + ku <= kWidestInLanes / 2 || problem.form == nullptr)
    return kl + ku <= kWidestInLanes / 2;
  const auto [t_kl, t_ku] = problem.form->t.bandwidths(problem.form->all());
  return problem.form->is_exact() || kl * (kl + ku) <= 2 * t_kl * (t_kl + t_ku) ||
         t_kl + t_ku > kWidestInLanes;
}

}  // namespace

std::optional<std::pair<Index, Index>> own_band(const Problem& problem) {
  if (!problem.has_coefficients() || problem.n == 0 ||
      (problem.form != nullptr && !problem.form->original))
    return {};
  const bool formed = may_form(problem, true);
  if (!formed && !problem.matrix().is_sparse()) return {};
  const Ordering& ordering = problem.ordering();
  if (!formed &&
      problem.n * (ordering.lower + ordering.upper) > 2 * kLargestFormed * kLargestFormed)
    return {};
  return std::pair(ordering.lower, ordering.upper);
}

std::vector<ShiftMethod> shift_plan(const Problem& problem, const Context& context) {
  using enum ShiftMethod;
  std::vector<ShiftMethod> plan;
  const bool modal = problem.kind == Kind::kModel && context.method != BLOCKTRI_METHOD_LAPACK &&
                     problem.modes(false);
  if (problem.degree > 1)
    return modal ? std::vector{kModes, kCoefficients} : std::vector{kCoefficients};
  if (!own_band_pays(problem) && (modal || problem.form != nullptr))
    plan.push_back(modal ? kModes : kForm);
  const bool keeps_a = problem.form == nullptr || (problem.form->original && !problem.reduced);
  if (plan.empty() || (keeps_a && (may_form(problem, true) || own_band(problem))))
    plan.insert(plan.end(), {kBalancedMatrix, kMatrix});
  return plan;
}

bool lanes_pay(const Ordering& band, const Context& context) {
  // Packs in one thread's factors: a gigabyte.
  constexpr Index kMostPacks = Index{1} << 23;
  return context.method != BLOCKTRI_METHOD_LAPACK && band.lower + band.upper <= kWidestInLanes &&
         std::ssize(band.order) * (3 * band.lower + band.upper + 1) <= kMostPacks;
}

bool modes_pay(Index n, const Ordering* band, Index count) {
  // The modes cost about n^3 of a band LU's multiplications, and a dense LU a tenth of that.
  constexpr Index kDenseLus = 10;
  if (band == nullptr) return count > kDenseLus || n > kLargestFormed;
  return band->lower + band->upper > kWidestInLanes && n <= kLargestFormed &&
         ratio(count, 1) * ratio(band->lower, n) * ratio(band->lower + band->upper, n) > 1;
}

bool modes_may_wait(const Original& a) {
  // Below this order they take a few hundredths of a second.
  constexpr Index kSmallest = 512;
  if (a.order() < kSmallest || !a.is_sparse()) return false;
  const Ordering band = for_elimination(a);
  return band.lower + band.upper <= kWidestInLanes;
}

ShiftMethod determinant_method(const Problem& problem) {
  return own_band_pays(problem) || (!problem.grading().even && own_band(problem))
             ? ShiftMethod::kBalancedMatrix
             : ShiftMethod::kForm;
}

}  // namespace bt
