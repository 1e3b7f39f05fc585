// U, as a product of factors that each route supplies in its own representation.
#pragma once

#include <functional>
#include <vector>

#include "linalg/context.hpp"
#include "linalg/product.hpp"

namespace bt {

// Replaces b by op(F) b. It must be safe to call from many threads.
template <class S>
using Factor = std::function<void(Op, Matrix<S>&, const Context&)>;

// An explicit matrix as a factor on the rows from `first` on. A square one may end before the last.
template <class S>
Factor<S> dense_factor(Index first, Matrix<S> q);

class Basis {
 public:
  // U becomes U F. All real factors come before the complex ones.
  void append(Factor<double> factor) { real_.push_back(std::move(factor)); }
  void append(Factor<Complex> factor) { complex_.push_back(std::move(factor)); }
  void discard();
  bool is_discarded() const { return discarded_; }
  // Throws if U was discarded.
  void require() const;

  // op(U) b. A real b needs a real U.
  Matrix<double> apply(Op op, Matrix<double> b, const Context& context) const;
  Matrix<Complex> apply(Op op, Matrix<Complex> b, const Context& context) const;

 private:
  std::vector<Factor<double>> real_;
  std::vector<Factor<Complex>> complex_;
  bool discarded_ = false;
};

// A basis in the making, and U^H B for a few columns B. Each factor is applied to them as it is
// made, since a factor that must be made again costs as much as the reduction.
template <class S>
struct GrowingBasis {
  Basis u;
  Matrix<S> carried;
};

}  // namespace bt
