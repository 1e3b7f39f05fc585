// For G(s) = sum of R_i / (s - p_i), the square of the H2 norm is the sum over all pairs of
// <R_i, R_j> / -(p_i + conj p_j). Near a defective pole those terms cancel, and the integral of
// |G(i w)|^2 / (2 pi) is taken instead.
#include "solve/design.hpp"

#include <numbers>

#include "solve/certify.hpp"

namespace bt {
namespace {

// A pole with a smaller damping ratio is undamped, and what is left is rounding.
constexpr double kUndamped = 1e-14;
// Such a pole takes no part in a response if its residue is below this part of the largest.
constexpr double kSilent = 1e-8;
// A pole of high order needs shorter panels. They are halved at most so many times.
constexpr int kMostHalvings = 5;
// Gauss's rule of eight points on [-1, 1], by its positive nodes. It has ten digits on a panel that
// is no longer than the distance from its middle to the nearest pole.
constexpr std::array kNodes{0.1834346424956498, 0.5255324099163290, 0.7966664774136267,
                            0.9602898564975363};
constexpr std::array kWeights{0.3626837833783620, 0.3137066458778873, 0.2223810344533745,
                              0.1012285362903763};
// Beyond this many times the largest pole, one panel in 1 / w is enough.
constexpr double kTail = 4;

// Points beside a pole, in half-widths of its peak. The phase turns by under 40 degrees between
// them.
constexpr std::array<double, BLOCKTRI_POINTS_PER_POLE> kAroundPole{0,  -0.6, 0.6, -2, 2,
                                                                   -6, 6,    -20, 20};
// An undamped pole's peak has no top. It is sampled as that of this damping ratio.
constexpr double kLeastWidth = 1e-12;
// A peak whose half-width spans this many steps of the grid needs no points of its own.
constexpr double kResolved = 4;

// Nodes i w and weights for an integral over all real w of a function with these damped poles.
struct Rule {
  std::vector<Complex> shifts;
  std::vector<double> weights;

  Rule(std::span<const Complex> poles, int halvings) {
    const double end = scale2(kTail * largest_part(as_column(poles)), halvings);
    for (std::vector<std::pair<double, double>> open{{0, end}}; !open.empty();) {
      const auto [middle, half] = open.back();
      open.pop_back();
      const Complex s(0, middle);
      const double length = scale2(2 * half, halvings);
      if (std::ranges::any_of(poles, [&](Complex p) { return max_part(p - s) < length; })) {
        open.insert(open.end(), {{middle - half / 2, half / 2}, {middle + half / 2, half / 2}});
        continue;
      }
      for (std::size_t i = 0; i < kNodes.size(); ++i)
        add_pair(middle, half * kNodes[i], half * kWeights[i]);
    }
    for (std::size_t i = 0; i < kNodes.size(); ++i)
      add_pair(0, end / kNodes[i], end * kWeights[i] / abs2(kNodes[i]));
  }

  void add_pair(double middle, double offset, double weight) {
    shifts.insert(shifts.end(), {{0, middle - offset}, {0, middle + offset}});
    weights.insert(weights.end(), 2, weight);
  }
};

// The sum over the pairs, or nothing if it has cancelled. Residue i is column i.
std::optional<double> sum_over_pairs(std::span<const Complex> poles, ConstView<Complex> residues) {
  double square = 0;
  double terms = 0;
  for (Index i = 0; i < residues.cols(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      Complex both = 0;
      for (Index e = 0; e < residues.rows(); ++e) both += residues(e, i) * conj(residues(e, j));
      const Complex sum = poles[i] + conj(poles[j]);
      const double term = (i == j ? -1 : -2) * (both * conj(sum)).real() / abs2(sum);
      square += term;
      terms += std::abs(term);
    }
  }
  return is_sound_sum(square, terms) ? std::optional(square) : std::nullopt;
}

}  // namespace

H2Norm h2_norm(const Model& model, Gain gain, ConstView<Complex> b, ConstView<Complex> c,
               bool mobility, const Context& context) {
  const Eigen eigen = model.eigen(gain, {.ports = {{b, c}}}, context);
  H2Norm norm{0, eigen.outcome};
  const Index count = std::ssize(eigen.values);
  if (eigen.residues.empty()) return norm;
  const Matrix<Complex> residues(b.cols() * c.rows(), count);
  std::vector<double> sizes(count);
  for_each_entry(residues, [&](Index e, Index i) {
    residues(e, i) = eigen.residues(e % c.rows(), i * b.cols() + e / c.rows()) *
                     (mobility ? eigen.values[i] : 1);
    sizes[i] += std::abs(residues(e, i));
  });
  double largest = 0;
  for (const double size : sizes) largest = is_finite(size) ? std::max(largest, size) : largest;
  std::vector<Index> damped;
  std::vector<Complex> poles;
  for (Index i = 0; i < count; ++i) {
    const Complex p = eigen.values[i];
    if (-p.real() > kUndamped * std::abs(p)) {
      damped.push_back(i);
      poles.push_back(p);
    } else if (!(sizes[i] <= kSilent * largest) || (p == 0.0 && eigen.uncertified > 0)) {
      return {kInfinity, eigen.outcome};
    }
  }
  const Matrix<Complex> heard = columns_of(residues, damped);
  const int size = normalize(heard);
  const int unit = exponent_of(largest_part(as_column(poles))) / 2;
  const std::optional<double> square = sum_over_pairs(scale2(poles, -2 * unit), heard);
  if (square && (eigen.uncertified == 0 || model.report().route == BLOCKTRI_MODEL_SPARSE)) {
    norm.value = scale2(std::sqrt(*square), size - unit);
    return norm;
  }

  if (poles.empty()) return norm;
  const bool has_massless = count < 2 * b.rows() && model.is_structure();
  for (int halvings = 0; halvings <= kMostHalvings; ++halvings) {
    Rule rule(poles, halvings);
    const Index m = b.cols();
    const Index nodes = std::ssize(rule.shifts);
    // The last shift is far enough out to show what does not fall off.
    rule.shifts.emplace_back(largest_part(as_column(poles)) / std::sqrt(kEps));
    const Matrix<Complex> g(c.rows(), m * (nodes + 1));
    const ShiftOutcome found = model.response(gain, b, c, rule.shifts, g, context);
    for (Index i = 0; i < nodes; ++i) {
      const View<Complex> own = g.columns(i * m, m);
      if (has_massless) add(-1.0, g.columns(nodes * m, m), own);
      scale(own, std::sqrt(rule.weights[i] / (2 * std::numbers::pi)) *
                     (mobility ? std::abs(rule.shifts[i]) : 1));
    }
    const double coarser = norm.value;
    norm.value = found.singular.empty() ? safe_frobenius(g.columns(0, nodes * m)) : kInfinity;
    norm.outcome.untrusted = found.untrusted;
    if (is_sound_integral(norm.value, coarser)) return norm;
  }
  ++norm.outcome.untrusted;
  return norm;
}

std::vector<double> frequency_grid(std::span<const Complex> poles, double low, double high,
                                   Index points, bool logarithmic) {
  const double first = logarithmic ? std::log(low) : low;
  const double step = ((logarithmic ? std::log(high) : high) - first) / ratio(points - 1, 1);
  std::vector<double> at{low, high};
  for (Index i = 1; i + 1 < points; ++i) {
    const double t = first + step * ratio(i, 1);
    at.push_back(logarithmic ? std::exp(t) : t);
  }
  for (const Complex pole : poles) {
    const double middle = pole.imag();
    const double half = std::abs(pole.real());
    if (!(middle >= low && middle <= high && half < kResolved * step * (logarithmic ? middle : 1)))
      continue;
    const double least = kLeastWidth * std::abs(middle);
    for (const double offset : kAroundPole) {
      const double t = middle + offset * std::max(half, least);
      if (t > low && t < high && (offset != 0 || half > least)) at.push_back(t);
    }
  }
  std::ranges::sort(at);
  at.erase(std::unique(at.begin(), at.end()), at.end());
  return at;
}

}  // namespace bt
