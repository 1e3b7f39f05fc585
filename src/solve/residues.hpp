// The residues of C T(s)^-1 B at a candidate's eigenvalues.
#pragma once

#include "solve/certify.hpp"

namespace bt {

struct Residues {
  Matrix<Complex> values;   // side by side
  double miss = kInfinity;  // as residue_miss gives it for a method other than LAPACK
  Verdict verdict;
};

// For the values of these indices.
Residues residues_of(const Job& job, const Candidate& candidate, std::span<const Index> which);

}  // namespace bt
