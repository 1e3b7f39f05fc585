// Each method runs one engine and hands over its candidate, or nothing if the engine did not
// converge. None checks, chooses or falls back. A candidate may refer to its job.
#pragma once

#include "band/segments.hpp"
#include "solve/eigen.hpp"

namespace bt {

// Those that the pattern holds.
std::optional<Candidate> by_record(Job& job);
// The roots of the pattern's polynomial.
std::optional<Candidate> by_roots(Job& job);
// The roots of the secular equation in these modes.
std::optional<Candidate> by_secular(Job& job, std::shared_ptr<const InModes> modes);
// The eigenvalues of T, with a method for each segment.
std::optional<Candidate> by_band(Job& job, const Form& form, std::span<const BandMethod> methods);
// The chosen values themselves, with vectors from T. Throws if one of them is no eigenvalue.
std::optional<Candidate> by_inverse_iteration(Job& job);
// The same with vectors from A, or nothing.
std::optional<Candidate> by_iteration_on_matrix(Job& job);
// The eigenvalues of each irreducible diagonal block, as a problem of its own.
std::optional<Candidate> by_parts(Job& job);
// LAPACK on the matrix: its Schur form, which for a normal one is diagonal, or geev.
std::optional<Candidate> by_schur(Job& job);
std::optional<Candidate> by_lapack(Job& job, Balance how);
// LAPACK on a linearization of the structure.
std::optional<Candidate> by_linearization(Job& job);

// For a method that finds the vectors with the values, which are in units of 2^exponent.
Candidate holding(const Job& job, Eigensystem found, int exponent, bool is_lapack);

// Adds to a candidate what is known of a problem that was solved in its place, or as a part of it.
void inherit(Job& job, const Eigen& found, Candidate& candidate);

// Takes vectors from T's coordinates to the problem's.
Eigensystem in_basis(const Job& job, const Form& form, Eigensystem found);

// How far, over the norm of A, a unitary similarity may move a well-conditioned eigenvalue.
double rounding_noise(Index n);

// Calls act(entries) with the problem's matrix in its own scalar type.
template <class Act>
auto with_entries(const Problem& problem, Act act) {
  return problem.real ? act(problem.entries<double>()) : act(problem.entries<Complex>());
}

}  // namespace bt
