// One small call of every entry point, on arrays that a test lays out, for the fault tests.
#pragma once

#include <functional>
#include <memory>

#include "support/dense.hpp"

namespace test {

// Arrays that end at an unmapped page, or one double short of it so that they are aligned only as
// their type needs. Inputs are read-only.
class Arena {
 public:
  explicit Arena(bool misaligned) : gap_(misaligned ? sizeof(double) : 0) {}

  template <class T>
  const T* input(const T* values, Index count) {
    return static_cast<const T*>(place(values, count * sizeof(T)));
  }
  template <class T>
  T* output(Index count) {
    return static_cast<T*>(place(nullptr, count * sizeof(T)));
  }

 private:
  void* place(const void* values, std::size_t bytes);

  std::size_t gap_;
  std::vector<std::shared_ptr<void>> mappings_;
};

struct Stop {
  std::string name;
  // Makes the call, frees any handle that it returned, and returns the status. It allocates nothing
  // itself.
  std::function<int(const blocktri_options*)> call;
};

std::vector<Stop> tour(Arena& arena, Index n);

}  // namespace test
