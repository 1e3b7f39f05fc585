// Times blocktri beside LAPACK in one process. The groups are headline (the default), harder,
// model, form, driver, awkward, everyday, order and rank; choose with --benchmark_filter. A last
// argument names a folder for the plots.
#include <benchmark/benchmark.h>
#include <dlfcn.h>
#include <fmt/format.h>

#include <array>
#include <fstream>
#include <map>

#include "bench/awkward.hpp"
#include "bench/jobs.hpp"
#include "plot/svg.hpp"

namespace test {
namespace {

using Job = Timing (*)(const Input&);
using Curves = std::map<std::string, std::vector<cli::Point>>;

std::map<std::string, Curves> plots;
bool all_right = true;

void collect(const std::string& group, const std::string& job, const Input& input,
             const Timing& t) {
  const std::string ours = job + ", " + input.kind;
  const auto n = static_cast<double>(input.n);
  if (group == "rank") {
    plots["rank"][ours].emplace_back(input.k, t.ours);
    if (input.kind == "hermitian")
      plots["rank"][job == "reduce" ? "zgehrd" : "zgeev"].emplace_back(input.k, t.peer);
  } else if (group == "order") {
    plots["order"][ours].emplace_back(n, t.ours);
    if (input.kind == "hermitian")
      plots["order"][job == "reduce" ? "zgehrd" : "zgeev"].emplace_back(n, t.peer);
    if (t.one_thread > 0) plots["threads"][ours].emplace_back(n, t.one_thread / t.ours);
    if (input.n >= 1000) plots["memory"][ours].emplace_back(n, t.megabytes / (16e-6 * n * n));
  }
}

void add(const std::string& group, const std::string& name, Job job, const Input& input) {
  const auto run = [=](benchmark::State& state) {
    try {
      const Timing t = job(input);
      while (state.KeepRunning()) state.SetIterationTime(t.ours);
      std::string label =
          t.peer > 0 ? fmt::format("peer {:.4g} s, ratio {:.2f}, ", t.peer, t.peer / t.ours) : "";
      if (t.gflops > 0) label += fmt::format("{:.2f} of zgemm, ", t.gflops / zgemm_gflops());
      if (t.one_thread > 0) label += fmt::format("one thread {:.4g} s, ", t.one_thread);
      state.SetLabel(label + fmt::format("{:.0f} MB", t.megabytes));
      collect(group, name, input, t);
    } catch (const std::exception& failure) {
      all_right = false;
      state.SkipWithError(failure.what());
    }
  };
  benchmark::RegisterBenchmark(
      fmt::format("{}/{}/{}/n{}/k{}", group, name, input.kind, input.n, input.k).c_str(), run)
      ->Iterations(1)
      ->UseManualTime()
      ->Unit(benchmark::kMillisecond);
}

void add_drivers(bool vectors) {
  const std::string geev = vectors ? "geev-vectors" : "geev-values";
  for (const Index n : {16, 32, 64, 100, 170, 200, 500, 1000}) {
    for (const char* kind : {"random", "hermitian", "unitary"})
      add("driver", "z" + geev, driver, {kind, n, 1, false, vectors});
    add("driver", "z" + geev, driver, {"unitary", n, std::max<Index>(n / 64, 2), false, vectors});
    for (const char* kind : {"random", "symmetric"})
      add("driver", "d" + geev, real_driver, {kind, n, 1, false, vectors});
  }
  for (const auto& entry : awkward_matrices()) {
    for (const Index n : {16, 50, 170, 500, 1000})
      add("awkward", "z" + geev, driver, {entry.first, n, 1, false, vectors});
  }
}

void add_models() {
  for (const Index k : {1, 8, 32}) add("model", "eigenvalues", secular, {"disc", 4000, k});
  for (const char* kind : {"hermitian", "unitary", "disc"}) {
    for (const Index n : {100000, 1000000}) add("model", "huge", huge_secular, {kind, n});
  }
  for (const Index k : {1, 8}) add("model", "step", sweep_step, {"disc", 4000, k});
  add("model", "mpsolve", beside_mpsolve, {"disc", 4000});
  add("model", "structure", first_structure, {"chain", 2000, 3});
  add("model", "structure-step", structure_step, {"chain", 2000, 3});
}

void add_all() {
  constexpr std::array<const char*, 2> kKinds{"hermitian", "unitary"};
  for (const char* kind : kKinds) {
    add("headline", "reduce", reduction, {kind});
    add("headline", "eigenvalues", eigenvalues, {kind});
    add("headline", "eigenvectors", eigenvectors, {kind});
    add("headline", "diagonal", diagonal_eigenvalues, {kind, 4000});
  }
  for (const char* kind : kKinds) add("harder", "reduce", reduction, {kind, 4000});
  for (const Index k : {4, 8}) add("harder", "eigenvalues", eigenvalues, {"unitary", 2000, k});
  add("harder", "eigenvalues", eigenvalues, {"hermitian", 2000, 16});
  add("harder", "zhetrd", beside_hetrd, {"hermitian"});
  add("harder", "zhetrd_2stage", beside_two_stages, {"hermitian"});
  for (const char* kind : {"symmetric", "real"}) add("harder", "one-core", crowded, {kind, 600});
  add_models();
  add("headline", "response", response, {"hermitian"});
  add("headline", "eigenvalues", eigenvalues, {"symmetric"});
  add("headline", "roots", polynomial_roots, {"random"});
  for (const char* kind : kKinds) add("form", "doubling", doubling, {kind});
  for (const Index k : {1, 2, 4})
    add("form", "aberth-qr", aberth_against_qr, {"hermitian", 2000, k});
  for (const char* kind : kKinds) add("form", "diagonal", diagonal_eigenvalues, {kind, 20000});
  add("everyday", "band", band_solves, {"random", 600});
  add("everyday", "quadratic", quadratic, {"real", 160});
  add("everyday", "companion", sparse_companion, {"sparse", 400});
  for (const Index n : {200, 400, 600}) {
    for (const char* kind : {"real", "complex"})
      add("everyday", "eigenvalues", unstructured, {kind, n});
  }
  add("everyday", "response", unstructured_response, {"complex", 300});

  add_drivers(false);
  add_drivers(true);
  for (const char* kind : kKinds) {
    for (const Index n : {100, 250, 500, 1000, 2000, 4000, 8000}) {
      add("order", "reduce", reduction, {kind, n, 1, n <= 4000});
      if (n <= 4000 || kind == kKinds[0])
        add("order", "eigenvalues", eigenvalues, {kind, n, 1, n <= 4000});
    }
    for (const Index k : {1, 2, 4, 8, 16, 32}) {
      add("rank", "reduce", reduction, {kind, 2000, k});
      add("rank", "eigenvalues", eigenvalues, {kind, 2000, k});
    }
  }
}

void draw(const std::string& folder, const std::string& setting) {
  const std::map<std::string, std::array<const char*, 3>> words{
      {"order", {"Time against order, rank 1", "n", "seconds"}},
      {"rank", {"Time against rank, n = 2000", "k", "seconds"}},
      {"threads", {"Two threads against one", "n", "speed-up"}},
      {"memory", {"Extra memory", "n", "complex numbers / n²"}}};
  for (const auto& [name, curves] : plots) {
    std::vector<double> x;
    std::vector<double> y;
    for (const auto& curve : curves) {
      for (const cli::Point point : curve.second) {
        x.push_back(point.real());
        y.push_back(point.imag());
      }
    }
    const auto& text = words.at(name);
    cli::Figure figure(760, 440, text[0], setting);
    figure.panel(cli::Figure::kTop, 480, 320, cli::Axis::covering(text[1], x, true),
                 cli::Axis::covering(text[2], y, name == "order" || name == "rank"));
    const auto* color = cli::kColors.begin();
    for (const auto& [label, points] : curves) {
      figure.line(points, *color);
      figure.dots(points, *color, 3);
      figure.key(*color++, label);
    }
    std::ofstream(fmt::format("{}/{}.svg", folder, name)) << figure.finish();
  }
}

}  // namespace
}  // namespace test

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const auto corename =
      reinterpret_cast<const char* (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_corename"));
  const std::string setting = fmt::format("blocktri on {}, OpenBLAS on {}", blocktri_simd_target(),
                                          corename != nullptr ? corename() : "none");
  fmt::print("{}; zgemm runs at {:.0f} Gflop/s\n", setting, test::zgemm_gflops());
  const bool wide = setting.ends_with("SkylakeX") || setting.ends_with("Cooperlake") ||
                    setting.ends_with("SapphireRapids");
  if (wide != (std::string(blocktri_simd_target()) == "AVX512")) {
    fmt::print(
        "The two sides differ in their SIMD width: set OPENBLAS_CORETYPE, as ./dev bench does.\n");
    return 1;
  }
  test::add_all();
  const std::string filter = benchmark::GetBenchmarkFilter();
  benchmark::RunSpecifiedBenchmarks(filter.empty() ? "headline" : filter);
  if (argc > 1) test::draw(argv[1], setting);
  return test::all_right ? 0 : 1;
}
