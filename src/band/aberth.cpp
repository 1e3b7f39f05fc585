#include "band/aberth.hpp"

#include <atomic>
#include <numeric>

namespace bt {
namespace {

using kernels::kPack;

// Several times what converging runs need. A level below the top gets a third of the corrections.
constexpr Index kMostIterations = 120;
constexpr Index kMostCorrections = 50;
// A part is done when its corrections are this part of the distances between its values.
constexpr double kStartReach = 0.1;
// The whole band is iterated without pivoting down to this, after which one step with pivoting is
// usually the last.
constexpr double kSteeredReach = 3e-3;
// Iterations without pivoting. What takes longer is a cluster, and needs all the digits.
constexpr Index kMostSteering = 6;
// A value is crowded if its neighbours are this many times closer than even spacing would put them.
constexpr double kClustered = 100;
// Where more than this share are crowded, steps without pivoting would only scatter the starts.
constexpr double kMostClustered = 0.125;
// The recursion ends at this order, where the diagonal is the start.
constexpr Index kLeaf = 8;
// Rows of the band in a task, so that small parts are not cut finer than pays.
constexpr Index kRowsInTask = 2000;

struct Scales {
  double noise;    // how far rounding in the LU moves a well-conditioned eigenvalue
  double typical;  // the median length of a row
};

// det(zI - T) for one principal submatrix. If it only `steers`, it is found without pivoting.
class Determinant : public Equation {
 public:
  Determinant(const Band& band, Range range, double noise, bool steers, const Context& context)
      : rows_(band.part(range)),
        steers_(steers && rows_.kl > 0 && rows_.ku > 0),
        noise_(noise),
        context_(context),
        scratch_(context.threads * rows_.scratch_size(), Uninitialized{}) {}

  void evaluate(std::span<const Point> points, Correction* corrections) override {
    const Index count = std::ssize(points);
    steers_ = steers_ && ++iterations_ <= kMostSteering;
    const Index size = kPack * std::clamp<Index>(kRowsInTask / rows_.n, 1, kPack);
    context_.parallel(divide_up(count, size), [&](Index task, Index worker) {
      for (Index first = task * size; first < std::min(count, (task + 1) * size); first += kPack) {
        const Index lanes = std::min(kPack, count - first);
        kernels::Lanes z{};
        kernels::Lanes newton{};
        for (Index lane = 0; lane < kPack; ++lane) z.set(lane, points[first + lane % lanes].offset);
        kernels::Lanes* scratch = &scratch_[worker * rows_.scratch_size()];
        if (steers_) {
          kernels::steering_corrections(rows_, z, newton, scratch);
        } else {
          kernels::newton_corrections(rows_, z, newton, scratch);
        }
        for (Index lane = 0; lane < lanes; ++lane)
          corrections[first + lane] = {newton[lane], noise_, 0};
      }
    });
  }

  Point moved(const Point& from, Complex step) const override { return {from.offset - step}; }

 private:
  kernels::BandRows rows_;
  bool steers_;
  Index iterations_ = 0;
  double noise_;
  const Context& context_;
  Buffer<kernels::Lanes> scratch_;
};

// Starting points for all of the band, from its parts, level by level. Clears `steers` at the sight
// of clusters.
std::vector<Point> start_from_halves(const Band& band, Scales scales, bool& steers, Index& steps,
                                     const Context& context) {
  const Index n = band.order();
  Index parts = 1;
  while (divide_up(n, parts) > kLeaf) parts *= 2;
  std::vector<Point> z(n);
  for (Index i = 0; i < n; ++i) {
    const double off_diagonal =
        std::sqrt(std::max(abs2(band.row_length(i)) - abs2(band(i, i)), 0.0));
    z[i] = {band(i, i) + std::polar(off_diagonal / 2, static_cast<double>(i + 1))};
  }
  const Rules rules{.most_iterations = kMostIterations,
                    .most_corrections = kMostCorrections / 3,
                    .rough_reach = kStartReach,
                    .restart_radius = scales.typical};
  const Context serial;
  for (; parts > 1; parts /= 2) {
    context.report("starting points", ratio(1, parts));
    // Many small parts are shared among the threads; few large ones share the threads.
    const bool many = parts >= 4 * context.threads;
    std::vector<Index> counts(parts);
    std::atomic<Index> clustered = 0;
    context.parallel_if(many, parts, [&](Index part, Index) {
      const Range range{n * part / parts, n * (part + 1) / parts - n * part / parts};
      Determinant half(band, range, scales.noise, steers, many ? serial : context);
      Aberth iteration({z.begin() + range.first, z.begin() + range.end()}, many ? serial : context);
      iteration.run(half, rules, iteration.everything());
      std::ranges::copy(iteration.points(), z.begin() + range.first);
      counts[part] = iteration.steps();
      clustered += std::ranges::count_if(iteration.everything(), [&](Index i) {
        return iteration.state(i).nearness * scales.typical >
               kClustered * static_cast<double>(range.size);
      });
    });
    steps = std::accumulate(counts.begin(), counts.end(), steps);
    steers = steers && ratio(clustered, n) <= kMostClustered;
  }
  return z;
}

}  // namespace

std::vector<Correction> newton_corrections(const Band& band, std::span<const Point> points,
                                           const Context& context) {
  std::vector<Correction> corrections(points.size());
  Determinant(band, {0, band.order()}, 0, false, context).evaluate(points, corrections.data());
  return corrections;
}

std::optional<Approximations> aberth_eigenvalues(const Band& band, Index& steps,
                                                 const Context& context) {
  const Index n = band.order();
  std::vector<double> rows(n);
  for (Index i = 0; i < n; ++i) rows[i] = band.row_length(i);
  std::ranges::sort(rows);
  const Scales scales{2 * kEps * rows.back(), rows[n / 2]};
  Determinant whole(band, {0, n}, scales.noise, false, context);
  Determinant steering(band, {0, n}, scales.noise, true, context);
  bool steers = true;
  Aberth iteration(start_from_halves(band, scales, steers, steps, context), context);
  if (steers)
    iteration.run(steering,
                  {.most_iterations = kMostSteering,
                   .most_corrections = kMostCorrections / 3,
                   .stage = "eigenvalues",
                   .rough_reach = kSteeredReach,
                   .restart_radius = scales.typical},
                  iteration.everything());
  const bool counted = iteration.find_all(whole, {.most_iterations = kMostIterations,
                                                  .most_corrections = kMostCorrections,
                                                  .stage = "eigenvalues",
                                                  .restart_radius = scales.typical});
  steps += iteration.steps();
  if (!counted) return {};
  Approximations result;
  for (Index i = 0; i < n; ++i) {
    const Aberth::State& state = iteration.state(i);
    result.values.push_back(iteration.points()[i].offset);
    // |p' / p| = |trace (zI - T)^-1| is at most n over the smallest singular value. An error that
    // is known to be less than the correction bounds that value by itself.
    result.residual_bounds.push_back(state.error < state.size
                                         ? state.error + state.noise
                                         : static_cast<double>(n + 2) * state.size);
  }
  return result;
}

}  // namespace bt
