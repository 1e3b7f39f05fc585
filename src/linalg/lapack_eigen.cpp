// LAPACK's routines for the unsymmetric eigenproblem.
#include "linalg/lapack.hpp"
#include "linalg/lapack_c.hpp"

namespace bt {
namespace {

template <class S>
double one_norm(ConstView<S> a) {
  double largest = 0;
  for (Index j = 0; j < a.cols(); ++j) {
    double sum = 0;
    for (Index i = 0; i < a.rows(); ++i) sum += max_part(a(i, j));
    largest = std::max(largest, sum);
  }
  return largest;
}

// The condition of D, whose entries outside the rows `low` to `high`, counted from 1, are ones.
double condition_of(const double* scales, lapack_int low, lapack_int high, lapack_int n) {
  const auto [least, most] = std::minmax_element(scales + low - 1, scales + high);
  return high - low + 1 == n ? *most / *least : std::max(*most, 1.0) / std::min(*least, 1.0);
}

// Multiplies a small a by 2^-exponent, and returns that. From this order LAPACK deflates early, and
// then loses the eigenvalues of a ring whose entries are all below about 1e-12.
template <class S>
int scale_up(View<S> a) {
  constexpr Index kSmallestDeflated = 76;
  const int exponent = a.rows() < kSmallestDeflated ? 0 : std::min(exponent_of(largest_part(a)), 0);
  if (exponent < 0) scale2(a, -exponent);
  return exponent;
}

// Destroys a, and fills those of vl and vr that are not empty. All have the leading dimension n.
template <class S>
Eigensystem geevx(View<S> a, View<S> vl, View<S> vr, Balance how) {
  const lapack_int n = narrow(a.rows());
  if (n == 0) return {};
  if (OwnLapackCalls().declines(n)) fail(BLOCKTRI_CANCELLED, "left to the program's own LAPACK");
  const Matrix<S> w(n, 2);
  const Matrix<double> reals(n, 5);
  const char balancing = how == Balance::kScale ? 'B' : 'P';
  const char job_left = vl.empty() ? 'N' : 'V';
  const char job_right = vr.empty() ? 'N' : 'V';
  const double before = how == Balance::kScale ? one_norm(a) : 0;
  lapack_int low = 0;
  lapack_int high = 0;
  double after = 0;
  with_workspace<S>("geevx", n, [&](S* work, lapack_int size) {
    if constexpr (kIsComplex<S>) {
      return LAPACKE_zgeevx_work(kColumns, balancing, job_left, job_right, 'N', n, a.col(0), n,
                                 w.col(0), vl.col(0), n, vr.col(0), n, &low, &high, reals.col(0),
                                 &after, reals.col(1), reals.col(2), work, size, reals.col(3));
    } else {
      return LAPACKE_dgeevx_work(kColumns, balancing, job_left, job_right, 'N', n, a.col(0), n,
                                 w.col(0), w.col(1), vl.col(0), n, vr.col(0), n, &low, &high,
                                 reals.col(0), &after, reals.col(1), reals.col(2), work, size,
                                 nullptr);
    }
  });
  Eigensystem found{{w.col(0), w.col(1)}, {}, {}};
  if constexpr (!kIsComplex<S>) {
    for (Index j = 0; j < n; ++j) found.values[j].imag(w(j, 1));
  }
  if (before > 0) found.magnification = condition_of(reals.col(0), low, high, n) * (after / before);
  return found;
}

}  // namespace

template <class S>
Matrix<S> schur(Matrix<S>& a) {
  const lapack_int n = narrow(a.rows());
  Matrix<S> q(n, n);
  const Matrix<S> values(n, 2);
  std::vector<double> real_work(n);
  lapack_int sorted = 0;
  const int exponent = scale_up<S>(a);
  with_workspace<S>("gees", n, [&](S* work, lapack_int size) {
    if constexpr (kIsComplex<S>) {
      return LAPACKE_zgees_work(kColumns, 'V', 'N', nullptr, n, a.col(0), n, &sorted, values.col(0),
                                q.col(0), n, work, size, real_work.data(), nullptr);
    } else {
      return LAPACKE_dgees_work(kColumns, 'V', 'N', nullptr, n, a.col(0), n, &sorted, values.col(0),
                                values.col(1), q.col(0), n, work, size, nullptr);
    }
  });
  if (exponent < 0) scale2(a, exponent);
  return q;
}

template <class S>
Matrix<S> hessenberg(Matrix<S>& a, bool with_q) {
  if (a.empty()) return {};
  const lapack_int n = narrow(a.rows());
  const Matrix<S> tau(n, 1);
  with_workspace<S>("gehrd", n, [&](S* work, lapack_int size) {
    return pick<S>(LAPACKE_zgehrd_work, LAPACKE_dgehrd_work)(kColumns, n, 1, n, a.col(0), n,
                                                             tau.col(0), work, size);
  });
  Matrix<S> q;
  if (with_q) {
    q = a;
    with_workspace<S>("unghr", n, [&](S* work, lapack_int size) {
      return pick<S>(LAPACKE_zunghr_work, LAPACKE_dorghr_work)(kColumns, n, 1, n, q.col(0), n,
                                                               tau.col(0), work, size);
    });
  }
  for (Index j = 0; j + 2 < n; ++j) fill(a.block(j + 2, j, n - j - 2, 1), 0.0);
  return q;
}

template <class S>
double balance(View<S> a, double* diagonal) {
  const lapack_int n = narrow(a.rows());
  const double before = one_norm(a);
  std::vector<double> scales(n);
  lapack_int low = 0;
  lapack_int high = 0;
  check(pick<S>(LAPACKE_zgebal_work, LAPACKE_dgebal_work)(
            kColumns, 'S', n, a.col(0), narrow(a.ld()), &low, &high, scales.data()),
        "gebal");
  if (diagonal != nullptr) std::ranges::copy(scales, diagonal);
  return before > 0 ? condition_of(scales.data(), low, high, n) * (one_norm(a) / before) : 1;
}

template <class S>
Matrix<Complex> unpack_pairs(ConstView<S> packed, const std::vector<Complex>& values) {
  Matrix<Complex> vectors(packed);
  if constexpr (!kIsComplex<S>) {
    for_each_entry(packed, [&](Index i, Index j) {
      if (values[j].imag() > 0) vectors(i, j) = {packed(i, j), packed(i, j + 1)};
      if (values[j].imag() < 0) vectors(i, j) = conj(vectors(i, j - 1));
    });
  }
  return vectors;
}

template <class S>
void pack_pairs(const std::vector<Complex>& values, ConstView<Complex> vectors, View<S> to) {
  copy(vectors, to);
  for (Index j = 0; !kIsComplex<S> && j < to.cols(); ++j) {
    for (Index i = 0; values[j].imag() < 0 && i < to.rows(); ++i)
      to(i, j) = vectors(i, j - 1).imag();
  }
}

template <class S>
Eigensystem dense_eigen(View<S> a, bool left, bool right, Balance how) {
  const Index n = a.rows();
  Matrix<S> vl(n, left ? n : 0);
  Matrix<S> vr(n, right ? n : 0);
  const int exponent = scale_up(a);
  Eigensystem found = geevx<S>(a, vl, vr, how);
  if constexpr (kIsComplex<S>) {
    found.left = std::move(vl);
    found.right = std::move(vr);
  } else {
    found.left = unpack_pairs(vl, found.values);
    found.right = unpack_pairs(vr, found.values);
  }
  for (Complex& z : found.values) z = scale2(z, exponent);
  return found;
}

#define BT_INSTANTIATE(S)                                                             \
  template Matrix<S> schur(Matrix<S>&);                                               \
  template Matrix<S> hessenberg(Matrix<S>&, bool);                                    \
  template double balance(View<S>, double*);                                          \
  template Matrix<Complex> unpack_pairs(ConstView<S>, const std::vector<Complex>&);   \
  template void pack_pairs(const std::vector<Complex>&, ConstView<Complex>, View<S>); \
  template Eigensystem dense_eigen(View<S>, bool, bool, Balance);
BT_INSTANTIATE(double)
BT_INSTANTIATE(Complex)

}  // namespace bt
