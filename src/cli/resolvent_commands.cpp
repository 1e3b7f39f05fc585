// response and pseudospectrum: the commands that sample (sI - A)^-1.
#include <fmt/core.h>

#include "commands.hpp"
#include "plot/plots.hpp"

namespace cli {
namespace {

// B, or with `as_rows` C: from a file, or else the unit vector of a coordinate counted from 1.
Matrix<Complex> port(const Job& job, const std::string& path, Index coordinate, Index n,
                     bool as_rows) {
  Matrix<Complex> unit(as_rows ? 1 : n, as_rows ? n : 1);
  if (path.empty()) {
    if (coordinate > n) {
      throw std::runtime_error(fmt::format("{} is {}, but the matrix has order {}",
                                           as_rows ? "--output" : "--input", coordinate, n));
    }
    unit.data()[coordinate - 1] = 1;
    return unit;
  }
  Matrix<Complex> given = converted<Complex>(job.read(path, Shape::kAny));
  if ((as_rows ? given.cols() : given.rows()) == n) return given;
  if (given.rows() * given.cols() != n || std::min(given.rows(), given.cols()) != 1) {
    throw std::runtime_error(fmt::format("{}: the array is {} by {}, but needs {} {}", path,
                                         given.rows(), given.cols(), n,
                                         as_rows ? "columns" : "rows"));
  }
  std::copy_n(given.data(), n, unit.data());
  return unit;
}

// The range of frequencies: as given, or else around the moduli of the eigenvalues.
Axis frequency_axis(const Job& job, const blocktri::Form& form) {
  const Arguments& args = job.args;
  Axis axis{"frequency ω, with s = iω", 0.1, 10, !args.linear};
  if (!args.from || !args.to) {
    std::vector<double> moduli;
    for (const Complex z : form.eigenvalues(job.options)) {
      moduli.push_back(std::abs(z));
    }
    // A zero eigenvalue comes out as rounding.
    const double zero = moduli.empty() ? 0 : 1e-10 * std::ranges::max(moduli);
    std::erase_if(moduli, [&](double modulus) { return modulus <= zero; });
    if (!moduli.empty())
      axis = {axis.label, std::ranges::min(moduli) / 3, std::ranges::max(moduli) * 2, axis.log};
  }
  axis.low = args.from.value_or(axis.low);
  axis.high = args.to.value_or(axis.high);
  if (!(axis.low < axis.high) || !std::isfinite(axis.high - axis.low) ||
      (axis.log && !(axis.low > 0))) {
    throw std::runtime_error(
        fmt::format("the frequencies run from {} to {}: --from must be below --to, and above 0 "
                    "without --linear",
                    axis.low, axis.high));
  }
  return axis;
}

double point_on(const Axis& axis, Index i, Index count) {
  const double t = static_cast<double>(i) / static_cast<double>(std::max<Index>(count - 1, 1));
  if (!axis.log || i == 0 || i == count - 1) return std::lerp(axis.low, axis.high, t);
  return std::exp(std::lerp(std::log(axis.low), std::log(axis.high), t));
}

}  // namespace

void run_response(Job& job) {
  const Arguments& args = job.args;
  const blocktri::Form form = job.reduce(true);
  const Matrix<Complex> b = port(job, args.b, args.input, form.report().n, false);
  const Matrix<Complex> c = port(job, args.c, args.output, form.report().n, true);
  std::vector<Complex> shifts;
  std::vector<double> at;
  Axis axis;
  if (args.shifts.empty()) {
    axis = frequency_axis(job, form);
    for (Index i = 0; i < args.points; ++i)
      shifts.emplace_back(0, at.emplace_back(point_on(axis, i, args.points)));
  } else {
    const Matrix<Complex> given = converted<Complex>(job.read(args.shifts, Shape::kVector));
    shifts.assign(given.data(), given.data() + given.rows() * given.cols());
    for (Index i = 0; i < std::ssize(shifts); ++i) at.push_back(static_cast<double>(i));
    axis = Axis::covering("index of the shift", at);
  }
  auto outcome = blocktri::detail::sized<blocktri_outcome>();
  blocktri::Options options = job.options;
  options.outcome = &outcome;
  const blocktri::AtShifts<Complex> g = form.response(b.view(), c.view(), shifts, options);
  job.result.add("from_matrix", outcome.from_matrix);
  if (args.tolerance > 0 && form.report().keeps_matrix == 0) {
    job.result.notes.push_back(
        fmt::format("warning: this is the response of a matrix within {:.1e} of this one, relative "
                    "to its norm; peaks and small values may differ",
                    form.report().backward_error));
  }
  job.result.add("singular_shifts", g.singular);
  job.stop_clock();
  if (!g.singular.empty())
    job.result.notes.emplace_back(
        "the singular shifts, counted from 0, hit an eigenvalue and have no value");

  job.result.table_name = "response";
  job.result.columns = {"shift_re", "shift_im", "output", "input", "re", "im"};
  std::vector<Series> series(b.cols() * c.rows());
  for (Index s = 0; s < std::ssize(shifts); ++s) {
    for (Index pair = 0; pair < std::ssize(series); ++pair) {
      const Index i = pair % c.rows();
      const Index j = pair / c.rows();
      const Complex value = g.values(i, s * b.cols() + j);
      const Index output = args.c.empty() ? args.output : i + 1;
      const Index input = args.b.empty() ? args.input : j + 1;
      job.result.rows.push_back(
          {shifts[s].real(), shifts[s].imag(), output, input, value.real(), value.imag()});
      if (s == 0) series[pair].label = fmt::format("in {}, out {}", input, output);
      series[pair].values.push_back(value);
    }
  }
  if (!args.plot.empty()) job.outputs.text(args.plot, bode_plot(axis, at, series, job.name()));
}

void run_pseudospectrum(Job& job) {
  const Arguments& args = job.args;
  const blocktri::Form form = job.reduce(false);
  const std::vector<Complex> eigenvalues = form.eigenvalues(job.options);
  auto [x, y] = plane_axes(eigenvalues);
  if (args.box.empty()) {
    const double margin = std::max(x.high - x.low, y.high - y.low) / 6;
    x = {x.label, x.low - margin, x.high + margin};
    y = {y.label, y.low - margin, y.high + margin};
  } else {
    x = {x.label, args.box[0], args.box[1]};
    y = {y.label, args.box[2], args.box[3]};
    if (!(x.low < x.high && y.low < y.high))
      throw std::runtime_error("--box takes XMIN XMAX YMIN YMAX, each minimum below its maximum");
  }
  std::vector<Complex> shifts;
  for (int j = 0; j < args.grid; ++j) {
    for (int i = 0; i < args.grid; ++i)
      shifts.emplace_back(point_on(x, i, args.grid), point_on(y, j, args.grid));
  }
  const std::vector<double> sigma = form.sigma_min(shifts, job.options);
  job.result.add("grid", Index{args.grid});
  job.stop_clock();
  job.result.table_name = "points";
  job.result.columns = {"re", "im", "sigma_min"};
  for (std::size_t i = 0; i < shifts.size(); ++i)
    job.result.rows.push_back({shifts[i].real(), shifts[i].imag(), sigma[i]});
  if (!args.plot.empty())
    job.outputs.text(args.plot,
                     pseudospectrum_plot(x, y, args.grid, sigma, eigenvalues, job.name()));
}

}  // namespace cli
