// What is promised of solves, responses and residues.
#pragma once

#include "properties/subject.hpp"

namespace test {

// C P(s)^-1 B at some shifts, where P(s) is s I - A or s^2 M + s D + K.
struct Transfer {
  Dense b;
  Dense c;
  Values shifts;
  std::function<Dense(Complex)> at;        // P(s)
  std::function<Dense(Complex)> sizes_at;  // the sums of the moduli of its terms
  // The same as C (s I - A)^-1 B for the subject's A. They are empty if there is no such A.
  Dense state_b;
  Dense state_c;
};

// Beside a resonance, among the eigenvalues, and beyond them.
Values some_shifts(const Values& eigenvalues, double size, Random& random);
// One or two columns: single unknowns, or random.
Dense some_ports(Index n, Random& random);
Transfer transfer(const Subject& s, const Dense& b, const Dense& c, const Values& shifts);
Transfer some_transfer(Subject& s, Random& random);

// Each makes the call, which takes c.options, and checks its answer.
using AtShifts = std::function<blocktri::AtShifts<Complex>()>;
void check_response(Case& c, Subject& s, const Transfer& t, const AtShifts& call);
// For a sparse structure.
void check_six_digits(Case& c, const Transfer& t, const AtShifts& call);
// t.c must be the identity.
void check_solve(Case& c, Subject& s, const Transfer& t, const AtShifts& call);
void check_residues(Case& c, Subject& s, const Transfer& t,
                    const std::function<blocktri::Residues()>& call);

}  // namespace test
