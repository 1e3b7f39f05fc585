#include "linalg/lapack.hpp"

#include "linalg/householder.hpp"
#include "linalg/lapack_c.hpp"

namespace bt {
namespace {

constexpr int kColumns = LAPACK_COL_MAJOR;

void check(lapack_int info, const char* routine) {
  if (info != 0) {
    fail(info > 0 ? BLOCKTRI_NO_CONVERGENCE : BLOCKTRI_INTERNAL_ERROR, "LAPACK's ", routine,
         " failed with info = ", info);
  }
}

// LAPACK can hang on an Inf, and returns NaNs as success.
template <class S>
void require_finite(ConstView<S> a, const char* routine) {
  for_each_entry(a, [&](Index i, Index j) {
    if (!is_finite(a(i, j))) fail(BLOCKTRI_OUT_OF_RANGE, "an overflow reached LAPACK's ", routine);
  });
}

// Runs call(work, lwork) as a workspace query, then for real. LAPACK keeps matrices of up to `rows`
// rows in its workspace, so that too gets a spare column.
template <class S, class Call>
void with_workspace(const char* routine, Index rows, Call call) {
  S query = 0;
  check(call(&query, -1), routine);
  const Index size = std::max<Index>(static_cast<Index>(std::real(query)), 1);
  const Buffer<S> work(size + 2 * rows + 4);
  check(call(work.data(), narrow(size)), routine);
}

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

// Destroys a, and fills those of vl and vr that are not empty. All have the leading dimension n.
template <class S>
std::vector<Complex> geevx(View<S> a, View<S> vl, View<S> vr) {
  const lapack_int n = narrow(a.rows());
  if (n == 0) return {};
  const Matrix<S> w(n, 2);
  const Matrix<double> unused(n, 5);
  const char job_left = vl.empty() ? 'N' : 'V';
  const char job_right = vr.empty() ? 'N' : 'V';
  lapack_int low = 0;
  lapack_int high = 0;
  double norm = 0;
  with_workspace<S>("geevx", n, [&](S* work, lapack_int size) {
    if constexpr (kIsComplex<S>) {
      return LAPACKE_zgeevx_work(kColumns, 'P', job_left, job_right, 'N', n, a.col(0), n, w.col(0),
                                 vl.col(0), n, vr.col(0), n, &low, &high, unused.col(0), &norm,
                                 unused.col(1), unused.col(2), work, size, unused.col(3));
    } else {
      return LAPACKE_dgeevx_work(kColumns, 'P', job_left, job_right, 'N', n, a.col(0), n, w.col(0),
                                 w.col(1), vl.col(0), n, vr.col(0), n, &low, &high, unused.col(0),
                                 &norm, unused.col(1), unused.col(2), work, size, nullptr);
    }
  });
  std::vector<Complex> values(w.col(0), w.col(1));
  if constexpr (!kIsComplex<S>) {
    for (Index j = 0; j < n; ++j) values[j].imag(w(j, 1));
  }
  return values;
}

// dgeev keeps the real and imaginary parts of a pair of vectors in neighbouring columns.
Matrix<Complex> unpack_pairs(ConstView<double> packed, const std::vector<Complex>& values) {
  Matrix<Complex> vectors(packed);
  for_each_entry(packed, [&](Index i, Index j) {
    if (values[j].imag() > 0) vectors(i, j) = {packed(i, j), packed(i, j + 1)};
    if (values[j].imag() < 0) vectors(i, j) = conj(vectors(i, j - 1));
  });
  return vectors;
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

HermitianEigen hermitian_eigen(Matrix<Complex> a) {
  require_finite(a, "zheevd");
  const lapack_int n = narrow(a.rows());
  std::vector<double> values(n);
  const Index real_size = 1 + 5 * a.rows() + 2 * a.rows() * a.rows();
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
Matrix<S> schur(Matrix<S>& a) {
  const lapack_int n = narrow(a.rows());
  Matrix<S> q(n, n);
  const Matrix<S> values(n, 2);
  std::vector<double> real_work(n);
  lapack_int sorted = 0;
  with_workspace<S>("gees", n, [&](S* work, lapack_int size) {
    if constexpr (kIsComplex<S>) {
      return LAPACKE_zgees_work(kColumns, 'V', 'N', nullptr, n, a.col(0), n, &sorted, values.col(0),
                                q.col(0), n, work, size, real_work.data(), nullptr);
    } else {
      return LAPACKE_dgees_work(kColumns, 'V', 'N', nullptr, n, a.col(0), n, &sorted, values.col(0),
                                values.col(1), q.col(0), n, work, size, nullptr);
    }
  });
  return q;
}

Matrix<Complex> hessenberg(Matrix<Complex>& a) {
  if (a.empty()) return {};
  const lapack_int n = narrow(a.rows());
  const Matrix<Complex> tau(n, 1);
  with_workspace<Complex>("zgehrd", n, [&](Complex* work, lapack_int size) {
    return LAPACKE_zgehrd_work(kColumns, n, 1, n, a.col(0), n, tau.col(0), work, size);
  });
  Matrix<Complex> q = a;
  with_workspace<Complex>("zunghr", n, [&](Complex* work, lapack_int size) {
    return LAPACKE_zunghr_work(kColumns, n, 1, n, q.col(0), n, tau.col(0), work, size);
  });
  for (Index j = 0; j + 2 < n; ++j) fill(a.block(j + 2, j, n - j - 2, 1), 0.0);
  return q;
}

template <class S>
Eigensystem dense_eigen(View<S> a, bool left, bool right) {
  const Index n = a.rows();
  Matrix<S> vl(n, left ? n : 0);
  Matrix<S> vr(n, right ? n : 0);
  std::vector<Complex> values = geevx<S>(a, vl, vr);
  if constexpr (kIsComplex<S>) {
    return {std::move(values), std::move(vl), std::move(vr)};
  } else {
    return {values, unpack_pairs(vl, values), unpack_pairs(vr, values)};
  }
}

template <class S>
std::vector<Complex> packed_eigen(ConstView<S> a, View<S> left, View<S> right) {
  const Index n = a.rows();
  // One allocation: malloc keeps that for the next call, but returns several to the system, and
  // faulting them in again can cost as much as LAPACK's work on a triangular matrix.
  const Matrix<S> scratch(n, n + left.cols() + right.cols(), Uninitialized{});
  const View<S> vl = scratch.columns(n, left.cols());
  const View<S> vr = scratch.columns(n + left.cols(), right.cols());
  copy(a, scratch);
  std::vector<Complex> values = geevx(scratch.columns(0, n), vl, vr);
  copy(vl, left);
  copy(vr, right);
  return values;
}

static_assert(std::is_same_v<lapack_int, int>, "blocktri needs a LAPACK with 32-bit integers");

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
  bool within = true;
  for_each_entry(band_.top(kl_ + ku_ + 1),
                 [&](Index i, Index j) { within = within && abs2(band_(i, j)) <= limit * limit; });
  return within && is_finite(sum_squares(band_.below(kl_ + ku_ + 1)));
}

template Svd<double> svd(ConstView<double>);
template Svd<Complex> svd(ConstView<Complex>);
template Matrix<double> schur(Matrix<double>&);
template Matrix<Complex> schur(Matrix<Complex>&);
template Eigensystem dense_eigen(View<double>, bool, bool);
template Eigensystem dense_eigen(View<Complex>, bool, bool);
template std::vector<Complex> packed_eigen(ConstView<double>, View<double>, View<double>);
template std::vector<Complex> packed_eigen(ConstView<Complex>, View<Complex>, View<Complex>);

}  // namespace bt
