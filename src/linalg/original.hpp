// A matrix with the entries that the caller gave: 2^exponent (S + X Y^H), with S dense or sparse.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "linalg/context.hpp"
#include "linalg/product.hpp"

namespace bt {

class Original {
 public:
  // Zero, to be filled by add() and add_term().
  Original(Index n, bool real, int exponent) : n_(n), real_(real), exponent_(exponent) {}
  template <class S>
  explicit Original(ConstView<S> a) : Original(a, Hold::kCopy) {}
  // A dense S may refer to the caller's array, which must then outlive it. Copies share a dense S.
  enum class Hold { kCopy, kRefer };
  template <class S>
  Original(ConstView<S> a, Hold how);

  void add(Index i, Index j, Complex value) {
    if (value != 0.0) entries_.push_back({static_cast<int>(i), static_cast<int>(j), value});
  }
  // Adds 2^-exponent x y^H, once. A term with few nonzero entries joins S.
  template <class S>
  void add_term(ConstView<S> x, ConstView<S> y);
  // Of a list of entries alone.
  void transpose();
  void scale_by(int exponent) { exponent_ += exponent; }

  Index order() const { return n_; }
  bool is_real() const { return real_; }
  int exponent() const { return exponent_; }
  const Matrix<Complex>& x() const { return x_; }
  const Matrix<Complex>& y() const { return y_; }
  bool is_sparse() const { return x_.empty() && real_part_.empty() && complex_part_.empty(); }
  bool has_list() const { return !entries_.empty(); }

  // Empty unless S is dense and of that type.
  template <class S>
  ConstView<S> dense_part() const {
    if constexpr (kIsComplex<S>) {
      return complex_part_;
    } else {
      return real_part_;
    }
  }

  // Calls visit(i, j, value) for the nonzero entries of S. Entries at one place add up.
  template <class Visit>
  void for_each_of_s(Visit visit) const {
    for (const Entry& entry : entries_) visit(Index{entry.row}, Index{entry.col}, entry.value);
    const auto visit_all = [&](const auto& part) {
      for_each_entry(part, [&](Index i, Index j) {
        if (part(i, j) != 0.0) visit(i, j, Complex(part(i, j)));
      });
    };
    visit_all(real_part_);
    visit_all(complex_part_);
  }

  // The same for S + X Y^H.
  template <class Visit>
  void for_each(Visit visit) const {
    for_each_of_s(visit);
    for (Index j = 0; j < n_ && !x_.empty(); ++j) {
      const Matrix<Complex> column = outer(x_, y_.block(j, 0, 1, y_.cols()));
      for (Index i = 0; i < n_; ++i) visit(i, j, column(i, 0));
    }
  }

  // S + X Y^H
  template <class S>
  Matrix<S> dense() const {
    Matrix<S> a = !real_part_.empty()      ? Matrix<S>(real_part_)
                  : !complex_part_.empty() ? Matrix<S>(complex_part_)
                                           : Matrix<S>(n_, n_);
    for (const Entry& entry : entries_) a(entry.row, entry.col) += as<S>(entry.value);
    add_product(1.0, Op::kPlain, Matrix<S>(x_), Op::kAdjoint, Matrix<S>(y_), a);
    return a;
  }

  // op(A) v in units of 2^unit, which must be near the size of A. v has entries of at most about 1.
  Matrix<Complex> times(Op op, ConstView<Complex> v, int unit) const;
  // |left|^T |A| |right| for two columns, in the same units.
  double moduli_between(const Complex* left, const Complex* right, int unit) const;
  // About the base-2 logarithm of the largest entry.
  int size_exponent() const;
  // The traces of S and of S^2, in the same units.
  std::array<Complex, 2> traces_of_s(int unit, const Context& context = {}) const;

 private:
  struct Entry {
    int row;
    int col;
    Complex value;
  };

  Index n_;
  bool real_;
  int exponent_ = 0;
  std::vector<Entry> entries_;
  ConstView<double> real_part_;
  ConstView<Complex> complex_part_;
  std::shared_ptr<const void> owner_;  // of the dense part, if it is a copy
  Matrix<Complex> x_;
  Matrix<Complex> y_;
};

}  // namespace bt
