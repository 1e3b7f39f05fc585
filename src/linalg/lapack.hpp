// Dense factorizations from LAPACK. Each works on a padded copy that it owns, and throws on
// failure.
#pragma once

#include <optional>
#include <vector>

#include "linalg/product.hpp"

namespace bt {

// LAPACK counts its workspace in 32 bits. Divide and conquer needs 2 n^2 or 3 n^2 entries, which
// passes that within the orders that we allow; QR iteration, which needs O(n), then stands in.
inline constexpr Index kMostWorkspace = std::numeric_limits<int>::max();

// a = u * diag(sigma) * vh, thin, with sigma descending.
template <class S>
struct Svd {
  Matrix<S> u;
  std::vector<double> sigma;
  Matrix<S> vh;
};
template <class S>
Svd<S> svd(ConstView<S> a);

struct HermitianEigen {
  std::vector<double> values;  // ascending
  Matrix<Complex> vectors;
};
HermitianEigen hermitian_eigen(Matrix<Complex> a, Index most_workspace = kMostWorkspace);

// The eigenvalues of a real symmetric tridiagonal matrix, ascending.
std::vector<double> tridiagonal_eigenvalues(std::vector<double> diagonal, std::vector<double> off);

// Overwrites a with its Schur form (2 by 2 blocks for complex pairs of a real a); returns Q.
template <class S>
Matrix<S> schur(Matrix<S>& a);

// Overwrites a with its Hessenberg form, exactly zero below the subdiagonal; returns Q if asked.
template <class S>
Matrix<S> hessenberg(Matrix<S>& a, bool with_q = true);

// The moduli of the pivots of an LU with partial pivoting.
template <class S>
std::vector<double> lu_pivots(Matrix<S> a);

// b a^-1. Empty if a is singular to working precision, however its rows and columns are scaled.
template <class S>
std::optional<Matrix<S>> right_divide(ConstView<S> b, ConstView<S> a);

// Overwrites a with B = D^-1 A D, as geev balances it. Returns cond(D) |B| / |A|, the most by which
// that magnifies a residual. Writes D to `diagonal`, if that is given.
template <class S>
double balance(View<S> a, double* diagonal = nullptr);

struct Eigensystem {
  std::vector<Complex> values;
  Matrix<Complex> left;
  Matrix<Complex> right;
  double magnification = 1;  // as balance() returns it
  bool mended = false;       // some of LAPACK's vectors were replaced
};

enum class Balance { kPermute, kScale };

// geev, with or without its diagonal scaling. Destroys a.
template <class S>
Eigensystem dense_eigen(View<S> a, bool left, bool right, Balance how);

// dgeev keeps the real and imaginary parts of a pair's first vector in the pair's two columns.
template <class S>
Matrix<Complex> unpack_pairs(ConstView<S> packed, const std::vector<Complex>& values);
template <class S>
void pack_pairs(const std::vector<Complex>& values, ConstView<Complex> vectors, View<S> to);

// LU with partial pivoting.
class DenseLU {
 public:
  explicit DenseLU(Matrix<Complex> a);
  bool is_singular() const { return singular_; }
  // b = op(A)^-1 b
  void solve(Op op, View<Complex> b) const;

 private:
  Matrix<Complex> lu_;
  std::vector<int> pivots_;
  bool singular_;
};

// Beyond this many diagonals the factors of a batch of shifts leave the cache, and a band LU is
// better left to LAPACK and its threads.
inline constexpr Index kWidestInLanes = 64;

// LU of a band matrix, held as zgbtrf wants it: entry (i, j) at (kl + ku + i - j, j).
class BandLU {
 public:
  BandLU(Index n, Index kl, Index ku);
  View<Complex> storage() const { return band_; }
  // Pivots of modulus below `floor` are raised to it, so that a solve always exists.
  void factor(double floor);
  void solve(Op op, View<Complex> b) const;
  // Whether the factors are finite, and no entry of U exceeds `limit`.
  bool is_within(double limit) const;
  Complex pivot(Index j) const { return band_(kl_ + ku_, j); }
  bool swapped(Index j) const { return pivots_[j] != j + 1; }

 private:
  Index kl_;
  Index ku_;
  Matrix<Complex> band_;
  std::vector<int> pivots_;
};

}  // namespace bt
