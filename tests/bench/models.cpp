// Models and structures.
#include <fmt/format.h>
#include <unistd.h>

#include <fstream>
#include <map>

#include "bench/timing.hpp"
#include "support/families.hpp"
#include "support/graded.hpp"

namespace test {
namespace {

// Gains in a sweep, each this much above the last.
constexpr Index kSteps = 20;
constexpr double kStep = 1.02;

struct Factored {
  Values d;
  Dense x;
  Dense y;

  // `kind` is a family, or "disc".
  Factored(const std::string& kind, Index n, Index k) {
    Random random(1);
    d = family(kind == "disc" ? "unitary" : kind).spectrum(n, random);
    for (Complex& z : d) z *= kind == "disc" ? std::sqrt(random.uniform(0, 1)) : 1;
    x = random.matrix(n, k);
    y = random.matrix(n, k);
  }

  blocktri::Model model() const { return blocktri::model_diagonal(d, x.view(), y.view()); }

  Timing solve(const Input& input, Values& w) const {
    const Timing timing =
        time_ours(input, [&](const Options& options) { w = model().eigenvalues(1, options); });
    Complex drift = 0;
    for (std::size_t i = 0; i < d.size(); ++i) drift += w[i] - d[i];
    for (Index l = 0; l < x.cols(); ++l) drift -= times(adjoint(y), x)(l, l);
    require(std::abs(drift) < 1e-7);
    return timing;
  }

  double time_lapack(Values& w) const { return time_zgeev(plus(diagonal(d), outer(x, y)), w); }
};

double time_step(const blocktri::Model& model) {
  std::vector<blocktri::Gain> gains;
  for (Index i = 0; i <= kSteps; ++i) gains.emplace_back(std::pow(kStep, i));
  Dense w;
  const double all = best_time([&] { w = model.sweep(gains); });
  Values last;
  const double first = best_time([&] { last = model.eigenvalues(gains.back()); });
  require(match(entries(part(w, 0, kSteps, w.rows(), 1)), last) <
          1e-9 * std::abs(std::ranges::max(last, {}, [](Complex z) { return std::abs(z); })));
  return (all - first) / kSteps;
}

// Unequal masses and springs in a row, in SI units, with Rayleigh damping and three dampers.
struct Chain {
  static constexpr double kViscosity = 300;
  Real m;
  Real d;
  Real k;
  Real b;

  explicit Chain(Index n) : m(n, n), d(n, n), k(n, n), b(n, 3) {
    Random random(1);
    for (Index i = 0; i < n; ++i) {
      m(i, i) = random.uniform(1, 3);
      const double spring = 1e6 * random.uniform(1, 2);
      k(i, i) += spring;
      if (i == 0) continue;
      k(i - 1, i - 1) += spring;
      k(i - 1, i) = k(i, i - 1) = -spring;
    }
    for (Index at = 0; at < n * n; ++at) d.data()[at] = 0.02 * m.data()[at] + 1e-5 * k.data()[at];
    for (Index j = 0; j < 3; ++j) b(n * (2 * j + 1) / 7, j) = std::sqrt(kViscosity);
  }

  blocktri::Model model() const {
    return blocktri::model_structure(m.view(), d.view(), k.view(), b.view());
  }

  // dgeev on the first-order form, once for each order.
  const std::pair<double, Values>& peer() const {
    static std::map<Index, std::pair<double, Values>> known;
    auto& [seconds, w] = known[m.rows()];
    if (w.empty()) {
      const Structure whole{widened(m), plus(widened(d), outer(widened(b), widened(b))),
                            widened(k)};
      seconds = time_dgeev(real(whole.first_order()), w);
    }
    return known[m.rows()];
  }
};

}  // namespace

Timing secular(const Input& input) {
  const Factored problem(input.kind, input.n, input.k);
  Values ours;
  Values theirs;
  Timing timing = problem.solve(input, ours);
  timing.peer = problem.time_lapack(theirs);
  require(match(ours, theirs) < 1e-9);
  return timing;
}

Timing huge_secular(const Input& input) {
  Values w;
  static const double kPeer = Factored("disc", 3000, 1).time_lapack(w);
  Timing timing = Factored(input.kind, input.n, input.k).solve(input, w);
  timing.peer = kPeer;
  return timing;
}

Timing sweep_step(const Input& input) {
  const Factored problem(input.kind, input.n, input.k);
  Values w;
  return {time_step(problem.model()), problem.solve(input, w).ours};
}

// mpsolve takes sum a_j / (z - b_j) = 1, and is asked for the digits of a double.
Timing beside_mpsolve(const Input& input) {
  const Factored problem(input.kind, input.n, 1);
  const std::string path = fmt::format("{}/blocktri-{}.pol", P_tmpdir, getpid());
  std::ofstream file(path);
  file << fmt::format("Secular;\nComplex;\nFloatingPoint;\nDegree={};\n\n", input.n);
  for (Index j = 0; j < input.n; ++j) {
    const Complex a = problem.x(j, 0) * conj(problem.y(j, 0));
    file << fmt::format("{:.17e} {:.17e} {:.17e} {:.17e}\n", a.real(), a.imag(),
                        problem.d[j].real(), problem.d[j].imag());
  }
  file.close();
  Values ours;
  Values theirs;
  Timing timing = problem.solve(input, ours);
  timing.peer = best_time([&] {
    // NOLINTNEXTLINE(bugprone-command-processor): the peer is a command
    std::FILE* roots = popen(("mpsolve -as -Ga -o15 -j2 -Ob " + path).c_str(), "r");
    require(roots != nullptr);
    theirs.clear();
    // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): the values are compared below
    for (double re = 0, im = 0; std::fscanf(roots, "%lf %lf", &re, &im) == 2;)
      theirs.emplace_back(re, im);
    pclose(roots);
  });
  std::remove(path.c_str());
  require(match(ours, theirs) < 1e-9);
  return timing;
}

Timing first_structure(const Input& input) {
  const Chain chain(input.n);
  Values ours;
  Timing timing = time_ours(
      input, [&](const Options& options) { ours = chain.model().eigenvalues(1, options); });
  timing.peer = chain.peer().first;
  require(match(ours, chain.peer().second) < 1e-6);
  return timing;
}

Timing structure_step(const Input& input) {
  const Chain chain(input.n);
  return {time_step(chain.model()), chain.peer().first};
}

}  // namespace test
