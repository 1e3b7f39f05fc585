#include "iterate/aberth.hpp"

namespace bt {
namespace {

using kernels::kPack;

// ---- The step. `reach` is the Newton correction over the distance to the others. ----

// Every so many iterations a step that is still long is turned a little, so that a symmetry of the
// start, such as being real, does not trap the iteration.
constexpr Index kShakeEvery = 8;
constexpr double kShakeAngle = 0.05;
// Below this reach the others hardly act, and the next steps converge fast.
constexpr double kShortReach = 0.1;
// Above this reach at the start, approximations coincide, and their steps would be tiny.
constexpr double kCoincidentReach = 1e3;
// A correction this far beyond every root shows that p is nearly constant here, as it is inside a
// ring of roots. The iteration would need many steps to leave such a region.
constexpr double kFlatCorrection = 1e3;

// ---- Stopping ----

// A step is the last one if the error that it can leave is this part of what rounding leaves.
constexpr double kLastStepShare = 0.125;
// An approximation that fails to gain this often has reached the noise of its condition number, or
// of its cluster. One failure may only be a neighbour passing by.
constexpr int kMostStalls = 3;
// In a cluster, a failure counts only this near to the noise; further out corrections often grow
// for a step.
constexpr double kClusterNoise = 64;
// Iterations between two looks for corrections that are only rounding.
constexpr Index kNoiseCheck = 6;
// Such a look moves a point by this many times the noise. If its correction then changes by more
// than the second number of itself, that is rounding.
constexpr double kNudge = 16;
constexpr double kNoisyChange = 0.125;

// ---- Counting ----

// Rounds of counting and of iterating again on the surplus approximations.
constexpr Index kRepairs = 6;
// A disc wider than this is cut down to its cluster's spread for a probe of the count.
constexpr double kWidestDisc = 1e-4;
// A cluster's roots lie within this many times its noise, however large n is.
constexpr double kClusterSpread = 30;
// Probes lie at these multiples of a disc's radius, clear of the discs that meet it. There are
// three, since one may land beside another root.
constexpr std::array<double, 3> kProbeRadii{4, 7, 10};
// A count is a whole number, and one below this is zero.
constexpr double kNoneMissing = 0.3;
// A surplus approximation is moved out by more than the widest disc's probes.
constexpr double kRelease = 10 * kWidestDisc;

// Packs of points in a task.
constexpr Index kPacksInTask = 8;

Complex turned(double length, Index seed) {
  return std::polar(length, kGoldenAngle * static_cast<double>(seed));
}

Complex aberth_step(Complex newton, const Crowd& crowd, Index index, Index iteration,
                    Index first_shake) {
  const Complex step = newton / (1.0 - newton * crowd.sum);
  const double reach = max_part(newton) * crowd.nearness;
  const bool shakes = iteration >= first_shake && iteration % kShakeEvery == 0;
  if (is_finite(step) && (!shakes || reach < kShortReach)) return step;
  if (!is_finite(step) || (iteration == 0 && reach > kCoincidentReach))
    return newton * (1.0 + turned(0.5, index + iteration + 1));
  return step * (1.0 + turned(kShakeAngle, index + iteration + 1));
}

// Without squares of distances.
Crowd extreme_crowd(const std::vector<Point>& all, const Point& z) {
  Crowd crowd{0, 0};
  for (const Point& other : all) {
    if (z - other == 0.0) continue;
    const Complex term = 1.0 / (z - other);
    crowd = {crowd.sum + term, std::max(crowd.nearness, 2 * max_part(term))};
  }
  return crowd;
}

}  // namespace

Aberth::Aberth(std::vector<Point> start, const Context& context)
    : context_(context), z_(std::move(start)), states_(z_.size()) {}

std::vector<Point> Aberth::points_at(std::span<const Index> indices) const {
  std::vector<Point> points(indices.size());
  std::ranges::transform(indices, points.begin(), [&](Index i) { return z_[i]; });
  return points;
}

std::vector<Crowd> Aberth::crowds_at(const CauchySum& sum, std::span<const Point> points) const {
  const Index count = std::ssize(points);
  std::vector<Crowd> crowds(count);
  const Index size = kPack * (count < std::ssize(z_) / 4 ? 1 : kPacksInTask);
  context_.parallel(divide_up(count, size), [&](Index task, Index) {
    CauchySum::Pack pack(sum);
    for (Index first = task * size; first < std::min(count, (task + 1) * size); first += kPack) {
      const Index lanes = std::min(kPack, count - first);
      pack.evaluate(points.subspan(first, lanes));
      for (Index lane = 0; lane < lanes; ++lane) crowds[first + lane] = pack.crowd(lane);
    }
  });
  return crowds;
}

std::vector<Crowd> Aberth::crowds_at_own(std::vector<Index>& indices, bool extreme) const {
  if (extreme) {
    std::vector<Crowd> crowds(indices.size());
    context_.each(std::ssize(indices),
                  [&](Index a) { crowds[a] = extreme_crowd(z_, z_[indices[a]]); });
    return crowds;
  }
  const CauchySum sum(z_, std::ssize(indices), context_);
  if (sum.tree().cells().size() > 1) {
    std::vector<bool> wanted(z_.size());
    for (const Index i : indices) wanted[i] = true;
    std::ranges::copy_if(sum.tree().order(), indices.begin(), [&](Index i) { return wanted[i]; });
  }
  return crowds_at(sum, points_at(indices));
}

std::vector<Correction> Aberth::corrections_at(Equation& equation, std::span<const Point> points) {
  std::vector<Correction> corrections(points.size());
  equation.evaluate(points, corrections.data());
  steps_ += std::ssize(points);
  return corrections;
}

std::vector<Index> Aberth::run(Equation& equation, const Rules& rules, std::vector<Index> active) {
  const Index n = std::ssize(z_);
  const Index budget = steps_ + rules.most_corrections * n;
  for (Index iteration = 0; !active.empty(); ++iteration) {
    if (iteration == rules.most_iterations || steps_ > budget) break;
    if (rules.stage != nullptr) context_.report(rules.stage, 1 - ratio(std::ssize(active), n));
    if (!rules.knows_noise && iteration % kNoiseCheck == kNoiseCheck - 1 &&
        lost_in_noise(equation, active))
      break;
    const std::vector<Crowd> crowds = crowds_at_own(active, rules.extreme);
    const std::vector<Correction> corrections = corrections_at(equation, points_at(active));
    context_.each(std::ssize(active), [&](Index a) {
      if (advance(equation, rules, active[a], corrections[a], crowds[a], iteration)) active[a] = -1;
    });
    std::erase(active, -1);
  }
  return active;
}

// Moves one approximation. Returns whether it is done.
bool Aberth::advance(const Equation& equation, const Rules& rules, Index i,
                     const Correction& correction, const Crowd& crowd, Index iteration) {
  const double size = std::abs(correction.newton);
  if (rules.restart_radius > 0 && !(size < kFlatCorrection)) {
    z_[i] = {turned(rules.restart_radius, i + iteration)};
    return false;
  }
  State& state = states_[i];
  const double before = state.size;
  state = {size, size, correction.noise, crowd.nearness, state.stalls};
  const double floor = correction.noise + correction.resolution;
  const bool isolated = crowd.isolated(size);
  if (size <= floor && !isolated) return true;
  z_[i] =
      equation.moved(z_[i], aberth_step(correction.newton, crowd, i, iteration, rules.first_shake));
  const double reach = size * crowd.nearness;
  if (rules.rough_reach > 0) return reach <= rules.rough_reach;
  // Newton's step leaves size^2 times the sum of 1 / |z - z_j|. That holds if the disc of radius
  // n size, which has a root, is clear of the others.
  const Index n = std::ssize(z_);
  if (isolated && 4 * static_cast<double>(n) * reach < 1) state.error = size * reach * root(n);
  if (size <= floor || state.error <= kLastStepShare * floor) return true;
  if (rules.may_stall && size >= before && (isolated || size <= kClusterNoise * floor))
    ++state.stalls;
  if (state.stalls < kMostStalls) return false;
  state.error = size;
  return true;
}

// Whether most of the approximations are still moving, by large corrections that are only rounding:
// they change when the point changes in its last digits. No iteration ends that.
bool Aberth::lost_in_noise(Equation& equation, std::span<const Index> active) {
  const Index count = std::ssize(active);
  if (2 * count < std::ssize(z_) || count < 4 * kPack) return false;
  std::vector<Point> probes;
  for (Index p = 0; p < kPack; ++p) {
    const Index i = active[p * count / kPack];
    probes.insert(probes.end(), {z_[i], equation.moved(z_[i], kNudge * states_[i].noise)});
  }
  const std::vector<Correction> found = corrections_at(equation, probes);
  Index noisy = 0;
  for (Index p = 0; p < kPack; ++p) {
    const double size = std::abs(found[2 * p].newton);
    if (static_cast<double>(z_.size()) * size > kWidestDisc &&
        std::abs(found[2 * p + 1].newton - found[2 * p].newton) > kNoisyChange * size)
      ++noisy;
  }
  return 2 * noisy > kPack;
}

double Aberth::radius(Index i) const {
  const State& state = states_[i];
  return static_cast<double>(z_.size()) * std::max(std::min(state.size, state.error), state.noise);
}

// The disc of radius n |p / p'| about any point holds a root, so where those discs are disjoint
// none is found twice. Where they meet, p' / p - sum 1 / (z - z_j) is probed just outside: it is k
// / (z - z_i) if the neighbourhood has k more roots than approximations.
//
// Returns whether the counts agree. Approximations that must go on are put into `released`, and
// surplus ones are moved out first.
bool Aberth::count(Equation& equation, std::vector<Index>& released) {
  constexpr auto kRadii = static_cast<Index>(kProbeRadii.size());
  std::vector<Index> all = everything();
  const std::vector<Crowd> around = crowds_at_own(all, false);
  for (Index a = 0; a < std::ssize(all); ++a) {
    State& state = states_[all[a]];
    // Its last step assumed a simple root, but a twin has arrived since.
    const double rounding = state.noise + kEps * max_part(z_[all[a]].offset);
    if (state.error < state.size && state.size > rounding &&
        state.error * around[a].nearness > rounding * state.nearness) {
      state = {};
      released.push_back(all[a]);
    }
  }
  if (!released.empty()) return false;
  std::vector<std::pair<Index, double>> doubtful;
  std::vector<Point> probes;
  for (Index a = 0; a < std::ssize(all); ++a) {
    const Index i = all[a];
    double disc = radius(i);
    if (2 * disc * around[a].nearness < 1) continue;
    if (disc > kWidestDisc) {
      // Far from all others, it cannot share their roots.
      if (around[a].isolated(disc / static_cast<double>(z_.size()))) continue;
      disc *= std::min(1.0, kClusterSpread / static_cast<double>(z_.size()));
    }
    doubtful.emplace_back(i, disc);
    for (Index p = 0; p < kRadii; ++p)
      probes.push_back(equation.moved(z_[i], turned(disc * kProbeRadii[p], p + 1)));
  }
  if (doubtful.empty()) return true;
  const std::vector<Correction> found = corrections_at(equation, probes);
  const std::vector<Crowd> crowds = crowds_at(CauchySum(z_, std::ssize(probes), context_), probes);

  bool agree = true;
  for (Index d = 0; d < std::ssize(doubtful); ++d) {
    const Index i = doubtful[d].first;
    Complex missing = kInfinity;
    for (Index p = d * kRadii; p < (d + 1) * kRadii; ++p) {
      const Complex excess = (1.0 / found[p].newton - crowds[p].sum) * (probes[p] - z_[i]);
      if (abs2(excess) < abs2(missing)) missing = excess;
    }
    if (std::abs(missing) < kNoneMissing) continue;
    agree = false;
    const auto already = std::ranges::count_if(released, [&](Index j) {
      return std::abs(z_[j] - z_[i]) < 2 * kProbeRadii.back() * doubtful[d].second;
    });
    if (std::round(missing.real()) + static_cast<double>(already) < 0) released.push_back(i);
  }
  for (const Index i : released) {
    states_[i] = {};
    z_[i] = equation.moved(z_[i], turned(kRelease, i));
  }
  return agree;
}

bool Aberth::find_all(Equation& equation, const Rules& rules) {
  std::ranges::fill(states_, State{});
  std::vector<Index> active = everything();
  for (Index round = 0; round < kRepairs && (round == 0 || !active.empty()); ++round) {
    if (!run(equation, rules, std::exchange(active, {})).empty()) break;
    if (count(equation, active)) return true;
  }
  return false;
}

}  // namespace bt
