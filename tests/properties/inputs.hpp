// The families of inputs. Each draws from c.random, at about the order c.n and the rank c.k.
#pragma once

#include <span>

#include "properties/subject.hpp"
#include "support/graded.hpp"

namespace test {

// A = fixed + X G Y^H
struct Sample {
  Dense fixed;
  Dense x;
  Dense y;
  Dense gain;
  int matrix_class = BLOCKTRI_CLASS_LINE;  // that which a caller would claim
  bool normal = false;                     // A is, though it may not be Hermitian
  bool banded = false;

  Dense a() const { return plus(fixed, outer(times(x, gain), y)); }
  Subject subject() const;
};

// What the fixed part is sure to be. A diagonal entry point also takes a Hermitian one's modes.
enum class Shape { kAny, kHermitian, kDiagonal };

struct MatrixFamily {
  const char* name;
  Shape shape;
  Sample (*draw)(Case&);
};
// Normal matrices on each kind of curve with awkward terms, and LAPACK's and the graded test
// matrices.
std::span<const MatrixFamily> class_families();
// Lattices, graphs and systems, whose symmetries make eigenvalues repeat.
std::span<const MatrixFamily> network_families();
// Shuffles, transposes, shifts and changes units, at random. The fixed part keeps the shape `kept`.
Sample disguised(Case& c, Sample sample, Shape kept);

// s^2 M + s (D + B G B^T) + K
struct Damped : Structure {
  Dense b;
  Dense gain;
  Index rigid = 0;  // the dimension of K's null space
  bool banded = false;

  Dense whole_damping() const { return plus(damping, times(times(b, gain), transposed(b))); }
};
struct StructureFamily {
  const char* name;
  Damped (*draw)(Case&);
};
std::span<const StructureFamily> structure_families();
Damped disguised(Case& c, Damped structure);

// Ascending coefficients, of which the last is not zero.
struct PolynomialFamily {
  const char* name;
  Values (*draw)(Case&);
};
std::span<const PolynomialFamily> polynomial_families();

blocktri::SparseMatrix sparse(const Real& a);
// Ones between the neighbours in a grid.
Dense grid(Index rows, Index cols, bool periodic);
// A column for each of these unknowns.
Dense sites(Index n, const std::vector<Index>& which);
Dense laplacian(const Dense& weights);
// The windowed ideal low-pass filter, with the cutoff as a part of the Nyquist frequency.
Values low_pass(Index taps, double cutoff);

}  // namespace test
