#include "kernels/band_rotation.hpp"

#define HWY_TARGET_INCLUDE "kernels/band_rotation.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bt::kernels::HWY_NAMESPACE {

using Number = std::complex<double>;

#if HWY_TARGET == HWY_SCALAR

Number turn_band(const BandTurn& turn) {
  const auto each = [&](const PairsToTurn& pairs, Size stride, Number s) {
    for (Size i = 0; i < pairs.count * stride; i += stride) {
      const Number old = pairs.x[i];
      pairs.x[i] = turn.c * old + s * pairs.y[i];
      pairs.y[i] = turn.c * pairs.y[i] - conj(s) * old;
    }
  };
  Number sum = 0;
  for (Size i = 0; i < turn.generators.count; ++i)
    sum += turn.weights[2 * i] * turn.generators.x[i] * conj(turn.generators.y[i]);
  each(turn.rows, turn.stride, turn.s);
  each(turn.columns, 1, conj(turn.s));
  each(turn.generators, 1, turn.s);
  return sum;
}

#else

// A vector holds (re, im) pairs. Turns the pairs from `first` on while whole vectors are left, and
// returns how far it got. With weights it adds to the sum.
template <bool Weighted, class D>
HWY_INLINE Size turn_vectors(D tag, const PairsToTurn& pairs, Size first, Size stride, double c,
                             Number s, const double* weights, Number& sum) {
  constexpr Size kNumbers = hn::MaxLanes(D()) / 2;
  const auto cosine = hn::Set(tag, c);
  const auto re = hn::Set(tag, s.real());
  const auto im = hn::OddEven(hn::Set(tag, s.imag()), hn::Set(tag, -s.imag()));
  auto straight = hn::Zero(tag);
  auto crossed = hn::Zero(tag);
  auto* to_x = reinterpret_cast<double*>(pairs.x);
  auto* to_y = reinterpret_cast<double*>(pairs.y);
  const Size count = pairs.count;
  for (; first + kNumbers <= count; first += kNumbers) {
    const Size at = 2 * first * stride;
    const auto x = hn::LoadU(tag, to_x + at);
    const auto y = hn::LoadU(tag, to_y + at);
    hn::StoreU(hn::MulAdd(im, hn::Shuffle01(y), hn::MulAdd(re, y, cosine * x)), tag, to_x + at);
    hn::StoreU(hn::MulAdd(im, hn::Shuffle01(x), hn::NegMulAdd(re, x, cosine * y)), tag, to_y + at);
    if constexpr (Weighted) {
      const auto weighted = hn::LoadU(tag, weights + at) * x;
      straight = hn::MulAdd(weighted, y, straight);
      crossed = hn::MulAdd(weighted, hn::Shuffle01(y), crossed);
    }
  }
  if constexpr (Weighted) {
    sum += Number(hn::GetLane(hn::SumOfLanes(tag, straight)),
                  hn::GetLane(hn::SumOfLanes(tag, hn::OddEven(crossed, hn::Neg(crossed)))));
  }
  return first;
}

Number turn_band(const BandTurn& turn) {
  constexpr hn::FixedTag<double, 2> kOne;
  Number sum = 0;
  turn_vectors<false>(kOne, turn.rows, 0, turn.stride, turn.c, turn.s, nullptr, sum);
  Size done = turn_vectors<false>(kTag, turn.columns, 0, 1, turn.c, conj(turn.s), nullptr, sum);
  turn_vectors<false>(kOne, turn.columns, done, 1, turn.c, conj(turn.s), nullptr, sum);
  done = turn_vectors<true>(kTag, turn.generators, 0, 1, turn.c, turn.s, turn.weights, sum);
  if (done < turn.generators.count)
    turn_vectors<true>(kOne, turn.generators, done, 1, turn.c, turn.s, turn.weights, sum);
  return sum;
}

#endif

}  // namespace bt::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bt::kernels {

HWY_EXPORT(turn_band);

TurnBand band_turner() { return BT_DISPATCH(turn_band); }

}  // namespace bt::kernels
#endif
