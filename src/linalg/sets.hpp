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
  std::vector<std::pair<decltype(key(count)), Index>> keyed;
  keyed.reserve(count);
  for (Index i = 0; i < count; ++i) keyed.emplace_back(key(i), i);
  std::ranges::sort(keyed);
  std::vector<Index> order(count);
  for (Index i = 0; i < count; ++i) order[i] = keyed[i].second;
  return order;
}

inline std::vector<Index> ascending(std::span<const Index> indices) {
  std::vector<Index> sorted(indices.begin(), indices.end());
  std::ranges::sort(sorted);
  return sorted;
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

// The chosen entries of a list.
template <class List>
auto picked(const List& all, std::span<const Index> which) {
  std::vector<std::ranges::range_value_t<List>> some;
  some.reserve(which.size());
  for (const Index i : which) some.push_back(all[i]);
  return some;
}

}  // namespace bt
