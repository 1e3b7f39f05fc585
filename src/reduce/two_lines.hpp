// A normal matrix with its spectrum on two lines, plus a term within z.
//
// Apart from a first block of twice z's width, the space splits into one part for each line, on
// which the distance from that line vanishes. The two parts are not coupled, and each is Hermitian
// after a rotation. They are reduced one by one, and their blocks are interleaved. O(n^3), with an
// explicit U.
#pragma once

#include "reduce/routes.hpp"

namespace bt {

// Returns nothing if it would drop too much. z is orthonormal.
template <class S>
Attempt<S> two_lines_route(ConstView<S> a, const std::array<AffineMap, 2>& lines, ConstView<S> z,
                           Tolerance tolerance, Dropped& dropped, const Context& context);

}  // namespace bt
