// The working copy of a dense square matrix, laid out for the sweep kernel (kernels/sweep.hpp).
#pragma once

#include <optional>

#include "kernels/sweep.hpp"
#include "linalg/context.hpp"
#include "linalg/matrix.hpp"

namespace bt {

// A vanishing of A^H - omega A: the matrix is Hermitian after a rotation, and half of it suffices.
template <class S>
using Mirror = std::optional<S>;

template <class S>
struct Products {
  Matrix<S> plain;    // A v
  Matrix<S> adjoint;  // A^H v
};

// A term left * right^H, over the last left.rows() rows and columns, still to be subtracted.
template <class S>
struct Update {
  Matrix<S> left;
  Matrix<S> right;
};

template <class S>
class TiledMatrix {
 public:
  TiledMatrix() = default;
  explicit TiledMatrix(Index n);

  Index order() const { return n_; }

  // Stores factor * a - shift * I.
  void load(ConstView<S> a, double factor, S shift, const Context& context);

  S get(Index i, Index j) const {
    const double* entry = data_.data() + offset(i, j);
    return as<S>({entry[0], kIsComplex<S> ? entry[kernels::kPack] : 0});
  }
  void set(Index i, Index j, S value) {
    double* entry = data_.data() + offset(i, j);
    entry[0] = std::real(value);
    if constexpr (kIsComplex<S>) entry[kernels::kPack] = value.imag();
  }
  Matrix<S> block(Index row, Index col, Index rows, Index cols) const;
  // From `row` to the bottom.
  void set_column(Index row, Index col, const S* entries);

  // One pass over the trailing matrix B of order v.rows(): subtracts the update, and multiplies the
  // result by v from both sides. With a mirror, B's upper triangle is neither read nor kept.
  // `rows`, if not empty, receives the first rows of B, conjugated and transposed.
  Products<S> sweep(const Update<S>& update, ConstView<S> v, Mirror<S> mirror, View<S> rows,
                    const Context& context);

  // Replaces the trailing matrix from `first` by its nearest one with B^H = omega (B - shift I) +
  // conj(shift) I, less shift * I. Returns the square of the distance.
  double symmetrize(Index first, S omega, S shift, const Context& context);

 private:
  static constexpr Index kPackSize = kernels::kPack * (kIsComplex<S> ? 2 : 1);
  static constexpr Index kTileSize = kernels::kStrip * kPackSize;

  Index offset(Index i, Index j) const {
    return (j / kernels::kStrip * tiles_ + i / kernels::kPack) * kTileSize +
           j % kernels::kStrip * kPackSize + i % kernels::kPack;
  }
  struct Pass;

  Index n_ = 0;
  Index tiles_ = 0;  // in a strip
  bool backward_ = false;
  Buffer<double> data_;
};

}  // namespace bt
