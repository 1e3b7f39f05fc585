// The cyclic shift of `length` blocks of p coordinates, in the real Fourier basis.
#pragma once

#include "reduce/chase.hpp"

namespace bt {

// For each of the p coordinates: the constant, a cosine and a sine for each frequency, and for an
// even length the alternating vector. O(length^2 p) a column, in O(length) memory.
Factor<double> fourier_factor(Index length, Index p);

// The shift in that basis: 1, plane rotations, and perhaps -1.
template <class S>
std::vector<Node<S>> shift_nodes(Index length, Index p);

}  // namespace bt
