#include "reduce/basis.hpp"

namespace bt {
namespace {

template <class S>
void apply_all(const std::vector<Factor<S>>& factors, Op op, Matrix<S>& b, const Context& context) {
  const Index count = std::ssize(factors);
  for (Index i = 0; i < count; ++i) factors[op == Op::kAdjoint ? i : count - 1 - i](op, b, context);
}

}  // namespace

template <class S>
Factor<S> dense_factor(Index first, Matrix<S> q) {
  return [first, q = std::move(q)](Op op, Matrix<S>& b, const Context&) {
    b = above(b.top(first), product(op, q, Op::kPlain, b.below(first)));
  };
}

void Basis::discard() {
  real_.clear();
  complex_.clear();
  discarded_ = true;
}

void Basis::require() const {
  if (discarded_) {
    fail(BLOCKTRI_NOT_AVAILABLE, "this needs U, which the form lacks: reduce with discard_u = 0");
  }
}

Matrix<double> Basis::apply(Op op, Matrix<double> b, const Context& context) const {
  require();
  apply_all(real_, op, b, context);
  return b;
}

Matrix<Complex> Basis::apply(Op op, Matrix<Complex> b, const Context& context) const {
  require();
  if (op == Op::kPlain) apply_all(complex_, op, b, context);
  if (!real_.empty()) {
    const Index cols = b.cols();
    const Matrix<double> re(b);
    scale(b, -kI);
    const bool is_real = largest_part(Matrix<double>(b)) == 0;
    const Matrix<double> parts = apply(op, is_real ? re : beside(re, Matrix<double>(b)), context);
    b = Matrix<Complex>(parts.columns(0, cols));
    if (!is_real) for_each_entry(b, [&](Index i, Index j) { b(i, j).imag(parts(i, cols + j)); });
  }
  if (op == Op::kAdjoint) apply_all(complex_, op, b, context);
  return b;
}

template Factor<double> dense_factor(Index, Matrix<double>);
template Factor<Complex> dense_factor(Index, Matrix<Complex>);

}  // namespace bt
