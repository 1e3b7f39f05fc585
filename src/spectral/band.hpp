// A copy of whole segments of T as a scalar band, in the layout of the band kernels.
#pragma once

#include "kernels/band.hpp"
#include "linalg/product.hpp"
#include "reduce/block_tridiagonal.hpp"

namespace bt {

class Band {
 public:
  // Holds (T - center I) / 2^exponent on the range.
  Band(const BlockTridiagonal& t, Range range, Complex center = 0, int exponent = 0);
  // From an upper Hessenberg matrix.
  explicit Band(ConstView<Complex> hessenberg);

  Index order() const { return rows_.cols(); }
  Index lower() const { return kl_; }
  Index upper() const { return ku_; }
  // For entries within the band.
  Complex operator()(Index i, Index j) const { return -rows_(j - i + kl_, i); }
  Range columns_of(Index i) const {
    const Index first = std::max<Index>(i - kl_, 0);
    return {first, std::min(i + ku_ + 1, order()) - first};
  }
  double row_length(Index i) const { return frobenius(rows_.columns(i, 1)); }
  double norm() const { return norm_; }

  // A principal submatrix, for the kernels.
  kernels::BandRows part(Range range) const {
    return {range.size, kl_, ku_, rows_.col(range.first)};
  }

  // |op(T - z I) v|
  double residual(Op op, Complex z, const Complex* v) const;

 private:
  Index kl_;
  Index ku_;
  Matrix<Complex> rows_;
  double norm_ = 0;
};

}  // namespace bt
