// Holds every kind of answer against the problem as the caller gave it. Nothing else in the library
// decides whether an answer may leave it.
//
// Vectors are checked on the problem's sketch: with Z the probes, |Z^H T(z) v| estimates |T(z) v|
// in O(n) for each, and sees an error in any coordinates that a method went through.
#pragma once

#include "solve/candidate.hpp"

namespace bt {

// Counts of eigenvalues.
struct Verdict {
  Index wrong = 0;  // they miss a bound
  Index rough = 0;  // they meet the bounds, but may be far worse than LAPACK's

  bool is_certified() const { return wrong + rough == 0; }
  void add(const Verdict& other) {
    wrong = std::max(wrong, other.wrong);
    rough = std::max(rough, other.rough);
  }
};

// The count, the bounds on the residuals, and the traces of A and A^2.
Verdict judge_values(const Problem& problem, const Candidate& candidate);

// For unit vectors: their residuals, and that those of a normal matrix are orthonormal. Unless they
// are LAPACK's as it gave them, also that left and right pair off, and that they are independent.
// Until LAPACK has run, its vectors are taken to be as independent as can be.
Verdict judge_vectors(const Problem& problem, const Eigensystem& found, bool is_lapack,
                      double lapack_independence = 1);

// The least singular value of any cluster's unit vectors.
double independence(const Problem& problem, const Eigensystem& found);

// How many of these unit vectors have a residual above `part` of the limit.
Index count_residuals_above(double part, const Problem& problem, Op side,
                            std::span<const Complex> values, ConstView<Complex> vectors);

// Whether V^H V = I, within `part` of the limit.
bool is_orthonormal(double part, ConstView<Complex> vectors);

// Whether a shifted solve with this loss is as good as LAPACK's.
inline bool is_sound(double loss) { return loss <= kAllowedFactor; }

// Whether x solves op(sI - A) x = b within the normwise bound.
bool solves(const Problem& problem, Op op, Complex shift, ConstView<Complex> b,
            ConstView<Complex> x);

// Whether a response g from a band LU with this normwise backward error stands. With a large
// condition estimate the shift may be singular, which another method must decide.
bool is_sound(Index n, double backward, double condition, ConstView<Complex> g);

// Whether b = V weights, for unit vectors V, with little cancellation.
bool is_sound_expansion(ConstView<Complex> b, ConstView<Complex> weights);

struct Motion;

// For each time, the residual of x(t) = b + A (the integral of x), over what rounding A and t would
// leave in it. All are in the units of the problem's invariants; `norm` is about the 2-norm of A.
// With `step` only the integrals are wanted.
std::vector<double> motion_losses(const Problem& problem, double norm, ConstView<Complex> b,
                                  std::span<const Complex> times, const Motion& motion, bool step);

// How many of the times are so long that the rounding in K would show in a rigid motion.
Index count_drifting(const Problem& problem, std::span<const Complex> times);

// Whether a sum keeps nine digits, given the sum of the moduli of its terms. Residues that cancel
// are also less accurate themselves.
inline bool is_sound_sum(double sum, double terms) {
  return sum >= 1e-4 * terms && is_finite(terms);
}
// Whether an integral has nine digits, given that from panels twice as long.
inline bool is_sound_integral(double value, double coarser) {
  return !(std::abs(value - coarser) > 1e-9 * value);
}

// A miss is a residual in a sparse structure over the one aimed at, which is a quarter of the
// bound.
inline bool is_sound_miss(double miss) { return !(miss > 4); }

// Shifts among the poles, and far from each, at which residues are compared with the response.
std::vector<Complex> probe_shifts(const Problem& problem, std::span<const Complex> poles);

// The response at those shifts, side by side, and the lengths of the columns of B and the rows of
// C.
struct Probed {
  std::vector<Complex> shifts;
  Matrix<Complex> response;
  std::vector<double> inputs;
  std::vector<double> outputs;
  std::vector<double> inverse_norms;  // about |T(s)^-1| at each shift, for a structure from LAPACK
};

// By what factor the sum of residues / (s - pole) misses that response by more than rounding
// allows. At most 1 is a pass. Nothing does better than LAPACK's, so those only have to mean
// something.
double residue_miss(const Problem& problem, std::span<const Complex> poles,
                    ConstView<Complex> residues, const Probed& probed, bool is_lapack);

}  // namespace bt
