// A normal matrix with its spectrum on two lines, plus a term within z.
//
// The space splits into an invariant subspace of the normal part for each line. On each, that part
// is Hermitian after a rotation, and is reduced from z's share of it. The two sets of blocks are
// then interleaved, and only the first block couples them. O(n^3), with an explicit U.
#pragma once

#include "reduce/routes.hpp"

namespace bt {

// Returns nothing if it would drop too much. z is orthonormal.
template <class S>
Attempt<S> two_lines_route(ConstView<S> a, const std::array<AffineMap, 2>& lines, ConstView<S> z,
                           Tolerance tolerance, Dropped& dropped, const Context& context);

}  // namespace bt
