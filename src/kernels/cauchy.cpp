#include "kernels/cauchy.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#define HWY_TARGET_INCLUDE "kernels/cauchy.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bt::kernels::HWY_NAMESPACE {

using Number = std::complex<double>;

constexpr Size kParts = kPack / kLanes;
// Added to a squared distance, so that its reciprocal is finite.
constexpr double kLeastSquare = 1e-290;
// Sources whose coefficients are held at a time; they fit the first cache.
constexpr Size kChunk = 128;

HWY_INLINE Vec taxicab(Cx a) { return hn::Abs(a.re) + hn::Abs(a.im); }
HWY_INLINE void add_to(Lanes& pack, Size lane, Cx z) { put(plus(get(pack, lane), z), pack, lane); }

// to[2 c] += sum first[s] weights[s + c stride], and to[2 c + 1] the same with second[s].
template <Size Width>
HWY_INLINE void accumulate_tile(Size count, const Cx* first, const Cx* second,
                                const Number* weights, Size stride, Lanes* to, Size lane) {
  Cx sums[2 * Width];
  BT_UNROLL for (Size c = 0; c < 2 * Width; ++c) sums[c] = get(to[c], lane);
  for (Size s = 0; s < count; ++s) {
    BT_UNROLL for (Size c = 0; c < Width; ++c) {
      const Cx weight = entry(weights[s + c * stride]);
      sums[2 * c] = add_times(sums[2 * c], first[s], weight);
      sums[2 * c + 1] = add_times(sums[2 * c + 1], second[s], weight);
    }
  }
  BT_UNROLL for (Size c = 0; c < 2 * Width; ++c) put(sums[c], to[c], lane);
}

HWY_INLINE void accumulate(Size count, const Cx* first, const Cx* second, const Number* weights,
                           Size stride, Size width, Lanes* to, Size lane) {
  Size c = 0;
  for (; c + 2 <= width; c += 2)
    accumulate_tile<2>(count, first, second, weights + c * stride, stride, to + 2 * c, lane);
  if (c < width)
    accumulate_tile<1>(count, first, second, weights + c * stride, stride, to + 2 * c, lane);
}

// The running sums that need no weights.
struct Plain {
  Cx sum;
  Cx squares;

  // Returns 1 / apart, or 0 in the lanes that are left out.
  HWY_INLINE Cx add(Cx apart, Mask out) {
    const Vec square =
        hn::MulAdd(apart.re, apart.re, hn::MulAdd(apart.im, apart.im, splat(kLeastSquare)));
    const Vec weight = hn::IfThenZeroElse(out, splat(1.0) / square);
    const Cx t = times(weight, conjugate(apart));
    sum = plus(sum, t);
    squares = plus(squares, {weight, hn::IfThenElseZero(out, splat(1.0))});
    return t;
  }
  HWY_INLINE void flush(Sums& sums, Size lane) const {
    add_to(sums.plain, lane, sum);
    add_to(sums.squares, lane, squares);
  }
};

HWY_INLINE Mask is_zero(Cx a) { return hn::Or(a.re, a.im) == splat(0.0); }

void near_plain(const Sources& from, const Cell& cell, Sums& sums, Size lane) {
  const Cx base = get(sums.base, lane);
  const Cx offset = get(sums.offset, lane);
  const Cx z = plus(base, offset);
  Plain plain{zero(), zero()};
  for (Size j = cell.first; j < cell.first + cell.count; ++j) {
    const Cx apart = from.offsets == nullptr ? minus(z, entry(from.points[j]))
                                             : plus(minus(base, entry(from.points[j])),
                                                    minus(offset, entry(from.offsets[j])));
    plain.add(apart, is_zero(apart));
  }
  plain.flush(sums, lane);
}

void near_scalar(const Sources& from, const Cell& cell, Sums& sums, Size lane) {
  const Cx base = get(sums.base, lane);
  const Cx offset = get(sums.offset, lane);
  Plain plain{zero(), zero()};
  Cx value = zero();
  Cx slope = zero();
  Vec size = splat(0.0);
  for (Size j = cell.first; j < cell.first + cell.count; ++j) {
    const Cx between = minus(base, entry(from.points[j]));
    const Cx t = plain.add(plus(between, offset), is_zero(between));
    const Cx term = times(t, entry(from.x[j]));
    value = plus(value, term);
    slope = add_times(slope, term, t);
    size = hn::MulAdd(taxicab(t), splat(from.sizes[j]), size);
  }
  plain.flush(sums, lane);
  add_to(sums.weighted[0], lane, value);
  add_to(sums.weighted[1], lane, slope);
  add_to(sums.sizes[0], lane, {size, splat(0.0)});
}

void near_matrix(const Sources& from, const Cell& cell, Sums& sums, Size lane) {
  const Size k = from.k;
  const Size n = from.cells[0].count;
  Plain plain{zero(), zero()};
  Cx t[kChunk];
  Cx first[kChunk];
  Cx second[kChunk];
  for (Size j = cell.first; j < cell.first + cell.count; j += kChunk) {
    const Size count = std::min(kChunk, cell.first + cell.count - j);
    for (Size s = 0; s < count; ++s) {
      const Cx between = minus(get(sums.base, lane), entry(from.points[j + s]));
      t[s] = plain.add(plus(between, get(sums.offset, lane)), is_zero(between));
    }
    for (Size a = 0; a < k; ++a) {
      Vec size = splat(0.0);
      for (Size s = 0; s < count; ++s) {
        first[s] = times(t[s], entry(from.y[j + s + a * n]));
        second[s] = times(t[s], first[s]);
        size = hn::MulAdd(taxicab(t[s]), splat(from.sizes[j + s + a * n]), size);
      }
      add_to(sums.sizes[a], lane, {size, splat(0.0)});
      accumulate(count, first, second, from.x + j, n, k, sums.weighted + 2 * a * k, lane);
    }
  }
  plain.flush(sums, lane);
}

// With u = 1 / (z - center) and P the series in radius u, the sums are u P and u^2 (P + radius u
// P').
void far_scalar(const Number* moments, Size terms, const Cx* u, const Cx* ratio, Sums& sums) {
  Cx value[kParts];
  Cx slope[kParts];
  BT_UNROLL for (Size p = 0; p < kParts; ++p) value[p] = slope[p] = zero();
  for (Size m = terms - 1; m >= 0; --m) {
    BT_UNROLL for (Size p = 0; p < kParts; ++p) {
      value[p] = add_times(entry(moments[m]), value[p], ratio[p]);
      slope[p] = add_times(value[p], slope[p], ratio[p]);
    }
  }
  BT_UNROLL for (Size p = 0; p < kParts; ++p) {
    add_to(sums.weighted[0], p * kLanes, times(u[p], value[p]));
    add_to(sums.weighted[1], p * kLanes, times(u[p], times(u[p], slope[p])));
  }
}

// At a high rank the moments come from memory. So all lanes use them while they are here, and the
// next ones are asked for meanwhile.
void far_matrix(const Number* moments, Size k, Size terms, const Cx* u, const Cx* ratio,
                Sums& sums) {
  constexpr Size kTogether = 2;
  constexpr Size kAhead = 4;
  constexpr Size kInLine = 64 / sizeof(Number);
  Cx first[kParts][kTerms];
  Cx second[kParts][kTerms];
  for (Size p = 0; p < kParts; ++p) {
    Cx power = u[p];
    for (Size m = 0; m < terms; ++m, power = times(power, ratio[p])) {
      first[p][m] = power;
      second[p][m] = times(splat(static_cast<double>(m + 1)), times(power, u[p]));
    }
  }
  for (Size c = 0; c < k * k; c += kTogether) {
    for (Size next = c + kAhead; next < std::min(c + kAhead + kTogether, k * k); ++next) {
      for (Size m = 0; m < terms + kInLine - 1; m += kInLine)
        hwy::Prefetch(moments + next * kTerms + m);
    }
    for (Size p = 0; p < kParts; ++p) {
      accumulate(terms, first[p], second[p], moments + c * kTerms, kTerms,
                 std::min(kTogether, k * k - c), sums.weighted + 2 * c, p * kLanes);
    }
  }
}

// `bits` is what a term gains at the nearest of the points.
void far_cell(const Sources& from, Size index, const Cx* apart, double bits, Sums& sums) {
  const Cell& cell = from.cells[index];
  const auto terms = [&](Size most) {
    return static_cast<Size>(static_cast<double>(most - 1) / bits) + 1;
  };
  Cx u[kParts];
  Cx ratio[kParts];
  Cx plain[kParts];
  BT_UNROLL for (Size p = 0; p < kParts; ++p) {
    u[p] = reciprocal(apart[p]);
    ratio[p] = times(splat(cell.radius), u[p]);
    plain[p] = zero();
  }
  const Number* moments = from.plain_moments + index * kSteeringTerms;
  for (Size m = terms(kSteeringTerms) - 1; m >= 0; --m) {
    BT_UNROLL for (Size p = 0; p < kParts; ++p) plain[p] =
        add_times(entry(moments[m]), plain[p], ratio[p]);
  }
  const Vec crowd = splat(kFarRadii * kFarRadii * static_cast<double>(cell.count));
  for (Size p = 0; p < kParts; ++p) {
    Plain{times(u[p], plain[p]), {crowd * abs2(u[p]), splat(0.0)}}.flush(sums, p * kLanes);
    for (Size a = 0; a < from.k; ++a)
      add_to(sums.sizes[a], p * kLanes,
             {taxicab(u[p]) * splat(from.cell_sizes[index * from.k + a]), splat(0.0)});
  }
  moments = from.moments + index * kTerms * from.k * from.k;
  if (from.k == 1) far_scalar(moments, terms(kTerms), u, ratio, sums);
  if (from.k > 1) far_matrix(moments, from.k, terms(kTerms), u, ratio, sums);
}

// The chords of log2 between the powers of two, which lie at most 0.09 below it.
HWY_INLINE double log2_from_below(double x) {
  constexpr auto kOne = std::bit_cast<std::int64_t>(1.0);
  return static_cast<double>(std::bit_cast<std::int64_t>(x) - kOne) *
         std::numeric_limits<double>::epsilon();
}

// Adds the cell through its moments, if it is far from every point and holds none's base.
bool add_if_far(const Sources& from, Size index, Sums& sums) {
  const Cell& cell = from.cells[index];
  Cx apart[kParts];
  Vec least = splat(HUGE_VAL);
  Vec least_base = least;
  BT_UNROLL for (Size p = 0; p < kParts; ++p) {
    const Cx between = minus(get(sums.base, p * kLanes), entry(cell.center));
    apart[p] = plus(between, get(sums.offset, p * kLanes));
    least = hn::Min(least, abs2(apart[p]));
    least_base = hn::Min(least_base, abs2(between));
  }
  const double square = cell.radius * cell.radius + kLeastSquare;
  const double radii = hn::GetLane(hn::MinOfLanes(kTag, least)) / square;
  if (!(radii > kFarRadii * kFarRadii) ||
      (from.k > 0 && !hn::AllTrue(kTag, least_base > splat(square))))
    return false;
  far_cell(from, index, apart, log2_from_below(radii) / 2, sums);
  return true;
}

void cauchy_lanes(const Sources& from, Sums& sums) {
  sums.plain = sums.squares = {};
  std::fill_n(sums.weighted, 2 * from.k * from.k, Lanes{});
  std::fill_n(sums.sizes, from.k, Lanes{});
  const auto near = from.k == 0 ? near_plain : from.k == 1 ? near_scalar : near_matrix;
  // One cell waits for each level of the tree.
  std::array<Size, 64> waiting{};
  for (Size top = 1; top > 0;) {
    const Size index = waiting[--top];
    if (from.cell_count > 1 && add_if_far(from, index, sums)) continue;
    if (2 * index + 1 < from.cell_count) {
      waiting[top++] = 2 * index + 2;
      waiting[top++] = 2 * index + 1;
      continue;
    }
    for (Size lane = 0; lane < kPack; lane += kLanes) near(from, from.cells[index], sums, lane);
  }
}

}  // namespace bt::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bt::kernels {

HWY_EXPORT(cauchy_lanes);

void cauchy_sums(const Sources& sources, Sums& sums) { BT_DISPATCH(cauchy_lanes)(sources, sums); }

}  // namespace bt::kernels
#endif
