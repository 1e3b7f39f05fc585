// The form of an operator that the caller applies.
#pragma once

#include "reduce/form.hpp"

namespace bt {

// Returns op(A) x.
template <class S>
using Apply = std::function<Matrix<S>(Op, ConstView<S>)>;

// Stops at the last whole block within max_columns. With no start, a complete run searches for the
// structure, and a partial one starts from a random vector.
template <class S>
Form reduce_operator(Index n, const Apply<S>& apply, ConstView<S> start, Index max_columns,
                     const Context& context);

}  // namespace bt
