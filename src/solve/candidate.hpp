// A question about eigenvalues, and what a method answers before anything has been checked.
#pragma once

#include "solve/problem.hpp"

namespace bt {

struct Wanted {
  bool left = false;
  bool right = false;
  bool condition = false;

  Sides sides() const { return {left || condition, right || condition}; }
};

// NOLINTBEGIN(readability-redundant-member-init): GCC warns of braces that leave them out.
struct Question {
  Wanted wanted = {};
  std::optional<std::span<const Complex>> chosen = {};  // only the eigenvalues nearest to these
  std::span<const Complex> start = {};                  // empty, or a guess for each eigenvalue
  // B and C, if the residues of C T(s)^-1 B are wanted.
  std::optional<std::pair<ConstView<Complex>, ConstView<Complex>>> ports = {};
};

// What a method works on.
enum class Source { kForm, kModes, kMatrix };

struct Candidate {
  Source source = Source::kMatrix;
  int method = BLOCKTRI_METHOD_LAPACK;
  // It comes from geev or ggev, so there is nothing to be worse than.
  bool is_lapack = false;
  // LAPACK would lose digits of the values, and its vectors would be no more independent.
  bool beats_lapack = false;

  // In the caller's units. For a real problem they are real, or in adjacent conjugate pairs.
  std::vector<Complex> values = {};
  bool complete = true;  // they are all the eigenvalues
  // Bounds on sigma_min(T(z)) over the norm of T(z). If there are none, vectors must show it.
  std::vector<double> residuals = {};
  // The bounds are for another problem, which was recognized in this one. Two vectors show that.
  bool recognized = false;
  // A bound on the error of the values' sum, where one is known beyond what those imply.
  double sum_error = kInfinity;
  // How many values may have lost more digits than LAPACK would.
  Index rough = 0;
  // How far a unitary reduction may have moved a well-conditioned value, over the norm of A.
  double noise = 0;
  // LAPACK may keep digits that the reduction lost, so the values are to be corrected against A.
  bool needs_correction = false;
  // For `check_condition`, if the method has counted them itself.
  std::optional<Index> ill_conditioned = {};

  // For the values of these indices, which are `at`. Empty if one of them has none.
  std::function<std::optional<Eigensystem>(std::span<const Index> which,
                                           std::span<const Complex> at, Sides)>
      vectors = {};
  bool holds_vectors = false;  // all of them were found with the values
  // 1 / |y^H x|, if the method has those for less than the vectors.
  std::function<std::vector<double>(std::span<const Index> which)> conditions = {};
  // At all the values, if the method has those for less than the vectors.
  std::function<Matrix<Complex>(ConstView<Complex> b, ConstView<Complex> c)> residues = {};
};

// One question on its way through the plan.
struct Job {
  const Problem& problem;
  const Question& question;
  const Context& context;
  Index steps = 0;
  bool has_rough = false;  // an earlier candidate met the bounds, but may be worse than LAPACK's
  Index unmatched = -1;    // a chosen value that some method did not find to be an eigenvalue
  double lapack_independence = 1;  // of LAPACK's vectors for the chosen values, once they are known
  // No vectors will be asked for after this call, so a candidate may hand over those that it holds.
  bool last_call = false;
  // The form that was made for this job, once that has been tried.
  std::optional<std::optional<Form>> own_form = {};

  Sides sides() const { return question.ports ? Sides{true, true} : question.wanted.sides(); }
  bool wants_vectors() const { return sides().any(); }
};
// NOLINTEND(readability-redundant-member-init)

}  // namespace bt
