#include "polynomial/root_set.hpp"

#include <numbers>
#include <optional>

#include "iterate/aberth.hpp"
#include "iterate/conjugates.hpp"
#include "linalg/tolerance.hpp"

namespace bt {
namespace {

// Points at which the product is compared with p. An error in one root shows at all of them.
constexpr Index kCheckPoints = 8;
// Each root may be off by this many roundings.
constexpr double kRoundingsInRoot = 8;
// The other roots are this many times as far from a member of a cluster as the other members are.
constexpr double kClusterGap = 3;
// The trapezoid rule on a circle errs by 2^-kNodes if no root is within a factor of 2 of it.
constexpr Index kNodes = 64;
// A count of roots from that rule is a whole number to this accuracy, or else p was only noise.
constexpr double kCountError = 1e-6;

// mantissa 2^exponent, for a product that would leave the range of doubles.
struct LongProduct {
  Complex mantissa = 1;
  Index exponent = 0;

  void times(Complex factor) {
    for (Complex* part : {&factor, &mantissa}) {
      if (max_part(*part) > 0x1p-400 && max_part(*part) < 0x1p400) continue;
      const int removed = exponent_of(max_part(*part));
      *part = scale2(*part, -removed);
      exponent += removed;
    }
    mantissa *= factor;
  }
};

// The mean of the roots in a circle, if there are `count` of them.
std::optional<Complex> mean_within(const Polynomial& p, Complex center, double radius, Index count,
                                   Precision precision) {
  std::vector<Complex> nodes(kNodes);
  for (Index k = 0; k < kNodes; ++k)
    nodes[k] = center + std::polar(radius, 2 * std::numbers::pi * ratio(k, kNodes));
  const std::vector<Value> values = p.evaluate(nodes, precision);
  Complex found = 0;
  Complex sum = 0;
  for (Index k = 0; k < kNodes; ++k) {
    const Complex term = (nodes[k] - center) / values[k].newton / static_cast<double>(kNodes);
    found += term;
    sum += term * (nodes[k] - center);
  }
  if (!(std::abs(found - static_cast<double>(count)) <= kCountError)) return {};
  return center + sum / static_cast<double>(count);
}

// Merges the smallest cluster about roots[seed] that stands clear of the others. Returns its
// members.
std::vector<Index> merge_about(const Polynomial& p, Index seed, Precision precision,
                               std::span<Root> roots) {
  const Index n = std::ssize(roots);
  std::vector<double> distance(n);
  for (Index i = 0; i < n; ++i) distance[i] = std::abs(roots[i].value - roots[seed].value);
  // Members are no further apart than their errors allow.
  const auto may_belong = [&](Index i) {
    return distance[i] <= roots[seed].error + roots[i].error;
  };
  const std::vector<Index> all = first_indices(n);
  const Index most = std::ranges::count_if(all, may_belong);
  if (most < 2) return {};
  std::vector<Index> order = order_by(n, [&](Index i) { return distance[i]; });
  Complex sum = roots[order[0]].value;
  for (Index count = 2; count <= most; ++count) {
    sum += roots[order[count - 1]].value;
    if (count < n && distance[order[count]] <= kClusterGap * distance[order[count - 1]]) continue;
    const Complex center = sum / static_cast<double>(count);
    double radius = std::max(p.scale_at(center), kClusterGap * distance[order[count - 1]]);
    for (Index i = count; i < n; ++i)
      radius = std::min(radius, std::abs(roots[order[i]].value - center) / 2);
    const std::optional<Complex> mean = mean_within(p, center, radius, count, precision);
    if (!mean) continue;
    if (!are_roots(p, {&*mean, 1})) break;
    order.resize(count);
    for (const Index i : order)
      roots[i] = {*mean, roots[i].error + std::abs(roots[i].value - *mean)};
    return order;
  }
  return {};
}

}  // namespace

bool are_roots(const Polynomial& p, std::span<const Complex> z) {
  return std::ranges::all_of(p.evaluate(z, kTwoWords), [&](const Value& value) {
    return value.residual <= 3 * error_unit(p.degree()) + (p.chebyshev() ? kEps * value.slope : 0);
  });
}

bool gives_back(const Polynomial& p, std::span<const Root> roots) {
  const Index n = p.degree();
  if (std::ssize(roots) != n) return false;
  // From the least modulus to the largest, in scattered directions.
  std::vector<double> moduli(n);
  for (Index i = 0; i < n; ++i) moduli[i] = p.scale_at(roots[i].value);
  std::ranges::sort(moduli);
  std::vector<Complex> points(kCheckPoints);
  for (Index k = 0; k < kCheckPoints; ++k) {
    const double turn = kGoldenAngle * (static_cast<double>(k) + 0.5);
    points[k] =
        std::polar(moduli[k * (n - 1) / (kCheckPoints - 1)] * (k % 2 == 0 ? 0.6 : 1.7), turn);
  }
  const std::vector<Value> values = p.evaluate(points, kFourWords);

  for (Index k = 0; k < kCheckPoints; ++k) {
    LongProduct product{.exponent = (p.chebyshev() ? n - 1 : 0) - values[k].exponent};
    product.times(p.coefficients().back());
    double allowed = error_unit(n);
    for (const Root& root : roots) {
      product.times(points[k] - root.value);
      allowed += kEps * (p.scale_at(root.value) / max_part(points[k] - root.value));
    }
    const double noise = p.noise(kFourWords) / values[k].residual;
    const int exponent = static_cast<int>(std::clamp<Index>(product.exponent, -4000, 4000));
    const Complex quotient = scale2(product.mantissa, exponent) / values[k].mantissa;
    if (!(std::abs(quotient - 1.0) <= kRoundingsInRoot * allowed + noise)) return false;
  }
  return true;
}

std::vector<Root> with_clusters_merged(const Polynomial& p, std::vector<Root> roots,
                                       std::span<const Index> unresolved, Precision precision,
                                       const Context& context) {
  std::vector<bool> merged(roots.size());
  for (const Index seed : unresolved) {
    if (merged[seed]) continue;
    context.report("merge roots", ratio(seed, std::ssize(roots)));
    for (const Index i : merge_about(p, seed, precision, roots)) merged[i] = true;
  }
  return roots;
}

// A conjugate has the residual of its partner, so only values that are moved onto the real axis
// need a check.
std::vector<Root> in_conjugate_pairs(const Polynomial& p, std::span<const Root> roots) {
  std::vector<Complex> z(roots.size());
  std::ranges::transform(roots, z.begin(), &Root::value);
  const std::vector<Index> partner = conjugate_partners(z);
  std::vector<Root> pairs;
  std::vector<Root> real;
  std::vector<Complex> moved;
  for (Index i = 0; i < std::ssize(z); ++i) {
    const double height = std::abs(z[i].imag());
    if (const Index j = partner[i]; j > i) {
      const double error = std::min(roots[i].error, roots[j].error + std::abs(z[i] - conj(z[j])));
      pairs.push_back({{z[i].real(), height}, error});
      pairs.push_back({{z[i].real(), height == 0 ? 0 : -height}, error});
    } else if (j == i) {
      real.push_back({z[i].real(), roots[i].error + height});
      if (height > kEps * std::abs(z[i]) / 4) moved.emplace_back(z[i].real());
    }
  }
  if (are_roots(p, moved)) pairs.insert(pairs.end(), real.begin(), real.end());
  return pairs;
}

}  // namespace bt
