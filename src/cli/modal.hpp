// An eigenvalue of a structure in an engineer's terms.
#pragma once

#include <numbers>

#include "formats/array.hpp"

namespace cli {

inline double hertz(Complex s) { return std::abs(s) / (2 * std::numbers::pi); }

// 0 for a rigid-body mode, and 1 for an overdamped one.
inline double damping_ratio(Complex s) { return s.real() == 0 ? 0 : -s.real() / std::abs(s); }

}  // namespace cli
