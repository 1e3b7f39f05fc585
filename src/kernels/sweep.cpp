#include "kernels/sweep.hpp"

#define HWY_TARGET_INCLUDE "kernels/sweep.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bt::kernels::HWY_NAMESPACE {

// The operations of the sweep on real and on complex packs.
struct RealPacks {
  using Value = Vec;
  static constexpr Size kSize = kPack;
  static constexpr Size kColumns = kStrip;
  static HWY_INLINE Vec none() { return splat(0); }
  static HWY_INLINE Vec get(const double* pack) { return hn::Load(kTag, pack); }
  static HWY_INLINE void put(Vec x, double* pack) { hn::Store(x, kTag, pack); }
  static HWY_INLINE Vec spread(const double* parts) { return splat(parts[0]); }
  static HWY_INLINE Vec add(Vec c, Vec a, Vec b) { return hn::MulAdd(a, b, c); }
  static HWY_INLINE Vec add_conj(Vec c, Vec a, Vec b) { return hn::MulAdd(a, b, c); }
  static HWY_INLINE Vec sub_conj(Vec c, Vec a, Vec b) { return hn::NegMulAdd(a, b, c); }
  static HWY_INLINE void reduce(Vec x, double* parts) { parts[0] += total(x); }
};

struct ComplexPacks {
  using Value = Cx;
  static constexpr Size kSize = 2 * kPack;
  // Columns at a time: a whole strip needs the 32 registers of AVX-512.
  static constexpr Size kColumns = kLanes == kPack ? kStrip : kStrip / 2;
  static HWY_INLINE Cx none() { return zero(); }
  static HWY_INLINE Cx get(const double* pack) { return load(pack); }
  static HWY_INLINE void put(Cx z, double* pack) { store(z, pack); }
  static HWY_INLINE Cx spread(const double* parts) { return splat(parts[0], parts[kPack]); }
  static HWY_INLINE Cx add(Cx c, Cx a, Cx b) { return add_times(c, a, b); }
  static HWY_INLINE Cx add_conj(Cx c, Cx a, Cx b) { return add_conj_times(c, a, b); }
  static HWY_INLINE Cx sub_conj(Cx c, Cx a, Cx b) { return sub_conj_times(c, a, b); }
  static HWY_INLINE void reduce(Cx z, double* parts) {
    parts[0] += total(z.re);
    parts[kPack] += total(z.im);
  }
};

// Sweeps P::kColumns columns of the strip, from column `first`.
template <class P, Size Depth, Size Width>
HWY_NOINLINE void sweep_columns(const SweepJob& job, Size first) {
  const double* right = job.right + first;
  const double* v_strip = job.v_strip + first;
  double* tile = job.a + first * P::kSize;
  const double* left = job.left;
  const double* v = job.v;
  double* sums = job.sums;
  typename P::Value dots[P::kColumns * kMaxWidth];
  BT_UNROLL for (auto& dot : dots) dot = P::none();

  for (Size t = 0; t < job.tiles; ++t) {
    BT_UNROLL for (Size line = 0; line < P::kColumns * P::kSize; line += kPack) {
      hwy::Prefetch(tile + kReadAhead + line);
    }
    for (Size lane = 0; lane < kPack; lane += kLanes) {
      typename P::Value a[P::kColumns];
      BT_UNROLL for (Size c = 0; c < P::kColumns; ++c) a[c] = P::get(tile + c * P::kSize + lane);
      BT_UNROLL for (Size l = 0; l < Depth; ++l) {
        const auto factor = P::get(left + l * P::kSize + lane);
        BT_UNROLL for (Size c = 0; c < P::kColumns; ++c) {
          a[c] = P::sub_conj(a[c], P::spread(right + l * P::kSize + c), factor);
        }
      }
      if constexpr (Depth > 0) {
        BT_UNROLL for (Size c = 0; c < P::kColumns; ++c) P::put(a[c], tile + c * P::kSize + lane);
      }
      BT_UNROLL for (Size q = 0; q < Width; ++q) {
        const auto factor = P::get(v + q * P::kSize + lane);
        auto sum = P::get(sums + q * P::kSize + lane);
        BT_UNROLL for (Size c = 0; c < P::kColumns; ++c) {
          sum = P::add(sum, a[c], P::spread(v_strip + q * P::kSize + c));
          dots[c * Width + q] = P::add_conj(dots[c * Width + q], a[c], factor);
        }
        P::put(sum, sums + q * P::kSize + lane);
      }
    }
    if (t == 0 && job.skip_first_dots) {
      BT_UNROLL for (auto& dot : dots) dot = P::none();
    }
    tile += kStrip * P::kSize;
    left += Depth * P::kSize;
    v += Width * P::kSize;
    sums += Width * P::kSize;
  }
  BT_UNROLL for (Size q = 0; q < Width; ++q) {
    BT_UNROLL for (Size c = 0; c < P::kColumns; ++c)
        P::reduce(dots[c * Width + q], job.dots + q * P::kSize + first + c);
  }
}

template <class P>
void sweep_strip(const SweepJob& job) {
  using Kernel = void (*)(const SweepJob&, Size);
  static constexpr Kernel kKernels[3][3] = {
      {sweep_columns<P, 0, 0>, sweep_columns<P, 0, 1>, sweep_columns<P, 0, 2>},
      {sweep_columns<P, 2, 0>, sweep_columns<P, 2, 1>, sweep_columns<P, 2, 2>},
      {sweep_columns<P, 4, 0>, sweep_columns<P, 4, 1>, sweep_columns<P, 4, 2>}};
  for (Size first = 0; first < kStrip; first += P::kColumns) {
    kKernels[job.depth / 2][job.width](job, first);
  }
}

void sweep_any(const SweepJob& job, bool is_complex) {
  if (is_complex) {
    sweep_strip<ComplexPacks>(job);
  } else {
    sweep_strip<RealPacks>(job);
  }
}

}  // namespace bt::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bt::kernels {

HWY_EXPORT(sweep_any);

void sweep(const SweepJob& job, bool is_complex) { BT_DISPATCH(sweep_any)(job, is_complex); }

}  // namespace bt::kernels
#endif
