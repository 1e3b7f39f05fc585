// Matrices that are diagonal but for a term of low rank, found from their entries.
#pragma once

#include <optional>

#include "linalg/original.hpp"

namespace bt {

// diag(d) + X Y^H
struct DiagonalSum {
  std::vector<Complex> d;
  Matrix<Complex> x;
  Matrix<Complex> y;
};

// With a rank of at most `most`. A dense matrix takes O(n^2 k), and O(1) if it is far from that
// form. In a sparse one, such as an arrow, a few rows and columns must hold all but the diagonal.
// With `by_rows`, it is that of the transpose of a dense a.
std::optional<DiagonalSum> find_diagonal(const Original& a, Index most, bool by_rows = false);

}  // namespace bt
