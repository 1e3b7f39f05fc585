// pseudospectrum: the smallest singular value of sI - A on a grid.
#include "plot/plots.hpp"
#include "solver.hpp"

namespace cli {

void run_pseudospectrum(Job& job) {
  const Arguments& args = job.args;
  const blocktri::Form form = make_form(job, read_problem(job, Accepts::kMatrix), false);
  const std::vector<Complex> eigenvalues = form.eigenvalues(job.options);
  Axis x;
  Axis y;
  std::tie(x, y) = plane_axes(eigenvalues, args.box);
  if (args.box.empty()) {
    const double margin = std::max(x.high - x.low, y.high - y.low) / 6;
    x = {x.label, x.low - margin, x.high + margin};
    y = {y.label, y.low - margin, y.high + margin};
  }
  std::vector<Complex> shifts;
  for (int j = 0; j < args.grid; ++j) {
    for (int i = 0; i < args.grid; ++i)
      shifts.emplace_back(x.point(i, args.grid), y.point(j, args.grid));
  }
  const std::vector<double> sigma = form.sigma_min(shifts, job.options);
  job.result.add("grid", Index{args.grid});
  job.stop_clock();
  job.result.table_name = "points";
  job.result.columns = {"re", "im", "sigma_min"};
  for (std::size_t i = 0; i < shifts.size(); ++i)
    job.result.rows.push_back({shifts[i].real(), shifts[i].imag(), sigma[i]});
  job.plot([&] { return pseudospectrum_plot(x, y, args.grid, sigma, eigenvalues, job.name()); });
}

}  // namespace cli
