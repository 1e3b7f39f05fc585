// From a dense matrix to its form: find the structure, then try the routes from the best down.
#pragma once

#include "reduce/routes.hpp"

namespace bt {

// The norm of a matrix with finite entries, and the power of two that brings it near 1. Empty if an
// entry is not finite.
template <class S>
std::optional<Scaling> measure(ConstView<S> a, const Context& context);

// The scaled matrix through BLAS, which starts none of our threads. It refers to a.
template <class S>
Operator<S> by_blas(ConstView<S> a, const Scaling& scaling);

// What to drop freely: the aim, raised to cover the noise that the search measured.
Tolerance allowing_for(Tolerance tolerance, const Structure& structure);

// The start block of the two-sided routes, from that of start_block.
template <class S>
Matrix<S> two_sided_start(const Operator<S>& a, const Structure& structure, ConstView<S> z);

// Holds a scaled working copy of the caller's matrix. Call one method, once.
template <class S>
class DenseReducer {
 public:
  DenseReducer(ConstView<S> a, const Scaling& scaling, const Context& context);
  DenseReducer(const DenseReducer&) = delete;
  DenseReducer& operator=(const DenseReducer&) = delete;
  ~DenseReducer() = default;

  Form classify();
  Form reduce();
  // Nothing unless the structure is worthwhile, and its blocks stay near their bound.
  std::optional<Form> reduce_if(const std::function<bool(const Structure&)>& worthwhile);
  Form reduce_known(int matrix_class, ConstView<S> x, ConstView<S> y);
  Form reduce_from(ConstView<S> start);
  Form block_lanczos(ConstView<S> start, bool restart);

 private:
  using Route = std::function<Attempt<S>(Similarity<S>&)>;

  Structure search(Matrix<S>& z);
  Form kept(Form form) const;
  Form reduce_as(const Structure& structure, ConstView<S> z);
  Form reduce_almost_normal(ConstView<S> z, Index rank_of_c);
  std::optional<Form> held_route(const Structure& structure, ConstView<S> z);
  std::optional<Form> growing_route(const Structure& structure, ConstView<S> z, Index most,
                                    Index corner);
  std::optional<Form> attempt(const Structure& structure, Tolerance tolerance, Index corner,
                              const Route& route);
  std::optional<Form> lines_route(const Structure& structure, const std::array<AffineMap, 2>& lines,
                                  ConstView<S> z);
  std::optional<Form> finished(const Structure& structure, Reduction<S> reduction, Index corner,
                               Dropped& dropped) const;
  TiledMatrix<S>& work();
  // A caller's start block is inexact, by rounding that the search has had no chance to measure.
  double start_noise() const { return operator_.tolerance(context_).limit / 8; }

  ConstView<S> a_;
  Scaling scaling_;
  const Context& context_;
  TiledMatrix<S> work_;
  bool loaded_ = false;
  Operator<S> operator_;
};

}  // namespace bt
