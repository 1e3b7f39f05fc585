// Eigenvalues and vectors of any dense matrix: through a form where that is faster, else by LAPACK.
#pragma once

#include "spectral/eigen.hpp"

namespace bt {

template <class S>
Eigensystem dense_driver(ConstView<S> a, const Scaling& scaling, Wanted wanted,
                         const Context& context);

}  // namespace bt
