// Eigenvalues, vectors and residues of any problem: each method of the plan in turn, until the
// certifier passes a candidate.
#pragma once

#include "solve/plan.hpp"

namespace bt {

inline blocktri_outcome empty_outcome(int method = BLOCKTRI_METHOD_AUTO) {
  return {sizeof(blocktri_outcome), method, 0, 0, 0, -1, 0, 0};
}

// For a real problem, complex values come in adjacent conjugate pairs with the positive imaginary
// part first, and real values have real vectors. The order does not depend on the method.
struct Eigen : Eigensystem {
  std::vector<double> condition;
  blocktri_outcome outcome = empty_outcome(BLOCKTRI_METHOD_LAPACK);
  Index uncertified = 0;     // the part of outcome.untrusted that no method could certify
  Matrix<Complex> residues;  // side by side, if the question has ports
};

// If no candidate passes, it gives the best that met the bounds or came from LAPACK, and counts its
// doubtful values as untrusted. With no such candidate it throws.
Eigen solve_eigen(const Problem& problem, const Question& question, const Context& context,
                  std::span<const EigenMethod> plan = eigen_plan());

// The eigenvalues alone, and only if they pass. For a caller that has other methods.
std::optional<Eigen> certified_eigen(const Problem& problem, const Context& context);

// The eigenvalues of a partial form's T, and |A x - z x| for their vectors x.
Eigen ritz_pairs(const Form& form, double* residuals, const Context& context);

}  // namespace bt
