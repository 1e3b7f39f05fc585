#include "polynomial/polynomial.hpp"

#include <numbers>

#include "iterate/aberth.hpp"
#include "linalg/error.hpp"

namespace bt {
namespace {

using kernels::kPack;

double log2_modulus(Complex z) {
  const int exponent = exponent_of(max_part(z));
  return exponent + std::log2(abs2(scale2(z, -exponent))) / 2;
}

// The rate at which T_i(z) grows with i, times 2^-exponent, from z times 2^-exponent.
double growth_rate(Complex z, int exponent) {
  const double one = scale2(1.0, -exponent);
  const double axis = (std::sqrt(abs2(z - one)) + std::sqrt(abs2(z + one))) / 2;
  // The minor axis from the major one loses half the digits near [-1, 1]; from Im z it does not.
  const double across = one * one - abs2(z.real() * one / axis);
  const double minor = across > 0.01 * one * one
                           ? std::abs(z.imag()) * one / std::sqrt(across)
                           : std::sqrt(std::max(axis * axis - one * one, 0.0));
  return std::max(axis + minor, one);
}

}  // namespace

Polynomial::Polynomial(std::vector<Complex> coefficients, bool chebyshev)
    : a_(std::move(coefficients)), chebyshev_(chebyshev) {
  std::vector<double> height(a_.size());
  std::ranges::transform(a_, height.begin(), log2_modulus);
  const double top = std::ranges::max(height);
  // A Chebyshev series is a Laurent polynomial in z + sqrt(z^2 - 1); only the part of its polygon
  // outside the unit circle says anything.
  for (Index i = 0; chebyshev_ && i <= degree(); ++i) inner_ = height[i] >= top - 3 ? i : inner_;

  std::vector<Index> hull;
  const auto slope = [&](Index i, Index j) {
    return (height[i] - height[j]) / static_cast<double>(j - i);
  };
  for (Index i = inner_; i <= degree(); ++i) {
    if (a_[i] == 0.0) continue;
    while (hull.size() > 1 && slope(hull.end()[-2], hull.back()) >= slope(hull.back(), i))
      hull.pop_back();
    hull.push_back(i);
  }
  for (std::size_t e = 1; e < hull.size(); ++e) {
    polygon_.push_back({hull[e] - hull[e - 1], slope(hull[e - 1], hull[e])});
    extreme_roots_ = extreme_roots_ || !(std::abs(polygon_.back().log_radius) < 200);
  }
  moderate_ = !extreme_roots_ && std::min(height[inner_], height.back()) > top - 400;

  for (const Complex a : a_) {
    const Complex scaled = scale2(a, -static_cast<int>(top));
    ascending_.push_back({scaled.real(), scaled.imag(), std::abs(scaled)});
  }
  descending_.assign(ascending_.rbegin(), ascending_.rend());
  for (const Complex a : a_) {
    const int exponent = exponent_of(max_part(a));
    const Complex small = scale2(a, -exponent);
    split_.push_back(
        {small.real(), small.imag(), std::abs(small), a == 0.0 ? -kInfinity : exponent});
  }
  std::ranges::reverse(split_);
}

double Polynomial::noise(Precision precision) const {
  if (precision == kOneWord) return 2 * kEps;
  return static_cast<double>(degree()) * std::pow(2 * kEps, static_cast<int>(precision));
}

std::vector<Complex> Polynomial::starting_points() const {
  const double pi = std::numbers::pi;
  std::vector<Complex> points;
  for (Index j = 0; j < inner_; ++j) {
    const double step = pi / static_cast<double>(inner_);
    points.push_back(
        std::cos(Complex{step * (static_cast<double>(j) + 0.4), step * (j % 2 == 0 ? 0.3 : -0.2)}));
  }
  for (const Edge& edge : polygon_) {
    if (edge.log_radius > 1021 || edge.log_radius < -1019) {
      fail(BLOCKTRI_OUT_OF_RANGE, "a root has a modulus near 2^", std::round(edge.log_radius),
           ", outside the range of doubles: scale the variable");
    }
    const double radius = std::exp2(edge.log_radius);
    const double turn = 0.7 + kGoldenAngle * static_cast<double>(points.size());
    for (Index j = 0; j < edge.count; ++j) {
      const Complex unit = std::polar(1.0, turn + 2 * pi * ratio(j, edge.count));
      points.push_back(chebyshev_ ? radius / 2 * unit + conj(unit) / (2 * radius) : radius * unit);
    }
  }
  return points;
}

void Polynomial::evaluate(std::span<const Complex> points, Value* values) const {
  // Outside the unit circle, p(z) = z^n q(1 / z) with the coefficients reversed.
  const bool reversed = outside(points[0]);
  kernels::Evaluation at{};
  for (Index j = 0; j < kBatch; ++j) {
    const Complex point = points[std::min(j, std::ssize(points) - 1)];
    const Complex z = reversed ? conj(point) / abs2(point) : point;
    at.z[j / kPack].set(j % kPack, z);
    at.radius[j / kPack].set(j % kPack, chebyshev_ ? growth_rate(z, 0) : std::sqrt(abs2(z)));
  }
  (chebyshev_ ? kernels::clenshaw : kernels::horner)((reversed ? ascending_ : descending_).data(),
                                                     degree() + 1, at);
  for (Index j = 0; j < std::ssize(points); ++j) {
    const double bound = at.bound[j / kPack][j % kPack].real();
    const Complex z = at.z[j / kPack][j % kPack];
    const Complex value = at.value[j / kPack][j % kPack] / bound;
    Complex slope = at.slope[j / kPack][j % kPack] / bound;
    if (reversed) slope = z * (static_cast<double>(degree()) * value - z * slope);
    const double steepness = std::sqrt(abs2(slope));
    values[j] = {value / slope, std::sqrt(abs2(value)), steepness * std::sqrt(abs2(points[j])),
                 1 / steepness};
  }
}

std::vector<Value> Polynomial::evaluate(std::span<const Complex> points,
                                        Precision precision) const {
  std::vector<Value> values(points.size());
  for (Index first = 0; first < std::ssize(points); first += kPack) {
    const Index count = std::min(kPack, std::ssize(points) - first);
    kernels::CompensatedEvaluation at{};
    for (Index j = 0; j < kPack; ++j) {
      const Complex z = points[first + std::min(j, count - 1)];
      const int shift = exponent_of(scale_at(z));
      const Complex small = scale2(z, -shift);
      at.z.set(j, small);
      at.shift[j] = shift;
      at.rate[j] = chebyshev_ ? growth_rate(small, shift) : std::sqrt(abs2(small));
    }
    kernels::evaluate_compensated(split_, chebyshev_, precision, at);
    for (Index j = 0; j < count; ++j) {
      const int shift = static_cast<int>(at.shift[j]);
      const Complex p = at.value[j] / at.bound[j];
      const Complex slope = at.slope[j] / at.bound[j];
      values[first + j] = {
          p == 0.0 ? 0 : scale2(p / slope, shift), std::abs(p), std::abs(slope * at.z[j]),
          scale2(1 / std::abs(slope), shift),      at.value[j], static_cast<Index>(at.exponent[j])};
    }
  }
  return values;
}

}  // namespace bt
