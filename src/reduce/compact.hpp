// From compact inputs to their form, in O(n^2) time and O(n) memory at a fixed rank.
#pragma once

#include "reduce/form.hpp"

namespace bt {

// diag(d) + X Y^H. A d on no line, circle or ellipse takes the dense route.
template <class S>
Form reduce_diagonal(Matrix<S> d, ConstView<S> x, ConstView<S> y, const Context& context);

// diag(d) with `row` to the right of its first entry and `column` below it.
template <class S>
Form reduce_arrow(Matrix<S> d, ConstView<S> row, ConstView<S> column, const Context& context);

// H + X Y^H, with the lower band of the Hermitian H stored as in zhbev.
template <class S>
Form reduce_band(Matrix<S> lower, ConstView<S> x, ConstView<S> y, const Context& context);

// The block companion matrix of [C_0, C_1, ..., C_d].
template <class S>
Form reduce_companion(Matrix<S>&& coefficients, const Context& context);

// The colleague matrix of a column of Chebyshev coefficients.
template <class S>
Form reduce_colleague(Matrix<S>&& coefficients, const Context& context);

}  // namespace bt
