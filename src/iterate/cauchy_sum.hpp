// Sums over many sources s_j at many points z, by a tree code: O(log n) for each point.
//
//   sum 1 / (z - s_j),    sum y_j^H x_j / (z - s_j),    sum y_j^H x_j / (z - s_j)^2
#pragma once

#include "iterate/point_tree.hpp"
#include "linalg/matrix.hpp"

namespace bt {

// How the sources act on one point.
struct Crowd {
  Complex sum;      // of 1 / (z - s_j), to about seven digits
  double nearness;  // at least the root of the sum of 1 / |z - s_j|^2

  // Whether they are so far beyond `distance` that Newton's method converges at once: it gains
  // three digits in the first step.
  bool isolated(double distance) const { return distance * nearness < 1e-3; }
};

class CauchySum {
 public:
  // Without weights. It is built for about `uses` points.
  CauchySum(std::span<const Point> sources, Index uses, const Context& context);
  // With the rows of x and y, which have at least one column.
  CauchySum(std::span<const Complex> sources, ConstView<Complex> x, ConstView<Complex> y,
            Index uses, const Context& context);

  const PointTree& tree() const { return tree_; }

  // The sums at up to kPack points. With weights, the sources at a point's base are left out;
  // without, one source at the point itself.
  class Pack {
   public:
    explicit Pack(const CauchySum& sum);
    void evaluate(std::span<const Point> points);

    Crowd crowd(Index lane) const;
    Complex weighted(Index lane, Index a, Index b) const {
      return space_[2 * (a * sum_.k_ + b)][lane];
    }
    Complex squared(Index lane, Index a, Index b) const {
      return space_[2 * (a * sum_.k_ + b) + 1][lane];
    }
    // The terms of entry (a, b) add up in modulus to about the root of size(a) size(b).
    double size(Index lane, Index a) const { return sums_.sizes[a][lane].real(); }

   private:
    const CauchySum& sum_;
    Buffer<kernels::Lanes> space_;
    kernels::Sums sums_{};
  };

 private:
  void expand(const Context& context);
  void expand_leaf(Index cell);
  void expand_parent(Index cell);

  Index k_ = 0;
  PointTree tree_;
  std::vector<Complex> bases_;
  std::vector<Complex> offsets_;
  Matrix<Complex> x_;  // these three in the tree's order, as the kernel wants them
  Matrix<Complex> y_;
  Matrix<double> sizes_;
  Matrix<Complex> plain_moments_;  // a column for each cell, as are the next two
  Matrix<Complex> moments_;
  Matrix<double> cell_sizes_;
};

}  // namespace bt
