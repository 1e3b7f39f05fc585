// Values of polynomials, with one point in each SIMD lane.
#pragma once

#include "kernels/lanes.hpp"

namespace bt::kernels {

// A coefficient and its modulus.
struct Coefficient {
  double re;
  double im;
  double modulus;
};

// Two packs at a time, since one recurrence alone would wait on its own results.
struct Evaluation {
  std::array<Lanes, 2> z;
  std::array<Lanes, 2> radius;  // in the real parts
  std::array<Lanes, 2> value;
  std::array<Lanes, 2> slope;
  std::array<Lanes, 2> bound;  // in the real parts
};

// Horner's rule on `count` coefficients, the leading one first. bound = sum |a_i| radius^i.
void horner(const Coefficient* a, std::int64_t count, Evaluation& at);

// Clenshaw's rule for a Chebyshev series, the leading coefficient first. With radius >= 1 the rate
// at which T_i(z) grows, all results are divided by radius^degree, so that none overflows.
void clenshaw(const Coefficient* a, std::int64_t count, Evaluation& at);

}  // namespace bt::kernels
