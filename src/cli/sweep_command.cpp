// sweep: the eigenvalues as a gain grows, each followed along its branch.
#include <fmt/format.h>

#include "locus.hpp"
#include "modal.hpp"
#include "refuse.hpp"
#include "solver.hpp"

namespace cli {
namespace {

constexpr Index kDefaultGains = 51;
// A structure's highest modes are its mesh's, and would hide the others.
constexpr Index kModesInView = 6;

using GainOf = decltype(Family::gain);

std::vector<double> factors_of(Job& job) {
  const Arguments& args = job.args;
  if (!args.gains.empty()) {
    const Array given = job.read(args.gains, "g", Shape::kVector);
    if (!all_real(converted<Complex>(given)))
      throw std::runtime_error(args.gains +
                               ": the gains must be real; put a complex factor into --gain");
    return entries_of<double>(given);
  }
  const Axis axis{"", args.from.value_or(0), args.to.value_or(1), args.log};
  if (!std::isfinite(axis.high - axis.low) || (args.log && !(std::min(axis.low, axis.high) > 0)))
    throw std::runtime_error("--from and --to must be finite, and with --log above 0");
  std::vector<double> factors(args.points.value_or(kDefaultGains));
  for (Index i = 0; i < std::ssize(factors); ++i) factors[i] = axis.point(i, std::ssize(factors));
  return factors;
}

// Under u = -g K y the matrix is A - B K G C, with G = g (I + g D K)^-1. Sets X and Y, and returns
// G as a function of g.
GainOf close_loop(Job& job, Problem& problem) {
  if ((job.args.b.empty() && !problem.b) || (job.args.c.empty() && !problem.c))
    throw std::runtime_error(
        "nothing varies: give --x and --y, or --b and --c for output feedback, or dampers");
  const Ports ports = read_ports(job, problem);
  const Matrix<Complex> minus_k = scaled(given_gain(job, ports.b.cols(), ports.c.rows()), -1);
  problem.x = narrowed(product(ports.b, minus_k));
  problem.y = narrowed(adjoint(ports.c));
  const Matrix<Complex> through = product(ports.d, minus_k);
  const Matrix<Complex> identity = diagonal(std::vector<double>(through.rows(), 1));
  return [through, identity](double g) -> std::optional<Matrix<Complex>> {
    const auto inverse =
        blocktri::reduce(scaled(through, g).view()).solve(identity.view(), std::vector<Complex>{1});
    if (!inverse.singular.empty()) return {};
    return scaled(
        all_real(through) ? converted<Complex>(converted<double>(inverse.values)) : inverse.values,
        g);
  };
}

GainOf scale_gain(Job& job, const Problem& problem) {
  if (problem.rank() == 0) refuse("nothing varies: give --damper or --dampers");
  return [base = gain_of(job, problem, 1)](double g) { return scaled(base, g); };
}

// Such as "unstable for gains from 6 to 20", or nothing if it is stable throughout.
std::string in_words(const Stability& stability, const std::vector<double>& factors) {
  std::vector<double> ends = stability.changes;
  if (stability.starts_unstable) ends.insert(ends.begin(), std::ranges::min(factors));
  if (ends.size() % 2 == 1) ends.push_back(std::ranges::max(factors));
  std::string words;
  for (std::size_t k = 0; k < ends.size(); k += 2) {
    words += fmt::format("{} from {:.6g} to {:.6g}", k == 0 ? "unstable for gains" : ", and",
                         ends[k], ends[k + 1]);
  }
  return words;
}

// The highest frequency that the lowest modes reach, or 0 if there are no others. `branches` are in
// the order of their first moduli.
double top_of_lowest(const std::vector<std::vector<Complex>>& branches) {
  double top = 0;
  Index count = 0;
  for (const std::vector<Complex>& branch : branches) {
    if (!(branch[0].imag() > 0)) continue;
    if (++count > kModesInView) return top;
    for (const Complex s : branch) top = std::max(top, s.imag());
  }
  return 0;
}

// The upper half of the plane up to that frequency. An overdamped branch runs off along the real
// axis, and is not followed.
std::vector<double> box_below(double top, const std::vector<Point>& points) {
  constexpr double kMargin = 0.05;
  constexpr double kLeastWidth = 1e-8;  // over the height, so that rounding is not magnified
  double left = 0;
  double right = 0;
  for (const Point s : points) {
    if (!(s.imag() > 0 && s.imag() <= (1 + kMargin) * top && std::abs(s.real()) <= top)) continue;
    left = std::min(left, s.real());
    right = std::max(right, s.real());
  }
  const double margin = kMargin * std::max(right - left, kLeastWidth * top);
  return {left - margin, right + margin, -kMargin * top, (1 + kMargin) * top};
}

// Where the loop through D is singular a branch passes through infinity. Beyond this modulus it is
// on that way, and leaves the picture.
double far_from(const std::vector<std::vector<Complex>>& branches) {
  constexpr double kBeyondEnds = 10;
  double largest = 0;
  for (const std::vector<Complex>& branch : branches)
    largest = std::max({largest, std::abs(branch.front()), std::abs(branch.back())});
  return largest > 0 ? kBeyondEnds * largest : HUGE_VAL;
}

std::string draw(Job& job, const Family& family, const std::vector<double>& factors,
                 const std::vector<std::vector<Complex>>& branches, const Matrix<Complex>& w,
                 bool is_structure, const std::string& stability) {
  const double top = is_structure && job.args.box.empty() ? top_of_lowest(branches) : 0;
  const std::string subtitle =
      top > 0 ? fmt::format("the lowest {} modes, in rad/s; --box shows others", kModesInView)
              : fmt::format("{} branch{}", branches.size(), branches.size() == 1 ? "" : "es");
  const auto is_far = [far = far_from(branches)](Point s) { return std::abs(s) > far; };
  Curves curves = refined(family, factors, w, [&](std::vector<Point> points) {
    std::erase_if(points, is_far);
    if (family.is_discrete) points.insert(points.end(), {{-1, -1}, {1, 1}});
    return plane_axes(points, top > 0 ? box_below(top, points) : job.args.box);
  });
  if (!curves.is_smooth)
    job.result.notes.emplace_back(
        "some curves in the plot are coarse: give more --points, or a --box");
  Locus locus{{}, {}, {}, factors.front(), factors.back(), family.is_discrete};
  for (const std::vector<Point>& line : curves.lines) {
    for (std::size_t k = 0; k < line.size(); ++k) {
      if (k == 0 || (is_far(line[k - 1]) && is_far(line[k]) && (line[k - 1] / line[k]).real() < 0))
        locus.lines.emplace_back();
      locus.lines.back().push_back(line[k]);
    }
  }
  for (const std::vector<Complex>& branch : branches) {
    locus.starts.push_back(branch.front());
    locus.ends.push_back(branch.back());
  }
  return locus_plot(locus, curves.view.first, curves.view.second, job.name(),
                    stability.empty() ? subtitle : subtitle + "; " + stability);
}

}  // namespace

void run_sweep(Job& job) {
  Problem problem = read_problem(job, Accepts::kAnything, true);
  const std::vector<double> factors = factors_of(job);
  if (factors.empty()) refuse("{}: there are no gains", job.args.gains);
  const bool is_feedback = !problem.x;
  const GainOf gain = is_feedback ? close_loop(job, problem) : scale_gain(job, problem);
  std::vector<blocktri::Gain> gains;
  bool is_real = true;
  for (const double g : factors) {
    const std::optional<Matrix<Complex>> one = gain(g);
    if (!one) refuse("at the gain {} the loop through D has no solution", g);
    gains.emplace_back(*one);
    is_real = is_real && all_real(*one);
  }
  const blocktri::Model model = make_model(job, problem);
  const Matrix<Complex> w = model.sweep(gains, job.options);
  job.result.add("from_matrix", job.outcome.from_matrix);
  job.result.add("meetings", job.outcome.untrusted);
  if (job.outcome.untrusted > 0)
    job.result.notes.emplace_back("where branches meet, either may go on as the other");
  if (is_sparse(model)) {
    job.result.notes.emplace_back(
        "these are the lowest modes alone, and a branch is inf where it leaves them; \"meetings\" "
        "also counts values that did not pass their check");
  }
  blocktri::Options quiet = job.options;
  quiet.progress = nullptr;
  const Family family{model, gain, quiet, problem.sample_time > 0};
  std::string stability;
  // A complex matrix may be a Hamiltonian, whose real parts are energies.
  if (is_feedback || problem.is_structure || (is_real && model.report().is_real != 0)) {
    const Stability found = stability_of(family, factors, w);
    job.result.add("stability_changes", found.changes);
    stability = in_words(found, factors);
    if (!stability.empty()) job.result.notes.push_back(stability);
  }
  job.stop_clock();

  std::vector<std::vector<Complex>> branches;
  for (const Index i : sorted_order({w.data(), w.data() + w.rows()})) {
    std::vector<Complex> branch(w.cols());
    for (Index j = 0; j < w.cols(); ++j) branch[j] = w(i, j);
    if (std::ranges::any_of(branch, [](Complex s) { return std::isfinite(s.real()); }))
      branches.push_back(branch);
  }
  job.result.table_name = "branches";
  job.result.columns = {"branch", "gain", "re", "im", "frequency_hz", "damping_ratio"};
  if (!problem.is_structure) job.result.columns.resize(4);
  Matrix<Complex> table(std::ssize(branches), w.cols());
  for (Index i = 0; i < table.rows(); ++i) {
    for (Index j = 0; j < table.cols(); ++j) {
      const Complex s = table(i, j) = branches[i][j];
      job.result.rows.push_back(
          {i + 1, factors[j], s.real(), s.imag(), hertz(s), damping_ratio(s)});
      job.result.rows.back().resize(job.result.columns.size());
    }
  }
  if (!job.args.values.empty()) job.outputs.array(job.args.values, "branches", table);
  job.plot(
      [&] { return draw(job, family, factors, branches, w, problem.is_structure, stability); });
}

}  // namespace cli
