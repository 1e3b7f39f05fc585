// The long loops of one rotation in linalg/hermitian_band.hpp.
#pragma once

#include <complex>

#include "kernels/target.hpp"

namespace bt::kernels {

// Pairs (x, y) that become (c x + s y, c y - conj(s) x).
struct PairsToTurn {
  std::complex<double>* x;
  std::complex<double>* y;
  std::int64_t count;
};

struct BandTurn {
  double c;
  std::complex<double> s;
  PairsToTurn rows;  // at this stride
  std::int64_t stride;
  PairsToTurn columns;  // with conj(s) for s
  PairsToTurn generators;
  const double* weights;  // each twice, for the real and the imaginary part
};

// Returns the sum of weight x conj(y) over the generators as they were.
using TurnBand = std::complex<double> (*)(const BandTurn&);

// For this processor. A call is too short to choose each time.
TurnBand band_turner();

}  // namespace bt::kernels
