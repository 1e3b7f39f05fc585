// LAPACKE's declarations with C++ complex types, for the files of this folder only.
#pragma once

#include <complex>
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapacke.h>

#include "linalg/error.hpp"
#include "linalg/matrix.hpp"

namespace bt {

inline lapack_int narrow(Index size) {
  if (size > std::numeric_limits<int>::max()) {
    fail(BLOCKTRI_TOO_LARGE, "size ", size, " does not fit LAPACK's 32-bit integers");
  }
  return static_cast<lapack_int>(size);
}

}  // namespace bt
