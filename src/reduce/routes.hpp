// The Householder routes. Each picks its blocks in its own way, and returns nothing as soon as it
// has dropped too much or its blocks have outgrown `most`. Every z is orthonormal.
#pragma once

#include "reduce/similarity.hpp"

namespace bt {

template <class S>
using Attempt = std::optional<Reduction<S>>;

// A line: outside z the matrix is Hermitian after a rotation, and only half of it is kept. Blocks
// of z's width; 4/3 n^3 operations.
template <class S>
Attempt<S> line_route(Similarity<S>& a, const Curve& line, ConstView<S> z);

// A parabola: A is a quadratic in the Hermitian matrix A + phi A^H, up to a term within z. Reducing
// that matrix to bandwidth b leaves A with bandwidth 2b.
template <class S>
Attempt<S> parabola_route(Similarity<S>& a, Complex phi, ConstView<S> z);

// A circle or an ellipse: `map` makes A unitary on the complement of z, and `image` is from
// unitary_image. Blocks of twice z's width, whatever the spectrum; 8/3 n^3 operations.
template <class S>
Attempt<S> cmv_route(Similarity<S>& a, const AffineMap& map, ConstView<S> z, ConstView<S> image);

// A hyperbola: the distances from its asymptotes are Hermitian matrices with a constant product,
// and take the places of N and N^H in the CMV recurrence. Blocks of twice z's width.
template <class S>
Attempt<S> hyperbola_route(Similarity<S>& a, const std::array<AffineMap, 2>& asymptotes,
                           ConstView<S> z);

// Any matrix: the next block is the numerical range of the block column and the block row together.
// `try_schur` looks for a normal remainder at the first breakdown. 8/3 n^3 operations.
template <class S>
Attempt<S> two_sided_route(Similarity<S>& a, ConstView<S> z, Index most, bool try_schur);

}  // namespace bt
