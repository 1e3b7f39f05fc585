// Sums of w_j / (z - s_j) over a tree of sources, with one point z in each SIMD lane. A cell that
// is far from all the points acts through its moments, sum w_j ((s_j - center) / radius)^m.
#pragma once

#include "kernels/lanes.hpp"

namespace bt::kernels {

// A cell is far beyond this many radii, where each term of its series gains a bit.
inline constexpr double kFarRadii = 2;
// Terms for the weighted sums, which need all the bits of a double, and for the plain ones, which
// only steer an iteration.
inline constexpr std::int64_t kTerms = 54;
inline constexpr std::int64_t kSteeringTerms = 24;

// Cell i has the children 2 i + 1 and 2 i + 2.
struct Cell {
  std::complex<double> center;
  double radius;
  std::int64_t first;
  std::int64_t count;
};

// Source j has the k by k weight y_j^T x_j; for k = 1 that product stands in x alone.
struct Sources {
  const Cell* cells;
  std::int64_t cell_count;
  const std::complex<double>* points;
  const std::complex<double>* offsets;  // added to the points; may be null, and is if k > 0
  const std::complex<double>* plain_moments;
  std::int64_t k;
  const std::complex<double>* x;
  const std::complex<double>* y;
  const std::complex<double>* moments;  // for each cell, kTerms for each of the k^2 entries
  const double* sizes;                  // n by k, as x and y are
  const double* cell_sizes;             // their sums for each cell
};

// With t_j = 1 / (z - s_j). Left out are the sources at z or, if k > 0, those at its base.
struct Sums {
  Lanes base;
  Lanes offset;
  Lanes plain;      // sum t_j
  Lanes squares;    // a bound on sum |t_j|^2, and in the imaginary parts how many were left out
  Lanes* weighted;  // sum w_j t_j and sum w_j t_j^2 in turn, row by row
  Lanes* sizes;     // about sum size_j |t_j|, in the real parts
};

void cauchy_sums(const Sources& sources, Sums& sums);

}  // namespace bt::kernels
