// Matrices as people write them: in SI units, in a textbook's form, and with its zeros.
#pragma once

#include "support/dense.hpp"

namespace test {

// (s^2 M + s D + K) q = 0
struct Structure {
  Dense mass;
  Dense damping;
  Dense stiffness;

  // [0 I; -M^-1 K, -M^-1 D]
  Dense first_order() const;
};

// A simply supported aluminium beam of 1 m with a damper at its middle: `damped_beam` of the NLEVP
// collection (Betcke, Higham, Mehrmann, Schroeder and Tisseur, 2013), from its definition. It has
// two unknowns an element; with free ends, two more.
Structure beam(Index elements, bool free_ends = false);

// Ascending coefficients of the monic polynomial with these roots.
Values with_roots(const Values& roots);
// The analogue Butterworth low-pass's denominator.
Values butterworth(Index order, double cutoff);
// With the coefficients along the top row, as MATLAB and SciPy write it.
Dense controller_form(const Values& monic);
// Stages 1 / (s^2 + damping s + 1) in series. The input enters at 1; the output is unknown n - 2.
Dense cascade(Index stages, double damping);

struct Graded {
  std::string name;
  Dense a;
};

// One of a dozen families, of about this order, with simple eigenvalues.
Graded graded_matrix(Index n, Random& random);

}  // namespace test
