// Example matrices.
#pragma once

#include "formats/formats.hpp"

namespace cli {

struct Recipe {
  Index n = 0;
  Index rank = 1;
  std::uint64_t seed = 1;
};

// Throws for an unknown name.
Named gallery_arrays(const std::string& name, const Recipe& recipe);

// A line for each name.
std::string gallery_list();

}  // namespace cli
