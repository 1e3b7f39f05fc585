// The order of the methods for eigenvalues and vectors.
#include "band/structured_qr.hpp"
#include "linalg/components.hpp"
#include "solve/equivalents.hpp"
#include "solve/inverted.hpp"
#include "solve/methods.hpp"
#include "solve/plan/rules.hpp"

namespace bt {
namespace {

using Kind = Problem::Kind;

// A chain with a term of higher rank is as fast through its dense form.
constexpr Index kMostChainRank = 4;

// The modes of p pieces cost n^3 / p^2, and each link between two adds to the rank of the term.
Index chain_pieces(Index n) {
  constexpr Index kLength = 700;
  constexpr Index kMostPieces = 3;
  return std::min<Index>(1 + n / kLength, kMostPieces);
}

// Whether the form that the caller made should be passed over for the matrix that it keeps.
bool matrix_beats_form(const Job& job) {
  const Problem& problem = job.problem;
  if (problem.kind != Kind::kForm || !problem.has_coefficients()) return false;
  if (!problem.form->original) return problem.n > kTinyOrder;
  if (!may_form(problem, true)) return false;
  // A badly scaled matrix has vectors with small entries that matter, and U would round them away.
  const Grading& grading = problem.grading();
  const Wanted& wanted = job.question.wanted;
  return job.context.method == BLOCKTRI_METHOD_LAPACK ||
         (job.context.method == BLOCKTRI_METHOD_AUTO &&
          (problem.n <= kTinyOrder || grading.imbalance > kHopelessImbalance ||
           (!grading.even && (wanted.left || wanted.right))));
}

// ---- The order of the methods ----

// Chosen vectors cost O(n) each on the form that the caller made.
bool chooses_on_form(const Job& job) {
  return job.question.chosen && job.problem.kind == Kind::kForm;
}

bool may_use_pattern(const Job& job) {
  const Problem& problem = job.problem;
  return job.context.method == BLOCKTRI_METHOD_AUTO &&
         (problem.kind == Kind::kForm ||
          (problem.kind == Kind::kMatrix && problem.n >= kTinyOrder));
}

bool has_secular_equation(Job& job) {
  const Problem& problem = job.problem;
  if (problem.kind == Kind::kModel)
    return job.context.method != BLOCKTRI_METHOD_LAPACK && problem.modes(false) &&
           problem.modes(false)->has_roots();
  const std::optional<DiagonalSum>* sum =
      may_use_pattern(job) ? &problem.pattern().diagonal : nullptr;
  return sum != nullptr && *sum && secular_pays(problem.n, (*sum)->x.cols());
}

bool is_formed(Job& job) {
  return job.problem.degree == 1 && job.problem.has_coefficients() &&
         may_form(job.problem, job.has_rough);
}

// Only the parts show that the eigenvalues of a tiny cascade are exact.
bool has_parts(Job& job) {
  return !job.wants_vectors() && (job.problem.n > kTinyOrder || job.context.check_condition) &&
         is_formed(job) &&
         with_entries(job.problem, [](auto a) { return components(a).parts.size() > 1; });
}

// For a ?geev call before any form is made, and for a form once its band has failed or cannot help.
template <bool kAfterBand>
bool may_recognize(Job& job) {
  const Problem& problem = job.problem;
  return (problem.kind == Kind::kForm) == kAfterBand &&
         job.context.method == BLOCKTRI_METHOD_AUTO && problem.n >= kSmallestRecognized &&
         is_formed(job) && !job.question.ports &&
         (problem.n <= kLargestFormed || !problem.make_compact_form);
}

template <bool kAfterBand>
constexpr EigenMethod kStructure{
    [](Job& job) { return job.problem.real && may_recognize<kAfterBand>(job); }, by_structure};

template <bool kAfterBand>
constexpr EigenMethod kSymmetrizing{may_recognize<kAfterBand>, by_symmetrizing};

// It shares its search with the form, which is made later if the inverse fails.
constexpr EigenMethod kInverting{[](Job& job) {
                                   return job.problem.kind == Kind::kMatrix && !job.problem.real &&
                                          job.problem.tolerance == 0 && may_recognize<false>(job);
                                 },
                                 [](Job& job) -> std::optional<Candidate> {
                                   std::optional<Classification> circle;
                                   form_of(job, &circle);
                                   if (!circle) return {};
                                   job.own_form.reset();
                                   return by_inverse(job, *circle);
                                 }};

// An LU for each vector costs n b^2 well below the speed of a product. The modes cost n^3 once.
bool line_modes_pay(Job& job) {
  constexpr Index kNarrowest = 12;
  if (!job.wants_vectors() || job.question.chosen || job.context.method != BLOCKTRI_METHOD_AUTO ||
      job.problem.coarse || job.problem.tolerance > 0 || !is_formed(job) || matrix_beats_form(job))
    return false;
  const Form* form = form_of(job);
  if (form == nullptr || !has_structured_qr(*form) || form->corner == 0) return false;
  const Index b = form->t.bandwidths(form->all()).first;
  return b >= kNarrowest && form->corner <= 2 * b && 3 * b * b >= job.problem.n &&
         structured_qr_pays(job.problem.n, b, false) && !job.problem.is_normal();
}

template <int kAttempt>
constexpr EigenMethod kOnBand{
    [](Job& job) {
      const bool chosen = kAttempt < kSchurAttempt && chooses_on_form(job);
      const Form* form = chosen || matrix_beats_form(job) ? nullptr : form_of(job);
      return form != nullptr && !methods_for(job, *form, kAttempt).empty();
    },
    [](Job& job) {
      return by_band(job, *form_of(job), methods_for(job, *form_of(job), kAttempt));
    }};

constexpr std::array kEigenPlan{
    EigenMethod{[](Job& job) {
                  return chooses_on_form(job) &&
                         (job.problem.grading().even || !job.problem.form->original ||
                          job.problem.n > kLargestFormed || job.question.chosen->empty());
                },
                by_inverse_iteration},
    EigenMethod{[](Job& job) {
                  return may_use_pattern(job) && !job.wants_vectors() &&
                         job.problem.pattern().eigenvalues;
                },
                by_record},
    EigenMethod{[](Job& job) {
                  const Companion* found = may_use_pattern(job) && job.problem.pattern().companion
                                               ? &*job.problem.pattern().companion
                                               : nullptr;
                  return found != nullptr && !(found->chebyshev && job.wants_vectors());
                },
                by_roots},
    // Merging poles that are equal to rounding costs the digits of their tiny widths, so values
    // alone are first sought without it. Chosen values are likely to have come that way.
    EigenMethod{[](Job& job) {
                  return (!job.wants_vectors() || job.question.chosen) && has_secular_equation(job);
                },
                [](Job& job) { return by_secular(job, job.problem.modes(false)); }},
    EigenMethod{[](Job& job) {
                  return has_secular_equation(job) &&
                         ((job.wants_vectors() && !job.question.chosen) ||
                          job.problem.modes(true) != job.problem.modes(false));
                },
                [](Job& job) { return by_secular(job, job.problem.modes(true)); }},
    EigenMethod{[](Job& job) {
                  return job.problem.kind != Kind::kForm &&
                         job.problem.n <= (job.problem.make_compact_form ? kLargestFormed
                                                                         : kLargestDenseOrder) &&
                         has_parts(job);
                },
                by_parts},
    kSymmetrizing<false>, kStructure<false>,
    // A narrow band is faster by itself, and keeps the tails of localized vectors.
    EigenMethod{
        [](Job& job) {
          return may_recognize<false>(job) && job.problem.matrix().is_sparse() &&
                 job.problem.grading().even &&
                 job.problem.ordering().lower + job.problem.ordering().upper > 4 * kMostChainRank;
        },
        [](Job& job) { return by_chain(job, kMostChainRank, chain_pieces(job.problem.n)); }},
    kInverting,
    EigenMethod{line_modes_pay, [](Job& job) { return by_line_modes(job, *form_of(job)); }},
    kOnBand<0>, kOnBand<1>, kOnBand<kSchurAttempt>, kOnBand<kSchurAttempt + 1>, kSymmetrizing<true>,
    kStructure<true>,
    EigenMethod{[](Job& job) { return job.problem.kind == Kind::kForm && has_parts(job); },
                by_parts},
    EigenMethod{
        [](Job& job) { return job.wants_vectors() && is_formed(job) && job.problem.is_normal(); },
        by_schur},
    EigenMethod{is_formed, [](Job& job) { return by_lapack(job, Balance::kScale); }},
    // The caller's values may come from another method, and differ from LAPACK's where they are
    // ill-conditioned.
    EigenMethod{[](Job& job) { return job.question.chosen && is_formed(job); },
                by_iteration_on_matrix},
    EigenMethod{[](Job& job) { return !job.has_rough && is_formed(job); },
                [](Job& job) { return by_lapack(job, Balance::kPermute); }},
    EigenMethod{
        [](Job& job) { return job.problem.degree > 1 && may_form(job.problem, job.has_rough); },
        by_linearization},
    EigenMethod{[](Job& job) { return chooses_on_form(job) && !is_formed(job); },
                by_inverse_iteration}};

}  // namespace

std::span<const EigenMethod> eigen_plan() { return kEigenPlan; }

bool may_form(const Problem& problem, bool digits) {
  const Index order = problem.degree * problem.n;
  if (order <= kLargestFormed || order > kLargestDenseOrder) return order <= kLargestFormed;
  const bool compact = problem.form != nullptr ? problem.form->route == BLOCKTRI_ROUTE_CHASE
                                               : static_cast<bool>(problem.make_compact_form);
  return !digits || !compact || !problem.grading().even;
}

// The look costs the cube of the rank.
Index rank_worth_completing(Index n) { return n < 64 ? 0 : std::min<Index>(n / 32, 32); }

bool secular_pays(Index n, Index rank) { return n > kTinyOrder && 12 * rank <= n; }

double secular_patience(const Problem& problem) {
  // Four times LAPACK's operations over n^3, and those of a tenth of a second.
  constexpr double kOfCube = 100;
  constexpr double kAnyway = 3e8;
  // No other method keeps the digits of a dissipative problem's narrow widths.
  if (problem.dissipative || !may_form(problem, true)) return kInfinity;
  return std::max(kAnyway, kOfCube * std::pow(problem.degree * problem.n, 3));
}

bool reduction_may_wait(Index n, Index rank) {
  // From this order the eigenvalues alone come ten times sooner without the form.
  constexpr Index kSmallest = 256;
  return n >= kSmallest && n <= kLargestDenseOrder && secular_pays(n, rank);
}

bool sparse_basis_pays(Index n, Index count, Index k) {
  // A basis takes about this many columns for each mode and damper, and the second number more.
  constexpr Index kColumnsPerMode = 4;
  constexpr Index kColumnsAnyway = 40;
  return count > 0 && kColumnsPerMode * (std::min(count, n) + k) + kColumnsAnyway < n;
}

bool larger_basis_pays(double before, double miss) {
  // Below this, a miss that a larger basis does not halve is rounding.
  constexpr double kRoundingMiss = 1e4;
  return !(miss <= 1 || (miss < kRoundingMiss && miss > before / 2));
}

bool modes_pay(Index n) { return n > kTinyOrder; }

bool is_tiny(Index n) { return n <= kTinyOrder; }

Index conditions_to_check(const Problem& problem, const Candidate& candidate) {
  // A Hessenberg form or a pair of vectors costs O(n^2) for each, which this keeps to a tenth of
  // LAPACK's time. On the band each costs O(n).
  constexpr Index kSample = 16;
  return candidate.conditions ? problem.n : kSample;
}

}  // namespace bt
