// The two scalar types, and the few operations that let an algorithm be written once for both.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace bt {

using Index = std::int64_t;
using Complex = std::complex<double>;

template <class S>
inline constexpr bool kIsComplex = std::is_same_v<S, Complex>;

inline constexpr double kEps = std::numeric_limits<double>::epsilon();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr Complex kI{0, 1};

inline double conj(double x) { return x; }
inline double abs2(double x) { return x * x; }
inline double abs2(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }
inline double max_part(double x) { return std::abs(x); }
inline double max_part(Complex z) { return std::max(std::abs(z.real()), std::abs(z.imag())); }
inline bool is_finite(double x) { return std::isfinite(x); }
inline bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }

// x * 2^exponent, exact unless the result leaves the range of normal numbers.
inline double scale2(double x, int exponent) { return std::ldexp(x, exponent); }
inline Complex scale2(Complex z, int exponent) {
  return {std::ldexp(z.real(), exponent), std::ldexp(z.imag(), exponent)};
}

// The e for which magnitude / 2^e lies in [1, 2); 0 for 0.
inline int exponent_of(double magnitude) { return magnitude > 0 ? std::ilogb(magnitude) : 0; }

// Converts between the scalar types. Complex to real is for values known to be real.
template <class S>
S as(Complex z) {
  if constexpr (kIsComplex<S>) {
    return z;
  } else {
    return z.real();
  }
}

inline double root(Index n) { return std::sqrt(static_cast<double>(n)); }
inline double ratio(Index a, Index b) { return static_cast<double>(a) / static_cast<double>(b); }
inline Index divide_up(Index a, Index b) { return (a + b - 1) / b; }

}  // namespace bt
