// The irreducible diagonal blocks of a matrix. A permutation makes it block triangular with these,
// so its eigenvalues are theirs.
#pragma once

#include <vector>

#include "linalg/matrix.hpp"

namespace bt {

struct Components {
  std::vector<Index> order;  // all indices, component by component, ascending within each
  std::vector<Range> parts;  // of `order`
};

// The strongly connected components of the graph of the non-zero entries, by Tarjan's search. It
// reads each entry at most once, and only a row and a column of a full matrix.
template <class S>
Components components(ConstView<S> a);

}  // namespace bt
