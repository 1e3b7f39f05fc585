#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <utility>

#include "commands.hpp"

namespace cli {
namespace {

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void describe(const blocktri_report& report, Result& result) {
  constexpr std::array<const char*, 6> kClasses{"none",  "line",          "circle",
                                                "conic", "almost-normal", "normal"};
  result.add("n", report.n);
  result.add("real", report.is_real != 0);
  result.add("class", kClasses.at(report.matrix_class));
  result.add("rank", report.rank);
  result.add("largest_block", report.largest_block);
  result.add("backward_error", report.backward_error);
  if (report.matrix_class == BLOCKTRI_CLASS_NONE)
    result.notes.emplace_back("no structure was found, so T has the entries of A");
  if (report.badly_scaled != 0) {
    result.notes.emplace_back(report.keeps_matrix != 0
                                  ? "the matrix is badly scaled and T loses its small entries, so "
                                    "answers are checked against the matrix itself or come from it"
                                  : "warning: the matrix is badly scaled, and --tol may have "
                                    "dropped entries that matter: do without it");
  }
  if (report.blocks_grew != 0) {
    result.notes.push_back(
        fmt::format("blocks grew beyond {} to keep the result accurate", report.block_bound));
  }
  if (report.suggested_tolerance > 0) {
    result.notes.push_back(
        fmt::format("a structure holds coarsely: --tol {:g} would give small blocks, and the "
                    "answers of a matrix that far from this one",
                    report.suggested_tolerance));
  }
}

}  // namespace

Job::Job(const Arguments& arguments, Outputs& staged) : args(arguments), outputs(staged) {
  options.tolerance = args.tolerance;
  options.threads = args.threads;
  options.max_rank = args.max_rank;
  options.route = args.route == "lanczos" ? BLOCKTRI_ROUTE_LANCZOS : BLOCKTRI_ROUTE_AUTO;
  if (isatty(STDERR_FILENO) != 0) {
    options.progress = show_progress;
    options.progress_data = this;
  }
  result.add("file", args.file);
}

Array Job::read(const std::string& path, Shape shape) const {
  const Decimal decimal = args.decimal.empty()      ? Decimal::kGuess
                          : args.decimal == "comma" ? Decimal::kComma
                                                    : Decimal::kPoint;
  return read_array(path, {shape, args.max_size, decimal});
}

blocktri::Form Job::reduce(bool keep_u) {
  const Array a = read(args.file, Shape::kSquare);
  options.discard_u = keep_u ? 0 : 1;
  start_clock();
  blocktri::Form form =
      std::visit([&](const auto& matrix) { return blocktri::reduce(matrix.view(), options); }, a);
  describe(form.report(), result);
  return form;
}

std::string Job::name() const {
  return args.file == "-" ? "standard input" : std::filesystem::path(args.file).filename().string();
}

void Job::start_clock() { started_ = now(); }

void Job::stop_clock() {
  result.add("seconds", now() - started_);
  clear_progress();
}

int Job::show_progress(void* job, const char* stage, double fraction) {
  constexpr int kLength = 30;
  double& drawn = static_cast<Job*>(job)->drawn_;
  if (now() - drawn < 0.05) return 0;
  drawn = now();
  const std::string bar(std::lround(fraction * kLength), '#');
  std::fprintf(stderr, "\r%-13s [%-*s] %3.0f%%", stage, kLength, bar.c_str(), 100 * fraction);
  return 0;
}

void Job::clear_progress() {
  if (std::exchange(drawn_, 0) > 0) std::fputs("\r\033[K", stderr);
}

}  // namespace cli
