// reduce and qr: the commands about the form itself.
#include <array>

#include "plot/plots.hpp"
#include "solver.hpp"

namespace cli {

void run_reduce(Job& job) {
  constexpr std::array<const char*, 8> kRoutes{"auto",      "lanczos", "hermitian", "cmv",
                                               "two-sided", "chase",   "identity",  "permutation"};
  const Arguments& args = job.args;
  const blocktri::Form form = make_form(job, read_problem(job, Accepts::kMatrix), !args.u.empty());
  const blocktri_report& report = form.report();
  job.result.add("block_sizes", form.block_sizes());
  job.result.add("blocks_grew", report.blocks_grew != 0);
  job.result.add("splits", form.splits());
  job.result.add("lower_bandwidth", report.lower_bandwidth);
  job.result.add("upper_bandwidth", report.upper_bandwidth);
  job.result.add("route", kRoutes.at(report.route));
  job.result.add("keeps_matrix", report.keeps_matrix != 0);
  job.result.add("tolerance", report.tolerance);
  if (args.json) job.result.add("suggested_tolerance", report.suggested_tolerance);
  job.stop_clock();
  const bool real = report.is_real != 0;
  if (!args.t.empty())
    job.outputs.array(args.t, "T", real ? Array(form.t<double>()) : Array(form.t()));
  if (!args.u.empty())
    job.outputs.array(args.u, "U", real ? Array(form.u<double>()) : Array(form.u()));
  job.plot([&] { return spy_plot(form, job.name()); });
}

void run_qr(Job& job) {
  const Arguments& args = job.args;
  const blocktri::Form form = make_form(job, read_problem(job, Accepts::kMatrix), false);
  blocktri::QrProcess process(
      form, args.hessenberg ? BLOCKTRI_QR_FROM_HESSENBERG : BLOCKTRI_QR_FROM_BLOCKS);
  std::vector<blocktri_qr_state> states{process.state()};
  while (states.back().steps < args.steps && states.back().active > 0) {
    if (job.options.progress != nullptr) {
      job.options.progress(
          &job, "QR", static_cast<double>(states.back().steps) / static_cast<double>(args.steps));
    }
    process.step();
    states.push_back(process.state());
  }
  const std::string start = args.hessenberg ? "Hessenberg" : "block tridiagonal";
  job.result.add("start", args.hessenberg ? "hessenberg" : "blocks");
  job.stop_clock();
  job.result.table_name = "steps";
  job.result.columns = {"step", "active", "rank", "mismatch"};
  for (const blocktri_qr_state& s : states)
    job.result.rows.push_back({s.steps, s.active, s.rank, s.mismatch});
  job.plot([&] { return rank_plot(states, job.name(), start); });
}

}  // namespace cli
