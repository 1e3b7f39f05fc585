// Splits a damping matrix into Rayleigh damping and dampers: D = alpha M + beta K + E E^T.
//
// On a random sample of the three matrices, alpha and beta are fitted outside the largest singular
// vectors of what they leave, until that settles. A Cholesky factorization then gives E. O(n^2
// rank).
#pragma once

#include <optional>

#include "linalg/context.hpp"
#include "linalg/matrix.hpp"

namespace bt {

struct Damping {
  double alpha = 0;
  double beta = 0;
  Matrix<double> dampers;  // E
  // The relative change in D that makes the split exact, where that is more than a double's
  // rounding because the data have fewer digits. Else 0.
  double data_error = 0;
};

// Empty unless D has that form with E of low rank, to the digits of the data or to the context's
// tolerance.
std::optional<Damping> split_damping(ConstView<double> mass, ConstView<double> damping,
                                     ConstView<double> stiffness, const Context& context);

// Whether the split gives each mode its damping x^T D x without cancellation. The columns of
// `shapes` are the modes with mass, and `frequencies` theirs.
bool holds_for_modes(const Damping& split, ConstView<double> shapes,
                     std::span<const double> frequencies);

}  // namespace bt
