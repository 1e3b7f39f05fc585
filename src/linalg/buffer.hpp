// Owned storage: aligned for SIMD, and on huge pages when it is large.
#pragma once

#include <cstring>
#include <memory>

#include "linalg/scalar.hpp"

namespace bt {

struct FreeAligned {
  void operator()(void* memory) const noexcept;
};
void* allocate_aligned(Index count, std::size_t item_size);

struct Uninitialized {};

template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(Index count, Uninitialized /*tag*/)
      : memory_(static_cast<T*>(allocate_aligned(count, sizeof(T)))) {}
  explicit Buffer(Index count) : Buffer(count, Uninitialized{}) {
    std::memset(static_cast<void*>(data()), 0, static_cast<std::size_t>(count) * sizeof(T));
  }
  T* data() const { return memory_.get(); }
  T& operator[](Index i) const { return data()[i]; }

 private:
  std::unique_ptr<T, FreeAligned> memory_;
};

}  // namespace bt
