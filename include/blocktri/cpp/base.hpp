// Part of blocktri.hpp: matrices, options, errors and results.
#pragma once

#include <blocktri/blocktri.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace blocktri {

using Complex = blocktri_complex;
using Index = int64_t;

class Error : public std::runtime_error {
 public:
  Error(int status, const std::string& message) : std::runtime_error(message), status_(status) {}
  int status() const { return status_; }

 private:
  int status_;
};

struct Options : blocktri_options {
  Options() : blocktri_options{} { size = sizeof(blocktri_options); }
};

// A column-major matrix that someone else owns.
template <class S>
struct View {
  const S* data;
  Index rows;
  Index cols;
  Index ld;
};

template <class S>
class Matrix {
 public:
  Matrix() = default;
  Matrix(Index rows, Index cols)
      : rows_(rows), cols_(cols), entries_(static_cast<size_t>(rows * cols)) {}

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  Index ld() const { return std::max<Index>(rows_, 1); }
  S* data() { return entries_.data(); }
  const S* data() const { return entries_.data(); }
  S& operator()(Index i, Index j) { return data()[i + j * rows_]; }
  const S& operator()(Index i, Index j) const { return data()[i + j * rows_]; }
  View<S> view() const { return {data(), rows_, cols_, ld()}; }
  // Drops any columns after the first `count`.
  void keep_columns(Index count) {
    cols_ = std::min(cols_, count);
    entries_.resize(static_cast<size_t>(rows_ * cols_));
  }

 private:
  Index rows_ = 0;
  Index cols_ = 0;
  std::vector<S> entries_;
};

namespace detail {

inline void check(int status) {
  if (status != BLOCKTRI_OK) throw Error(status, blocktri_error_message());
}

inline void require(bool holds, const char* message) {
  if (!holds) throw Error(BLOCKTRI_BAD_ARGUMENT, message);
}

template <class S, class Z, class D>
auto pick(Z complex, D real) {
  static_assert(std::is_same_v<S, Complex> || std::is_same_v<S, double>);
  if constexpr (std::is_same_v<S, Complex>) {
    return complex;
  } else {
    return real;
  }
}

template <class T>
Index length(const std::vector<T>& values) {
  return static_cast<Index>(values.size());
}

template <class T>
std::vector<T> room(Index count) {
  return std::vector<T>(static_cast<size_t>(count));
}

template <class Struct>
Struct sized() {
  Struct object{};
  object.size = sizeof object;
  return object;
}

template <class S>
Index order(View<S> a) {
  require(a.rows == a.cols, "the matrix must be square");
  return a.rows;
}

template <class S>
Index rank(Index n, View<S> x, View<S> y) {
  require(x.rows == n && y.rows == n && x.cols == y.cols,
          "factors and start blocks must be n by k");
  return x.cols;
}

}  // namespace detail

// What eigen() computes beside the values.
struct Wanted {
  bool right = true;
  bool left = false;
  bool condition = false;
};

struct Eigen {
  std::vector<Complex> values;
  Matrix<Complex> right;
  Matrix<Complex> left;
  std::vector<double> condition;
};

// Results for each shift side by side. A shift that hits an eigenvalue has NaNs, and throws
// nothing.
template <class S>
struct AtShifts {
  Matrix<S> values;
  std::vector<Index> singular;
};

namespace detail {

template <class S>
AtShifts<S> at_shifts(int status, Matrix<S> values, Index width) {
  if (status != BLOCKTRI_SINGULAR) check(status);
  std::vector<Index> singular;
  for (Index j = 0; j < values.cols() && values.rows() > 0; j += width) {
    if (std::isnan(std::real(values(0, j)))) singular.push_back(j / width);
  }
  return {std::move(values), std::move(singular)};
}

template <class S>
Matrix<Complex> widened(View<S> a) {
  Matrix<Complex> wide(a.rows, a.cols);
  for (Index j = 0; j < a.cols && a.rows > 0; ++j)
    std::copy_n(a.data + j * a.ld, a.rows, &wide(0, j));
  return wide;
}

inline Eigen room_for(Index n, std::vector<Complex> values, Wanted wanted) {
  const Index count = length(values);
  return {std::move(values),
          {n, wanted.right ? count : 0},
          {n, wanted.left ? count : 0},
          room<double>(wanted.condition ? count : 0)};
}

}  // namespace detail
}  // namespace blocktri
