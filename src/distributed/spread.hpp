// A block-cyclic matrix, and the ways between it and whole columns.
#pragma once

#include <array>

#include "distributed/grid.hpp"

namespace bt::distributed {

using Descriptor = std::array<int, 9>;

// One dimension: blocks of indices are dealt round to `among` processes.
struct Cyclic {
  Index size;
  Index block;
  Index first;  // the process that has the first block
  Index own;
  Index among;

  Index turn() const { return (own - first + among) % among; }
  // How many of the indices below `end` are this process's.
  Index count(Index end) const {
    const Index rest = end % (block * among) - turn() * block;
    return end / (block * among) * block + std::clamp<Index>(rest, 0, block);
  }
  Index count() const { return count(size); }
  Index global(Index local) const {
    return (local / block * among + turn()) * block + local % block;
  }
  bool owns(Index index) const { return index / block % among == turn(); }
};

template <class S>
struct Spread {
  Cyclic rows;
  Cyclic cols;
  int context;
  View<S> local;

  Descriptor descriptor() const;
  Signature signature() const {
    return Signature(rows.size, cols.size, rows.block, cols.block, rows.first, cols.first);
  }

  // Calls visit(i, j, entry) for each of this rank's entries, with its place in the whole.
  template <class Visit>
  void for_each(Visit visit) const {
    for (Index j = 0; j < local.cols(); ++j) {
      const Index col = cols.global(j);
      for (Index top = 0; top < local.rows(); top += rows.block) {
        const Index shift = rows.global(top) - top;
        for (Index i = top; i < std::min(top + rows.block, local.rows()); ++i)
          visit(i + shift, col, local(i, j));
      }
    }
  }

  // The diagonal, on every rank.
  Matrix<S> diagonal(const Grid& grid) const;
};

// ScaLAPACK ends the process if it cannot have its buffers, so their room is tried first.
template <class S>
void require_room(Index count) {
  const Buffer<S> trial(count, Uninitialized{});
}

// Checks the caller's descriptor against the grid.
template <class S>
Spread<S> spread_of(const char* name, const S* data, const int* descriptor, const Grid& grid);

// Whole columns, in runs of `block` that are dealt round to the ranks. `storage` is this rank's.
template <class S>
Spread<S> by_columns(View<S> storage, Index rows, Index cols, Index block, const Grid& grid,
                     const Row& row);

// Copies `count` columns of one matrix, from column `first`, to those of another from `to_first`.
template <class S>
void copy_columns(const Spread<S>& from, Index first, Index count, const Spread<S>& to,
                  Index to_first, const Grid& grid);

}  // namespace bt::distributed
