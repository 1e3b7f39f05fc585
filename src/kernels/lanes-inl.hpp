// Complex arithmetic on SIMD lanes. Highway includes this once for each target.
#if defined(BT_KERNELS_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BT_KERNELS_LANES_INL
#undef BT_KERNELS_LANES_INL
#else
#define BT_KERNELS_LANES_INL
#endif

#include <hwy/highway.h>

#include "kernels/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace bt::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Size = std::int64_t;
using Tag = hn::CappedTag<double, kPack>;
using Vec = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;
inline constexpr Tag kTag;
inline constexpr Size kLanes = hn::MaxLanes(kTag);

HWY_INLINE Vec splat(double x) { return hn::Set(kTag, x); }
HWY_INLINE double total(Vec x) { return hn::GetLane(hn::SumOfLanes(kTag, x)); }

// One complex number in each lane. Types that hold vectors declare their constructors: GCC compiles
// an implicit one without the target's instructions, and then cannot inline NEON's.
struct Cx {
  Vec re;
  Vec im;

  HWY_INLINE Cx() = default;
  HWY_INLINE Cx(Vec real, Vec imag) : re(real), im(imag) {}
};

// A value and its derivative with respect to z.
struct Dual {
  Cx value;
  Cx slope;

  HWY_INLINE Dual() = default;
  HWY_INLINE Dual(Cx at_z, Cx derivative) : value(at_z), slope(derivative) {}
};

HWY_INLINE Cx zero() { return {hn::Zero(kTag), hn::Zero(kTag)}; }
HWY_INLINE Cx splat(double re, double im) { return {splat(re), splat(im)}; }
// Lanes of a complex pack.
HWY_INLINE Cx load(const double* pack) {
  return {hn::Load(kTag, pack), hn::Load(kTag, pack + kPack)};
}
HWY_INLINE void store(Cx z, double* pack) {
  hn::Store(z.re, kTag, pack);
  hn::Store(z.im, kTag, pack + kPack);
}
HWY_INLINE Cx get(const Lanes& pack, Size lane) { return load(&pack.parts[lane]); }
HWY_INLINE void put(Cx z, Lanes& pack, Size lane) { store(z, &pack.parts[lane]); }
HWY_INLINE Cx entry(const std::complex<double>& z) { return splat(z.real(), z.imag()); }

HWY_INLINE Cx plus(Cx a, Cx b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Cx minus(Cx a, Cx b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Cx times(Vec a, Cx b) { return {a * b.re, a * b.im}; }
HWY_INLINE Cx times(Cx a, Cx b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}
HWY_INLINE Cx conjugate(Cx a) { return {a.re, hn::Neg(a.im)}; }
HWY_INLINE Vec abs2(Cx a) { return hn::MulAdd(a.im, a.im, a.re * a.re); }
HWY_INLINE Cx reciprocal(Cx a) { return times(splat(1) / abs2(a), conjugate(a)); }
HWY_INLINE Cx select(Mask mask, Cx yes, Cx no) {
  return {hn::IfThenElse(mask, yes.re, no.re), hn::IfThenElse(mask, yes.im, no.im)};
}

// c + a b
HWY_INLINE Cx add_scaled(Cx c, Vec a, Cx b) {
  return {hn::MulAdd(a, b.re, c.re), hn::MulAdd(a, b.im, c.im)};
}
HWY_INLINE Cx add_times(Cx c, Cx a, Cx b) {
  return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
          hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im))};
}
// c - a b
HWY_INLINE Cx sub_times(Cx c, Cx a, Cx b) {
  return {hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, c.re)),
          hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, c.im))};
}
// c + conj(a) b
HWY_INLINE Cx add_conj_times(Cx c, Cx a, Cx b) {
  return {hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
          hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im))};
}
// c - conj(a) b
HWY_INLINE Cx sub_conj_times(Cx c, Cx a, Cx b) {
  return {hn::NegMulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, c.re)),
          hn::MulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, c.im))};
}

// Unrolls the loop that follows, so that the arrays which it indexes can live in registers.
#ifndef BT_UNROLL
#define BT_UNROLL _Pragma("GCC unroll 16")
#endif

}  // namespace bt::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
