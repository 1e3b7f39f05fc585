// A complex pack as callers fill and read it: one number for each SIMD lane.
#pragma once

#include <array>
#include <complex>

#include "kernels/target.hpp"

namespace bt::kernels {

struct alignas(64) Lanes {
  std::array<double, 2 * kPack> parts;

  std::complex<double> operator[](std::int64_t lane) const {
    return {parts[lane], parts[kPack + lane]};
  }
  void set(std::int64_t lane, std::complex<double> z) {
    parts[lane] = z.real();
    parts[kPack + lane] = z.imag();
  }
};

}  // namespace bt::kernels
