// The roots of a real problem, sorted into real ones and conjugate pairs.
#pragma once

#include <span>
#include <vector>

#include "linalg/scalar.hpp"

namespace bt {

// Pairs each value with the one nearest to its conjugate, which may be itself. Returns the
// partners.
std::vector<Index> conjugate_partners(std::span<const Complex> z);

}  // namespace bt
