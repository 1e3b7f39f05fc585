#include "linalg/product.hpp"

#include <cblas.h>

#include "kernels/vector.hpp"
#include "linalg/lapack_c.hpp"

namespace bt {
namespace {

// With two of a product's three sizes at most this, BLAS has little to block.
constexpr Index kThin = 24;

CBLAS_TRANSPOSE transpose(Op op) { return op == Op::kPlain ? CblasNoTrans : CblasConjTrans; }

template <class S>
void blas_product(S alpha, Op op_a, ConstView<S> a, Op op_b, ConstView<S> b, View<S> c,
                  Index depth) {
  const S one = 1;
  if constexpr (kIsComplex<S>) {
    cblas_zgemm(CblasColMajor, transpose(op_a), transpose(op_b), narrow(c.rows()), narrow(c.cols()),
                narrow(depth), &alpha, a.col(0), narrow(a.ld()), b.col(0), narrow(b.ld()), &one,
                c.col(0), narrow(c.ld()));
  } else {
    cblas_dgemm(CblasColMajor, transpose(op_a), transpose(op_b), narrow(c.rows()), narrow(c.cols()),
                narrow(depth), alpha, a.col(0), narrow(a.ld()), b.col(0), narrow(b.ld()), one,
                c.col(0), narrow(c.ld()));
  }
}

}  // namespace

template <class S>
void add_product(std::type_identity_t<S> alpha, Op op_a, ConstView<S> a, Op op_b, ConstView<S> b,
                 View<S> c) {
  const Index depth = op_a == Op::kPlain ? a.cols() : a.rows();
  if (c.empty() || depth == 0) return;
  if (op_a == Op::kPlain && depth <= kThin && c.cols() <= kThin && c.rows() > kThin) {
    for (Index j = 0; j < c.cols(); ++j) {
      for (Index l = 0; l < depth; ++l) {
        const S factor = op_b == Op::kPlain ? b(l, j) : conj(b(j, l));
        kernels::axpy(c.rows(), alpha * factor, a.col(l), c.col(j));
      }
    }
  } else if (op_a == Op::kAdjoint && op_b == Op::kPlain && c.rows() <= kThin && c.cols() <= kThin &&
             depth > kThin) {
    for_each_entry(
        c, [&](Index i, Index j) { c(i, j) += alpha * kernels::dot(depth, a.col(i), b.col(j)); });
  } else {
    blas_product<S>(alpha, op_a, a, op_b, b, c, depth);
  }
}

Matrix<Complex> mixed_product(Op op, ConstView<double> a, ConstView<Complex> b) {
  const Index cols = b.cols();
  const Matrix<double> parts(b.rows(), 2 * cols, Uninitialized{});
  for_each_entry(b, [&](Index i, Index j) {
    parts(i, j) = b(i, j).real();
    parts(i, cols + j) = b(i, j).imag();
  });
  const Matrix<double> images = product(op, a, Op::kPlain, parts);
  Matrix<Complex> c(images.rows(), cols, Uninitialized{});
  for_each_entry(c, [&](Index i, Index j) { c(i, j) = {images(i, j), images(i, cols + j)}; });
  return c;
}

template void add_product(double, Op, ConstView<double>, Op, ConstView<double>, View<double>);
template void add_product(Complex, Op, ConstView<Complex>, Op, ConstView<Complex>, View<Complex>);

}  // namespace bt
