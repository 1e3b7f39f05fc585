// The form of a dense matrix, where it is the faster way to the eigenvalues.
#pragma once

#include "reduce/form.hpp"

namespace bt {

template <class S>
std::optional<Form> paying_form(ConstView<S> a, const Scaling& scaling, Context context);

}  // namespace bt
