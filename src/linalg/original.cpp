#include "linalg/original.hpp"

#include <numeric>
#include <span>

namespace bt {
namespace {

// A list of entries is kept while at most one in this many is nonzero. It then takes under a fifth
// of the room of a complex matrix.
constexpr Index kSparseOneIn = 8;
// A term joins the list while that adds at most this many entries a row.
constexpr Index kTermEntries = 8;
constexpr int kLargestPower = std::numeric_limits<double>::max_exponent - 1;

template <class S>
std::vector<Index> nonzero_rows(ConstView<S> column) {
  std::vector<Index> rows;
  for (Index i = 0; i < column.rows(); ++i) {
    if (column(i, 0) != 0.0) rows.push_back(i);
  }
  return rows;
}

// op(a) v. The last column of a is copied, so that BLAS reads nothing beyond the caller's array.
template <class S>
Matrix<Complex> guarded_product(Op op, ConstView<S> a, ConstView<Complex> v) {
  const Index last = a.cols() - 1;
  const Matrix<S> end(a.columns(last, 1));
  if (op == Op::kAdjoint)
    return above(mixed_product(op, a.columns(0, last), v), mixed_product(op, end, v));
  Matrix<Complex> image = mixed_product(op, a.columns(0, last), v.top(last));
  add(1.0, mixed_product(op, end, v.below(last)), image);
  return image;
}

// The sum of a(i, j) a(j, i) times factor^2, in tiles that stay in the cache.
template <class S>
Complex trace_of_square(ConstView<S> a, double factor, const Context& context) {
  constexpr Index kTile = 32;
  constexpr Index kInLine = 64 / sizeof(S);
  // From this order the pass outlasts the start of a thread.
  constexpr Index kSharedOrder = 1500;
  const Index n = a.rows();
  const auto of_strip = [&](Index col) {
    S total = 0;
    for (Index row = col; row < n; row += kTile) {
      // The next tile of the upper triangle lies in as many pages as it has columns.
      for (Index i = row + kTile; i < std::min(row + 2 * kTile, n); ++i) {
        for (Index j = col; j < col + kTile; j += kInLine) __builtin_prefetch(&a(j, i));
      }
      S sum = 0;
      for (Index j = col; j < std::min(col + kTile, n); ++j) {
        for (Index i = row; i < std::min(row + kTile, n); ++i)
          sum += (factor * a(i, j)) * (factor * a(j, i));
      }
      total += row == col ? sum : 2.0 * sum;
    }
    return total;
  };
  if (n <= kTile) return of_strip(0);
  std::vector<S> strips(divide_up(n, kTile));
  context.parallel_if(n >= kSharedOrder, std::ssize(strips),
                      [&](Index strip, Index) { strips[strip] = of_strip(strip * kTile); });
  return std::accumulate(strips.begin(), strips.end(), S{0});
}

}  // namespace

template <class S>
Original::Original(ConstView<S> a, Hold how) : n_(a.rows()), real_(!kIsComplex<S>) {
  // The first columns show most dense matrices to be so, unless they are among a few full ones.
  constexpr Index kFullColumns = 64;
  Index count = 0;
  Index j = 0;
  std::vector<int> rows(n_);
  for (; j < n_; ++j) {
    const S* column = a.col(j);
    // Without a branch, which the entries of a random pattern would defeat.
    Index own = 0;
    for (Index i = 0; i < n_; ++i) {
      rows[own] = static_cast<int>(i);
      own += std::abs(std::real(column[i])) + std::abs(std::imag(column[i])) != 0 ? 1 : 0;
    }
    count += own;
    if (kSparseOneIn * count > n_ * std::min(n_, 2 * j + kSparseOneIn * kFullColumns)) break;
    for (const int i : std::span(rows).first(own))
      entries_.push_back({i, static_cast<int>(j), column[i]});
  }
  if (j == n_) return;
  entries_ = {};
  if (how == Hold::kCopy) {
    const auto own = std::make_shared<const Matrix<S>>(a);
    owner_ = own;
    a = *own;
  }
  if constexpr (kIsComplex<S>) {
    complex_part_ = a;
  } else {
    real_part_ = a;
  }
}

template <class S>
void Original::add_term(ConstView<S> x, ConstView<S> y) {
  Matrix<Complex> left(x);
  Matrix<Complex> right(y);
  real_ = real_ && bt::is_real(left) && bt::is_real(right);
  Index dense = 0;
  for (Index l = 0; l < x.cols(); ++l) {
    const View<Complex> u = left.columns(l, 1);
    const View<Complex> v = right.columns(l, 1);
    const std::vector<Index> rows = nonzero_rows(u);
    const std::vector<Index> cols = nonzero_rows(v);
    if (!cols.empty()) scale2(u, normalize(v) - exponent_);
    if (std::ssize(rows) * std::ssize(cols) <= kTermEntries * n_) {
      for (const Index j : cols) {
        for (const Index i : rows) add(i, j, u(i, 0) * conj(v(j, 0)));
      }
    } else if (dense++ < l) {
      copy(u, left.columns(dense - 1, 1));
      copy(v, right.columns(dense - 1, 1));
    }
  }
  x_ = Matrix<Complex>(left.columns(0, dense));
  y_ = Matrix<Complex>(right.columns(0, dense));
}

Matrix<Complex> Original::times(Op op, ConstView<Complex> v, int unit) const {
  // Half of the scale before the product and half after, so that neither leaves the range.
  const int before = (exponent_ - unit) / 2;
  const Matrix<Complex> in(v);
  scale2(in, before);
  Matrix<Complex> image(n_, v.cols());
  const bool plain = op == Op::kPlain;
  for (Index c = 0; c < v.cols(); ++c) {
    for (const Entry& e : entries_) {
      image(plain ? e.row : e.col, c) +=
          plain ? e.value * in(e.col, c) : conj(e.value) * in(e.row, c);
    }
  }
  if (!complex_part_.empty()) bt::add(1.0, guarded_product(op, complex_part_, in), image);
  if (!real_part_.empty()) bt::add(1.0, guarded_product(op, real_part_, in), image);
  if (!x_.empty()) add_product(1.0, plain ? x_ : y_, inner(plain ? y_ : x_, in), image);
  scale2(image, exponent_ - unit - before);
  return image;
}

double Original::moduli_between(const Complex* left, const Complex* right, int unit) const {
  double sum = 0;
  for_each_of_s([&](Index i, Index j, Complex value) {
    sum += max_part(left[i]) * max_part(value) * max_part(right[j]);
  });
  for (Index l = 0; l < x_.cols(); ++l) {
    double first = 0;
    double second = 0;
    for (Index i = 0; i < n_; ++i) {
      first += max_part(left[i]) * max_part(x_(i, l));
      second += max_part(right[i]) * max_part(y_(i, l));
    }
    sum += first * second;
  }
  return scale2(sum, exponent_ - unit);
}

void Original::transpose() {
  for (Entry& entry : entries_) std::swap(entry.row, entry.col);
  // Column by column again, so that sums are rounded as they would have been.
  std::ranges::stable_sort(entries_, {}, &Entry::col);
}

int Original::size_exponent() const {
  double largest = 0;
  for_each_of_s([&](Index, Index, Complex value) { largest = std::max(largest, max_part(value)); });
  return exponent_ + exponent_of(std::max(largest, largest_part(x_)));
}

std::array<Complex, 2> Original::traces_of_s(int unit, const Context& context) const {
  const double factor = scale2(1.0, std::min(exponent_ - unit, kLargestPower));
  // In extended precision, since a single lost root among a million must show in the first.
  std::array<std::complex<long double>, 2> traces{
      0, trace_of_square(real_part_, factor, context) +
             trace_of_square(complex_part_, factor, context)};
  for (Index i = 0; i < real_part_.rows(); ++i) traces[0] += factor * real_part_(i, i);
  for (Index i = 0; i < complex_part_.rows(); ++i) traces[0] += factor * complex_part_(i, i);
  // Row i is spread out, and then met by the entries of column i.
  const auto grouped = [&](int Entry::*line) {
    std::vector<Index> starts(entries_.empty() ? 0 : n_ + 2);
    for (const Entry& entry : entries_) ++starts[entry.*line + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<const Entry*> members(entries_.size());
    for (const Entry& entry : entries_) members[starts[entry.*line + 1]++] = &entry;
    return std::pair(std::move(starts), std::move(members));
  };
  const auto [row_starts, in_rows] = grouped(&Entry::row);
  const auto [column_starts, in_columns] = grouped(&Entry::col);
  std::vector<Complex> row(entries_.empty() ? 0 : n_);
  for (Index i = 0; i < std::ssize(row); ++i) {
    const std::span own(in_rows.begin() + row_starts[i], in_rows.begin() + row_starts[i + 1]);
    for (const Entry* entry : own) row[entry->col] += factor * entry->value;
    traces[0] += row[i];
    for (Index at = column_starts[i]; at < column_starts[i + 1]; ++at)
      traces[1] += row[in_columns[at]->row] * (factor * in_columns[at]->value);
    for (const Entry* entry : own) row[entry->col] = 0;
  }
  const int rest = std::max(exponent_ - unit - kLargestPower, 0);
  return {scale2(Complex(traces[0]), rest), scale2(Complex(traces[1]), 2 * rest)};
}

template Original::Original(ConstView<double>, Hold);
template Original::Original(ConstView<Complex>, Hold);
template void Original::add_term(ConstView<double>, ConstView<double>);
template void Original::add_term(ConstView<Complex>, ConstView<Complex>);

}  // namespace bt
