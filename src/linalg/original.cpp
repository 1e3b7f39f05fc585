#include "linalg/original.hpp"

namespace bt {
namespace {

// A list of entries is kept while at most one in this many is nonzero. It then takes under a fifth
// of the room of a complex matrix.
constexpr Index kSparseOneIn = 8;
// A term joins the list while that adds at most this many entries a row.
constexpr Index kTermEntries = 8;

template <class S>
std::vector<Index> nonzero_rows(ConstView<S> column) {
  std::vector<Index> rows;
  for (Index i = 0; i < column.rows(); ++i) {
    if (column(i, 0) != 0.0) rows.push_back(i);
  }
  return rows;
}

}  // namespace

template <class S>
Original::Original(ConstView<S> a) : n_(a.rows()), real_(!kIsComplex<S>) {
  Index count = 0;
  for_each_entry(a, [&](Index i, Index j) { count += a(i, j) != 0.0 ? 1 : 0; });
  if (kSparseOneIn * count <= n_ * n_) {
    entries_.reserve(count);
    for_each_entry(a, [&](Index i, Index j) { add(i, j, a(i, j)); });
  } else if constexpr (kIsComplex<S>) {
    complex_part_ = Matrix<S>(a);
  } else {
    real_part_ = Matrix<S>(a);
  }
}

template <class S>
void Original::add_term(ConstView<S> x, ConstView<S> y) {
  Matrix<Complex> left(x);
  Matrix<Complex> right(y);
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
  if (!complex_part_.empty()) add_product(1.0, op, complex_part_, Op::kPlain, in, image);
  if (!real_part_.empty()) bt::add(1.0, mixed_product(op, real_part_, in), image);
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

template Original::Original(ConstView<double>);
template Original::Original(ConstView<Complex>);
template void Original::add_term(ConstView<double>, ConstView<double>);
template void Original::add_term(ConstView<Complex>, ConstView<Complex>);

}  // namespace bt
