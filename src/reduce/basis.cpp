#include "reduce/basis.hpp"

namespace bt {
namespace {

template <class S>
void apply_all(const std::vector<Factor<S>>& factors, Op op, Matrix<S>& b, const Context& context) {
  const Index count = std::ssize(factors);
  for (Index i = 0; i < count; ++i) factors[op == Op::kAdjoint ? i : count - 1 - i](op, b, context);
}

// Real factors take the real parts of b's columns, and those imaginary parts that are not zero, as
// one real matrix. It lies in b's own storage, where a complex column has room for two real ones.
void apply_to_parts(const std::vector<Factor<double>>& factors, Op op, Matrix<Complex>& b,
                    const Context& context) {
  if (b.ld() > b.rows()) b = Matrix<Complex>(ConstView<Complex>(b));
  const auto is_real = [](Complex z) { return z.imag() == 0; };
  Matrix<double> parts;
  parts.shrink_to({reinterpret_cast<double*>(b.col(0)), b.rows(), 2 * b.cols(), b.ld()});
  std::vector<Index> first(b.cols() + 1);
  std::vector<Complex> column;
  for (Index j = 0; j < b.cols(); ++j) {
    column.assign(b.col(j), b.col(j) + b.rows());
    const bool both = !std::ranges::all_of(column, is_real);
    first[j + 1] = first[j] + (both ? 2 : 1);
    for (Index i = 0; i < b.rows(); ++i) {
      parts(i, first[j]) = column[i].real();
      if (both) parts(i, first[j] + 1) = column[i].imag();
    }
  }
  parts.shrink_to(parts.columns(0, first.back()));
  apply_all(factors, op, parts, context);
  // A factor that changes the number of rows has given `parts` storage of its own.
  if (parts.rows() != b.rows()) b = Matrix<Complex>(parts.rows(), b.cols(), Uninitialized{});
  column.resize(b.rows());
  for (Index j = b.cols() - 1; j >= 0; --j) {
    const bool both = first[j + 1] == first[j] + 2;
    for (Index i = 0; i < b.rows(); ++i)
      column[i] = {parts(i, first[j]), both ? parts(i, first[j] + 1) : 0};
    std::ranges::copy(column, b.col(j));
  }
}

}  // namespace

template <class S>
Factor<S> dense_factor(Index first, Matrix<S> q) {
  // Copies of a basis share the matrix.
  return [first, q = std::make_shared<const Matrix<S>>(std::move(q))](Op op, Matrix<S>& b,
                                                                      const Context&) {
    const View<S> own = b.block(first, 0, op == Op::kPlain ? q->cols() : q->rows(), b.cols());
    const Matrix<S> image = product(op, *q, Op::kPlain, own);
    if (q->rows() == q->cols()) return copy(image, own);
    b = above(b.top(first), image);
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
  if (!real_.empty()) apply_to_parts(real_, op, b, context);
  if (op == Op::kAdjoint) apply_all(complex_, op, b, context);
  return b;
}

template Factor<double> dense_factor(Index, Matrix<double>);
template Factor<Complex> dense_factor(Index, Matrix<Complex>);

}  // namespace bt
