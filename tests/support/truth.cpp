#include "support/truth.hpp"

#include <algorithm>

#include "support/ratios.hpp"

namespace test {
namespace {

#ifdef __SIZEOF_FLOAT128__
__extension__ using Quad = __float128;
#else
using Quad = long double;
#endif

struct Wide {
  Quad re = 0;
  Quad im = 0;

  Wide() = default;
  Wide(Quad real, Quad imaginary) : re(real), im(imaginary) {}
  Wide(Complex z) : re(z.real()), im(z.imag()) {}
  Complex rounded() const { return {static_cast<double>(re), static_cast<double>(im)}; }
  Quad square() const { return re * re + im * im; }
  bool is_zero() const { return re == 0 && im == 0; }
  Wide operator+(Wide b) const { return {re + b.re, im + b.im}; }
  Wide operator-(Wide b) const { return {re - b.re, im - b.im}; }
  Wide operator*(Wide b) const { return {re * b.re - im * b.im, re * b.im + im * b.re}; }
  Wide operator/(Wide b) const { return *this * Wide(b.re / b.square(), -b.im / b.square()); }
};

using Rows = std::vector<std::vector<Wide>>;

// Balances a copy of a, with room for OpenBLAS to read past it. Returns D.
std::vector<double> balance(Dense& a) {
  const int n = static_cast<int>(a.rows());
  a = beside(a, Dense(n, 2));
  std::vector<double> d(n);
  int low = 0;
  int high = 0;
  LAPACKE_zgebal(LAPACK_COL_MAJOR, 'S', n, a.data(), n, &low, &high, d.data());
  return d;
}

Rows rows_of(const Dense& a) {
  Rows rows(a.rows(), std::vector<Wide>(a.rows()));
  for (Index at = 0; at < a.rows() * a.rows(); ++at)
    rows[at % a.rows()][at / a.rows()] = a.data()[at];
  return rows;
}

// Clears column j below row `top`, after bringing its largest entry there. Tells done(i, factor) of
// each row subtracted, and swapped(i) of the exchange.
template <class Swapped, class Done>
void eliminate(Rows& m, Index top, Index j, Swapped swapped, Done done) {
  const Index n = std::ssize(m);
  Index best = top;
  for (Index i = top; i < n; ++i) best = m[i][j].square() > m[best][j].square() ? i : best;
  std::swap(m[top], m[best]);
  swapped(best);
  for (Index i = top + 1; i < n; ++i) {
    if (m[i][j].is_zero()) continue;
    const Wide factor = m[i][j] / m[top][j];
    for (Index l = j + 1; l < n; ++l) m[i][l] = m[i][l] - factor * m[top][l];
    m[i][j] = {};
    done(i, factor);
  }
}

// p' / p for the characteristic polynomial of a Hessenberg matrix, by the recurrence of its minors.
Wide logarithmic_derivative(const Rows& h, Wide z) {
  const Index n = std::ssize(h);
  std::vector<Wide> value{Complex(1)};
  std::vector<Wide> slope(1);
  for (Index k = 0; k < n; ++k) {
    Wide next = (z - h[k][k]) * value[k];
    Wide next_slope = value[k] + (z - h[k][k]) * slope[k];
    // Minor i carries the subdiagonal entries from there down to row k.
    for (Index i = 0; i < k; ++i) {
      value[i] = value[i] * h[k][k - 1];
      slope[i] = slope[i] * h[k][k - 1];
      if (h[i][k].is_zero()) continue;
      next = next - h[i][k] * value[i];
      next_slope = next_slope - h[i][k] * slope[i];
    }
    value.push_back(next);
    slope.push_back(next_slope);
  }
  return value[n].is_zero() ? Complex(1e300) : slope[n] / value[n];
}

}  // namespace

Values true_eigenvalues(const Dense& a, const Values& start) {
  const Index n = a.rows();
  Dense balanced = a;
  balance(balanced);
  Rows h = rows_of(balanced);
  for (Index j = 0; j + 2 < n; ++j) {
    eliminate(
        h, j + 1, j,
        [&](Index i) {
          for (auto& row : h) std::swap(row[j + 1], row[i]);
        },
        [&](Index i, Wide factor) {
          for (auto& row : h) row[j + 1] = row[j + 1] + factor * row[i];
        });
  }
  std::vector<Wide> z(n);
  for (Index i = 0; i < n; ++i) z[i] = start[i] * (1.0 + std::polar(1e-12, fraction(i, 1))) + 1e-40;
  std::vector<char> done(n);
  for (int sweep = 0; std::ranges::count(done, 0) > 0; ++sweep) {
    if (sweep == 300) throw std::logic_error("the true eigenvalues did not converge");
    for (Index i = 0; i < n; ++i) {
      if (done[i] != 0) continue;
      const Wide own = logarithmic_derivative(h, z[i]);
      Wide sum = own;
      for (Index j = 0; j < n; ++j) sum = j == i ? sum : sum - Wide(Complex(1)) / (z[i] - z[j]);
      z[i] = z[i] - Wide(Complex(1)) / sum;
      done[i] = static_cast<char>((own * z[i]).square() > 1e30);
    }
  }
  return entries(build(n, 1, [&](Index i, Index) { return z[i].rounded(); }));
}

Dense true_solution(const Dense& a, Complex shift, const Dense& b) {
  const Index n = a.rows();
  Dense balanced = a;
  const std::vector<double> d = balance(balanced);
  Rows m = rows_of(scaled(balanced, -1));
  std::vector<Wide> x(n);
  for (Index i = 0; i < n; ++i) {
    m[i][i] = m[i][i] + shift;
    x[i] = b(i, 0) / d[i];
  }
  for (Index j = 0; j < n; ++j)
    eliminate(
        m, j, j, [&](Index i) { std::swap(x[j], x[i]); },
        [&](Index i, Wide factor) { x[i] = x[i] - factor * x[j]; });
  for (Index i = n - 1; i >= 0; --i) {
    for (Index j = i + 1; j < n; ++j) x[i] = x[i] - m[i][j] * x[j];
    x[i] = x[i] / m[i][i];
  }
  return build(n, 1, [&](Index i, Index) { return d[i] * x[i].rounded(); });
}

Values geev_eigenvalues(const Dense& a) {
  if (!is_real(a)) return lapack_eigenvalues(a);
  const int n = static_cast<int>(a.rows());
  Real work = real(beside(a, Dense(n, 2)));
  Real parts(n, 2);
  LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', n, work.data(), n, &parts(0, 0), &parts(0, 1), nullptr,
                1, nullptr, 1);
  return entries(build(n, 1, [&](Index i, Index) { return Complex(parts(i, 0), parts(i, 1)); }));
}

blocktri::Eigen geev_eigen(const Dense& a, bool left) {
  const int n = static_cast<int>(a.rows());
  if (n == 0) return {};
  const char job = left ? 'V' : 'N';
  Dense work = beside(a, Dense(n, 2));
  blocktri::Eigen e{Values(n), Dense(n, n + 2), Dense(n, n + 2), {}};
  int info = 0;
  if (is_real(a)) {
    Real parts(n, 2);
    Real vl(n, n);
    Real vr(n, n);
    info = LAPACKE_dgeev(LAPACK_COL_MAJOR, job, 'V', n, real(work).data(), n, &parts(0, 0),
                         &parts(0, 1), vl.data(), n, vr.data(), n);
    for (Index i = 0; i < n; ++i) e.values[i] = {parts(i, 0), parts(i, 1)};
    e.left = unpacked(widened(vl), e.values);
    e.right = unpacked(widened(vr), e.values);
  } else {
    info = LAPACKE_zgeev(LAPACK_COL_MAJOR, job, 'V', n, work.data(), n, e.values.data(),
                         e.left.data(), n, e.right.data(), n);
  }
  if (info != 0) throw std::runtime_error("LAPACK's geev failed");
  e.left.keep_columns(left ? n : 0);
  e.right.keep_columns(n);
  for (Index j = 0; j < e.left.cols(); ++j) {
    Complex product = 0;
    for (Index i = 0; i < n; ++i) product += conj(e.left(i, j)) * e.right(i, j);
    e.condition.push_back(1 / std::abs(product));
  }
  return e;
}

Dense hessenberg_solutions(const Dense& a, const Values& shifts, const Dense& b) {
  const int n = static_cast<int>(a.rows());
  Dense h = a;
  const std::vector<double> d = balance(h);
  Values tau(n + 2);
  LAPACKE_zgehrd(LAPACK_COL_MAJOR, n, 1, n, h.data(), n, tau.data());
  Dense q = h;
  LAPACKE_zunghr(LAPACK_COL_MAJOR, n, 1, n, q.data(), n, tau.data());
  q = part(q, 0, 0, n, n);
  h = build(n, n, [&](Index i, Index j) { return i <= j + 1 ? h(i, j) : 0; });
  const Dense right =
      times(adjoint(q), build(n, b.cols(), [&](Index i, Index j) { return b(i, j) / d[i]; }));
  Dense all(n, 0);
  for (const Complex s : shifts) all = beside(all, times(q, solve_or_nan(shifted(h, s), right)));
  return build(n, all.cols(), [&](Index i, Index j) { return d[i] * all(i, j); });
}

double relative_error(const Values& computed, const Values& truth) {
  if (computed.size() != truth.size()) return INFINITY;
  // Most comparisons end here: each value's nearest is a different one, so that is the matching.
  std::vector<char> chosen(truth.size());
  double farthest = 0;
  for (const Complex z : truth) {
    const auto nearest = std::ranges::min_element(computed, {}, [z](Complex w) {
      return std::abs(w.real() - z.real()) + std::abs(w.imag() - z.imag());
    });
    chosen[nearest - computed.begin()] = 1;
    farthest = std::max(farthest, quotient(std::abs(*nearest - z), std::abs(z)));
  }
  if (std::ranges::count(chosen, 0) == 0) return farthest;
  std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    for (std::size_t j = 0; j < truth.size(); ++j) {
      const double error =
          computed[i] == truth[j] ? 0 : std::abs(computed[i] - truth[j]) / std::abs(truth[j]);
      pairs.emplace_back(std::isnan(error) ? INFINITY : error, i, j);
    }
  }
  std::ranges::sort(pairs);
  std::vector<char> taken(2 * truth.size());
  double worst = 0;
  for (const auto& [error, i, j] : pairs) {
    if (taken[2 * i] != 0 || taken[2 * j + 1] != 0) continue;
    taken[2 * i] = taken[2 * j + 1] = 1;
    worst = error;
  }
  return worst;
}

bool is_real(const Dense& a) {
  return std::ranges::all_of(entries(a), [](Complex z) { return z.imag() == 0; });
}

blocktri::Eigen driver_eigen(const Dense& a, bool vectors) {
  const Index n = a.rows();
  const char job = vectors ? 'V' : 'N';
  blocktri::Eigen e{Values(n), Dense(n, n), Dense(n, n), {}};
  if (!is_real(a)) {
    blocktri::detail::check(blocktri_zgeev(BLOCKTRI_COL_MAJOR, job, job, n, a.data(), n,
                                           e.values.data(), e.left.data(), n, e.right.data(), n));
    return e;
  }
  Real parts(n, 2);
  Real left(n, n);
  Real right(n, n);
  blocktri::detail::check(blocktri_dgeev(BLOCKTRI_COL_MAJOR, job, job, n, real(a).data(), n,
                                         &parts(0, 0), &parts(0, 1), left.data(), n, right.data(),
                                         n));
  for (Index i = 0; i < n; ++i) e.values[i] = {parts(i, 0), parts(i, 1)};
  e.left = unpacked(widened(left), e.values);
  e.right = unpacked(widened(right), e.values);
  return e;
}

}  // namespace test
