// What is done to eigenvectors, whichever method found them: bases for clusters, and LAPACK's
// conventions.
#pragma once

#include <span>

#include "linalg/lapack.hpp"

namespace bt {

// Which sides a caller wants.
struct Sides {
  bool left = false;
  bool right = false;

  bool any() const { return left || right; }
};

// Eigenvalues and orthonormal vectors of a real symmetric tridiagonal matrix, which overwrite
// `diagonal` in ascending order.
Matrix<double> tridiagonal_vectors(std::vector<double>& diagonal, std::vector<double> off);

// The eigenvalues of a real symmetric matrix, ascending. Its vectors overwrite it.
std::vector<double> symmetric_eigen(View<double> a);

// The eigenvalues and the Schur vectors, which for a normal matrix are its eigenvectors.
template <class S>
Eigensystem schur_eigen(Matrix<S> a);

// Replaces the columns by the Q of their QR factorization.
void make_orthonormal(View<Complex> x);

// Whether the least singular value of the columns, each of unit length, is above `least`.
bool are_independent(ConstView<Complex> x, double least);

// X (X^H X)^(-1/2), the nearest orthonormal columns. Empty if X has no full rank.
std::optional<Matrix<Complex>> nearest_orthonormal(Matrix<Complex> x);

// The combinations of the left vectors Y whose overlap Y^H T' X with the right ones is the
// identity. Empty if the eigenvalue is defective.
std::optional<Matrix<Complex>> paired_left(ConstView<Complex> left, ConstView<Complex> overlap);

// For a real matrix: real vectors for its real eigenvalues, and conjugate ones for a pair.
void respect_conjugation(std::span<const Complex> values, View<Complex> vectors);

// Whether a cluster of a real matrix holds the conjugate of each of its values, which are then
// real or side by side.
bool is_self_conjugate(std::span<const Complex> values);
// For such a cluster: an orthonormal basis of the span of x that respects conjugation.
Matrix<Complex> real_basis(std::span<const Complex> values, ConstView<Complex> x);

// As LAPACK does: to unit length, with the largest entry real.
void normalize_vectors(View<Complex> vectors);

}  // namespace bt
