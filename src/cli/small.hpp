// Arithmetic on thin matrices.
#pragma once

#include <numeric>

#include "formats/array.hpp"

namespace cli {

inline Matrix<Complex> product(const Matrix<Complex>& a, const Matrix<Complex>& b) {
  Matrix<Complex> c(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index l = 0; l < a.cols(); ++l) {
      for (Index i = 0; i < a.rows(); ++i) c(i, j) += a(i, l) * b(l, j);
    }
  }
  return c;
}

inline Matrix<Complex> adjoint(const Matrix<Complex>& a) {
  Matrix<Complex> b(a.cols(), a.rows());
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) b(j, i) = conj(a(i, j));
  }
  return b;
}

inline Matrix<Complex> scaled(Matrix<Complex> a, Complex factor) {
  for (Index at = 0; at < a.rows() * a.cols(); ++at) a.data()[at] *= factor;
  return a;
}

inline Matrix<Complex> diagonal(const std::vector<double>& entries) {
  Matrix<Complex> a(std::ssize(entries), std::ssize(entries));
  for (Index i = 0; i < a.rows(); ++i) a(i, i) = entries[i];
  return a;
}

inline Matrix<Complex> columns_of(const Matrix<Complex>& a, const std::vector<Index>& which) {
  Matrix<Complex> picked(a.rows(), std::ssize(which));
  for (Index j = 0; j < picked.cols(); ++j)
    std::copy_n(a.data() + which[j] * a.rows(), a.rows(), picked.data() + j * a.rows());
  return picked;
}

inline bool all_real(const Matrix<Complex>& a) {
  return std::all_of(a.data(), a.data() + a.rows() * a.cols(),
                     [](Complex z) { return z.imag() == 0; });
}

inline Array narrowed(Matrix<Complex> a) {
  return all_real(a) ? Array(converted<double>(std::move(a))) : Array(std::move(a));
}

// By modulus, so that a structure's lowest modes come first.
inline std::vector<Index> sorted_order(const std::vector<Complex>& z) {
  std::vector<Index> order(z.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(
      order, {}, [&](Index i) { return std::tuple(std::abs(z[i]), z[i].real(), -z[i].imag()); });
  return order;
}

}  // namespace cli
