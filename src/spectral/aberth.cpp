#include "spectral/aberth.hpp"

#include <numeric>

#include "iterate/simultaneous.hpp"

namespace bt {
namespace {

using kernels::kPack;

constexpr Index kMostIterations = 120;
// Corrections for each eigenvalue, on average, before a level is given up.
constexpr Index kMostCorrections = 50;
// Below the top level a step is the last one once it is this small beside the nearest neighbour.
constexpr double kGoodStart = 0.1;
// The recursion ends at this order, where the diagonal is the start.
constexpr Index kLeaf = 8;
constexpr Index kRepairs = 6;
constexpr int kMostStalls = 3;
// Iterations between two checks for rounding noise.
constexpr Index kNoiseCheck = 6;
// A disc wider than this is too ill-conditioned for a probe of the count.
constexpr double kWidestDisc = 1e-4;

struct Scales {
  double noise;    // how far rounding in the LU moves a well-conditioned eigenvalue
  double typical;  // the median length of a row
};

// The iteration on one principal submatrix.
class Iteration {
 public:
  Iteration(const Band& band, Range range, std::span<Complex> z, Scales scales,
            const Context& context)
      : rows_(band.part(range)),
        z_(z),
        noise_(scales.noise),
        typical_(scales.typical),
        context_(context),
        scratch_(context.threads * rows_.scratch_size(), Uninitialized{}),
        last_(z.size(), kInfinity),
        stalls_(z.size()) {}

  Index steps() const { return steps_; }
  // The modulus of each approximation's last Newton correction.
  const std::vector<double>& last() const { return last_; }

  std::vector<Index> everything() const {
    std::vector<Index> indices(z_.size());
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }

  // Iterates on `active`, to full accuracy if `final`. Returns whether all of them converged.
  bool run(std::vector<Index> active, bool final) {
    const Index budget = steps_ + kMostCorrections * rows_.n / (final ? 1 : 3);
    std::vector<Complex> points;
    for (Index iteration = 0; !active.empty(); ++iteration) {
      if (iteration == kMostIterations || steps_ > budget) return false;
      if (final) context_.report("eigenvalues", 1 - ratio(std::ssize(active), 2 * rows_.n));
      points.clear();
      for (const Index i : active) points.push_back(z_[i]);
      if (iteration % kNoiseCheck == kNoiseCheck - 1 && lost_in_noise(points)) return false;
      evaluate(points, active);
      Index kept = 0;
      for (Index a = 0; a < std::ssize(points); ++a) {
        if (!advance(active[a], newton_[a], crowd_[a], iteration, final))
          active[kept++] = active[a];
      }
      active.resize(kept);
    }
    return true;
  }

  // The disc of radius n |p / p'| about any point holds an eigenvalue, so where those discs are
  // disjoint none is found twice. Where they meet, p' / p - sum 1 / (z - z_j) is probed just
  // outside: it is k / (z - z_i) if the neighbourhood has k more eigenvalues than approximations.
  //
  // Returns whether the counts agree. Surplus approximations are moved out and put into `released`.
  bool count(std::vector<Index>& released) {
    constexpr Index kProbes = 3;
    std::vector<Crowd> around(z_.size());
    const std::vector<Index> all = everything();
    in_batches(rows_.n, [&](Range batch, Index) {
      crowds(z_, z_.subspan(batch.first, batch.size),
             std::span(all).subspan(batch.first, batch.size), &around[batch.first]);
    });
    std::vector<Index> doubtful;
    std::vector<Complex> probes;
    for (const Index i : all) {
      if (2 * radius(i) * around[i].nearness < 1) continue;
      if (radius(i) > kWidestDisc) {
        // Far from all others, it cannot share their eigenvalues.
        if (around[i].isolated(last_[i])) continue;
        return false;
      }
      doubtful.push_back(i);
      for (Index p = 0; p < kProbes; ++p) {
        const auto turn = static_cast<double>(p);
        probes.push_back(z_[i] + std::polar(radius(i) * (4 + 3 * turn), 1 + 2 * turn));
      }
    }
    evaluate(probes, std::vector<Index>(probes.size(), -1));

    bool agree = true;
    const std::vector<Complex> before(z_.begin(), z_.end());
    for (Index d = 0; d < std::ssize(doubtful); ++d) {
      const Index i = doubtful[d];
      Complex missing = kInfinity;
      for (Index p = d * kProbes; p < (d + 1) * kProbes; ++p) {
        const Complex seen = (1.0 / newton_[p] - crowd_[p].sum) * (probes[p] - z_[i]);
        if (abs2(seen) < abs2(missing)) missing = seen;
      }
      if (std::abs(missing) < 0.3) continue;
      agree = false;
      const auto already = std::ranges::count_if(
          released, [&](Index j) { return std::abs(before[j] - before[i]) < 20 * radius(i); });
      if (missing.real() + static_cast<double>(already) > -0.5) continue;
      released.push_back(i);
      stalls_[i] = 0;
      z_[i] += std::polar(1e-3, static_cast<double>(std::ssize(released)));
    }
    return agree;
  }

 private:
  double radius(Index i) const { return static_cast<double>(rows_.n) * std::max(last_[i], noise_); }

  template <class Task>
  void in_batches(Index count, Task task) const {
    const Index size = kPack * std::clamp<Index>(2000 / rows_.n, 1, 8);
    context_.parallel(divide_up(count, size), [&](Index i, Index worker) {
      task(Range{i * size, std::min(size, count - i * size)}, worker);
    });
  }

  void evaluate(std::span<const Complex> points, std::span<const Index> own) {
    newton_.resize(points.size());
    crowd_.resize(points.size());
    steps_ += std::ssize(points);
    in_batches(std::ssize(points), [&](Range batch, Index worker) {
      for (Index first = batch.first; first < batch.end(); first += kPack) {
        const Index count = std::min(kPack, batch.end() - first);
        kernels::Lanes z{};
        kernels::Lanes corrections{};
        for (Index lane = 0; lane < kPack; ++lane) z.set(lane, points[first + lane % count]);
        kernels::newton_corrections(rows_, z, corrections,
                                    &scratch_[worker * rows_.scratch_size()]);
        for (Index lane = 0; lane < count; ++lane) newton_[first + lane] = corrections[lane];
      }
      crowds(z_, points.subspan(batch.first, batch.size), own.subspan(batch.first, batch.size),
             &crowd_[batch.first]);
    });
  }

  // Whether most of the approximations are still moving, by large corrections that are only
  // rounding: they change when the point changes in its last digits. No iteration ends that.
  bool lost_in_noise(std::span<const Complex> points) {
    const Index count = std::ssize(points);
    if (2 * count < rows_.n || count < 4 * kPack) return false;
    std::vector<Complex> probes(2 * kPack);
    for (Index p = 0; p < kPack; ++p) {
      probes[2 * p] = points[p * count / kPack];
      probes[2 * p + 1] = probes[2 * p] + 16 * noise_;
    }
    evaluate(probes, std::vector<Index>(probes.size(), -1));
    Index noisy = 0;
    for (Index p = 0; p < kPack; ++p) {
      const double size = std::abs(newton_[2 * p]);
      if (static_cast<double>(rows_.n) * size > kWidestDisc &&
          std::abs(newton_[2 * p + 1] - newton_[2 * p]) > size / 8)
        ++noisy;
    }
    return 2 * noisy > kPack;
  }

  // Moves one approximation. Returns whether it is done.
  bool advance(Index i, Complex newton, const Crowd& crowd, Index iteration, bool final) {
    // Deep in a hole of the spectrum p is flat, and the iteration would only creep out. The halves
    // of a cyclic shift, which are nilpotent, lead there.
    if (!(abs2(newton) < 1e6)) {
      z_[i] = std::polar(typical_, kGoldenAngle * static_cast<double>(i + iteration));
      return false;
    }
    const double size = std::sqrt(abs2(newton));
    const double before = std::exchange(last_[i], size);
    const bool isolated = crowd.isolated(size);
    if (size <= noise_ && !isolated) return true;
    z_[i] -= aberth_step(newton, crowd, i, iteration);
    // No eigenvalue lies beyond the norm.
    if (abs2(z_[i]) > 16) z_[i] *= 3 / std::abs(z_[i]);
    if (!final) return size * crowd.nearness <= kGoodStart;
    // An approximation that keeps failing to gain has reached the noise of its condition number, or
    // of its cluster. One failure may only be a neighbour passing by.
    if (size >= before && (isolated || size <= 64 * noise_)) ++stalls_[i];
    return stalls_[i] >= kMostStalls || (isolated && size <= 4 * kEps);
  }

  kernels::BandRows rows_;
  std::span<Complex> z_;
  double noise_;
  double typical_;
  const Context& context_;
  Buffer<kernels::Lanes> scratch_;
  std::vector<double> last_;
  std::vector<int> stalls_;
  std::vector<Complex> newton_;
  std::vector<Crowd> crowd_;
  Index steps_ = 0;
};

// Starting points for all of the band, from its parts, level by level.
Index start_from_halves(const Band& band, std::span<Complex> z, Scales scales,
                        const Context& context) {
  const Index n = band.order();
  Index parts = 1;
  while (divide_up(n, parts) > kLeaf) parts *= 2;
  for (Index i = 0; i < n; ++i) {
    const double off_diagonal =
        std::sqrt(std::max(abs2(band.row_length(i)) - abs2(band(i, i)), 0.0));
    z[i] = band(i, i) + std::polar(off_diagonal / 2, static_cast<double>(i + 1));
  }
  Index steps = 0;
  Context serial;
  for (; parts > 1; parts /= 2) {
    context.report("eigenvalues", ratio(1, parts));
    // Many small parts are shared among the threads; few large ones share the threads.
    const bool many = parts >= 4 * context.threads;
    std::vector<Index> counts(parts);
    (many ? context : serial).parallel(parts, [&](Index part, Index) {
      const Range range{n * part / parts, n * (part + 1) / parts - n * part / parts};
      Iteration half(band, range, z.subspan(range.first, range.size), scales,
                     many ? serial : context);
      half.run(half.everything(), false);
      counts[part] = half.steps();
    });
    steps = std::accumulate(counts.begin(), counts.end(), steps);
  }
  return steps;
}

}  // namespace

std::optional<Approximations> aberth_eigenvalues(const Band& band, Index& steps,
                                                 const Context& context) {
  const Index n = band.order();
  std::vector<double> rows(n);
  for (Index i = 0; i < n; ++i) rows[i] = band.row_length(i);
  std::ranges::sort(rows);
  const Scales scales{2 * kEps * rows.back(), rows[n / 2]};
  Approximations result{std::vector<Complex>(n), {}};
  steps += start_from_halves(band, result.values, scales, context);

  Iteration whole(band, {0, n}, result.values, scales, context);
  std::vector<Index> active = whole.everything();
  bool counted = false;
  for (Index round = 0; round < kRepairs && !counted && !active.empty(); ++round) {
    if (!whole.run(std::exchange(active, {}), true)) break;
    counted = whole.count(active);
  }
  steps += whole.steps();
  if (!counted) return {};
  // |p' / p| = |trace (zI - T)^-1| is at most n over the smallest singular value.
  for (const double size : whole.last())
    result.residual_bounds.push_back(static_cast<double>(n + 2) * size);
  return result;
}

}  // namespace bt
