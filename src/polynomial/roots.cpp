#include "polynomial/roots.hpp"

#include <optional>

#include "iterate/aberth.hpp"
#include "linalg/random.hpp"
#include "polynomial/root_set.hpp"

namespace bt {
namespace {

// Enough for the linear convergence to a multiple root, in twice the precision.
constexpr Index kMostRootIterations = 300;
// The start has no symmetry, and its rings need about this many iterations to reach the roots of a
// filter. Shaken earlier, hundreds of points fly off, and take as many iterations to come back.
constexpr Index kFirstShake = 24;
// A root whose condition number is above this goes on in twice the precision.
constexpr double kIllConditioned = 100;
// Coefficients, summed over all batches, that outweigh starting a thread.
constexpr Index kWorthThreads = 2000;

// Changes of the coefficients that are tried where the polynomial itself gives no set of roots.
constexpr Index kPerturbations = 3;

// p in one precision.
class Values : public Equation {
 public:
  Values(const Polynomial& p, Precision precision, const Context& context)
      : p_(p), precision_(precision), noise_(p.noise(precision)), context_(context) {}

  void evaluate(std::span<const Point> points, Correction* corrections) override {
    std::vector<Index> order = first_indices(std::ssize(points));
    const auto is_inside = [&](Index i) { return careful() || !p_.outside(points[i].offset); };
    const Index inside =
        std::stable_partition(order.begin(), order.end(), is_inside) - order.begin();
    const Index size = careful() ? kernels::kPack : Polynomial::kBatch;
    const Index first_batches = divide_up(inside, size);
    const Index batches = first_batches + divide_up(std::ssize(order) - inside, size);
    context_.parallel_if(batches * p_.degree() > kWorthThreads, batches, [&](Index batch, Index) {
      const bool first_side = batch < first_batches;
      const Index first = first_side ? batch * size : inside + (batch - first_batches) * size;
      const Index count = std::min(size, (first_side ? inside : std::ssize(order)) - first);
      std::array<Complex, Polynomial::kBatch> z;
      std::array<Value, Polynomial::kBatch> values{};
      for (Index j = 0; j < count; ++j) z[j] = points[order[first + j]].offset;
      if (careful()) {
        std::ranges::copy(p_.evaluate(std::span(z).first(count), precision_), values.begin());
      } else {
        p_.evaluate(std::span(z).first(count), values.data());
      }
      for (Index j = 0; j < count; ++j) corrections[order[first + j]] = correction(z[j], values[j]);
    });
  }

  Point moved(const Point& from, Complex step) const override { return {from.offset - step}; }

 private:
  bool careful() const { return precision_ != kOneWord; }

  Correction correction(Complex z, const Value& value) const {
    if (is_finite(value.newton) && is_finite(value.unit))
      return {value.newton, noise_ * value.unit, (careful() ? 1 : 2) * kEps * std::abs(z)};
    // At a critical point any push will do.
    return {p_.scale_at(z), 0, 0};
  }

  const Polynomial& p_;
  Precision precision_;
  double noise_;
  const Context& context_;
};

std::vector<Point> as_points(const std::vector<Complex>& values) {
  std::vector<Point> points(values.size());
  std::ranges::transform(values, points.begin(), [](Complex z) { return Point{z}; });
  return points;
}

class RootFinder {
 public:
  RootFinder(const Polynomial& p, const Context& context)
      : p_(p),
        context_(context),
        iteration_(as_points(p.starting_points()), context),
        roots_(p.degree()),
        rough_(iteration_.everything()) {}

  // Each way costs more than the one before, and the first whose roots pass is taken.
  std::optional<std::vector<Root>> find() {
    if (p_.is_moderate()) iterate(kOneWord);
    iterate(kTwoWords);
    if (auto roots = settled(kTwoWords)) return roots;
    rough_ = iteration_.everything();
    iterate(kFourWords);
    return settled(kFourWords);
  }

 private:
  // Iterates on the roots that are still rough.
  void iterate(Precision precision) {
    Values values(p_, precision, context_);
    const std::vector<Index> active = rough_;
    unfinished_ = iteration_.run(values,
                                 {.most_iterations = kMostRootIterations,
                                  .most_corrections = kMostRootIterations,
                                  .stage = precision == kOneWord ? "roots" : "refine roots",
                                  .knows_noise = true,
                                  .may_stall = false,
                                  .extreme = p_.has_extreme_roots(),
                                  .first_shake = kFirstShake},
                                 active);
    std::vector<bool> is_rough(roots_.size());
    for (const Index i : unfinished_) is_rough[i] = true;
    for (const Index i : active) {
      const Aberth::State& state = iteration_.state(i);
      const Complex z = iteration_.points()[i].offset;
      // Some root lies within n |p / p'|, and within about |p / p'| if the others are far away.
      const double blur = state.error + root(p_.degree()) * state.noise;
      const bool isolated = Crowd{0, state.nearness}.isolated(blur);
      roots_[i] = {
          z, (isolated ? 2 : static_cast<double>(p_.degree())) * blur + 2 * kEps * max_part(z)};
      if (!isolated || state.noise > kIllConditioned * p_.noise(kOneWord) * p_.scale_at(z))
        is_rough[i] = true;
    }
    std::erase_if(rough_, [&](Index i) { return !is_rough[i]; });
  }

  // The roots as they are, or else with their clusters merged, if either passes.
  std::optional<std::vector<Root>> settled(Precision precision) const {
    if (auto roots = checked(roots_)) return roots;
    return checked(with_clusters_merged(p_, roots_, rough_, precision, context_));
  }

  // The roots, if each is one and together they are all.
  std::optional<std::vector<Root>> checked(std::vector<Root> roots) const {
    std::vector<Complex> doubtful(unfinished_.size());
    std::ranges::transform(unfinished_, doubtful.begin(), [&](Index i) { return roots[i].value; });
    if (!are_roots(p_, doubtful)) return {};
    const bool real =
        std::ranges::all_of(p_.coefficients(), [](Complex a) { return a.imag() == 0; });
    if (real) roots = in_conjugate_pairs(p_, roots);
    if (!gives_back(p_, roots)) return {};
    return roots;
  }

  const Polynomial& p_;
  const Context& context_;
  Aberth iteration_;
  std::vector<Root> roots_;
  std::vector<Index> rough_;
  std::vector<Index> unfinished_;  // in the last run
};

// A random change of a few roundings in each coefficient splits every multiple root, and leaves no
// condition number far above 1 / eps. Twice the precision resolves all of those roots.
std::optional<std::vector<Root>> roots_of_neighbour(const Polynomial& p, Random& random,
                                                    const Context& context) {
  std::vector<Complex> changed = p.coefficients();
  for (Complex& a : changed) a *= 1 - kEps * (1 + random.uniform());
  const Polynomial neighbour(std::move(changed), p.chebyshev());
  std::optional<std::vector<Root>> roots = RootFinder(neighbour, context).find();
  if (!roots) return {};
  std::vector<Complex> z(roots->size());
  std::ranges::transform(*roots, z.begin(), &Root::value);
  const std::vector<Value> values = p.evaluate(z, kTwoWords);
  for (Index i = 0; i < p.degree(); ++i) {
    const double blur = std::abs(values[i].newton) + p.noise(kTwoWords) * values[i].unit;
    if (values[i].residual > 0) (*roots)[i].error += static_cast<double>(p.degree()) * blur;
  }
  return roots;
}

}  // namespace

std::vector<Root> polynomial_roots(std::vector<Complex> coefficients, bool chebyshev,
                                   const Context& context) {
  const auto nonzero = [](Complex a) { return a != 0.0; };
  while (!nonzero(coefficients.back())) coefficients.pop_back();
  const auto first = chebyshev ? coefficients.begin() : std::ranges::find_if(coefficients, nonzero);
  std::vector<Root> roots(first - coefficients.begin(), Root{0, 0});
  coefficients.erase(coefficients.begin(), first);
  if (coefficients.size() == 1) return roots;

  const Polynomial p(std::move(coefficients), chebyshev);
  std::optional<std::vector<Root>> others = RootFinder(p, context).find();
  Random random(p.degree());
  for (Index attempt = 0; !others && attempt < kPerturbations; ++attempt)
    others = roots_of_neighbour(p, random, context);
  if (!others) fail(BLOCKTRI_NO_CONVERGENCE, "no set of roots gives the polynomial back");
  roots.insert(roots.end(), others->begin(), others->end());
  return roots;
}

}  // namespace bt
