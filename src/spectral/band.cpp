#include "spectral/band.hpp"

namespace bt {

Band::Band(const BlockTridiagonal& t, Range range, Complex center, int exponent) {
  std::tie(kl_, ku_) = t.bandwidths(range);
  // The kernels are specialized for equal bandwidths.
  if (std::max(kl_, ku_) <= 2 || (std::max(kl_, ku_) == 4 && kl_ > 2))
    kl_ = ku_ = std::max(kl_, ku_);
  rows_ = Matrix<Complex>(kl_ + ku_ + 1, range.size);
  for (Index j = range.first; j < range.end(); ++j) {
    for (Index i = t.rows_of(j).first; i < t.rows_of(j).end(); ++i) {
      rows_(j - i + kl_, i - range.first) = (i == j ? center : 0) - t(i, j);
    }
  }
  scale2(rows_, -exponent);
  norm_ = frobenius(rows_);
}

Band::Band(ConstView<Complex> hessenberg)
    : kl_(1), ku_(hessenberg.rows() - 1), rows_(ku_ + 2, hessenberg.rows()) {
  for_each_entry(hessenberg, [&](Index i, Index j) {
    if (i <= j + 1) rows_(j - i + 1, i) = -hessenberg(i, j);
  });
  norm_ = frobenius(rows_);
}

double Band::residual(Op op, Complex z, const Complex* v) const {
  const Index before = op == Op::kPlain ? kl_ : ku_;
  const Index after = kl_ + ku_ - before;
  double squares = 0;
  for (Index i = 0; i < order(); ++i) {
    Complex sum = (op == Op::kPlain ? z : conj(z)) * v[i];
    const Index end = std::min(i + after + 1, order());
    for (Index j = std::max<Index>(i - before, 0); j < end; ++j) {
      sum -= (op == Op::kPlain ? (*this)(i, j) : conj((*this)(j, i))) * v[j];
    }
    squares += abs2(sum);
  }
  return std::sqrt(squares);
}

}  // namespace bt
