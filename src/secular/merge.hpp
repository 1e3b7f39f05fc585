// Modes whose poles agree to rounding, as those of a symmetric body do, can be any basis of their
// common space. This picks the one in which the term of low rank reaches as few of them as it can.
// The others are then uncoupled, and no vector is left to be found among equal poles.
#pragma once

#include "linalg/clusters.hpp"
#include "linalg/householder.hpp"

namespace bt {

// A unitary matrix W that acts within each group of modes.
template <class S>
class Merging {
 public:
  struct Group {
    std::vector<Index> members;
    Reflectors<S> q;
    Matrix<S> u;
  };

  // Makes the poles of each group equal, and replaces the rows by W^H rows, with exact zeros.
  Merging(std::span<Complex> poles, Resolution resolution, View<S> rows);

  bool empty() const { return groups_.empty(); }
  const std::vector<Group>& groups() const { return groups_; }
  // b = op(W) b
  void apply(Op op, View<S> b) const;

 private:
  // Its part of W is q diag(u, I).

  void add_group(std::span<const Index> members, std::span<Complex> poles, View<S> rows);

  std::vector<Group> groups_;
};

}  // namespace bt
