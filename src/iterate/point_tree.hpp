// Points of the plane in a balanced binary tree of discs, for fast sums and nearest neighbours.
#pragma once

#include <span>
#include <vector>

#include "kernels/cauchy.hpp"
#include "linalg/context.hpp"

namespace bt {

// base + offset. With a pole as its base, a point keeps all the digits of its distance from it.
struct Point {
  Complex offset;
  Complex base = 0;
  Index anchor = 0;  // which pole the base is

  Complex value() const { return base + offset; }
  Complex operator-(Complex z) const { return (base - z) + offset; }
  Complex operator-(const Point& z) const { return (base - z.base) + (offset - z.offset); }
};

class PointTree {
 public:
  // A leaf has at most about `leaf` points, which is at least two packs. Squares of their distances
  // must not overflow.
  PointTree(std::span<const Complex> points, Index leaf, const Context& context);

  const std::vector<kernels::Cell>& cells() const { return cells_; }
  bool is_leaf(Index cell) const { return 2 * cell + 1 >= std::ssize(cells_); }
  // The points in the tree's order, and where each stood in the input.
  const std::vector<Complex>& points() const { return points_; }
  const std::vector<Index>& order() const { return order_; }

  // The place of the point nearest to z among those further than `beyond`; -1 if there is none.
  Index nearest(const Point& z, double beyond = -1) const;
  // The same among those that no earlier call of this has taken. `nearest_of_all` saves the search
  // if it is known and still free.
  Index take_nearest(Complex z, Index nearest_of_all = -1);

 private:
  struct Search {
    const Point& z;
    double beyond;
    bool untaken;
    Index best = -1;
    double distance = kInfinity;
  };
  void visit(Index cell, double from_center, Search& search) const;

  std::vector<kernels::Cell> cells_;
  std::vector<Complex> points_;
  std::vector<Index> order_;
  std::vector<Index> taken_in_cell_;
  std::vector<bool> taken_;
};

}  // namespace bt
