// Random numbers with a fixed seed, the same on every platform, so that results repeat.
#pragma once

#include <random>

#include "linalg/matrix.hpp"

namespace bt {

class Random {
 public:
  explicit Random(Index seed) : engine_(static_cast<std::uint64_t>(seed)) {}

  // Uniform on [-1, 1). The standard's distributions differ between libraries; its engines do not.
  double uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-52 - 1; }

  template <class S>
  Matrix<S> matrix(Index rows, Index cols) {
    Matrix<S> a(rows, cols);
    for_each_entry(a, [&](Index i, Index j) {
      a(i, j) = as<S>(Complex{uniform(), kIsComplex<S> ? uniform() : 0});
    });
    return a;
  }

 private:
  // Knuth's MMIX generator: seeding it costs nothing, and its high bits are good enough to sample.
  std::linear_congruential_engine<std::uint64_t, 6364136223846793005U, 1442695040888963407U, 0>
      engine_;
};

}  // namespace bt
