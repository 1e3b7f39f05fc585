#include "kernels/target.hpp"

#include <strings.h>

#include <cstdlib>

namespace bt::kernels {
namespace {

constexpr std::int64_t kPortable = HWY_SCALAR | HWY_EMU128;

const char* name_of(std::int64_t target) {
  if (target == HWY_AVX3) return "AVX512";
  return (target & kPortable) != 0 ? "portable" : hwy::TargetName(target);
}

struct Choice {
  std::int64_t target = 0;
  hwy::ChosenTarget chosen;

  Choice() {
    // Lower bits are better targets.
    const std::int64_t usable = (hwy::SupportedTargets() & HWY_TARGETS) | HWY_STATIC_TARGET;
    target = usable & -usable;
    const char* wanted = std::getenv("BLOCKTRI_SIMD");
    for (std::int64_t rest = usable; wanted != nullptr && rest != 0; rest &= rest - 1) {
      if (strcasecmp(wanted, name_of(rest & -rest)) == 0) target = rest & -rest;
    }
    chosen.Update(target);
  }
};

const Choice& choice() {
  static const Choice kChoice;
  return kChoice;
}

}  // namespace

const hwy::ChosenTarget& chosen_target() { return choice().chosen; }
const char* target_name() { return name_of(choice().target); }

}  // namespace bt::kernels
