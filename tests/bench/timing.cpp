#include "bench/timing.hpp"

#include <malloc.h>

#include <chrono>
#include <fstream>
#include <thread>

namespace test {

void require(bool holds) {
  if (!holds) throw std::runtime_error("the result is wrong");
}

// The best of at least five runs, or of fewer if they take many seconds. `prepare` is not timed.
double best_time(const Call& call, const Call& prepare) {
  using Clock = std::chrono::steady_clock;
  // Lets the other side's idle threads stop spinning.
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  double best = INFINITY;
  double total = 0;
  for (int run = 0; (run < 5 && total < 8) || total < 0.4; ++run) {
    prepare();
    const Clock::time_point start = Clock::now();
    call();
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    best = std::min(best, seconds);
    total += seconds;
  }
  return best;
}

static double resident_megabytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == field) status >> kilobytes;
  }
  return kilobytes * 1024 / 1e6;
}

Timing time_ours(const Input& input, const std::function<void(const Options&)>& call) {
  Timing timing;
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
  const double before = resident_megabytes("VmRSS:");
  Options options;
  // From one call, since over several the allocator keeps blocks that were freed.
  timing.ours = best_time([&] { call(options); },
                          [&, run = 0]() mutable {
                            if (run++ == 1)
                              timing.megabytes = resident_megabytes("VmHWM:") - before;
                          });
  if (timing.megabytes == 0) timing.megabytes = resident_megabytes("VmHWM:") - before;
  options.threads = 1;
  if (input.also_one_thread) timing.one_thread = best_time([&] { call(options); });
  return timing;
}

// LAPACKE's plain calls ask for the optimal workspace. Their arrays get the spare columns that
// OpenBLAS needs.
double time_lapack(const Dense& a, const std::function<int(int, Complex*)>& call) {
  Dense work(a.rows(), a.cols() + 2);
  return best_time([&] { require(call(static_cast<int>(a.rows()), work.data()) == 0); },
                   [&] { std::copy_n(a.data(), a.rows() * a.cols(), work.data()); });
}

double time_zgeev(const Dense& a, Values& w, Dense* vectors) {
  w.resize(a.rows());
  return time_lapack(a, [&](int n, Complex* work) {
    return LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', vectors != nullptr ? 'V' : 'N', n, work, n,
                         w.data(), nullptr, 1, vectors != nullptr ? vectors->data() : nullptr, n);
  });
}

double time_dgeev(const Real& a, Values& w, Real* vectors) {
  const int n = static_cast<int>(a.rows());
  Real work(n, n + 2);
  Real parts(n, 2);
  const double seconds = best_time(
      [&] {
        require(LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', vectors != nullptr ? 'V' : 'N', n, work.data(),
                              n, &parts(0, 0), &parts(0, 1), nullptr, 1,
                              vectors != nullptr ? vectors->data() : nullptr, n) == 0);
      },
      [&] { std::copy_n(a.data(), a.rows() * a.cols(), work.data()); });
  w = entries(build(n, 1, [&](Index i, Index) { return Complex(parts(i, 0), parts(i, 1)); }));
  return seconds;
}

}  // namespace test
