#include "classify/diagonal.hpp"

#include "linalg/lapack.hpp"

namespace bt {
namespace {

// The sample has this many rows more than the highest rank that is looked for.
constexpr Index kSpare = 8;
// A pivot below this part of the first is rounding.
constexpr double kNoPivot = 1e-12;
// An entry may differ from the term's by this many roundings of the largest in its row and column.
constexpr double kMostRoundings = 64;
// Columns that are compared at a time.
constexpr Index kPanel = 16;

// A square array that holds A by columns or by rows.
template <class S>
struct Entries {
  ConstView<S> array;
  bool by_rows;

  Index order() const { return array.rows(); }
  S operator()(Index i, Index j) const { return by_rows ? array(j, i) : array(i, j); }
};

// Rows and columns, with no index in common, that cross in a block of the term's full rank.
struct Cross {
  std::vector<Index> rows;
  std::vector<Index> cols;
};

// By elimination with complete pivoting on evenly spread indices, all 4 i + phase and 4 i + phase
// + 1.
template <class S>
std::optional<Cross> find_cross(Entries<S> a, Index most, Index phase) {
  const Index size = std::min(most + kSpare, a.order() / 4);
  const auto row_of = [&](Index i) { return a.order() / 4 * i / size * 4 + phase; };
  const Matrix<S> sample(size, size);
  for_each_entry(sample, [&](Index i, Index j) { sample(i, j) = a(row_of(i), row_of(j) + 1); });
  normalize(sample);
  Cross cross;
  while (std::ssize(cross.rows) <= std::min(most, size - 2)) {
    Index row = 0;
    Index col = 0;
    for_each_entry(sample, [&](Index i, Index j) {
      if (abs2(sample(i, j)) > abs2(sample(row, col))) std::tie(row, col) = std::pair(i, j);
    });
    if (max_part(sample(row, col)) <= kNoPivot) return cross;
    cross.rows.push_back(row_of(row));
    cross.cols.push_back(row_of(col) + 1);
    const Matrix<S> column(sample.columns(col, 1));
    scale(column, 1.0 / sample(row, col));
    for (Index j = 0; j < size; ++j) add(-sample(row, j), column, sample.columns(j, 1));
  }
  return {};
}

template <class S>
Matrix<S> part_of(Entries<S> a, const std::vector<Index>& rows, const std::vector<Index>& cols) {
  Matrix<S> part(rows.empty() ? a.order() : std::ssize(rows),
                 cols.empty() ? a.order() : std::ssize(cols));
  for_each_entry(part, [&](Index i, Index j) {
    part(i, j) = a(rows.empty() ? i : rows[i], cols.empty() ? j : cols[j]);
  });
  return part;
}

// The term is A(:, C) A(R, C)^-1 A(R, :), but for the diagonal entries of A that this would read. A
// second cross, apart from the first, supplies those.
template <class S>
std::optional<std::pair<Matrix<S>, Matrix<S>>> term_from(Entries<S> a, const Cross& first,
                                                         const Cross& second) {
  const Matrix<S> columns = part_of(a, {}, first.cols);
  const Matrix<S> rows = part_of(a, first.rows, {});
  const std::optional<Matrix<S>> other =
      right_divide<S>(part_of(a, {}, second.cols), part_of(a, second.rows, second.cols));
  if (!other) return {};
  const auto off_diagonal = [&](Index i) {
    return product(other->block(i, 0, 1, other->cols()), part_of(a, second.rows, {i}))(0, 0);
  };
  for (Index l = 0; l < std::ssize(first.rows); ++l) {
    columns(first.cols[l], l) = off_diagonal(first.cols[l]);
    rows(l, first.rows[l]) = off_diagonal(first.rows[l]);
  }
  std::optional<Matrix<S>> x = right_divide<S>(columns, part_of(a, first.rows, first.cols));
  if (!x) return {};
  return std::pair(std::move(*x), adjoint(rows));
}

// Whether a - x y^H is diagonal.
template <class S>
bool leaves_diagonal(ConstView<S> a, ConstView<S> x, ConstView<S> y) {
  const Index n = a.rows();
  const auto size_of = [](ConstView<S> factor, Index i) {
    return largest_part(factor.block(i, 0, 1, factor.cols()));
  };
  std::vector<double> sizes(n);
  for (Index i = 0; i < n; ++i) sizes[i] = kMostRoundings * root(x.cols()) * kEps * size_of(x, i);
  for (Index first = 0; first < n; first += kPanel) {
    const Matrix<S> rest(a.columns(first, std::min(kPanel, n - first)));
    add_product(-1.0, Op::kPlain, x, Op::kAdjoint, y.block(first, 0, rest.cols(), y.cols()), rest);
    for (Index j = 0; j < rest.cols(); ++j) {
      rest(first + j, j) = 0;
      const double size = size_of(y, first + j);
      for (Index i = 0; i < n; ++i) {
        if (!(max_part(rest(i, j)) <= sizes[i] * size)) return false;
      }
    }
  }
  return true;
}

template <class S>
std::optional<DiagonalSum> from_dense(Entries<S> a, Index most) {
  const std::optional<Cross> first = find_cross(a, most, 0);
  if (!first || first->rows.empty()) return {};
  const std::optional<Cross> second = find_cross(a, most, 2);
  if (!second || second->rows.size() != first->rows.size()) return {};
  const auto term = term_from(a, *first, *second);
  if (!term) return {};
  const auto& [x, y] = *term;
  const auto conjugated = [](Matrix<S> b) {
    for_each_entry(b, [&](Index i, Index j) { b(i, j) = conj(b(i, j)); });
    return b;
  };
  if (!(a.by_rows ? leaves_diagonal<S>(a.array, conjugated(y), conjugated(x))
                  : leaves_diagonal<S>(a.array, x, y)))
    return {};
  DiagonalSum sum{std::vector<Complex>(a.order()), Matrix<Complex>(x), Matrix<Complex>(y)};
  for (Index i = 0; i < a.order(); ++i) sum.d[i] = a(i, i);
  for_each_entry(sum.x, [&](Index i, Index l) { sum.d[i] -= sum.x(i, l) * conj(sum.y(i, l)); });
  return sum;
}

// Takes out the row or the column with the most entries off the diagonal, until none is left.
std::optional<DiagonalSum> from_sparse(const Original& a, Index most) {
  const Index n = a.order();
  // For row i at place i, and for column j at n + j: its column in the factors, once it is taken.
  std::vector<Index> taken(2 * n, -1);
  Index rank = 0;
  for (;; ++rank) {
    std::vector<Index> counts(2 * n);
    Index left = 0;
    a.for_each_of_s([&](Index i, Index j, Complex) {
      if (i == j || taken[i] >= 0 || taken[n + j] >= 0) return;
      ++counts[i];
      ++counts[n + j];
      ++left;
    });
    if (left == 0) break;
    const auto fullest = std::ranges::max_element(counts);
    if (*fullest * (most - rank) < left) return {};
    taken[fullest - counts.begin()] = rank;
  }
  if (rank == 0) return {};
  DiagonalSum sum{std::vector<Complex>(n), {n, rank}, {n, rank}};
  a.for_each_of_s([&](Index i, Index j, Complex value) {
    if (i == j) {
      sum.d[i] += value;
    } else if (const Index row = taken[i]; row >= 0) {
      sum.x(i, row) = 1;
      sum.y(j, row) += conj(value);
    } else {
      sum.x(i, taken[n + j]) += value;
      sum.y(j, taken[n + j]) = 1;
    }
  });
  return sum;
}

}  // namespace

std::optional<DiagonalSum> find_diagonal(const Original& a, Index most, bool by_rows) {
  if (most == 0 || !a.x().empty() || a.exponent() != 0) return {};
  if (a.is_sparse()) return from_sparse(a, most);
  return a.dense_part<double>().empty()
             ? from_dense<Complex>({a.dense_part<Complex>(), by_rows}, most)
             : from_dense<double>({a.dense_part<double>(), by_rows}, most);
}

}  // namespace bt
