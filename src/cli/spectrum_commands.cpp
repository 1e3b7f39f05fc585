// eig and roots: the commands that list points of the complex plane.
#include <fmt/core.h>

#include <array>
#include <numeric>

#include "commands.hpp"
#include "plot/plots.hpp"

namespace cli {
namespace {

// By modulus, so that a structure's lowest modes come first.
std::vector<Index> sorted_order(const std::vector<Complex>& z) {
  std::vector<Index> order(z.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(
      order, {}, [&](Index i) { return std::tuple(std::abs(z[i]), z[i].real(), -z[i].imag()); });
  return order;
}

// Fills the table and the --values file. `extra` is empty, or one more column.
void list_points(Job& job, const char* name, const std::vector<Complex>& z, const char* extra_name,
                 const std::vector<double>& extra) {
  job.result.table_name = name;
  job.result.columns = {"re", "im"};
  if (!extra.empty()) job.result.columns.emplace_back(extra_name);
  Matrix<Complex> column(std::ssize(z), 1);
  for (const Index i : sorted_order(z)) {
    column(std::ssize(job.result.rows), 0) = z[i];
    job.result.rows.push_back({z[i].real(), z[i].imag()});
    if (!extra.empty()) job.result.rows.back().emplace_back(extra[i]);
  }
  if (!job.args.values.empty()) job.outputs.array(job.args.values, column);
}

void write_vectors(Job& job, const std::string& path, const Matrix<Complex>& vectors,
                   const std::vector<Index>& order) {
  if (path.empty()) return;
  Matrix<Complex> sorted(vectors.rows(), vectors.cols());
  for (Index j = 0; j < vectors.cols(); ++j)
    std::copy_n(&vectors(0, order[j]), vectors.rows(), &sorted(0, j));
  job.outputs.array(path, std::move(sorted));
}

}  // namespace

void run_eig(Job& job) {
  constexpr std::array<std::string_view, 4> kMethods{"auto", "aberth", "qr", "lapack"};
  const Arguments& args = job.args;
  const blocktri::Wanted wanted{!args.right.empty(), !args.left.empty(), args.condition};
  const blocktri::Form form = job.reduce(wanted.right || wanted.left);
  blocktri_outcome outcome{};
  outcome.size = sizeof outcome;
  blocktri::Options options = job.options;
  options.outcome = &outcome;
  options.check_condition = 1;
  options.method = std::ranges::find(kMethods, args.method) - kMethods.begin();
  const blocktri::Eigen eigen = form.eigen(wanted, options);
  job.result.add("method", std::string(kMethods.at(outcome.method)));
  job.result.add("fallbacks", outcome.fallbacks);
  job.result.add("from_matrix", outcome.from_matrix);
  job.result.add("untrusted", outcome.untrusted);
  job.stop_clock();
  if (outcome.untrusted > 0) {
    job.result.notes.push_back(
        fmt::format("warning: at least {} eigenvalues are too ill-conditioned to trust: they may "
                    "have under three correct digits; --condition lists the condition numbers",
                    outcome.untrusted));
  }
  if (outcome.fallbacks > 0) {
    job.result.notes.push_back(fmt::format(
        "{} eigenvalues failed their check and were computed again", outcome.fallbacks));
  }
  list_points(job, "eigenvalues", eigen.values, "condition", eigen.condition);
  write_vectors(job, args.right, eigen.right, sorted_order(eigen.values));
  write_vectors(job, args.left, eigen.left, sorted_order(eigen.values));
  if (args.plot.empty()) return;
  job.outputs.text(args.plot,
                   spectrum_plot(eigen.values, form.report(), "Spectrum of " + job.name(),
                                 fmt::format("n = {}, blocks of size at most {}", form.report().n,
                                             form.report().largest_block)));
}

void run_roots(Job& job) {
  const Arguments& args = job.args;
  const Matrix<Complex> given = converted<Complex>(job.read(args.file, Shape::kVector));
  std::vector<Complex> coefficients(given.data(), given.data() + given.rows() * given.cols());
  if (coefficients.empty()) throw std::runtime_error(args.file + ": there are no coefficients");
  if (args.descending) std::ranges::reverse(coefficients);
  job.start_clock();
  const blocktri::Roots roots = blocktri::roots(
      coefficients, args.basis == "chebyshev" ? BLOCKTRI_CHEBYSHEV : BLOCKTRI_MONOMIAL,
      job.options);
  job.result.add("basis", args.basis);
  job.result.add("degree", std::ssize(roots.values));
  job.stop_clock();
  list_points(job, "roots", roots.values, "error", roots.errors);
  if (args.plot.empty()) return;
  job.outputs.text(args.plot, spectrum_plot(roots.values, {}, "Roots of " + job.name(),
                                            fmt::format("degree {}, {} basis", roots.values.size(),
                                                        args.basis)));
}

}  // namespace cli
