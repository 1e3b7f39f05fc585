#include "linalg/host.hpp"

#include <cxxabi.h>
#include <dlfcn.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <array>
#include <atomic>
#include <cstdio>
#include <utility>

#include "linalg/error.hpp"

// OpenBLAS's allocator. Null with any other BLAS.
extern "C" {
[[gnu::weak]] void* blas_memory_alloc(int place);
[[gnu::weak]] void blas_memory_free(void* buffer);
[[gnu::weak]] int openblas_get_num_threads();
}

namespace bt {
namespace {

thread_local OwnArithmetic* innermost = nullptr;

// OpenBLAS's buffer on x86-64, the largest of any processor's, with its guard page.
constexpr std::size_t kBlasBuffer = std::size_t{129} << 20;

// The shared library has a C++ runtime of its own, so a host's exception is thrown by one runtime
// and caught by another. Each then miscounts its uncaught exceptions, unless the counts are put
// back.
class UncaughtCounts {
 public:
  UncaughtCounts() {
    using Getter = void* (*)();
    static const auto kHosts = reinterpret_cast<Getter>(dlsym(RTLD_DEFAULT, "__cxa_get_globals"));
    globals_ = {reinterpret_cast<Globals*>(abi::__cxa_get_globals()),
                kHosts != nullptr ? static_cast<Globals*>(kHosts()) : nullptr};
    for (std::size_t i = 0; i < globals_.size(); ++i)
      counts_[i] = globals_[i] != nullptr ? globals_[i]->uncaught : 0;
  }

  void restore() const {
    for (std::size_t i = 0; i < globals_.size(); ++i) {
      if (globals_[i] != nullptr) globals_[i]->uncaught = counts_[i];
    }
  }

 private:
  // As the Itanium C++ ABI lays it out.
  struct Globals {
    void* caught;
    unsigned uncaught;
  };

  std::array<Globals*, 2> globals_{};
  std::array<unsigned, 2> counts_{};
};

// Our unwinder fills its tables at its own first throw, and aborts if a host's throw comes sooner.
bool prime_unwinder() {
  try {
    throw std::exception();
  } catch (const std::exception&) {
    return true;
  }
}

bool is_limited(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

void require_room(std::size_t bytes) {
  void* room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) {
    fail(BLOCKTRI_NO_MEMORY, "out of memory: OpenBLAS needs ", kBlasBuffer >> 20,
         " MB of address space for each thread; raise the limit (ulimit -v), or set "
         "OPENBLAS_NUM_THREADS=1");
  }
  munmap(room, bytes);
}

}  // namespace

OwnArithmetic::OwnArithmetic() noexcept : outer_(std::exchange(innermost, this)) {
  std::fegetenv(&host_);
  std::fesetenv(FE_DFL_ENV);
}

OwnArithmetic::~OwnArithmetic() {
  std::fesetenv(&host_);
  innermost = outer_;
}

int call_host(const char* name, const std::function<int()>& callback) {
  [[maybe_unused]] static const bool kPrimed = prime_unwinder();
  const UncaughtCounts counts;
  OwnArithmetic* const own = innermost;
  if (own != nullptr) std::fesetenv(&own->host_);
  constexpr std::size_t kLongestCause = 256;
  std::array<char, kLongestCause> cause{};
  bool threw = true;
  int result = 0;
  try {
    result = callback();
    threw = false;
  } catch (const std::exception& failure) {
    std::snprintf(cause.data(), cause.size(), ": %s", failure.what());
  } catch (...) {  // NOLINT(bugprone-empty-catch): `threw` says so
  }
  if (own != nullptr) std::fegetenv(&own->host_);
  std::fesetenv(FE_DFL_ENV);
  if (!threw) return result;
  counts.restore();
  fail(BLOCKTRI_CALLBACK_FAILED, name, " threw an exception", cause.data());
}

void require_blas_buffer() {
  static std::atomic<bool> taken = false;
  if (taken.load(std::memory_order_relaxed)) return;
  if (blas_memory_alloc != nullptr && blas_memory_free != nullptr &&
      openblas_get_num_threads != nullptr) {
    // With room for one more, none of its threads is still waiting for its own.
    if (is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA))
      require_room((openblas_get_num_threads() > 1 ? 2 : 1) * kBlasBuffer);
    blas_memory_free(blas_memory_alloc(0));
  }
  taken = true;
}

}  // namespace bt
