// Inputs without structure to gain from.
#include "bench/timing.hpp"
#include "support/families.hpp"
#include "support/ratios.hpp"
#include "support/truth.hpp"

namespace test {
namespace {

constexpr Index kShifts = 2000;

Values on_a_line() {
  return entries(
      build(kShifts, 1, [](Index i, Index) { return Complex(0.5, 6 * fraction(i, kShifts) - 3); }));
}

}  // namespace

Timing band_solves(const Input& input) {
  constexpr int kBelow = 3;
  constexpr int kAbove = 4;
  constexpr int kRows = 2 * kBelow + kAbove + 1;
  const int n = static_cast<int>(input.n);
  Random random(1);
  const Dense a = build(n, n, [&](Index i, Index j) {
    return i - j <= kBelow && j - i <= kAbove ? random.number() : 0;
  });
  const Dense b = random.matrix(n, 1);
  const Values shifts = on_a_line();
  Dense ours;
  Timing timing = time_ours(input, [&](const Options& options) {
    ours =
        blocktri::reduce(a.view(), options).solve(b.view(), shifts, false, false, options).values;
  });
  const Dense stored = build(kRows, n + 2, [&](Index d, Index j) {
    const Index i = j + d - kBelow - kAbove;
    return i >= 0 && i < n && j < n ? -a(i, j) : 0;
  });
  Dense theirs(n, kShifts + 2);
  std::vector<int> pivots(n);
  timing.peer = best_time([&] {
    for (Index s = 0; s < kShifts; ++s) {
      Dense band = stored;
      for (Index j = 0; j < n; ++j) band(kBelow + kAbove, j) += shifts[s];
      std::copy_n(b.data(), n, &theirs(0, s));
      require(LAPACKE_zgbsv_work(LAPACK_COL_MAJOR, n, kBelow, kAbove, 1, band.data(), kRows,
                                 pivots.data(), &theirs(0, s), n) == 0);
    }
  });
  require(solve_ratio(a, shifts[777], b, part(ours, 0, 777, n, 1)) <= 1);
  return timing;
}

Timing quadratic(const Input& input) {
  const Dense c = Random(1, true).matrix(input.n / 2, 3 * input.n / 2);
  const Real coefficients = real(c);
  Values ours;
  Values theirs;
  Timing timing = time_ours(input, [&](const Options& options) {
    ours = blocktri::reduce_companion(coefficients.view(), options).eigenvalues(options);
  });
  timing.peer = time_dgeev(real(companion(c)), theirs);
  require(relative_error(ours, theirs) < 1e-9);
  return timing;
}

Timing sparse_companion(const Input& input) {
  const Index n = input.n;
  const Dense a = companion(build(1, n + 1, [&](Index, Index i) {
    return i <= 1 || i == n / 4 || i == n / 2 || i == n ? 1 : 0;
  }));
  Values ours;
  Values theirs;
  Timing timing = time_ours(input, [&](const Options&) { ours = driver_eigen(a).values; });
  timing.peer = time_dgeev(real(a), theirs);
  require(match(ours, theirs) < 1e-9);
  return timing;
}

Timing unstructured(const Input& input) {
  const bool is_real = input.kind == "real";
  const Dense a = Random(1, is_real).matrix(input.n, input.n);
  const Real real_a = real(a);
  Values ours;
  Values theirs;
  Timing timing = time_ours(input, [&](Options options) {
    options.check_condition = 1;
    ours =
        (is_real ? blocktri::reduce(real_a.view(), options) : blocktri::reduce(a.view(), options))
            .eigenvalues(options);
  });
  timing.peer = is_real ? time_dgeev(real_a, theirs) : time_zgeev(a, theirs);
  require(match(ours, theirs) < 1e-9);
  return timing;
}

Timing unstructured_response(const Input& input) {
  const auto seconds = [](Index n) {
    const Dense a = Random(1).matrix(n, n);
    const Dense b = Random(2).matrix(n, 1);
    const Form form = reduce(a);
    const Values shifts = on_a_line();
    Dense g;
    const double time =
        best_time([&] { g = form.response(b.view(), adjoint(b).view(), shifts).values; });
    require(std::abs(g(0, 777) / times(adjoint(b), solve(shifted(a, shifts[777]), b))(0, 0) - 1.0) <
            1e-9);
    return time;
  };
  return {seconds(input.n), seconds(2 * input.n)};
}

}  // namespace test
