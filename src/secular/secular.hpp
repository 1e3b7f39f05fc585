// All eigenvalues of diag(d) + X Y^H as the roots of its secular equation,
//
//   det(A - zI) = prod (d_j - z) det F(z),    F(z) = I + sum y_j^H x_j / (d_j - z),
//
// by Ehrlich-Aberth iteration, with the sums from a tree code. Each root is held as its nearest
// pole and an offset. About four evaluations a root, each O(k^2 log n + k^3); O(n k) memory.
#pragma once

#include <optional>

#include "iterate/point_tree.hpp"
#include "secular/factored.hpp"

namespace bt {

struct SecularRoots {
  int exponent = 0;  // the eigenvalues are 2^exponent times the points
  Index rank = 0;    // of the term
  std::vector<Point> points;
  std::vector<double> errors;     // estimates of the distance to the eigenvalue
  std::vector<double> residuals;  // bounds on the relative backward error, where they are known
  Index rough = 0;                // how many have lost more digits than LAPACK might

  // For a real problem: makes each root exactly real, or followed by its exact conjugate.
  void pair_up();
};

struct Effort {
  double most_work;  // the operations after which the iteration gives up
  Index& steps;      // its evaluations are added to this
};

// Empty unless every root was found once. `start` is empty, or has a guess for each eigenvalue,
// with the power of two.
std::optional<SecularRoots> secular_roots(const Factored& a, std::span<const Complex> start,
                                          Effort effort, const Context& context);

// Takes the guesses in the ascending `rows` of `all` to roots, at O(n) each, with the others held
// where they are. Nothing is checked. Returns whether they converged.
bool follow_roots(const Factored& a, std::span<Complex> all, std::span<const Index> rows,
                  Index& steps, const Context& context);

}  // namespace bt
