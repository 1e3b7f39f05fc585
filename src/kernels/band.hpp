// LU with partial pivoting of zI - T for a band matrix T, with one shift z in each SIMD lane.
//
// Elimination slides a window of kl rows down the band. Each step brings in a row, lets it trade
// places with the largest in the window, lane by lane, and subtracts the winner from the rest.
#pragma once

#include "kernels/lanes.hpp"

namespace bt::kernels {

struct BandRows {
  std::int64_t n;
  std::int64_t kl;
  std::int64_t ku;
  // Row i of -T from column i - kl to i + ku. Entries outside the matrix must be finite.
  const std::complex<double>* rows;

  std::int64_t width() const { return kl + ku + 1; }
  // Packs of scratch for any of the functions below.
  std::int64_t scratch_size() const { return 2 * (kl + 1) * (width() + 1); }
  // Packs that a factorization keeps for each row.
  std::int64_t factor_stride() const { return width() + 2 * kl; }
};

// The largest kl that newton_corrections takes.
inline constexpr std::int64_t kMostRows = 64;

// The Newton correction p(z) / p'(z) for p = det(zI - T), from an LU that carries derivatives.
// It is 0 where a pivot vanishes. About 12 kl (kl + ku) multiply-adds a row.
void newton_corrections(const BandRows& band, const Lanes& z, Lanes& corrections, Lanes* scratch);

// The same without pivoting, for kl and ku of at least 1. A small pivot costs digits, and a zero
// one gives NaN, so these may steer an iteration but not end it.
void steering_corrections(const BandRows& band, const Lanes& z, Lanes& corrections, Lanes* scratch);

// Pivots of modulus below `floor` are raised to it.
void band_factor(const BandRows& band, const Lanes& z, double floor, Lanes* factors,
                 Lanes* scratch);

// In each lane's real part, the largest modulus in U above its diagonal. A pivot is at most the
// sum of such entries and one of T.
Lanes largest_in_u(const BandRows& band, const Lanes* factors);

// Overwrites x, n packs, with (zI - T)^-1 x or (zI - T)^-H x.
void band_solve(const BandRows& band, const Lanes* factors, bool adjoint, Lanes* x, Lanes* scratch);

}  // namespace bt::kernels
