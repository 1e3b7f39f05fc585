// Guard pages, failed allocations and cancellation, at every entry point; and the memory in use.
#include <malloc.h>

#include <atomic>
#include <cstdlib>

#include "support/suite.hpp"
#include "support/tour.hpp"

namespace {

std::atomic<std::int64_t> countdown = -1;  // allocations until one fails
std::atomic<std::int64_t> live_bytes = 0;
std::atomic<std::int64_t> peak_bytes = 0;

void* allocate(std::size_t size, std::size_t alignment) {
  void* memory = nullptr;
  if (countdown-- == 0 || posix_memalign(&memory, alignment, size) != 0) throw std::bad_alloc();
  peak_bytes = std::max(peak_bytes.load(),
                        live_bytes += static_cast<std::int64_t>(malloc_usable_size(memory)));
  return memory;
}

void release(void* memory) {
  live_bytes -= static_cast<std::int64_t>(malloc_usable_size(memory));
  std::free(memory);
}

}  // namespace

// These replace the allocator for the library too.
void* operator new(std::size_t size) { return allocate(size, alignof(std::max_align_t)); }
void* operator new(std::size_t size, std::align_val_t alignment) {
  return allocate(size, static_cast<std::size_t>(alignment));
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  try {
    return operator new(size);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}
void operator delete(void* memory) noexcept { release(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { release(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { release(memory); }
void operator delete(void* memory, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  release(memory);
}

namespace test {
namespace {

// Small enough to repeat each call once for each of its allocations.
constexpr Index kSmall = 9;

TEST(arrays_may_be_read_only_misaligned_and_end_at_an_unmapped_page) {
  for (const bool misaligned : {false, true}) {
    for (const Index n : {kSmall, Index{32}, Index{107}}) {
      Arena arena(misaligned);
      for (const Stop& stop : tour(arena, n)) {
        now_testing(fmt::format("{}, n = {}", stop.name, n));
        CHECK(stop.call(nullptr) == BLOCKTRI_OK);
      }
    }
  }
}

void fail_each_allocation(const Stop& stop, const Options& options) {
  now_testing(stop.name);
  const Index before = live_bytes;
  for (Index allocation = 0, left = -1; left < 0; allocation += sized(1, 11)) {
    countdown = allocation;
    const int status = stop.call(&options);
    left = countdown.exchange(-1);
    // The standard library can do without some of its buffers.
    CHECK(status == BLOCKTRI_OK || (left < 0 && status == BLOCKTRI_NO_MEMORY));
    CHECK(live_bytes == before);
  }
}

TEST(each_allocation_may_fail) {
  Options options;
  options.method = BLOCKTRI_METHOD_ABERTH;
  Arena arena(false);
  for (const Stop& stop : tour(arena, kSmall)) fail_each_allocation(stop, options);
}

TEST(an_allocation_may_fail_on_a_worker_thread) {
  Random random(1);
  const Form form = reduce(perturbed(family("line"), 300, 1, random).a());
  const Values shifts(100, kI);
  std::vector<double> sigma(100);
  Options options;
  options.threads = 2;
  const Index before = live_bytes;
  for (Index allocation = 0; allocation < 100; ++allocation) {
    countdown = allocation;
    const int status = blocktri_sigma_min(form.get(), 100, shifts.data(), &options, sigma.data());
    countdown = -1;
    CHECK(status == BLOCKTRI_NO_MEMORY && live_bytes == before);
  }
}

TEST(each_progress_call_may_cancel) {
  Index calls_left = 0;
  Options options;
  options.progress_data = &calls_left;
  options.progress = [](void* data, const char* stage, double part) {
    // A report that makes no sense spoils the count.
    if (stage[0] == 0 || !(part >= 0 && part <= 1)) *static_cast<Index*>(data) = -100;
    return (*static_cast<Index*>(data))-- == 0 ? 1 : 0;
  };
  Arena arena(false);
  Index cancelled = 0;
  for (const Stop& stop : tour(arena, 32)) {
    now_testing(stop.name);
    const Index before = live_bytes;
    for (Index call = 0;; ++call, ++cancelled) {
      calls_left = call;
      const int status = stop.call(&options);
      CHECK(live_bytes == before && calls_left >= -1);
      CHECK(status == (calls_left < 0 ? BLOCKTRI_CANCELLED : BLOCKTRI_OK));
      if (status == BLOCKTRI_OK) break;
    }
  }
  CHECK(cancelled > 300);
}

// The most bytes that the call held at once.
template <class Call>
Index peak_of(Call call) {
  const Index before = peak_bytes = live_bytes.load();
  call();
  return peak_bytes - before;
}

TEST(memory_stays_within_its_bounds) {
  constexpr Index kN = 1200;
  Random random(2);
  Options options;
  options.threads = 2;
  const Dense x = random.matrix(kN, 1);
  const Dense y = random.matrix(kN, 1);
  for (const char* name : {"hermitian", "unitary"}) {
    now_testing(name);
    const Values d = family(name).spectrum(kN, random);
    const Dense a = plus(diagonal(d), outer(x, y));
    CHECK_AT_MOST(peak_of([&] { reduce(a, false, options); }), 1.25 * kN * kN * sizeof(Complex));
    CHECK_AT_MOST(peak_of([&] {
                    blocktri::reduce_diagonal(d, x.view(), y.view(), options).eigenvalues(options);
                  }),
                  2000 * kN);
  }
  CHECK_AT_MOST(peak_of([&] { blocktri::roots(entries(x)); }), 500 * kN);
}

}  // namespace
}  // namespace test
