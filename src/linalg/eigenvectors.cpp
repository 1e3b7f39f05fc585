#include "linalg/eigenvectors.hpp"

#include <numbers>

#include "linalg/householder.hpp"
#include "linalg/lapack_c.hpp"
#include "linalg/lapack_pencil.hpp"
#include "linalg/tolerance.hpp"

namespace bt {
namespace {

// Up to this many columns our own QR is as fast as LAPACK's, and wakes no threads.
constexpr Index kFewColumns = 24;

}  // namespace

Matrix<double> tridiagonal_vectors(std::vector<double>& diagonal, std::vector<double> off) {
  const Index order = std::ssize(diagonal);
  const lapack_int n = narrow(order);
  Matrix<double> vectors(order, order, Uninitialized{});
  const bool divided = order * (order + 5) < kMostWorkspace && may_divide();
  const Index size = 1 + 4 * order + (divided ? order * order : 0);
  const Buffer<double> work(size + order, Uninitialized{});
  std::vector<lapack_int> integers(3 + 5 * order);
  check(divided ? LAPACKE_dstedc_work(kColumns, 'I', n, diagonal.data(), off.data(), vectors.col(0),
                                      n, work.data(), narrow(size), integers.data(), 3 + 5 * n)
                : LAPACKE_dsteqr_work(kColumns, 'I', n, diagonal.data(), off.data(), vectors.col(0),
                                      n, work.data()),
        "dstedc");
  return vectors;
}

std::vector<double> symmetric_eigen(View<double> a) {
  const lapack_int n = narrow(a.rows());
  std::vector<double> values(n);
  std::vector<lapack_int> integers(3 + 5 * a.rows());
  const bool divided = 2 * a.rows() * (a.rows() + 4) < kMostWorkspace && may_divide();
  with_workspace<double>("dsyevd", n, [&](double* work, lapack_int size) {
    return divided ? LAPACKE_dsyevd_work(kColumns, 'V', 'L', n, a.col(0), narrow(a.ld()),
                                         values.data(), work, size, integers.data(), 3 + 5 * n)
                   : LAPACKE_dsyev_work(kColumns, 'V', 'L', n, a.col(0), narrow(a.ld()),
                                        values.data(), work, size);
  });
  return values;
}

template <class S>
Eigensystem schur_eigen(Matrix<S> a) {
  const Index n = a.rows();
  const double negligible = error_unit(0) * safe_frobenius(a);
  Eigensystem found{std::vector<Complex>(n), {}, Matrix<Complex>(schur(a))};
  for (Index j = 0; j < n; ++j) {
    found.values[j] = a(j, j);
    if (j == 0 || a(j, j - 1) == 0.0) continue;
    // Rounding alone has split a double real eigenvalue.
    if (std::abs(a(j, j - 1)) + std::abs(a(j - 1, j)) <= negligible) continue;
    // The block [p q; -q p] has the vector (1, i) for p + i q.
    const double above = std::real(a(j - 1, j));
    const double size = std::sqrt(std::abs(above)) * std::sqrt(std::abs(a(j, j - 1)));
    found.values[j - 1].imag(size);
    found.values[j].imag(-size);
    for (Index i = 0; i < n; ++i) {
      const double second = std::copysign(1.0, above) * found.right(i, j).real();
      found.right(i, j - 1) = Complex(found.right(i, j - 1).real(), second) / std::numbers::sqrt2;
      found.right(i, j) = conj(found.right(i, j - 1));
    }
  }
  return found;
}

void make_orthonormal(View<Complex> x) {
  if (x.cols() <= kFewColumns) return copy(orthonormalize<Complex>(x), x);
  const lapack_int m = narrow(x.rows());
  const lapack_int n = narrow(x.cols());
  const Matrix<Complex> tau(n, 1);
  with_workspace<Complex>("zgeqrf", m, [&](Complex* work, lapack_int size) {
    return LAPACKE_zgeqrf_work(kColumns, m, n, x.col(0), narrow(x.ld()), tau.col(0), work, size);
  });
  with_workspace<Complex>("zungqr", m, [&](Complex* work, lapack_int size) {
    return LAPACKE_zungqr_work(kColumns, m, n, n, x.col(0), narrow(x.ld()), tau.col(0), work, size);
  });
}

bool are_independent(ConstView<Complex> x, double least) {
  const Matrix<Complex> gram = inner(x, x);
  add_to_diagonal(gram, -abs2(least));
  return is_finite(frobenius(gram)) && LAPACKE_zpotrf_work(kColumns, 'L', narrow(gram.rows()),
                                                           gram.col(0), narrow(gram.ld())) == 0;
}

std::optional<Matrix<Complex>> nearest_orthonormal(Matrix<Complex> x) {
  // The Gram matrix squares the condition number, so a second pass mends what the first leaves.
  for (int pass = 0; pass < 2; ++pass) {
    const HermitianEigen gram = hermitian_eigen(inner(x, x));
    if (!(gram.values[0] > error_unit(x.cols()) * gram.values.back())) return {};
    const Matrix<Complex> scaled = gram.vectors;
    for (Index j = 0; j < x.cols(); ++j) scale(scaled.columns(j, 1), 1 / std::sqrt(gram.values[j]));
    x = product(x, outer(scaled, gram.vectors));
    if (2 * gram.values[0] > gram.values.back()) break;
  }
  return x;
}

std::optional<Matrix<Complex>> paired_left(ConstView<Complex> left, ConstView<Complex> overlap) {
  if (overlap.rows() > 1) return right_divide<Complex>(left, adjoint(overlap));
  if (overlap(0, 0) == 0.0) return {};
  return combine<Complex>(1.0 / conj(overlap(0, 0)), left, 0.0, left);
}

void respect_conjugation(std::span<const Complex> values, View<Complex> vectors) {
  for (Index j = 0; j < vectors.cols(); ++j) {
    const View<Complex> v = vectors.columns(j, 1);
    if (values[j].imag() == 0 && !is_real(v)) {
      // The phase that makes the real part longest keeps at least half of the vector.
      Complex square = 0;
      for (Index i = 0; i < v.rows(); ++i) square += v(i, 0) * v(i, 0);
      const Complex phase = std::polar(1.0, -std::arg(square) / 2);
      for (Index i = 0; i < v.rows(); ++i) v(i, 0) = (phase * v(i, 0)).real();
      scale(v, 1 / frobenius(v));
    } else if (j > 0 && values[j].imag() < 0 && values[j] == conj(values[j - 1])) {
      for (Index i = 0; i < v.rows(); ++i) v(i, 0) = conj(vectors(i, j - 1));
    }
  }
}

bool is_self_conjugate(std::span<const Complex> values) {
  for (std::size_t j = 0; j < values.size(); ++j) {
    if (values[j].imag() == 0) continue;
    if (values[j].imag() < 0 || j + 1 == values.size() || values[j + 1] != conj(values[j]))
      return false;
    ++j;
  }
  return true;
}

Matrix<Complex> real_basis(std::span<const Complex> values, ConstView<Complex> x) {
  const Index m = x.cols();
  const Matrix<double> parts =
      beside(Matrix<double>(x), Matrix<double>(combine<Complex>(-kI, x, 0.0, {})));
  const Matrix<double> span = pivoted_cholesky(inner(parts, parts), 0).factor();
  Matrix<Complex> q(x.rows(), m);
  copy(product(parts, span.columns(0, std::min(m, span.cols()))), q);
  make_orthonormal(q);
  for (Index j = 0; j < m; ++j) {
    for (Index i = 0; i < q.rows() && values[j].imag() > 0; ++i) {
      q(i, j) = Complex(q(i, j).real(), q(i, j + 1).real()) / std::numbers::sqrt2;
      q(i, j + 1) = conj(q(i, j));
    }
  }
  return q;
}

void normalize_vectors(View<Complex> vectors) {
  for (Index j = 0; j < vectors.cols(); ++j) {
    const View<Complex> v = vectors.columns(j, 1);
    double squares = sum_squares(v);
    if (!(squares > kEps && squares < 1 / kEps)) {
      normalize(v);
      squares = sum_squares(v);
    }
    Index top = 0;
    double largest = 0;
    for (Index i = 0; i < v.rows(); ++i) {
      if (abs2(v(i, 0)) > largest) std::tie(largest, top) = std::pair(abs2(v(i, 0)), i);
    }
    scale(v, conj(v(top, 0)) / (std::abs(v(top, 0)) * std::sqrt(squares)));
    v(top, 0).imag(0);
  }
}

template Eigensystem schur_eigen(Matrix<double>);
template Eigensystem schur_eigen(Matrix<Complex>);

}  // namespace bt
