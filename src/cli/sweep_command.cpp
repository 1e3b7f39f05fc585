// sweep: the eigenvalues as a gain grows, each followed along its branch.
#include <fmt/format.h>

#include "modal.hpp"
#include "plot/plots.hpp"
#include "solver.hpp"

namespace cli {
namespace {

constexpr Index kDefaultGains = 51;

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
// G.
std::vector<blocktri::Gain> close_loop(Job& job, Problem& problem,
                                       const std::vector<double>& factors) {
  if ((job.args.b.empty() && !problem.b) || (job.args.c.empty() && !problem.c))
    throw std::runtime_error(
        "nothing varies: give --x and --y, or --b and --c for output feedback, or dampers");
  const Ports ports = read_ports(job, problem);
  const Matrix<Complex> minus_k = scaled(given_gain(job, ports.b.cols(), ports.c.rows()), -1);
  problem.x = narrowed(product(ports.b, minus_k));
  problem.y = narrowed(adjoint(ports.c));
  const Matrix<Complex> through = product(ports.d, minus_k);
  const Matrix<Complex> identity = diagonal(std::vector<double>(through.rows(), 1));
  std::vector<blocktri::Gain> gains;
  for (const double g : factors) {
    const auto inverse =
        blocktri::reduce(scaled(through, g).view()).solve(identity.view(), std::vector<Complex>{1});
    if (!inverse.singular.empty())
      throw std::runtime_error(fmt::format("at the gain {} the loop through D has no solution", g));
    gains.emplace_back(scaled(
        all_real(through) ? converted<Complex>(converted<double>(inverse.values)) : inverse.values,
        g));
  }
  return gains;
}

}  // namespace

void run_sweep(Job& job) {
  Problem problem = read_problem(job, Accepts::kAnything, true);
  const std::vector<double> factors = factors_of(job);
  if (factors.empty()) throw std::runtime_error(job.args.gains + ": there are no gains");
  std::vector<blocktri::Gain> gains;
  if (!problem.x) {
    gains = close_loop(job, problem, factors);
  } else {
    if (problem.rank() == 0) throw std::runtime_error("nothing varies: give --damper or --dampers");
    const Matrix<Complex> base = gain_of(job, problem, 1);
    for (const double g : factors) gains.emplace_back(scaled(base, g));
  }
  const Matrix<Complex> w = make_model(job, problem).sweep(gains, job.options);
  job.result.add("from_matrix", job.outcome.from_matrix);
  job.result.add("meetings", job.outcome.untrusted);
  job.stop_clock();
  if (job.outcome.untrusted > 0)
    job.result.notes.emplace_back("where branches meet, either may go on as the other");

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
  job.plot([&] {
    return locus_plot(branches, factors.front(), factors.back(), job.args.box, job.name());
  });
}

}  // namespace cli
