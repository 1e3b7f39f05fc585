// What the caller chose for one call, and the threads and progress reports that follow from it.
#pragma once

#include <functional>
#include <memory>

#include "linalg/error.hpp"
#include "linalg/scalar.hpp"

namespace bt {

class Team;

struct Context {
  double tolerance = 0;  // 0: the default
  int route = BLOCKTRI_ROUTE_AUTO;
  int method = BLOCKTRI_METHOD_AUTO;
  bool keep_u = true;
  bool check_condition = false;
  Index threads = 1;
  Index max_rank = 0;      // 0: the default
  Index small_enough = 0;  // the search need not improve on blocks of this size
  blocktri_progress progress = nullptr;
  void* progress_data = nullptr;
  std::shared_ptr<Team> team = nullptr;  // without one, every loop is serial

  // Throws if the caller cancels. Only the calling thread may report.
  void report(const char* stage, double fraction) const;

  // Runs task(i, worker) for every i below count, with worker below `threads`. Inside a caller's
  // parallel region it runs serially, so a result must not depend on which worker ran a task.
  void parallel(Index count, const std::function<void(Index, Index)>& task) const;

  // The same in batches, with a progress report before each.
  void parallel(const char* stage, Index count,
                const std::function<void(Index, Index)>& task) const;
};

Index default_threads();
// Null inside a caller's OpenMP region, whose threads already fill the cores.
std::shared_ptr<Team> make_team();

}  // namespace bt
