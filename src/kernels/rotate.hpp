// Applies a long list of plane rotations to the rows of a narrow panel.
#pragma once

#include <span>

#include "kernels/lanes.hpp"

namespace bt::kernels {

// Rows (p, q) times [c s; -conj(s) c]. If p == q, row p times the phase s.
struct Turn {
  std::int32_t p;
  std::int32_t q;
  double c;
  std::complex<double> s;
};

// Packs in a row of the panel: enough independent work to hide the latency of one rotation.
inline constexpr std::int64_t kPanelPacks = 2;

// With `undo`, applies the inverses in reverse order.
void apply_turns(std::span<const Turn> turns, bool undo, Lanes* panel);

}  // namespace bt::kernels
