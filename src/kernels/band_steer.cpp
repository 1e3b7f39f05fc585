// The Newton corrections of band.hpp from an LU without pivoting. U then keeps T's upper bandwidth,
// and no lane needs a choice of its own: a third of the work.
#include "kernels/band.hpp"

#define HWY_TARGET_INCLUDE "kernels/band_steer.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bt::kernels::HWY_NAMESPACE {

// The kl by ku corner that elimination has changed so far. With B > 0 both bandwidths are B, and
// the loops unroll.
template <Size B>
class Corner {
 public:
  HWY_INLINE Corner() = default;

  HWY_INLINE void start(const BandRows& band, Cx z, Lanes* scratch) {
    band_ = &band;
    z_ = z;
    spilled_ = reinterpret_cast<Dual*>(scratch);
    sum_ = zero();
    for (Size i = 0; i < kl(); ++i) {
      for (Size j = 0; j < ku(); ++j) at(i, j) = given<true>(0, i, j);
    }
  }

  // Eliminates column `row`. With Edge, the step may reach beyond the matrix.
  template <bool Edge>
  HWY_INLINE void step(Size row) {
    const Dual pivot = at(0, 0);
    const Cx inverse = reciprocal(pivot.value);
    sum_ = add_times(sum_, pivot.slope, inverse);
    // The pivot's row over the pivot.
    Dual own_top[B + 1];
    Dual* top = B > 0 ? own_top : spilled_ + kl() * ku();
    for (Size j = 1; j <= ku(); ++j) {
      const Dual old = j < ku() ? at(0, j) : given<Edge>(row, 0, j);
      const Cx quotient = times(old.value, inverse);
      top[j] = {quotient, times(sub_times(old.slope, quotient, pivot.slope), inverse)};
    }
    for (Size i = 1; i < kl(); ++i) {
      const Dual lead = at(i, 0);
      for (Size j = 1; j < ku(); ++j) at(i - 1, j - 1) = less(at(i, j), lead, top[j]);
      at(i - 1, ku() - 1) = less(given<Edge>(row, i, ku()), lead, top[ku()]);
    }
    const Cx lead = given<Edge>(row, kl(), 0).value;
    for (Size j = 1; j <= ku(); ++j) {
      const Dual old = given<Edge>(row, kl(), j);
      at(kl() - 1, j - 1) = {sub_times(old.value, lead, top[j].value),
                             sub_times(old.slope, lead, top[j].slope)};
    }
  }

  HWY_INLINE Cx correction() const { return reciprocal(sum_); }

 private:
  HWY_INLINE Size kl() const { return B > 0 ? B : band_->kl; }
  HWY_INLINE Size ku() const { return B > 0 ? B : band_->ku; }
  HWY_INLINE Dual& at(Size i, Size j) { return (B > 0 ? own_ : spilled_)[i * ku() + j]; }

  static HWY_INLINE Dual less(const Dual& a, const Dual& b, const Dual& c) {
    return {sub_times(a.value, b.value, c.value),
            sub_times(sub_times(a.slope, b.value, c.slope), b.slope, c.value)};
  }

  // Entry (row + i, row + j) of zI - T. Those beyond the matrix reach no pivot.
  template <bool Edge>
  HWY_INLINE Dual given(Size row, Size i, Size j) const {
    if (Edge && row + i >= band_->n) return {zero(), zero()};
    const Cx value = entry(band_->rows[(row + i) * (kl() + ku() + 1) + j - i + kl()]);
    return i == j ? Dual{plus(value, z_), splat(1, 0)} : Dual{value, zero()};
  }

  const BandRows* band_;
  Cx z_;
  Cx sum_;
  Dual* spilled_;
  Dual own_[B * B + 1];
};

// A narrow band waits for its divisions, so it takes Ways vectors in turn.
template <Size B, Size Ways>
void steer_lanes(const BandRows& band, const Lanes& z, Lanes& corrections, Lanes* scratch) {
  for (Size lane = 0; lane < kPack; lane += Ways * kLanes) {
    Corner<B> corners[Ways];
    BT_UNROLL for (Size w = 0; w < Ways; ++w) corners[w].start(band, get(z, lane + w * kLanes),
                                                               scratch);
    Size row = 0;
    for (; row + band.kl < band.n; ++row) {
      BT_UNROLL for (auto& corner : corners) corner.template step<false>(row);
    }
    for (; row < band.n; ++row) {
      for (auto& corner : corners) corner.template step<true>(row);
    }
    BT_UNROLL for (Size w = 0; w < Ways; ++w)
        put(corners[w].correction(), corrections, lane + w * kLanes);
  }
}

void steer_any(const BandRows& band, const Lanes& z, Lanes& corrections, Lanes* scratch) {
  constexpr Size kTwo = kLanes < kPack ? 2 : 1;
  const Size equal = band.kl == band.ku ? band.kl : 0;
  const auto kernel = equal == 1   ? steer_lanes<1, kTwo>
                      : equal == 2 ? steer_lanes<2, kTwo>
                      : equal == 4 ? steer_lanes<4, 1>
                                   : steer_lanes<0, 1>;
  kernel(band, z, corrections, scratch);
}

}  // namespace bt::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bt::kernels {

HWY_EXPORT(steer_any);

void steering_corrections(const BandRows& band, const Lanes& z, Lanes& corrections,
                          Lanes* scratch) {
  BT_DISPATCH(steer_any)(band, z, corrections, scratch);
}

}  // namespace bt::kernels
#endif
