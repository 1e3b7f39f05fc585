// A factor of U that is a product of O(n^2) rotations, kept as the process that made them.
//
// U^H b takes the rotations in the order in which the process makes them. U b needs them backwards:
// the process is run to the middle, copied, and each half undone in turn, recursively. That costs a
// few more runs, and memory for O(log n) copies of its state.
#pragma once

#include <memory>

#include "kernels/rotate.hpp"
#include "linalg/rotation.hpp"
#include "reduce/basis.hpp"

namespace bt {

// Where a process notes its rotations; it notes nothing if no one listens.
class Log {
 public:
  Log() = default;
  explicit Log(std::vector<kernels::Turn>& turns) : turns_(&turns) {}

  template <class S>
  void rotate(Index p, Index q, Rotation<S> g) const {
    if (turns_ != nullptr && g.s != 0.0) {
      turns_->push_back({static_cast<std::int32_t>(p), static_cast<std::int32_t>(q), g.c, g.s});
    }
  }
  void phase(Index p, Complex phase) const { rotate(p, p, Rotation<Complex>{0, phase}); }

 private:
  std::vector<kernels::Turn>* turns_ = nullptr;
};

// Calling it with 0, 1, ... makes that sweep, of O(n) rotations. A copy has a state of its own.
using Sweeper = std::function<void(Index sweep, Log log)>;

// The factor F for which F^H is the product of the rotations, on the rows from `first` on.
template <class S>
Factor<S> replay_factor(Index first, Index sweeps, Sweeper start);

// Runs a process with sweeps() and sweep(i, log) to its end, and appends its factor to u.
template <class S, class Process>
void run_process(Process& process, Index first, Basis& u, const Context& context) {
  const Index sweeps = process.sweeps();
  u.append(replay_factor<S>(first, sweeps,
                            [state = process](Index i, Log log) mutable { state.sweep(i, log); }));
  for (Index i = 0; i < sweeps; ++i) {
    if (i % 64 == 0) context.report("chase", abs2(ratio(i, sweeps)));
    process.sweep(i, Log());
  }
}

}  // namespace bt
