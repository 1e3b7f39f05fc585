// Matrix products. Wide ones go to BLAS; thin ones stay in our kernels, where they do not wake
// BLAS's thread pool in the middle of our own parallel loops.
#pragma once

#include "linalg/matrix.hpp"

namespace bt {

enum class Op { kPlain, kAdjoint };

inline Op flip(Op op) { return op == Op::kPlain ? Op::kAdjoint : Op::kPlain; }

// c += alpha * op_a(a) * op_b(b)
template <class S>
void add_product(std::type_identity_t<S> alpha, Op op_a, ConstView<S> a, Op op_b, ConstView<S> b,
                 View<S> c);

// c += alpha * a * b
template <class S>
void add_product(std::type_identity_t<S> alpha, ConstView<S> a, ConstView<S> b, View<S> c) {
  add_product(alpha, Op::kPlain, a, Op::kPlain, b, c);
}

template <class S>
Matrix<S> product(Op op_a, ConstView<S> a, Op op_b, ConstView<S> b) {
  Matrix<S> c(op_a == Op::kPlain ? a.rows() : a.cols(), op_b == Op::kPlain ? b.cols() : b.rows());
  add_product(1.0, op_a, a, op_b, b, c);
  return c;
}

// a * b
template <class S>
Matrix<S> product(ConstView<S> a, ConstView<S> b) {
  return product(Op::kPlain, a, Op::kPlain, b);
}

// a^H * b
template <class S>
Matrix<S> inner(ConstView<S> a, ConstView<S> b) {
  return product(Op::kAdjoint, a, Op::kPlain, b);
}

// a * b^H
template <class S>
Matrix<S> outer(ConstView<S> a, ConstView<S> b) {
  return product(Op::kPlain, a, Op::kAdjoint, b);
}

// op(a) * b for a complex b, in real arithmetic if a is real.
inline Matrix<Complex> mixed_product(Op op, ConstView<Complex> a, ConstView<Complex> b) {
  return product(op, a, Op::kPlain, b);
}
Matrix<Complex> mixed_product(Op op, ConstView<double> a, ConstView<Complex> b);

// Removes from b its part in the range of the orthonormal q. Returns that part's coefficients.
template <class S>
Matrix<S> project_out(ConstView<S> q, View<S> b) {
  Matrix<S> coefficients = inner(q, b);
  add_product(-1.0, q, coefficients, b);
  return coefficients;
}

}  // namespace bt
