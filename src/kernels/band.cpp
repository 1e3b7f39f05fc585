#include "kernels/band.hpp"

#include <algorithm>

#define HWY_TARGET_INCLUDE "kernels/band.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bt::kernels::HWY_NAMESPACE {

HWY_INLINE void trade(Mask mask, Cx& a, Cx& b) {
  const Cx old = a;
  a = select(mask, b, a);
  b = select(mask, old, b);
}

// Entry (i, j) of zI - T for one of the first kl rows, which fill the window at the start.
HWY_INLINE Cx first_rows(const BandRows& band, Cx z, Size i, Size j) {
  if (i >= band.n || j > i + band.ku) return zero();
  const Cx value = entry(band.rows[i * band.width() + j - i + band.kl]);
  return i == j ? plus(value, z) : value;
}

// A value and its derivative with respect to z.
struct Dual {
  Cx value;
  Cx slope;
};

// With KL > 0 the bandwidths are constants, and the loops unroll.
template <Size KL, Size KU>
void newton_lanes(const BandRows& band, const Lanes& shifts, Lanes& corrections, Lanes* scratch) {
  const Size kl = KL > 0 ? KL : band.kl;
  const Size width = KL > 0 ? KL + KU + 1 : band.width();
  Dual local[(KL + 1) * (KL + KU + 1)];
  Dual* window = KL > 0 ? local : reinterpret_cast<Dual*>(scratch);
  Dual* pivot = window + kl * width;

  for (Size lane = 0; lane < kPack; lane += kLanes) {
    const Cx z = get(shifts, lane);
    BT_UNROLL for (Size i = 0; i < kl; ++i) {
      BT_UNROLL for (Size c = 0; c < width; ++c) {
        window[i * width + c] = {first_rows(band, z, i, c), splat(i == c && i < band.n ? 1 : 0, 0)};
      }
    }
    Cx sum = zero();
    Vec least = splat(1.0);
    for (Size row = kl; row < band.n + kl; ++row) {
      if (HWY_LIKELY(row < band.n)) {
        BT_UNROLL for (Size c = 0; c < width; ++c) {
          pivot[c] = {entry(band.rows[row * width + c]), zero()};
        }
        pivot[kl] = {plus(pivot[kl].value, z), splat(1, 0)};
      } else {
        BT_UNROLL for (Size c = 0; c < width; ++c) pivot[c] = {zero(), zero()};
      }
      Vec size = abs2(pivot[0].value);
      BT_UNROLL for (Size i = 0; i < kl; ++i) {
        Dual* other = window + i * width;
        const Vec other_size = abs2(other[0].value);
        const Mask larger = other_size > size;
        size = hn::Max(size, other_size);
        other[width - 1] = {zero(), zero()};
        BT_UNROLL for (Size c = 0; c < width; ++c) {
          trade(larger, pivot[c].value, other[c].value);
          trade(larger, pivot[c].slope, other[c].slope);
        }
      }
      least = hn::Min(least, size);
      const Cx inverse =
          times(splat(1.0) / hn::Max(size, splat(1e-200)), conjugate(pivot[0].value));
      sum = add_times(sum, pivot[0].slope, inverse);
      BT_UNROLL for (Size i = 0; i < kl; ++i) {
        Dual* other = window + i * width;
        const Cx factor = times(other[0].value, inverse);
        const Cx slope = times(sub_times(other[0].slope, factor, pivot[0].slope), inverse);
        BT_UNROLL for (Size c = 1; c < width; ++c) {
          const Cx partial = sub_times(other[c].slope, factor, pivot[c].slope);
          other[c - 1] = {sub_times(other[c].value, factor, pivot[c].value),
                          sub_times(partial, slope, pivot[c].value)};
        }
      }
    }
    put(select(least < splat(1e-80), zero(), reciprocal(sum)), corrections, lane);
  }
}

void newton_any(const BandRows& band, const Lanes& z, Lanes& corrections, Lanes* scratch) {
  const Size equal = band.kl == band.ku ? band.kl : 0;
  const auto kernel = equal == 1   ? newton_lanes<1, 1>
                      : equal == 2 ? newton_lanes<2, 2>
                      : equal == 4 ? newton_lanes<4, 4>
                                   : newton_lanes<0, 0>;
  kernel(band, z, corrections, scratch);
}

// For each row, `factors` holds the inverse pivot, the rest of U's row, the kl multipliers, and the
// kl masks of the trades.
void factor_lanes(const BandRows& band, const Lanes& shifts, double floor, Lanes* factors,
                  Lanes* scratch) {
  const Size kl = band.kl;
  const Size width = band.width();
  // A window row ends with a bonus, which lets a zero in the matrix beat a row from beyond its end.
  const Size length = width + 1;
  const auto bonus = [&](Size row) { return splat(row < band.n ? 1e-300 : 0, 0); };
  Cx* window = reinterpret_cast<Cx*>(scratch);
  Cx* pivot = window + kl * length;

  for (Size lane = 0; lane < kPack; lane += kLanes) {
    const Cx z = get(shifts, lane);
    for (Size i = 0; i < kl; ++i) {
      for (Size c = 0; c < width; ++c) window[i * length + c] = first_rows(band, z, i, c);
      window[i * length + width] = bonus(i);
    }
    for (Size row = kl; row < band.n + kl; ++row) {
      Lanes* out = factors + (row - kl) * band.factor_stride();
      for (Size c = 0; c < width; ++c) {
        pivot[c] = row < band.n ? entry(band.rows[row * width + c]) : zero();
      }
      if (row < band.n) pivot[kl] = plus(pivot[kl], z);
      pivot[width] = bonus(row);
      for (Size i = 0; i < kl; ++i) {
        Cx* other = window + i * length;
        const Mask larger = abs2(other[0]) + other[width].re > abs2(pivot[0]) + pivot[width].re;
        hn::Store(hn::IfThenElseZero(larger, splat(1.0)), kTag, &out[width + kl + i].parts[lane]);
        for (Size c = 0; c < length; ++c) trade(larger, pivot[c], other[c]);
      }
      const Mask tiny = abs2(pivot[0]) < splat(floor * floor);
      const Cx inverse = reciprocal(select(tiny, splat(floor, 0), pivot[0]));
      put(inverse, out[0], lane);
      for (Size c = 1; c < width; ++c) put(pivot[c], out[c], lane);
      for (Size i = 0; i < kl; ++i) {
        Cx* other = window + i * length;
        const Cx factor = times(other[0], inverse);
        put(factor, out[width + i], lane);
        for (Size c = 1; c < width; ++c) other[c - 1] = sub_times(other[c], factor, pivot[c]);
        other[width - 1] = zero();
      }
    }
  }
}

HWY_INLINE Mask traded(const Lanes& pack, Size lane) {
  return hn::Load(kTag, &pack.parts[lane]) > splat(0.0);
}

void solve_plain(const BandRows& band, const Lanes* factors, Lanes* x, Cx* window, Size lane) {
  const Size width = band.width();
  const auto right_side = [&](Size i) { return i < band.n ? get(x[i], lane) : zero(); };
  for (Size i = 0; i < band.kl; ++i) window[i] = right_side(i);
  for (Size j = 0; j < band.n; ++j) {
    const Lanes* lower = factors + j * band.factor_stride() + width;
    Cx pivot = right_side(j + band.kl);
    for (Size i = 0; i < band.kl; ++i) trade(traded(lower[band.kl + i], lane), pivot, window[i]);
    for (Size i = 0; i < band.kl; ++i) window[i] = sub_times(window[i], get(lower[i], lane), pivot);
    put(pivot, x[j], lane);
  }
  for (Size j = band.n - 1; j >= 0; --j) {
    const Lanes* upper = factors + j * band.factor_stride();
    Cx sum = get(x[j], lane);
    for (Size c = std::min(width, band.n - j) - 1; c > 0; --c) {
      sum = sub_times(sum, get(upper[c], lane), get(x[j + c], lane));
    }
    put(times(sum, get(upper[0], lane)), x[j], lane);
  }
}

void solve_adjoint(const BandRows& band, const Lanes* factors, Lanes* x, Cx* window, Size lane) {
  const Size width = band.width();
  for (Size j = 0; j < band.n; ++j) {
    const Lanes* upper = factors + j * band.factor_stride();
    const Cx value = times(get(x[j], lane), conjugate(get(upper[0], lane)));
    put(value, x[j], lane);
    for (Size c = 1; c < std::min(width, band.n - j); ++c) {
      put(sub_conj_times(get(x[j + c], lane), get(upper[c], lane), value), x[j + c], lane);
    }
  }
  for (Size i = 0; i < band.kl; ++i) window[i] = zero();
  for (Size j = band.n - 1; j >= 0; --j) {
    const Lanes* lower = factors + j * band.factor_stride() + width;
    Cx pivot = get(x[j], lane);
    for (Size i = 0; i < band.kl; ++i)
      pivot = sub_conj_times(pivot, get(lower[i], lane), window[i]);
    for (Size i = band.kl - 1; i >= 0; --i)
      trade(traded(lower[band.kl + i], lane), pivot, window[i]);
    if (j + band.kl < band.n) put(pivot, x[j + band.kl], lane);
  }
  for (Size i = 0; i < std::min(band.kl, band.n); ++i) put(window[i], x[i], lane);
}

void solve_lanes(const BandRows& band, const Lanes* factors, bool adjoint, Lanes* x,
                 Lanes* scratch) {
  for (Size lane = 0; lane < kPack; lane += kLanes) {
    (adjoint ? solve_adjoint : solve_plain)(band, factors, x, reinterpret_cast<Cx*>(scratch), lane);
  }
}

}  // namespace bt::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bt::kernels {

HWY_EXPORT(newton_any);
HWY_EXPORT(factor_lanes);
HWY_EXPORT(solve_lanes);

void newton_corrections(const BandRows& band, const Lanes& z, Lanes& corrections, Lanes* scratch) {
  BT_DISPATCH(newton_any)(band, z, corrections, scratch);
}
void band_factor(const BandRows& band, const Lanes& z, double floor, Lanes* factors,
                 Lanes* scratch) {
  BT_DISPATCH(factor_lanes)(band, z, floor, factors, scratch);
}
void band_solve(const BandRows& band, const Lanes* factors, bool adjoint, Lanes* x,
                Lanes* scratch) {
  BT_DISPATCH(solve_lanes)(band, factors, adjoint, x, scratch);
}

}  // namespace bt::kernels
#endif
