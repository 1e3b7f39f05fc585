#include "sampling.hpp"

#include <fmt/format.h>

#include <numbers>

#include "asymptotes.hpp"

namespace cli {
namespace {

constexpr double kPi = std::numbers::pi;
constexpr Index kDefaultPoints = 400;
// An eigenvalue below this part of the largest is a zero, and what is left is rounding.
constexpr double kZero = 1e-10;
// No interval is halved below this part of its place, where an undamped notch is as deep as it
// gets.
constexpr double kLeastInterval = 4e-12;
// More peaks than this cannot be told apart in a picture.
constexpr Index kMostPoles = 4000;
// An interval over which the phase turns more than this holds a notch, and is halved.
constexpr double kFastTurn = kPi / 3;
constexpr int kHalvings = 8;

// The least ratio of the ends of a Bode plot's range, in which both asymptotes of a lag show.
constexpr double kLeastSpan = 100;

// A curve of the complex plane, by a real parameter.
class Path {
 public:
  Path(const Arguments& args, bool hz, double sample_time)
      : args_(args),
        unit_(hz ? 2 * kPi : 1),
        period_(args.along == "frequency" ? sample_time : 0) {}

  // The highest frequency that means anything: Nyquist's, in discrete time.
  double limit() const { return period_ > 0 ? kPi / period_ / unit_ : HUGE_VAL; }

  // The poles in continuous time that have the same peaks.
  std::vector<Complex> continuous(std::vector<Complex> poles) const {
    if (period_ == 0) return poles;
    std::erase(poles, 0.0);
    for (Complex& z : poles) z = std::abs(z - 1.0) < kZero ? 0 : std::log(z) / period_;
    return poles;
  }

  Complex shift(double t) const {
    if (args_.along == "energy") return {t, args_.broadening};
    if (period_ > 0) return std::polar(1.0, t * unit_ * period_);
    return args_.along == "circle" ? std::polar(1.0, t) : Complex{0, t * unit_};
  }

  // Where a pole's peak is, and its half-width.
  std::pair<double, double> peak(Complex pole) const {
    if (args_.along == "energy") return {pole.real(), std::abs(pole.imag() - args_.broadening)};
    if (args_.along == "circle") return {std::arg(pole), std::abs(std::log(std::abs(pole)))};
    return {pole.imag() / unit_, std::abs(pole.real()) / unit_};
  }

  Axis around(const std::vector<Complex>& poles, bool is_real) const {
    if (args_.along == "circle") return {"angle θ, with s = exp(iθ)", is_real ? 0 : -kPi, kPi};
    std::vector<double> places;
    places.reserve(poles.size());
    for (const Complex z : poles)
      places.push_back(args_.along == "energy" ? z.real() : std::abs(z) / unit_);
    if (args_.along == "energy") return Axis::covering("energy E", places);
    Axis axis{unit_ == 1 ? "frequency ω (rad/s), with s = iω" : "frequency (Hz)", 0.1, 10,
              !args_.linear};
    if (period_ > 0 && unit_ == 1) axis.label = "frequency ω (rad/s), with z = exp(iωT)";
    const double zero = places.empty() ? 0 : kZero * std::ranges::max(places);
    std::erase_if(places, [&](double modulus) { return modulus <= zero; });
    if (!places.empty())
      axis = {axis.label, std::ranges::min(places) / 3, std::ranges::max(places) * 2, axis.log};
    if (period_ > 0)
      axis = {axis.label, std::min(axis.low, limit() / kLeastSpan), limit(), axis.log};
    return axis;
  }

 private:
  const Arguments& args_;
  double unit_;
  double period_;
};

struct Sample {
  double at;
  Complex shift;
  std::vector<Complex> values;

  bool is_singular() const { return !values.empty() && std::isnan(values[0].real()); }
};

// The points that the library's grid has for the sake of the poles.
std::vector<double> near_poles(const Path& path, const Axis& axis,
                               const std::vector<Complex>& poles, Result& result) {
  const auto grid = [&](const std::vector<Complex>& of) {
    return blocktri::frequency_grid(of, axis.low, axis.high, kDefaultPoints, axis.log);
  };
  std::vector<Complex> peaks;
  for (const Index i : sorted_order(poles)) {
    const auto [middle, half] = path.peak(poles[i]);
    if (middle >= axis.low && middle <= axis.high && std::isfinite(half))
      peaks.emplace_back(-half, middle);
  }
  std::vector<double> all = grid(peaks);
  if (std::ssize(all) > kDefaultPoints + kMostPoles * BLOCKTRI_POINTS_PER_POLE) {
    result.notes.push_back(fmt::format(
        "only the first {} peaks have points of their own: narrow the range", kMostPoles));
    peaks.resize(kMostPoles);
    all = grid(peaks);
  }
  std::vector<double> at;
  std::ranges::set_difference(all, grid({}), std::back_inserter(at));
  return at;
}

std::vector<double> in_notches(const std::vector<Sample>& samples) {
  std::vector<double> at;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const Sample& a = samples[i - 1];
    const Sample& b = samples[i];
    // Only the curves that are drawn, since with many inputs and outputs every interval has a
    // notch.
    for (std::size_t s = 0; s < std::min(a.values.size(), kMostCurves); ++s) {
      if (!(std::abs(std::arg(b.values[s] * conj(a.values[s]))) > kFastTurn) ||
          b.at - a.at < kLeastInterval * std::abs(b.at))
        continue;
      at.push_back(std::midpoint(a.at, b.at));
      break;
    }
  }
  return at;
}

class Sampler {
 public:
  Sampler(Job& job, const Solver& solver, const Ports& ports)
      : job_(job), solver_(solver), ports_(ports) {}

  void add(const std::vector<double>& at, const std::vector<Complex>& shifts) {
    const Matrix<Complex> g = solver_.response(ports_, shifts).values;
    from_matrix += job_.outcome.from_matrix;
    untrusted += job_.outcome.untrusted;
    const Index size = ports_.d.rows() * ports_.d.cols();
    for (Index s = 0; s < std::ssize(shifts); ++s) {
      Sample& one = samples.emplace_back(
          Sample{at[s], shifts[s], {g.data() + s * size, g.data() + (s + 1) * size}});
      for (Index e = 0; e < size; ++e) {
        for (int power = power_of_s(job_.args); power > 0; --power) one.values[e] *= one.shift;
        if (ports_.d.data()[e] != 0.0) one.values[e] += ports_.d.data()[e];
      }
    }
  }

  void add(const std::vector<double>& at, const Path& path) {
    std::vector<Complex> shifts(at.size());
    std::ranges::transform(at, shifts.begin(), [&](double t) { return path.shift(t); });
    add(at, shifts);
  }

  // Points that nobody asked for, and that are left out where they hit an eigenvalue.
  void refine(const std::vector<double>& at, const Path& path) {
    if (at.empty()) return;
    const Index before = std::ssize(samples);
    add(at, path);
    samples.erase(
        std::remove_if(samples.begin() + before, samples.end(), std::mem_fn(&Sample::is_singular)),
        samples.end());
    std::ranges::stable_sort(samples, {}, &Sample::at);
    samples.erase(std::unique(samples.begin(), samples.end(),
                              [](const Sample& a, const Sample& b) { return a.at == b.at; }),
                  samples.end());
  }

  Sampled finish(Axis axis) const {
    Sampled all{std::move(axis), {}, {}, {}, {}, from_matrix, untrusted};
    for (const Index input : ports_.inputs) {
      for (const Index output : ports_.outputs)
        all.series.push_back({fmt::format("in {}, out {}", input, output), {}, {}});
    }
    for (const Sample& one : samples) {
      if (one.is_singular()) all.singular.push_back(std::ssize(all.at));
      all.at.push_back(one.at);
      all.shifts.push_back(one.shift);
      for (std::size_t s = 0; s < all.series.size(); ++s)
        all.series[s].values.push_back(one.values[s]);
    }
    for (Series& series : all.series) series.at = all.at;
    return all;
  }

  std::vector<Sample> samples;
  Index from_matrix = 0;
  Index untrusted = 0;

 private:
  Job& job_;
  const Solver& solver_;
  const Ports& ports_;
};

// C (sI - A)^-1 B is rounding where it is below this over |s|, for an s beyond the poles.
double noise_of(const Ports& ports) {
  constexpr double kRounding = 1e-13;
  const auto norm = [](const Matrix<Complex>& a) {
    return std::sqrt(std::accumulate(a.data(), a.data() + a.rows() * a.cols(), 0.0,
                                     [](double sum, Complex z) { return sum + std::norm(z); }));
  };
  return kRounding * norm(ports.b) * norm(ports.c);
}

}  // namespace

int power_of_s(const Arguments& args) {
  return args.kind == "mobility" ? 1 : args.kind == "accelerance" ? 2 : 0;
}

Sampled sample(Job& job, const Solver& solver, const Ports& ports, bool hz,
               const std::vector<double>& range, System system) {
  const Arguments& args = job.args;
  Sampler sampler(job, solver, ports);
  if (!args.shifts.empty()) {
    const std::vector<Complex> shifts = job.read_values(args.shifts, "s");
    std::vector<double> at(shifts.size());
    std::iota(at.begin(), at.end(), 0);
    sampler.add(at, shifts);
    return sampler.finish(Axis::covering("index of the shift", at));
  }
  const Path path(args, hz, system.sample_time);
  std::vector<Complex> poles = path.continuous(
      args.from && args.to && args.points ? std::vector<Complex>() : solver.eigen({false}).values);
  const bool is_bode = system.is_state_space && args.along == "frequency";
  const double least = is_bode ? remove_split_zero(poles) / (hz ? 2 * kPi : 1) : 0;
  Axis axis = path.around(poles, solver.is_real());
  const Magnitudes magnitudes = [&](const std::vector<double>& at) {
    Sampler probe(job, solver, ports);
    probe.add(at, path);
    std::vector<std::vector<double>> curves;
    for (const Series& series : probe.finish(axis).series)
      curves.push_back(mapped(series.values, [](Complex g) { return std::abs(g); }));
    return curves;
  };
  if (is_bode) {
    const double noise = noise_of(ports) / std::abs(path.shift(axis.high));
    if (!args.from) axis.low = beyond_features(magnitudes, axis.low, false, noise, least);
    if (!args.to && system.sample_time == 0)
      axis.high = beyond_features(magnitudes, axis.high, true, noise, least);
    const double more = std::sqrt(std::max(kLeastSpan * axis.low / axis.high, 1.0));
    axis.low /= more;
    axis.high *= more;
  }
  axis.low = args.from.value_or(range.empty() ? axis.low : range[0]);
  axis.high = args.to.value_or(range.empty() ? axis.high : range[1]);
  if (!(axis.low < axis.high) || !std::isfinite(axis.high - axis.low) ||
      (axis.log && !(axis.low > 0))) {
    throw std::runtime_error(
        fmt::format("the frequencies run from {} to {}: --from must be below --to, and above 0 "
                    "without --linear",
                    axis.low, axis.high));
  }
  std::vector<double> at(args.points.value_or(kDefaultPoints));
  for (Index i = 0; i < std::ssize(at); ++i) at[i] = axis.point(i, std::ssize(at));
  sampler.add(at, path);
  if (!args.points) {
    sampler.refine(near_poles(path, axis, poles, job.result), path);
    for (int round = 0; round < kHalvings; ++round)
      sampler.refine(in_notches(sampler.samples), path);
  }
  Sampled all = sampler.finish(axis);
  if (is_bode && axis.low > 0) {
    const std::vector<std::optional<int>> orders = orders_below(magnitudes, axis.low);
    for (std::size_t s = 0; s < orders.size(); ++s) all.series[s].order = orders[s];
  }
  if (axis.high > path.limit()) {
    job.result.notes.push_back(fmt::format(
        "warning: above the Nyquist frequency {:.6g} the response only repeats", path.limit()));
  }
  return all;
}

}  // namespace cli
