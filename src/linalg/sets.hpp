// Orders and partitions of the indices below n.
#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "linalg/scalar.hpp"

namespace bt {

// 0, 1, ..., count - 1
inline std::vector<Index> first_indices(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

// Those indices by ascending key, and ties in their own order.
template <class Key>
std::vector<Index> order_by(Index count, Key key) {
  std::vector<Index> order = first_indices(count);
  std::ranges::sort(order, {}, [&](Index i) { return std::pair(key(i), i); });
  return order;
}

class DisjointSets {
 public:
  explicit DisjointSets(Index n) : leader_(n) { std::iota(leader_.begin(), leader_.end(), 0); }

  // The least index in the set that holds i.
  Index least_with(Index i) {
    while (leader_[i] != i) i = leader_[i] = leader_[leader_[i]];
    return i;
  }

  void join(Index i, Index j) {
    const Index first = least_with(i);
    const Index second = least_with(j);
    leader_[std::max(first, second)] = std::min(first, second);
  }

 private:
  std::vector<Index> leader_;
};

// Groups the values that are linked by steps of at most `reach`. Leaves out those that are alone.
inline std::vector<std::vector<Index>> clusters_of(std::span<const Complex> z, double reach) {
  const Index n = std::ssize(z);
  // The projection on a slanted line, along which no common spectrum lies flat.
  const auto key = [&](Index i) { return 0.8 * z[i].real() + 0.6 * z[i].imag(); };
  const std::vector<Index> order = order_by(n, key);
  DisjointSets sets(n);
  for (Index a = 0; a < n; ++a) {
    for (Index b = a + 1; b < n && key(order[b]) - key(order[a]) <= reach; ++b) {
      if (abs2(z[order[a]] - z[order[b]]) <= reach * reach) sets.join(order[a], order[b]);
    }
  }
  std::vector<std::vector<Index>> clusters(n);
  for (const Index i : order) clusters[sets.least_with(i)].push_back(i);
  std::erase_if(clusters, [](const std::vector<Index>& members) { return members.size() < 2; });
  return clusters;
}

}  // namespace bt
