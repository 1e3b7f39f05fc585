#include "classify/first_order.hpp"

namespace bt {
namespace {

// For each row, or each column, the place of its only entry off the diagonal; else -1.
std::vector<Index> single_entries(ConstView<double> a, bool of_columns) {
  constexpr Index kNone = -2;
  const Index n = a.rows();
  std::vector<Index> places(n, kNone);
  Index crowded = 0;
  // Half of them must have a single entry.
  for (Index j = 0; j < n && 2 * crowded <= n; ++j) {
    for (Index i = 0; i < n; ++i) {
      if (a(i, j) == 0 || i == j) continue;
      Index& place = places[of_columns ? j : i];
      if (place >= 0) ++crowded;
      place = place == kNone ? (of_columns ? i : j) : -1;
    }
  }
  if (2 * crowded > n) places.clear();
  return places;
}

std::optional<FirstOrder> find_as(ConstView<double> a, bool transposed) {
  const Index half = a.rows() / 2;
  const auto entry = [&](Index i, Index j) { return transposed ? a(j, i) : a(i, j); };
  const std::vector<Index> links = single_entries(a, transposed);
  FirstOrder found{transposed, 0, {}, {}, {}, {}, {}, {}};
  std::vector<char> taken(a.rows());
  for (Index i = 0; i < std::ssize(links); ++i) {
    if (links[i] < 0 || taken[i] != 0) continue;
    if (found.positions.empty()) found.shift = a(i, i);
    if (taken[links[i]] != 0 || a(i, i) != found.shift) return {};
    taken[i] = taken[links[i]] = 1;
    found.positions.push_back(i);
    found.velocities.push_back(links[i]);
    found.weights.push_back(entry(i, links[i]));
  }
  if (std::ssize(found.positions) != half) return {};

  const Matrix<double> k(half, half, Uninitialized{});
  bool in_range = true;
  for_each_entry(k, [&](Index i, Index j) {
    const double p = entry(found.velocities[i], found.positions[j]);
    k(i, j) = -found.weights[i] * p;
    in_range = in_range && (p == 0 || std::isnormal(k(i, j)));
  });
  if (!in_range) return {};
  std::optional<Scales> scales = symmetrizing_scales<double>(k);
  std::optional<Matrix<double>> stiffness = scales ? symmetrized<double>(k, *scales) : std::nullopt;
  if (!scales || !stiffness) return {};
  for_each_entry(k, [&](Index i, Index j) {
    const double q = entry(found.velocities[i], found.velocities[j]);
    k(i, j) = i == j ? found.shift - q : q == 0 ? 0 : -found.weights[i] / found.weights[j] * q;
  });
  std::optional<Matrix<double>> damping = symmetrized<double>(k, *scales);
  if (!damping) return {};
  // Equal moduli leave the signs free.
  bool symmetric = is_finite(sum_squares(*stiffness) + sum_squares(*damping));
  for_each_entry(k, [&](Index i, Index j) {
    for (const Matrix<double>* part : {&*stiffness, &*damping})
      symmetric = symmetric && ((*part)(i, j) == 0 || (*part)(i, j) == (*part)(j, i));
  });
  if (!symmetric) return {};
  found.scales = std::move(*scales);
  found.stiffness = std::move(*stiffness);
  found.damping = std::move(*damping);
  return found;
}

}  // namespace

std::optional<FirstOrder> find_first_order(ConstView<double> a) {
  if (a.rows() % 2 != 0) return {};
  std::optional<FirstOrder> found = find_as(a, false);
  return found ? std::move(found) : find_as(a, true);
}

}  // namespace bt
