#include "linalg/lapack.hpp"

#include "linalg/householder.hpp"
#include "linalg/lapack_c.hpp"

namespace bt {
namespace {

template <class S>
Svd<S> lapack_svd(Matrix<S> a) {
  const Index k = std::min(a.rows(), a.cols());
  Svd<S> result{Matrix<S>(a.rows(), k), std::vector<double>(k), Matrix<S>(k, a.cols())};
  if (k == 0) return result;
  require_finite(a, "gesvd");
  const lapack_int m = narrow(a.rows());
  const lapack_int n = narrow(a.cols());
  std::vector<double> real_work(5 * k);
  with_workspace<S>("gesvd", m + n, [&](S* work, lapack_int size) {
    if constexpr (kIsComplex<S>) {
      return LAPACKE_zgesvd_work(kColumns, 'S', 'S', m, n, a.col(0), m, result.sigma.data(),
                                 result.u.col(0), m, result.vh.col(0), narrow(k), work, size,
                                 real_work.data());
    } else {
      return LAPACKE_dgesvd_work(kColumns, 'S', 'S', m, n, a.col(0), m, result.sigma.data(),
                                 result.u.col(0), m, result.vh.col(0), narrow(k), work, size);
    }
  });
  return result;
}

}  // namespace

template <class S>
Svd<S> svd(ConstView<S> a) {
  if (a.rows() <= 2 * a.cols() || a.empty()) return lapack_svd(Matrix<S>(a));
  const QR<S> factors = qr(a);
  Svd<S> result = lapack_svd(factors.r);
  result.u = product(factors.q.columns(a.cols()), result.u);
  return result;
}

HermitianEigen hermitian_eigen(Matrix<Complex> a, Index most_workspace) {
  require_finite(a, "zheevd");
  const lapack_int n = narrow(a.rows());
  std::vector<double> values(n);
  const Index real_size = 1 + 5 * a.rows() + 2 * a.rows() * a.rows();
  if (real_size > most_workspace || !may_divide()) {
    const Matrix<double> real_work(n, 3);
    with_workspace<Complex>("zheev", n, [&](Complex* work, lapack_int size) {
      return LAPACKE_zheev_work(kColumns, 'V', 'L', n, a.col(0), narrow(a.ld()), values.data(),
                                work, size, real_work.col(0));
    });
    return {std::move(values), std::move(a)};
  }
  const Buffer<double> real_work(real_size + n);
  std::vector<lapack_int> integer_work(3 + 5 * a.rows());
  with_workspace<Complex>("zheevd", n, [&](Complex* work, lapack_int size) {
    return LAPACKE_zheevd_work(kColumns, 'V', 'L', n, a.col(0), narrow(a.ld()), values.data(), work,
                               size, real_work.data(), narrow(real_size), integer_work.data(),
                               3 + 5 * n);
  });
  return {std::move(values), std::move(a)};
}

std::vector<double> tridiagonal_eigenvalues(std::vector<double> diagonal, std::vector<double> off) {
  check(LAPACKE_dsterf_work(narrow(std::ssize(diagonal)), diagonal.data(), off.data()), "dsterf");
  return diagonal;
}

template <class S>
std::vector<double> lu_pivots(
    Matrix<S> a) {  // NOLINT(performance-unnecessary-value-param): it is overwritten
  const lapack_int n = narrow(a.rows());
  std::vector<lapack_int> rows(n);
  check(std::min(0, pick<S>(LAPACKE_zgetrf_work, LAPACKE_dgetrf_work)(kColumns, n, n, a.col(0),
                                                                      narrow(a.ld()), rows.data())),
        "getrf");
  std::vector<double> pivots(n);
  for (Index j = 0; j < n; ++j) pivots[j] = std::abs(a(j, j));
  return pivots;
}

template <class S>
std::optional<Matrix<S>> right_divide(ConstView<S> b, ConstView<S> a) {
  const lapack_int n = narrow(a.rows());
  // Rows and columns of like size make the pivots, and the condition number, independent of units.
  const Matrix<S> lu = adjoint(a);
  const std::vector<int> first = normalize_columns(lu);
  Matrix<S> x = adjoint(b);
  for (Index i = 0; i < n; ++i)
    scale2(x.block(i, 0, 1, x.cols()), -normalize(lu.block(i, 0, 1, n)));
  const double norm = frobenius(lu);
  std::vector<lapack_int> rows(2 * a.rows());
  const lapack_int info =
      pick<S>(LAPACKE_zgetrf_work, LAPACKE_dgetrf_work)(kColumns, n, n, lu.col(0), n, rows.data());
  if (info > 0) return {};
  check(info, "getrf");
  double reciprocal = 0;
  const Matrix<S> work(n, 4);
  if constexpr (kIsComplex<S>) {
    check(LAPACKE_zgecon_work(kColumns, '1', n, lu.col(0), n, norm, &reciprocal, work.col(0),
                              Matrix<double>(n, 2).col(0)),
          "zgecon");
  } else {
    check(LAPACKE_dgecon_work(kColumns, '1', n, lu.col(0), n, norm, &reciprocal, work.col(0),
                              &rows[n]),
          "dgecon");
  }
  if (!(reciprocal > kEps)) return {};
  check(pick<S>(LAPACKE_zgetrs_work, LAPACKE_dgetrs_work)(kColumns, 'N', n, narrow(x.cols()),
                                                          lu.col(0), n, rows.data(), x.col(0), n),
        "getrs");
  x = adjoint(x);
  for (Index j = 0; j < n; ++j) scale2(x.columns(j, 1), -first[j]);
  return x;
}

static_assert(std::is_same_v<lapack_int, int>, "blocktri needs a LAPACK with 32-bit integers");

DenseLU::DenseLU(Matrix<Complex> a) : lu_(std::move(a)), pivots_(lu_.rows()) {
  const lapack_int n = narrow(lu_.rows());
  const lapack_int info =
      LAPACKE_zgetrf_work(kColumns, n, n, lu_.col(0), narrow(lu_.ld()), pivots_.data());
  check(std::min(info, 0), "zgetrf");
  singular_ = info > 0;
}

void DenseLU::solve(Op op, View<Complex> b) const {
  if (b.empty()) return;
  check(LAPACKE_zgetrs_work(kColumns, op == Op::kPlain ? 'N' : 'C', narrow(b.rows()),
                            narrow(b.cols()), lu_.col(0), narrow(lu_.ld()), pivots_.data(),
                            b.col(0), narrow(b.ld())),
        "zgetrs");
}

BandLU::BandLU(Index n, Index kl, Index ku)
    : kl_(kl), ku_(ku), band_(2 * kl + ku + 1, n), pivots_(n) {}

void BandLU::factor(double floor) {
  const lapack_int n = narrow(band_.cols());
  // A positive info only points at a zero pivot, and the factorization is complete.
  check(std::min(0, LAPACKE_zgbtrf_work(kColumns, n, n, narrow(kl_), narrow(ku_), band_.col(0),
                                        narrow(band_.ld()), pivots_.data())),
        "zgbtrf");
  for (Index j = 0; j < n; ++j) {
    if (std::abs(pivot(j)) < floor) band_(kl_ + ku_, j) = floor;
  }
}

void BandLU::solve(Op op, View<Complex> b) const {
  check(LAPACKE_zgbtrs_work(kColumns, op == Op::kPlain ? 'N' : 'C', narrow(b.rows()), narrow(kl_),
                            narrow(ku_), narrow(b.cols()), band_.col(0), narrow(band_.ld()),
                            pivots_.data(), b.col(0), narrow(b.ld())),
        "zgbtrs");
}

bool BandLU::is_within(double limit) const {
  const auto is_small = [&](Complex entry) { return abs2(entry) <= limit * limit; };
  for (Index j = 0; j < band_.cols(); ++j) {
    // A column's length bounds its entries, and is found far sooner.
    const std::span<const Complex> column(band_.col(j), kl_ + ku_ + 1);
    if (!is_small(frobenius(as_column(column))) && !std::ranges::all_of(column, is_small))
      return false;
  }
  return is_finite(sum_squares(band_.below(kl_ + ku_ + 1)));
}

template Svd<double> svd(ConstView<double>);
template Svd<Complex> svd(ConstView<Complex>);
template std::vector<double> lu_pivots(Matrix<double>);
template std::vector<double> lu_pivots(Matrix<Complex>);
template std::optional<Matrix<double>> right_divide(ConstView<double>, ConstView<double>);
template std::optional<Matrix<Complex>> right_divide(ConstView<Complex>, ConstView<Complex>);

}  // namespace bt
