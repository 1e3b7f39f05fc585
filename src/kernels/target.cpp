#include "kernels/target.hpp"

#include <strings.h>

#include <cstdlib>

#define HWY_TARGET_INCLUDE "kernels/target.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace bt::kernels::HWY_NAMESPACE {

std::int64_t running_target() { return HWY_TARGET; }

}  // namespace bt::kernels::HWY_NAMESPACE

#if HWY_ONCE
namespace bt::kernels {
namespace {

constexpr std::int64_t kPortable = HWY_SCALAR | HWY_EMU128;

const char* name_of(std::int64_t target) {
  if (target == HWY_AVX3) return "AVX512";
  return (target & kPortable) != 0 ? "portable" : hwy::TargetName(target);
}

struct Choice {
  hwy::ChosenTarget chosen;

  Choice() {
    // Lower bits are better targets.
    const std::int64_t usable =
        ((hwy::SupportedTargets() | kPortable) & HWY_TARGETS) | HWY_STATIC_TARGET;
    std::int64_t target = usable & -usable;
    const char* wanted = std::getenv("BLOCKTRI_SIMD");
    for (std::int64_t rest = usable; wanted != nullptr && rest != 0; rest &= rest - 1) {
      if (strcasecmp(wanted, name_of(rest & -rest)) == 0) target = rest & -rest;
    }
    chosen.Update(target);
  }
};

}  // namespace

const hwy::ChosenTarget& chosen_target() {
  static const Choice kChoice;
  return kChoice.chosen;
}

HWY_EXPORT(running_target);

// Through the dispatch that the kernels take, so that the name cannot differ from what runs.
const char* target_name() { return name_of(BT_DISPATCH(running_target)()); }

}  // namespace bt::kernels
#endif
