// Rank decisions on descending singular values.
#pragma once

#include <vector>

#include "linalg/tolerance.hpp"

namespace bt {

// The sum of squares of sigma[first], sigma[first + 1], ...
inline double tail_squares(const std::vector<double>& sigma, Index first) {
  double sum = 0;
  for (Index i = std::ssize(sigma) - 1; i >= first; --i) sum += abs2(sigma[i]);
  return sum;
}

// The least rank whose tail has a sum of squares of at most `squares`.
inline Index rank_within(const std::vector<double>& sigma, double squares) {
  Index rank = std::ssize(sigma);
  for (double sum = 0; rank > 0 && (sum += abs2(sigma[rank - 1])) <= squares;) --rank;
  return rank;
}

// Moves a rank on past values that stand clear of the noise below them and exceed `aim`. They could
// be dropped within the limit, but they are signal, and keeping them costs little.
inline Index extend_to_gap(const std::vector<double>& sigma, Index rank, double aim) {
  for (Index r = std::ssize(sigma) - 3; r > rank; --r) {
    if (sigma[r - 1] > aim / 2 && sigma[r - 1] > kGap * sigma[r]) return r;
  }
  return rank;
}

}  // namespace bt
