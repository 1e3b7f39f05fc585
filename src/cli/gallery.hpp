// Example matrices.
#pragma once

#include "formats/array.hpp"

namespace cli {

struct Recipe {
  Index n = 0;
  Index rank = 1;
  std::uint64_t seed = 1;
};

// Throws for an unknown name.
Array gallery_matrix(const std::string& name, const Recipe& recipe);

// A line for each name.
std::string gallery_list();

}  // namespace cli
