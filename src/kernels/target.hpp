// Run-time choice of the instruction set.
#pragma once

#include <hwy/targets.h>

#include <cstdint>

namespace bt::kernels {

// Doubles in a pack, the unit of all SIMD data: one AVX-512 vector, or several narrower ones. A
// complex pack is a pack of real parts followed by a pack of imaginary parts.
inline constexpr std::int64_t kPack = 8;

// The best target of this processor, no better than the one that BLOCKTRI_SIMD names. Highway's own
// choice is process-wide, and belongs to the program.
const hwy::ChosenTarget& chosen_target();
const char* target_name();

}  // namespace bt::kernels

#if (HWY_TARGETS & (HWY_TARGETS - 1)) == 0
#define BT_DISPATCH(function) HWY_STATIC_DISPATCH(function)
#else
#define BT_DISPATCH(function) HWY_DISPATCH_TABLE(function)[chosen_target().GetIndex()]
#endif
