// Methods that recognize a cheaper problem with the same eigenvalues in a matrix's entries, solve
// that, and map its vectors back. Each gives nothing if the matrix is not of its kind.
#pragma once

#include "solve/candidate.hpp"

namespace bt {

// Through a diagonal similarity that makes A symmetric in modulus.
std::optional<Candidate> by_symmetrizing(Job& job);
// Through the modes of the structure whose first-order form A is.
std::optional<Candidate> by_structure(Job& job);
// Through the modes of the pieces of a chain, and the secular equation of the links between them
// and of at most `most` full rows and columns.
std::optional<Candidate> by_chain(Job& job, Index most, Index pieces);
// The eigenvalues of a form on a line by structured QR, with vectors from the modes of A's
// Hermitian part. Each takes one matrix product in place of a band LU.
std::optional<Candidate> by_line_modes(Job& job, const Form& form);

}  // namespace bt
