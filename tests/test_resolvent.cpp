// Solves, response, determinants and pseudospectra.
#include "support/suite.hpp"

namespace test {
namespace {

std::vector<Dense> examples(Random& random) {
  return {perturbed(family("line"), 75, 1, random).a(),
          perturbed(family("arc"), 75, 2, random).a(),
          perturbed(family("hyperbola"), 75, 1, random).a(),
          random.matrix(75, 75),
          scaled(identity(75), 2),
          random.matrix(1, 1)};
}

Values some_shifts(Index count, Random& random) {
  return entries(scaled(random.matrix(1, count), 3));
}

TEST(solves_and_their_adjoints) {
  Random random(1);
  for (const Dense& a : examples(random)) {
    const Index n = a.rows();
    const Form form = reduce(a);
    const Dense b = random.matrix(n, 2);
    for (const Index count : {1, 21}) {
      const Values shifts = some_shifts(count, random);
      const Dense x = form.solve(b.view(), shifts).values;
      const Dense y = form.solve(b.view(), shifts, true).values;
      const Dense z = form.solve(b.view(), shifts, false, true).values;
      for (Index i = 0; i < count; ++i) {
        CHECK_AT_MOST(solve_ratio(a, shifts[i], b, part(x, 0, 2 * i, n, 2)), 1);
        CHECK_AT_MOST(solve_ratio(adjoint(a), conj(shifts[i]), b, part(y, 0, 2 * i, n, 2)), 1);
        CHECK_AT_MOST(solve_ratio(form.t(), shifts[i], b, part(z, 0, 2 * i, n, 2)), 1);
      }
    }
  }
}

TEST(a_shift_at_which_pivoting_lets_entries_double) {
  Random random(9);
  // In SIMD lanes, and by LAPACK.
  for (const Index n : {32, 90}) {
    now_testing(fmt::format("n = {}", n));
    // Wilkinson's example of growth, with noise in it so that it has no structure.
    const Dense m = plus(
        build(n, n, [&](Index i, Index j) { return i == j || j == n - 1 ? 1
                                                   : i > j              ? -0.9
                                                                        : 0; }),
        random.matrix(n, n), 1e-13);
    const Dense a = shifted(m, 1);
    const Form form = blocktri::reduce_from(a.view(), identity(n).view());
    const Dense b = random.matrix(n, 1);
    const Values shifts{3.0 * kI, 1};
    CHECK_AT_MOST(solve_ratio(a, 1, b, part(form.solve(b.view(), shifts).values, 0, 1, n, 1)), 1);
    CHECK_AT_MOST(
        solve_ratio(adjoint(a), 1, b, part(form.solve(b.view(), shifts, true).values, 0, 1, n, 1)),
        1);
    const std::vector<double> sigma = singular_values(m);
    CHECK_AT_MOST(std::abs(form.sigma_min(shifts)[1] / sigma.back() - 1), 1e-2);
    double log_modulus = 0;
    for (const double s : sigma) log_modulus += std::log(s);
    CHECK_AT_MOST(std::abs(form.logdet(shifts)[1].real() - log_modulus), 1e-11);
  }
}

TEST(response_matches_dense_solves) {
  Random random(2);
  for (const Dense& a : examples(random)) {
    const Dense b = random.matrix(a.rows(), 2);
    const Dense c = random.matrix(3, a.rows());
    Values shifts = some_shifts(19, random);
    shifts.insert(shifts.end(), {0, 1e200 * kI});
    const auto g = reduce(a).response(b.view(), c.view(), shifts);
    CHECK(g.singular.empty());
    for (Index i = 0; i < std::ssize(shifts); ++i) {
      const Dense expected = times(c, solve(shifted(a, shifts[i]), b));
      CHECK_AT_MOST(norm(minus(part(g.values, 0, 2 * i, 3, 2), expected)), 1e-11 * norm(expected));
    }
  }
}

TEST(a_shift_on_an_eigenvalue_is_reported_and_spares_the_others) {
  Random random(3);
  for (const Dense& a : examples(random)) {
    const Form form = reduce(a);
    const Dense b = random.matrix(a.rows(), 1);
    Values shifts = some_shifts(12, random);
    shifts[5] = form.eigenvalues().back();
    shifts[9] = lapack_eigenvalues(a)[0];
    blocktri_outcome outcome{};
    outcome.size = sizeof outcome;
    Options options;
    options.outcome = &outcome;
    Values g(12);
    CHECK(blocktri_zresponse(form.get(), 1, b.data(), b.ld(), 1, adjoint(b).data(), 1, 12,
                             shifts.data(), &options, g.data()) == BLOCKTRI_SINGULAR);
    CHECK(std::string(blocktri_error_message()).starts_with("shifts[5]"));
    CHECK(outcome.first_singular == 5 && outcome.singular_count == 2 && std::isnan(g[9].real()));
    CHECK_AT_MOST(std::abs(g[6] / times(adjoint(b), solve(shifted(a, shifts[6]), b))(0, 0) - 1.0),
                  1e-10);
    CHECK(form.solve(b.view(), shifts).singular == (std::vector<Index>{5, 9}));
  }
}

TEST(real_solves_and_responses) {
  Random random(4, true);
  const Dense a =
      plus(real_normal(1, 60, random), outer(random.matrix(60, 1), random.matrix(60, 1)));
  const Dense b = random.matrix(60, 1);
  const Form form = reduce(a, true);
  CHECK_AT_MOST(
      solve_ratio(a, 0.7, b, widened(form.solve(real(b).view(), std::vector{0.7}).values)), 1);
  const Complex g = form.response(real(b).view(), real(adjoint(b)).view(), {kI}).values(0, 0);
  CHECK_AT_MOST(std::abs(g / times(adjoint(b), solve(shifted(a, kI), b))(0, 0) - 1.0), 1e-11);
}

TEST(log_determinants_do_not_overflow) {
  Random random(5);
  for (const Dense& a : examples(random)) {
    for (const double size : {1e-280, 1.0, 1e280}) {
      const Complex shift{0.3, -4};
      Complex expected = static_cast<double>(a.rows()) * std::log(size);
      for (const Complex z : lapack_eigenvalues(a)) expected += std::log(shift - z);
      const Complex value = reduce(scaled(a, size)).logdet({shift * size})[0];
      CHECK_AT_MOST(std::abs(std::exp(value - expected) - 1.0), 1e-10);
      CHECK_AT_MOST(std::abs(value.imag()), kPi);
    }
  }
  CHECK(reduce(identity(5)).logdet({1})[0].real() == -INFINITY);
}

TEST(smallest_singular_values_match_the_svd) {
  Random random(6);
  for (const Dense& a : examples(random)) {
    Values shifts = some_shifts(18, random);
    shifts.push_back(lapack_eigenvalues(a)[0]);
    const std::vector<double> sigma = reduce(a).sigma_min(shifts);
    for (std::size_t i = 0; i < shifts.size(); ++i) {
      const double expected = singular_values(shifted(a, shifts[i])).back();
      CHECK_AT_MOST(std::abs(sigma[i] - expected), 1e-4 * expected + unit(a.rows()) * norm(a));
    }
  }
}

TEST(a_result_that_overflows_is_refused) {
  const Dense b = scaled(column(Values(4, 1)), 1e300);
  CHECK_REFUSED(reduce(scaled(identity(4), 1e-200)).solve(b.view(), Values{0}),
                BLOCKTRI_OUT_OF_RANGE, "shifts[0]");
}

TEST(a_shift_that_is_singular_only_to_the_rounding_of_t_is_solved) {
  constexpr Index kN = 100;
  const Dense x = build(kN, 1, [](Index i, Index) { return std::pow(0.75, i); });
  const Values d = entries(build(kN, 1, [&](Index i, Index) { return x(i, 0) * x(i, 0); }));
  // A = X (I + 1 1^T) X for X = diag(x), so x^T A^-1 x = n / (n + 1).
  const auto g =
      blocktri::reduce_diagonal(d, x.view(), x.view()).response(x.view(), adjoint(x).view(), {0.0});
  CHECK(g.singular.empty());
  CHECK_AT_MOST(std::abs(g.values(0, 0) + fraction(kN, kN + 1)), 1e-11);
}

TEST(a_response_lost_in_rounding_is_untrusted_where_a_is_too_large_to_form) {
  constexpr Index kN = 5001;
  const Values d = entries(build(kN, 1, [](Index i, Index) { return 1 + fraction(i, kN); }));
  const Dense x = build(kN, 1, [](Index i, Index) { return i == 7 ? 1e-30 : 0.01; });
  const auto site = [](Index at) {
    return build(kN, 1, [at](Index i, Index) { return i == at ? 1 : 0; });
  };
  const Form form = blocktri::reduce_diagonal(d, x.view(), x.view());
  for (const Index input : {7, 8}) {
    Recorded options;
    form.response(site(input).view(), adjoint(site(8)).view(), {kI}, options);
    CHECK(options.seen.untrusted == (input == 7 ? 1 : 0));
  }
}

// Pivoting goes by size, so in rows of very different sizes it takes entries that are weak in
// theirs.
TEST(a_band_with_rows_of_any_size_is_solved_entry_by_entry) {
  constexpr Index kN = 60;
  Random random(4);
  const Dense b = build(kN, kN, [&](Index i, Index j) {
    return i == j ? 3.0 : std::abs(i - j) <= 2 ? random.decades(-8, 0) * random.number() : 0;
  });
  const Dense rows =
      diagonal(entries(build(kN, 1, [&](Index, Index) { return random.decades(-8, 8); })));
  const Dense exact = random.matrix(kN, 1);
  const Dense a = times(rows, b);
  const auto x = reduce(a).solve(times(a, exact).view(), {0.0});
  CHECK_AT_MOST(norm(plus(x.values, exact)), 1e-14);
}

}  // namespace
}  // namespace test
