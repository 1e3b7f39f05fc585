#include "kernels/polynomial.hpp"

#define HWY_TARGET_INCLUDE "kernels/polynomial.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bt::kernels::HWY_NAMESPACE {

void horner_lanes(const Coefficient* a, Size count, Evaluation& at) {
  for (Size lane = 0; lane < kPack; lane += kLanes) {
    const Cx z[2] = {get(at.z[0], lane), get(at.z[1], lane)};
    const Vec radius[2] = {get(at.radius[0], lane).re, get(at.radius[1], lane).re};
    Cx value[2] = {zero(), zero()};
    Cx slope[2] = {zero(), zero()};
    Vec bound[2] = {splat(0.0), splat(0.0)};
    for (Size i = 0; i < count; ++i) {
      BT_UNROLL for (Size p = 0; p < 2; ++p) {
        slope[p] = add_times(value[p], slope[p], z[p]);
        value[p] = add_times(splat(a[i].re, a[i].im), value[p], z[p]);
        bound[p] = hn::MulAdd(bound[p], radius[p], splat(a[i].modulus));
      }
    }
    BT_UNROLL for (Size p = 0; p < 2; ++p) {
      put(value[p], at.value[p], lane);
      put(slope[p], at.slope[p], lane);
      put({bound[p], splat(0.0)}, at.bound[p], lane);
    }
  }
}

// Clenshaw's b_k = a_k + 2z b_(k+1) - b_(k+2) and its derivative, each divided by radius^(degree -
// k).
struct Clenshaw {
  Vec shrink;
  Vec weight;
  Vec bound;
  Cx value[2];
  Cx slope[2];

  HWY_INLINE Clenshaw() = default;
  HWY_INLINE explicit Clenshaw(Vec factor)
      : shrink(factor),
        weight(splat(1.0)),
        bound(splat(0.0)),
        value{zero(), zero()},
        slope{zero(), zero()} {}

  // `factor` is 2, and 1 in the last step.
  HWY_INLINE void step(const Coefficient& a, Cx z, double factor) {
    const Vec rate = splat(factor) * shrink;
    const Vec back = hn::Neg(shrink * shrink);
    const Cx scaled = times(rate, z);
    const Cx next_slope =
        add_times(add_scaled(times(back, slope[1]), rate, value[0]), scaled, slope[0]);
    const Cx next =
        add_times(add_scaled(times(back, value[1]), weight, splat(a.re, a.im)), scaled, value[0]);
    value[1] = value[0];
    slope[1] = slope[0];
    value[0] = next;
    slope[0] = next_slope;
    bound = hn::MulAdd(weight, splat(a.modulus), bound);
    // Flushed to zero before it becomes subnormal, which many processors handle slowly.
    weight = hn::IfThenZeroElse(weight < splat(1e-200), weight * shrink);
  }
};

void clenshaw_lanes(const Coefficient* a, Size count, Evaluation& at) {
  for (Size lane = 0; lane < kPack; lane += kLanes) {
    const Cx z[2] = {get(at.z[0], lane), get(at.z[1], lane)};
    Clenshaw state[2];
    BT_UNROLL for (Size p = 0; p < 2; ++p) {
      const Vec shrink = splat(1.0) / get(at.radius[p], lane).re;
      state[p] = Clenshaw(shrink);
    }
    for (Size i = 0; i + 1 < count; ++i) {
      BT_UNROLL for (Size p = 0; p < 2; ++p) state[p].step(a[i], z[p], 2);
    }
    BT_UNROLL for (Size p = 0; p < 2; ++p) {
      state[p].step(a[count - 1], z[p], 1);
      put(state[p].value[0], at.value[p], lane);
      put(state[p].slope[0], at.slope[p], lane);
      put({state[p].bound, splat(0.0)}, at.bound[p], lane);
    }
  }
}

}  // namespace bt::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bt::kernels {

HWY_EXPORT(horner_lanes);
HWY_EXPORT(clenshaw_lanes);

void horner(const Coefficient* a, std::int64_t count, Evaluation& at) {
  BT_DISPATCH(horner_lanes)(a, count, at);
}
void clenshaw(const Coefficient* a, std::int64_t count, Evaluation& at) {
  BT_DISPATCH(clenshaw_lanes)(a, count, at);
}

}  // namespace bt::kernels
#endif
