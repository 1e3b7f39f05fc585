// Families of test matrices.
#pragma once

#include <span>

#include "support/dense.hpp"

namespace test {

struct Family {
  const char* name;
  int matrix_class;
  Complex (*point)(double t, Index pick);  // of the normal part's spectrum, for t in [-1, 1]

  Index bound(Index k) const;
  Values spectrum(Index n, Random& random) const;
};

// Lines, circles and conics, with even, uneven, clustered and repeated spectra.
std::span<const Family> families();
const Family& family(const std::string& name);

// A = N + X Y^H
struct Problem {
  Dense normal;
  Dense x;
  Dense y;
  Dense a() const { return plus(normal, outer(x, y)); }
};
Problem perturbed(const Family& family, Index n, Index k, Random& random);

// Symmetric (0), skew-symmetric (1) or orthogonal (2).
Dense real_normal(Index kind, Index n, Random& random);

Dense fourier(Index n);
Dense arrow(const Values& d, const Values& row, const Values& col);
// Of [C_0, C_1, ...].
Dense companion(const Dense& coefficients);
Dense colleague(const Values& c);
// From its lower band.
Dense hermitian_band(const Dense& lower);

// The kinds of matrix that LAPACK's zdrvev describes, numbered 1 to 21.
Dense zdrvev_matrix(int kind, Index n, Random& random);

}  // namespace test
