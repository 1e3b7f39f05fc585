// Householder QR in compact WY form: Q = I - V T V^H, with V unit lower trapezoidal.
#pragma once

#include "linalg/product.hpp"

namespace bt {

// Finds tau and v = [1; tail] with (I - tau v v^H)^H x = beta e_0 and beta real, as zlarfg does.
// Overwrites x with [beta; tail] and returns tau.
template <class S>
S make_reflector(S* x, Index length);

template <class S>
struct Reflectors {
  Matrix<S> v;
  Matrix<S> t;

  // Builds T for reflectors whose tails stand below the diagonal of `tails`.
  Reflectors(Matrix<S> tails, const S* tau);

  Index count() const { return v.cols(); }
  // b = op(Q) b
  void apply(Op op, View<S> b) const;
  // The first `cols` columns of Q.
  Matrix<S> columns(Index cols) const;
};

template <class S>
struct QR {
  Reflectors<S> q;
  Matrix<S> r;
};

template <class S>
QR<S> qr(ConstView<S> a);

// min(rows, cols) orthonormal columns whose leading ones span the leading columns of a.
template <class S>
Matrix<S> orthonormalize(ConstView<S> a) {
  const Reflectors<S> q = qr(a).q;
  return q.columns(q.count());
}

}  // namespace bt
