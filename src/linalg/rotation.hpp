// Plane rotations G = [c s; -conj(s) c] with c real.
#pragma once

#include "linalg/scalar.hpp"

namespace bt {

template <class S>
struct Rotation {
  double c = 1;
  S s = 0;

  // The rotation with G [a; b] = [r; 0].
  static Rotation zeroing(S a, S b) {
    const double first = abs2(a);
    const double product = first * (first + abs2(b));
    if (first > 0x1p-400 && product < 0x1p800) [[likely]] {
      const double inverse = 1 / std::sqrt(product);
      return {first * inverse, a * conj(b) * inverse};
    }
    if (b == 0.0) return {};
    const int exponent = exponent_of(std::max(max_part(a), max_part(b)));
    const double size = std::abs(scale2(a, -exponent));
    b = scale2(b, -exponent);
    a = a == 0.0 ? S{1} : scale2(a, -exponent_of(max_part(a)));
    const double length = std::sqrt(size * size + abs2(b));
    return {size / length, a / std::abs(a) * conj(b) / length};
  }

  static Rotation swap() { return {0, S{1}}; }
  Rotation inverse() const { return {c, -s}; }

  // [x; y] = G [x; y]
  void from_left(S& x, S& y) const {
    const S old = x;
    x = c * old + s * y;
    y = c * y - conj(s) * old;
  }
  // [x, y] = [x, y] G^H
  void from_right(S& x, S& y) const { Rotation{c, conj(s)}.from_left(x, y); }
};

}  // namespace bt
