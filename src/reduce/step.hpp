// The two decisions that every growing route makes: the next block, and what follows a breakdown.
#pragma once

#include <optional>

#include "linalg/householder.hpp"
#include "linalg/tolerance.hpp"

namespace bt {

// Reflectors for the range of `panel`, less singular values whose squares sum to at most
// `droppable`, and of rank at most `most`. In their basis the panel is upper trapezoidal, which
// keeps the scalar band narrow.
template <class S>
struct NextBlock {
  Reflectors<S> q;
  double dropped;  // the sum of the squares left out
};
template <class S>
NextBlock<S> next_block(ConstView<S> panel, double droppable, Index most);

// After a breakdown the rest of an almost normal matrix is normal, but it may lie on no curve. If b
// is normal, replaces it by its diagonal (for a real b, block diagonal) form and returns the basis.
template <class S>
std::optional<Matrix<S>> diagonalize_if_normal(Matrix<S>& b, Dropped& dropped);

}  // namespace bt
