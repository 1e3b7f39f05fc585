// What the certifier needs of a sparse structure at one gain, without forming anything of order
// n^2.
#pragma once

#include "solve/model.hpp"
#include "vibration/bases.hpp"

namespace bt {

// The norm of the coefficient of s^p, such as |D + B G B^T|, from matrices of the gain's order.
double norm_with(const SparseStructure& structure, Gain gain, Power p, const Context& context);

// Of K, D and M as they were given, with the gain, and the damping ratio on the level's modes.
std::vector<ScaledSketch> sketches_with(const SparseStructure& structure, const Bases& bases,
                                        const Projection& level, Gain gain, const Context& context);

}  // namespace bt
