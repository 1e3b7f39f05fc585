// Matrices that are hard on a driver that looks for structure: LAPACK is unusually quick on them,
// or the look promises more than the iteration can keep.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "support/dense.hpp"

namespace test {

const std::map<std::string, std::function<Dense(Index, Random&)>>& awkward_matrices();

}  // namespace test
