// A real symmetric chain or ring with a few full rows or columns, as a rod under feedback has.
#pragma once

#include <optional>

#include "linalg/original.hpp"

namespace bt {

// A = H + X Y^H, where H is tridiagonal in the given order of the unknowns.
struct ChainSum {
  std::vector<Index> order;  // for each place, the unknown
  std::vector<double> diagonal;
  std::vector<double> off;  // the last is zero
  Matrix<Complex> x;
  Matrix<Complex> y;

  // Moves the link from this place to the next, or from the last to the first, into the term.
  void cut(Index place);
};

// For a sparse A, with at most `most` such rows and columns.
std::optional<ChainSum> find_chain(const Original& a, Index most);

}  // namespace bt
