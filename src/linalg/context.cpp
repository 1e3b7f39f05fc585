#include "linalg/context.hpp"

#include <omp.h>

#include <atomic>
#include <exception>

namespace bt {

Index default_threads() { return omp_get_max_threads(); }

void Context::report(const char* stage, double fraction) const {
  if (progress != nullptr && progress(progress_data, stage, fraction) != 0) {
    fail(BLOCKTRI_CANCELLED, "cancelled by the progress callback in stage '", stage, "'");
  }
}

void Context::parallel(Index count, const std::function<void(Index, Index)>& task) const {
  const int team = omp_in_parallel() != 0 ? 1 : static_cast<int>(std::min(threads, count));
  if (team <= 1) {
    for (Index i = 0; i < count; ++i) task(i, 0);
    return;
  }
  std::exception_ptr failure;
  std::atomic<Index> next = 0;
#pragma omp parallel num_threads(team)
  {
    // A worker's first task is its own number, so that repeated calls keep data in its cache.
    const Index worker = omp_get_thread_num();
    const Index workers = omp_get_num_threads();
    try {
      for (Index i = worker; i < count; i = workers + next++) task(i, worker);
    } catch (...) {
#pragma omp critical(blocktri_failure)
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void Context::parallel(const char* stage, Index count,
                       const std::function<void(Index, Index)>& task) const {
  const Index batch = progress == nullptr ? count : std::max(4 * threads, count / 32);
  for (Index first = 0; first < count; first += batch) {
    report(stage, ratio(first, count));
    parallel(std::min(batch, count - first),
             [&](Index i, Index worker) { task(first + i, worker); });
  }
}

}  // namespace bt
