#include "iterate/point_tree.hpp"

namespace bt {
namespace {

using kernels::kPack;

// Fewer points than this are sorted sooner than a thread starts.
constexpr Index kFewPoints = 2000;

struct Entry {
  Complex z;
  Index index;
};

double length(Complex z) { return std::sqrt(abs2(z)); }

// Fits the cell's disc. Returns whether its points spread more along the real axis.
bool fit(kernels::Cell& cell, std::span<const Entry> entries) {
  Complex low = entries[0].z;
  Complex high = low;
  for (const auto& [z, index] : entries) {
    low = {std::min(low.real(), z.real()), std::min(low.imag(), z.imag())};
    high = {std::max(high.real(), z.real()), std::max(high.imag(), z.imag())};
  }
  cell.center = (low + high) / 2.0;
  double square = 0;
  for (const Entry& entry : entries) square = std::max(square, abs2(entry.z - cell.center));
  // With room for the rounding of the radius, and of a point that is a sum.
  cell.radius = (1 + 8 * kEps) * std::sqrt(square) + 2 * kEps * max_part(cell.center);
  return (high - low).real() >= (high - low).imag();
}

// Moves the half of the entries that lies to one side to the front, in whole packs. Returns its
// size.
Index split(std::span<Entry> entries, bool wide) {
  const Index size = std::ssize(entries);
  const Index half = size > kPack ? divide_up(size, kPack) / 2 * kPack : size / 2;
  std::ranges::nth_element(entries, entries.begin() + half, {}, [&](const Entry& entry) {
    return wide ? entry.z.real() : entry.z.imag();
  });
  return half;
}

// Orders a leaf so that each pack of its points is compact, and so sees few cells as near.
void sort_into_packs(std::span<Entry> entries) {
  if (std::ssize(entries) <= kPack) return;
  kernels::Cell part{};
  const Index half = split(entries, fit(part, entries));
  sort_into_packs(entries.first(half));
  sort_into_packs(entries.subspan(half));
}

}  // namespace

PointTree::PointTree(std::span<const Complex> points, Index leaf, const Context& context)
    : points_(points.size()), order_(points.size()) {
  const Index n = std::ssize(points);
  std::vector<Entry> entries(n);
  for (Index i = 0; i < n; ++i) entries[i] = {points[i], i};
  Index leaves = 1;
  while (divide_up(n, leaves) > leaf) leaves *= 2;
  cells_.assign(2 * leaves - 1, {0, 0, 0, n});
  for (Index width = 1; width <= leaves && n > 0; width *= 2) {
    context.parallel_if(n > kFewPoints, width, [&](Index i, Index) {
      const Index index = width - 1 + i;
      kernels::Cell& cell = cells_[index];
      const std::span<Entry> own = std::span(entries).subspan(cell.first, cell.count);
      const bool wide = fit(cell, own);
      if (is_leaf(index)) return sort_into_packs(own.first(leaves > 1 ? own.size() : 0));
      const Index half = split(own, wide);
      cells_[2 * index + 1] = {0, 0, cell.first, half};
      cells_[2 * index + 2] = {0, 0, cell.first + half, cell.count - half};
    });
  }
  for (Index i = 0; i < n; ++i)
    std::tie(points_[i], order_[i]) = std::pair(entries[i].z, entries[i].index);
}

void PointTree::visit(Index cell, double from_center, Search& search) const {
  const kernels::Cell& own = cells_[cell];
  // Ties within rounding are not followed up, so that a heap of equal points is not searched.
  const double slack = 4 * kEps * max_part(own.center);
  const bool heap = own.radius <= slack && search.best >= 0 && points_[search.best] == own.center;
  if (heap || from_center - own.radius >= search.distance ||
      from_center + own.radius <= search.beyond ||
      (search.untaken && taken_in_cell_[cell] == own.count))
    return;
  if (is_leaf(cell)) {
    for (Index i = own.first; i < own.first + own.count; ++i) {
      const double square = abs2(search.z - points_[i]);
      if (square < abs2(search.distance) && std::sqrt(square) > search.beyond &&
          !(search.untaken && taken_[i])) {
        search.best = i;
        search.distance = std::sqrt(square);
      }
    }
    return;
  }
  const Index left = 2 * cell + 1;
  const std::array<double, 2> away{length(search.z - cells_[left].center),
                                   length(search.z - cells_[left + 1].center)};
  const Index first = away[1] < away[0] ? 1 : 0;
  visit(left + first, away[first], search);
  visit(left + 1 - first, away[1 - first], search);
}

Index PointTree::nearest(const Point& z, double beyond) const {
  Search search{z, beyond, false};
  visit(0, length(z - cells_[0].center), search);
  return search.best;
}

Index PointTree::take_nearest(Complex z, Index nearest_of_all) {
  taken_in_cell_.resize(cells_.size());
  taken_.resize(points_.size());
  const Point point{z};
  Search search{point, -1, true};
  if (nearest_of_all >= 0 && !taken_[nearest_of_all]) {
    search.best = nearest_of_all;
  } else {
    visit(0, length(z - cells_[0].center), search);
  }
  if (search.best < 0) return -1;
  taken_[search.best] = true;
  for (Index cell = 0;; cell = 2 * cell + (search.best < cells_[2 * cell + 2].first ? 1 : 2)) {
    ++taken_in_cell_[cell];
    if (is_leaf(cell)) return search.best;
  }
}

}  // namespace bt
