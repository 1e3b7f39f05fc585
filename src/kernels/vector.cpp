#include "kernels/vector.hpp"

#define HWY_TARGET_INCLUDE "kernels/vector.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bt::kernels::HWY_NAMESPACE {

using Complex = std::complex<double>;

double real_dot(Size n, const double* x, const double* y) {
  Vec even = splat(0);
  Vec odd = splat(0);
  Size i = 0;
  for (; i + 2 * kLanes <= n; i += 2 * kLanes) {
    even = hn::MulAdd(hn::LoadU(kTag, x + i), hn::LoadU(kTag, y + i), even);
    odd = hn::MulAdd(hn::LoadU(kTag, x + i + kLanes), hn::LoadU(kTag, y + i + kLanes), odd);
  }
  double sum = total(even + odd);
  for (; i < n; ++i) sum += x[i] * y[i];
  return sum;
}

void real_axpy(Size n, double alpha, const double* x, double* y) {
  Size i = 0;
  for (; i + kLanes <= n; i += kLanes) {
    hn::StoreU(hn::MulAdd(splat(alpha), hn::LoadU(kTag, x + i), hn::LoadU(kTag, y + i)), kTag,
               y + i);
  }
  for (; i < n; ++i) y[i] += alpha * x[i];
}

// Here complex numbers stay interleaved: a vector holds (re, im) pairs.
#if HWY_TARGET != HWY_SCALAR
HWY_INLINE Vec load_pairs(const Complex* z) {
  return hn::LoadU(kTag, reinterpret_cast<const double*>(z));
}
#endif

Complex complex_dot(Size n, const Complex* x, const Complex* y) {
  Complex sum = 0;
  Size i = 0;
#if HWY_TARGET != HWY_SCALAR
  Vec straight = splat(0);
  Vec crossed = splat(0);
  for (; i + kLanes / 2 <= n; i += kLanes / 2) {
    straight = hn::MulAdd(load_pairs(x + i), load_pairs(y + i), straight);
    crossed = hn::MulAdd(load_pairs(x + i), hn::Shuffle01(load_pairs(y + i)), crossed);
  }
  sum = {total(straight), total(hn::OddEven(hn::Neg(crossed), crossed))};
#endif
  for (; i < n; ++i) sum += conj(x[i]) * y[i];
  return sum;
}

void complex_axpy(Size n, Complex alpha, const Complex* x, Complex* y) {
  Size i = 0;
#if HWY_TARGET != HWY_SCALAR
  const Vec im = hn::OddEven(splat(alpha.imag()), splat(-alpha.imag()));
  for (; i + kLanes / 2 <= n; i += kLanes / 2) {
    const Vec pairs = load_pairs(x + i);
    const Vec sum = hn::MulAdd(splat(alpha.real()), pairs, load_pairs(y + i));
    hn::StoreU(hn::MulAdd(im, hn::Shuffle01(pairs), sum), kTag, reinterpret_cast<double*>(y + i));
  }
#endif
  for (; i < n; ++i) y[i] += alpha * x[i];
}

// `parts` is 1 for real numbers and 2 for complex ones.
void to_packs_lanes(Size count, Size parts, const double* x, double* packs, Size stride) {
  for (Size i = 0; i < count * kPack; i += kLanes) {
    double* pack = packs + i / kPack * stride + i % kPack;
    if (parts == 1) {
      hn::Store(hn::LoadU(kTag, x + i), kTag, pack);
    } else {
      Cx z = zero();
      hn::LoadInterleaved2(kTag, x + 2 * i, z.re, z.im);
      store(z, pack);
    }
  }
}

void add_packs_lanes(Size count, Size parts, const double* packs, Size stride, double* y) {
  for (Size i = 0; i < count * kPack; i += kLanes) {
    const double* pack = packs + i / kPack * stride + i % kPack;
    if (parts == 1) {
      hn::StoreU(hn::LoadU(kTag, y + i) + hn::Load(kTag, pack), kTag, y + i);
    } else {
      Cx z = zero();
      hn::LoadInterleaved2(kTag, y + 2 * i, z.re, z.im);
      z = plus(z, load(pack));
      hn::StoreInterleaved2(z.re, z.im, kTag, y + 2 * i);
    }
  }
}

}  // namespace bt::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bt::kernels {

HWY_EXPORT(real_dot);
HWY_EXPORT(real_axpy);
HWY_EXPORT(complex_dot);
HWY_EXPORT(complex_axpy);
HWY_EXPORT(to_packs_lanes);
HWY_EXPORT(add_packs_lanes);

void to_packs(std::int64_t count, const double* x, double* packs, std::int64_t stride) {
  BT_DISPATCH(to_packs_lanes)(count, 1, x, packs, stride);
}
void to_packs(std::int64_t count, const std::complex<double>* x, double* packs,
              std::int64_t stride) {
  BT_DISPATCH(to_packs_lanes)(count, 2, reinterpret_cast<const double*>(x), packs, stride);
}
void add_packs(std::int64_t count, const double* packs, std::int64_t stride, double* y) {
  BT_DISPATCH(add_packs_lanes)(count, 1, packs, stride, y);
}
void add_packs(std::int64_t count, const double* packs, std::int64_t stride,
               std::complex<double>* y) {
  BT_DISPATCH(add_packs_lanes)(count, 2, packs, stride, reinterpret_cast<double*>(y));
}

double dot(std::int64_t n, const double* x, const double* y) {
  return BT_DISPATCH(real_dot)(n, x, y);
}
std::complex<double> dot(std::int64_t n, const std::complex<double>* x,
                         const std::complex<double>* y) {
  return BT_DISPATCH(complex_dot)(n, x, y);
}
void axpy(std::int64_t n, double alpha, const double* x, double* y) {
  BT_DISPATCH(real_axpy)(n, alpha, x, y);
}
void axpy(std::int64_t n, std::complex<double> alpha, const std::complex<double>* x,
          std::complex<double>* y) {
  BT_DISPATCH(complex_axpy)(n, alpha, x, y);
}

}  // namespace bt::kernels
#endif
