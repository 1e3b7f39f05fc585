// What the Ehrlich-Aberth iterations for eigenvalues and for roots share. With N = p / p' at z_i,
//
//   z_i <- z_i - N / (1 - N sum_(j != i) 1 / (z_i - z_j)),
//
// which is Newton's method on p with all the other approximations divided out.
#pragma once

#include <span>
#include <vector>

#include "linalg/scalar.hpp"

namespace bt {

// Its multiples never line up.
inline constexpr double kGoldenAngle = 2.399963229728653;

// How the other approximations act on one point.
struct Crowd {
  Complex sum;      // of 1 / (z - z_j)
  double nearness;  // the root of the sum of 1 / |z - z_j|^2: at least 1 / (the least distance)

  // Whether the others are so far beyond `distance` that Newton's method converges at once.
  bool isolated(double distance) const { return distance * nearness < 1e-3; }
};

// The crowd at each of `points`, leaving out approximation own[i] (none if that is negative).
void crowds(std::span<const Complex> all, std::span<const Complex> points,
            std::span<const Index> own, Crowd* result);

// The step to subtract from approximation `index`. Now and then it is shaken, so that coincident
// approximations part, and a symmetry of the start does not trap the iteration.
Complex aberth_step(Complex newton, const Crowd& crowd, Index index, Index iteration);

// Pairs each value with the one nearest to its conjugate, which may be itself. Returns the
// partners.
std::vector<Index> conjugate_partners(std::span<const Complex> z);

}  // namespace bt
