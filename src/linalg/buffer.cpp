#include "linalg/buffer.hpp"

#include <sys/mman.h>

#include <new>

namespace bt {
namespace {
constexpr std::align_val_t kCacheLine{64};
}

void FreeAligned::operator()(void* memory) const noexcept { ::operator delete(memory, kCacheLine); }

void* allocate_aligned(Index count, std::size_t item_size) {
  const auto items = static_cast<std::size_t>(count);
  if (count < 0 || items > PTRDIFF_MAX / item_size) throw std::bad_alloc();
  const std::size_t bytes = items * item_size;
  void* memory = ::operator new(bytes, kCacheLine);
#ifdef MADV_HUGEPAGE
  // Faulting in small pages costs as much as several passes over a large matrix.
  constexpr std::size_t kHugePage = std::size_t{1} << 21;
  if (bytes >= 2 * kHugePage) {
    const std::size_t skip = kHugePage - reinterpret_cast<std::uintptr_t>(memory) % kHugePage;
    madvise(static_cast<char*>(memory) + skip, (bytes - skip) / kHugePage * kHugePage,
            MADV_HUGEPAGE);
  }
#endif
  return memory;
}

}  // namespace bt
