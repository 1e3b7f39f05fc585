#include "classify/chain.hpp"

#include <map>

#include "linalg/ordering.hpp"

namespace bt {

void ChainSum::cut(Index place) {
  const double link = std::exchange(off[place], 0);
  if (link == 0) return;
  const Matrix<Complex> ends(x.rows(), 1);
  for (const Index end : {place, (place + 1) % x.rows()}) {
    diagonal[end] -= link;
    ends(order[end], 0) = 1;
  }
  x = beside(x, combine<Complex>(link, ends, 0.0, {}));
  y = beside(y, ends);
}

std::optional<ChainSum> find_chain(const Original& a, Index most) {
  // A row of a chain has two entries off the diagonal, and one for each full column.
  const Index longest = 2 + most;
  const Index n = a.order();
  if (!a.is_sparse() || a.exponent() != 0) return {};
  // For row i at place i, and for column j at n + j.
  std::vector<Index> counts(2 * n);
  Index entries = 0;
  a.for_each_of_s([&](Index i, Index j, Complex) {
    counts[i] += i != j ? 1 : 0;
    counts[n + j] += i != j ? 1 : 0;
    ++entries;
  });
  if (entries > (longest + 1) * n) return {};
  const auto is_full = [&](Index line) { return counts[line] > longest; };

  // H takes its entries from outside the full lines, and the term all that is left.
  std::map<std::pair<Index, Index>, double> lower;
  a.for_each_of_s([&](Index i, Index j, Complex value) {
    if (i == j) {
      lower[{i, j}] += value.real();
    } else if (!is_full(i) && !is_full(n + j)) {
      lower.emplace(std::minmax(i, j), value.real());
    }
  });
  // A ring is ordered without one of its links.
  const auto is_link = [](const auto& entry) { return entry.first.first != entry.first.second; };
  bool closed = std::ranges::count_if(lower, is_link) == n;
  Original links(n, true, 0);
  for (const auto& [at, value] : lower) {
    if (at.first == at.second || std::exchange(closed, false)) continue;
    links.add(at.first, at.second, 1);
    links.add(at.second, at.first, 1);
  }
  const Ordering ordering = for_elimination(links);

  ChainSum sum{ordering.order, std::vector<double>(n), std::vector<double>(n), {}, {}};
  std::map<std::pair<Index, Index>, Complex> rest;
  a.for_each_of_s([&](Index i, Index j, Complex value) { rest[{i, j}] += value; });
  for (const auto& [at, value] : lower) {
    const auto [first, last] = std::minmax(ordering.place[at.first], ordering.place[at.second]);
    if (last - first > 1 && last - first < n - 1) return {};
    (first == last ? sum.diagonal : sum.off)[last - first > 1 ? last : first] = value;
    rest[at] -= value;
    if (first != last) rest[{at.second, at.first}] -= value;
  }
  std::erase_if(rest, [](const auto& entry) { return entry.second == 0.0; });
  // Each entry of the rest goes with its column if only that is full, and else with its row.
  const auto line_of = [&](Index i, Index j) { return is_full(n + j) && !is_full(i) ? n + j : i; };
  std::map<Index, Index> lines;
  for (const auto& [at, value] : rest) {
    lines.emplace(line_of(at.first, at.second), lines.size());
    if (std::ssize(lines) > most) return {};
  }
  const Index rank = std::ssize(lines);
  if (rank == 0) return {};
  sum.x = sum.y = Matrix<Complex>(n, rank);
  for (const auto& [at, value] : rest) {
    const Index line = line_of(at.first, at.second);
    sum.x(at.first, lines[line]) = line < n ? 1 : value;
    sum.y(at.second, lines[line]) = line < n ? conj(value) : 1;
  }
  sum.cut(n - 1);
  return sum;
}

}  // namespace bt
