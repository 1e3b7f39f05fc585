#include "solve/eigen.hpp"

#include "band/structured_qr.hpp"
#include "linalg/sets.hpp"
#include "solve/certify.hpp"
#include "solve/chosen.hpp"
#include "solve/condition.hpp"
#include "solve/methods.hpp"
#include "solve/residues.hpp"
#include "solve/vectors.hpp"

namespace bt {
namespace {

using Kind = Problem::Kind;

// Entries of the vectors that are held at a time for the sake of condition numbers alone.
constexpr Index kMostHeld = Index{1} << 24;

void require_method(const Problem& problem, const Context& context) {
  if (context.method != BLOCKTRI_METHOD_QR || problem.kind == Kind::kMatrix) return;
  if (problem.kind == Kind::kModel)
    fail(BLOCKTRI_NOT_AVAILABLE,
         "options->method is BLOCKTRI_METHOD_QR, which needs a form: use BLOCKTRI_METHOD_AUTO");
  if (!has_structured_qr(*problem.form))
    fail(BLOCKTRI_NOT_AVAILABLE,
         "options->method is BLOCKTRI_METHOD_QR, which needs a complete "
         "form of BLOCKTRI_CLASS_LINE: use BLOCKTRI_METHOD_AUTO");
}

// A matrix's values by slant and a structure's by modulus, with each conjugate pair together.
std::vector<Index> in_order(const Job& job, const std::vector<Complex>& values) {
  const Problem& problem = job.problem;
  const Index count = std::ssize(values);
  if (!job.question.start.empty() || (problem.kind == Kind::kMatrix && is_tiny(problem.n)))
    return first_indices(count);
  return order_by(count, [&](Index j) {
    const Index upper = problem.real && values[j].imag() < 0 && j > 0 ? j - 1 : j;
    return std::pair(problem.degree == 1 ? slant(values[upper]) : std::abs(values[upper]), upper);
  });
}

// A candidate, and as much of the answer as has been made of it.
struct Attempt {
  Candidate candidate;
  Verdict verdict;
  bool is_complete = false;
  double residue_miss = kInfinity;  // finite if nothing but the residues can be in doubt
  std::optional<Eigen> eigen = std::nullopt;
};

bool is_from_modes_of_model(const Problem& problem, const Candidate& candidate) {
  return problem.kind == Kind::kModel && candidate.source == Source::kModes;
}

bool has_repeats(std::span<const Index> indices) {
  const std::vector<Index> sorted = ascending(indices);
  return std::ranges::adjacent_find(sorted) != sorted.end();
}

// The indices of the values that were asked for, in the order of the answer.
std::optional<std::vector<Index>> selection(Job& job, const Candidate& candidate) {
  const std::optional<std::span<const Complex>>& chosen = job.question.chosen;
  if (!chosen) return in_order(job, candidate.values);
  std::vector<Index> which = matches(job.problem, *chosen, candidate.values, job.context);
  if (which.size() == chosen->size()) return which;
  const bool again = std::exchange(job.unmatched, std::ssize(which)) >= 0;
  // The caller's values came from these modes, merged or not, so no other method would find them.
  const Problem& problem = job.problem;
  if (is_from_modes_of_model(problem, candidate) &&
      (again || problem.modes(true) == problem.modes(false)))
    refuse_chosen(job);
  return {};
}

// Adds the vectors, condition numbers and residues that were asked for, and the verdict on them.
void complete(Job& job, Attempt& attempt) {
  const Problem& problem = job.problem;
  const Wanted& wanted = job.question.wanted;
  Candidate& candidate = attempt.candidate;
  attempt.is_complete = true;
  const std::optional<std::vector<Index>> which = selection(job, candidate);
  if (!which) return attempt.verdict.add({problem.n, 0});
  const Index count = std::ssize(*which);
  Sides sides = wanted.sides();
  sides.right = sides.right || (!sides.left && candidate.residuals.empty());
  // LAPACK's vectors are no standard where one of them was picked twice.
  const bool distinct = !job.question.chosen || !has_repeats(*which);
  const bool is_standard = distinct && (candidate.is_lapack || candidate.beats_lapack);
  Eigen eigen;
  const Index batch = wanted.left || wanted.right || candidate.holds_vectors
                          ? count
                          : divide_up(kMostHeld, problem.n + 1);
  for (Index first = 0; first < count && sides.any(); first += batch) {
    const auto own = std::span(*which).subspan(first, std::min(batch, count - first));
    job.last_call = !job.question.ports && !job.question.chosen && !job.context.check_condition;
    std::optional<Eigensystem> found = vectors_of(problem, candidate, own, sides, job.context);
    job.last_call = false;
    if (!found) return attempt.verdict.add({count, 0});
    if (job.question.chosen && candidate.is_lapack && distinct)
      job.lapack_independence = independence(problem, *found);
    // Only a model's modes let the caller's values be less exact than the method's.
    if (job.question.chosen && problem.degree == 1 && !is_from_modes_of_model(problem, candidate))
      std::copy_n(job.question.chosen->begin() + first, own.size(), found->values.begin());
    Verdict verdict = judge_vectors(problem, *found, is_standard, job.lapack_independence);
    // Vectors that only vouch for their values need be no good basis.
    if (!wanted.sides().any() && candidate.is_lapack) verdict.rough = 0;
    attempt.verdict.add(verdict);
    if (wanted.condition)
      std::ranges::copy(condition_numbers(problem, *found), std::back_inserter(eigen.condition));
    if (wanted.left) eigen.left = std::move(found->left);
    if (wanted.right) eigen.right = std::move(found->right);
  }
  if (candidate.recognized && !sides.any() && count > 0) {
    const std::array ends{which->front(), which->back()};
    const std::optional<Eigensystem> two =
        vectors_of(problem, candidate, ends, {false, true}, job.context);
    if (!two || judge_vectors(problem, *two, false).wrong > 0) attempt.verdict.add({count, 0});
  }
  eigen.values = picked(candidate.values, *which);
  if (job.question.ports) {
    Residues found = residues_of(job, candidate, *which);
    if (attempt.verdict.is_certified()) attempt.residue_miss = found.miss;
    attempt.verdict.add(found.verdict);
    eigen.residues = std::move(found.values);
  }
  attempt.eigen = std::move(eigen);
}

// Corrects what is known to be wrong with the values, whichever method found them.
void correct(const Job& job, Candidate& candidate) {
  const Problem& problem = job.problem;
  if (!std::ranges::all_of(candidate.values, [](Complex z) { return is_finite(z); }))
    fail(BLOCKTRI_OUT_OF_RANGE, "an eigenvalue overflows: scale the input first");
  if (candidate.needs_correction) sharpen(problem, candidate);
  for (Complex& z : candidate.values) {
    if (problem.dissipative && !problem.real && z.imag() > 0) z.imag(0);
  }
}

Eigen answer(const Job& job, Attempt& attempt, bool retried) {
  const Problem& problem = job.problem;
  const Candidate& candidate = attempt.candidate;
  Eigen eigen = std::move(attempt.eigen).value();
  const Index count = std::ssize(eigen.values);
  const Source home = problem.kind == Kind::kModel ? Source::kModes : Source::kForm;
  eigen.outcome.method = candidate.method;
  eigen.outcome.steps = job.steps;
  eigen.outcome.fallbacks = retried ? count : 0;
  eigen.outcome.from_matrix = candidate.source == home ? 0 : count;
  eigen.uncertified = std::min(count, std::max(attempt.verdict.wrong, attempt.verdict.rough));
  eigen.outcome.untrusted = eigen.uncertified;
  if (job.context.check_condition && !job.question.chosen) {
    eigen.outcome.untrusted =
        std::min(count, eigen.uncertified + count_ill_conditioned(problem, candidate, job.context));
  }
  return eigen;
}

// The first candidate that passes. Those that may serve if none does go to `reserves`.
std::optional<Eigen> first_certified(Job& job, std::span<const EigenMethod> plan,
                                     std::vector<Attempt>& reserves) {
  if (job.problem.n == 0) return Eigen();
  bool retried = false;
  for (const EigenMethod& method : plan) {
    if (!method.applies(job)) continue;
    const Index steps = job.steps;
    std::optional<Candidate> candidate = method.run(job);
    // A method that found the matrix not to be of its kind has not failed.
    if (!candidate && job.steps == steps) continue;
    if (candidate) {
      correct(job, *candidate);
      const Verdict verdict = judge_values(job.problem, *candidate);
      Attempt attempt{std::move(*candidate), verdict};
      if (verdict.is_certified()) complete(job, attempt);
      if (attempt.verdict.is_certified()) {
        // Residues that were in doubt stand, if LAPACK's turn out to be worse.
        for (Attempt& earlier : reserves) {
          if (earlier.residue_miss < attempt.residue_miss) std::swap(earlier, attempt);
        }
        attempt.verdict = {};
        return answer(job, attempt, retried);
      }
      job.has_rough = job.has_rough || attempt.verdict.wrong == 0;
      if (attempt.verdict.wrong == 0 || attempt.candidate.is_lapack)
        reserves.insert(reserves.begin(), std::move(attempt));
    }
    retried = true;
  }
  return {};
}

}  // namespace

std::optional<Eigen> certified_eigen(const Problem& problem, const Context& context) {
  const Question values;
  Job job{problem, values, context};
  std::vector<Attempt> reserves;
  return first_certified(job, eigen_plan(), reserves);
}

Eigen solve_eigen(const Problem& problem, const Question& question, const Context& context,
                  std::span<const EigenMethod> plan) {
  if (!question.chosen) require_method(problem, context);
  Job job{problem, question, context};
  std::vector<Attempt> reserves;
  if (std::optional<Eigen> eigen = first_certified(job, plan, reserves)) return std::move(*eigen);
  // Among equals the latest comes first, since it is the nearest to LAPACK.
  std::ranges::stable_sort(reserves, {},
                           [](const Attempt& attempt) { return attempt.verdict.wrong; });
  for (Attempt& attempt : reserves) {
    if (!attempt.is_complete) complete(job, attempt);
    if (attempt.eigen && (attempt.verdict.wrong == 0 || attempt.candidate.is_lapack))
      return answer(job, attempt, reserves.size() > 1);
  }
  if (job.unmatched >= 0) refuse_chosen(job);
  fail(BLOCKTRI_NO_CONVERGENCE, "no method gave eigenvalues that pass their checks",
       may_form(problem, false) ? "" : ", and the order is too large for LAPACK",
       problem.kind == Kind::kModel ? ": remove what cancels between the fixed part and the term"
                                    : "");
}

Eigen ritz_pairs(const Form& form, double* residuals, const Context& context) {
  Eigen eigen = solve_eigen(Problem::of_form(form, nullptr, true), {{.right = true}}, context);
  if (eigen.values.empty()) return eigen;
  const Matrix<Complex> leak =
      product(form.coupling, eigen.right.below(form.t.order() - form.coupling.cols()));
  const double rounding = std::hypot(
      form.dropped, rounding_estimate(form.scaling.n) * form.scaling.norm / root(form.scaling.n));
  for (Index j = 0; j < leak.cols(); ++j)
    residuals[j] =
        scale2(std::hypot(frobenius(leak.columns(j, 1)), rounding), form.scaling.exponent);
  return eigen;
}

}  // namespace bt
