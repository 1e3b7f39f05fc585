// Which methods answer a question, and in what order. Every rule that weighs one method's cost
// against another's is in plan/. A rule only orders: whatever fails, LAPACK comes after it,
// unless the problem is too large to form.
#pragma once

#include "solve/candidate.hpp"

namespace bt {

struct EigenMethod {
  // Asked only when the methods before it have failed.
  bool (*applies)(Job&);
  std::optional<Candidate> (*run)(Job&);
};

std::span<const EigenMethod> eigen_plan();

enum class ShiftMethod {
  kForm,            // a band LU of T
  kModes,           // the bordered matrix of the secular equation
  kBalancedMatrix,  // an LU of A in its narrowest order, or of its Hessenberg form
  kMatrix,          // the same without balancing
  kCoefficients     // an LU of s^2 M + s D + K
};

// The first takes every shift, and each of the others those that are still in doubt.
std::vector<ShiftMethod> shift_plan(const Problem& problem, const Context& context);

// Whether shifts with gains of their own go through a band LU in SIMD lanes.
bool lanes_pay(const Ordering& band, const Context& context);
// Whether a sparse matrix's modes are worth finding for so many shifts. `band` is null if the term
// fills the matrix.
bool modes_pay(Index n, const Ordering* band, Index count);
// Whether a model's modes are found only when a question needs them, though it came as an array.
bool modes_may_wait(const Original& a);

enum class TimeMethod {
  kSteps,    // Taylor's series, step by step
  kContour,  // shifted solves with a sparse A that only diffuses
  kModes,    // the eigenvectors
  kSquaring  // powers of a dense exponential
};

class Generator;

// For m columns, at times in the generator's units. Empty if no method would ever end.
std::vector<TimeMethod> time_plan(const Problem& problem, const Generator& a,
                                  std::span<const Complex> times, Index m);
// Whether a time with this |A t| is reached sooner and better by steps than on a contour.
bool steps_beat_contour(double reach);
// Whether steps and squaring work on a form's T, and not on A itself.
bool moves_on_form(const Problem& problem);
// Whether a structure moves in its undamped modes, and not in the caller's unknowns.
bool moves_in_modes(const Problem& problem, const Modal& modal);

// Whether a basis for the lowest `count` modes and k dampers is smaller than all n modes.
bool sparse_basis_pays(Index n, Index count, Index k);
// Whether a sparse structure tries a larger basis, after two whose worst misses were these.
bool larger_basis_pays(double before, double miss);

// The method for determinants, which come with no estimate of their error.
ShiftMethod determinant_method(const Problem& problem);

// Whether LAPACK can take the problem. For the sake of `digits` alone, a large one that was given
// in O(n) memory is not formed.
bool may_form(const Problem& problem, bool digits);

// The highest rank that is looked for off the diagonal of a matrix.
Index rank_worth_completing(Index n);
// Whether the secular equation of a diagonal plus that rank is the fastest way to its eigenvalues.
bool secular_pays(Index n, Index rank);
// The operations that the secular equation may take before the next method is the better one.
double secular_patience(const Problem& problem);
// Whether such a matrix is reduced only when a question needs its form.
bool reduction_may_wait(Index n, Index rank);
// Whether a model of that order is faster with modes than with LAPACK at each gain.
bool modes_pay(Index n);
// Whether a matrix keeps LAPACK's own order of the eigenvalues.
bool is_tiny(Index n);
// How many of a candidate's condition numbers are estimated for `check_condition`.
Index conditions_to_check(const Problem& problem, const Candidate& candidate);

}  // namespace bt
