// Models against LAPACK on the matrix that each gain gives.
#include "support/suite.hpp"
#include "support/truth.hpp"

namespace test {
namespace {

using blocktri::Gain;
using blocktri::Model;

struct Case {
  Dense a;
  Dense x;
  Dense y;

  Dense closed(const Gain& gain) const {
    return plus(a, outer(times(x, gain.of_order(x.cols())), y));
  }
  Model dense() const { return blocktri::model(a.view(), x.view(), y.view()); }
  Model diagonal() const {
    return blocktri::model_diagonal(
        entries(build(a.rows(), 1, [&](Index i, Index) { return a(i, i); })), x.view(), y.view());
  }
};

Case with_factors(Dense a, Index k, Random& random) {
  const Index n = a.rows();
  return {std::move(a), random.matrix(n, k), random.matrix(n, k)};
}

Dense poles(const std::string& kind, Index n, Random& random) {
  return diagonal(entries(build(n, 1, [&](Index i, Index) -> Complex {
    if (kind == "line") return random.uniform();
    if (kind == "circle") return std::polar(1.0, kPi * random.uniform());
    if (kind == "clusters") return static_cast<double>(i % 3) + 1e-9 * random.number();
    if (kind == "equal") return static_cast<double>(i % 3);
    if (kind == "neighbours") return 1 + static_cast<double>(i) * kEps;
    if (kind == "graded") return random.decades(-12, 0) * random.number();
    return kind == "zero" ? 0 : random.number();
  })));
}

// Returns the outcome's count of values that came from LAPACK or the band.
Index check_eigen(const Case& given, const Model& model, const Gain& gain,
                  double agreement = 1e-10) {
  const Dense a = given.closed(gain);
  Recorded options;
  const blocktri::Eigen eigen = model.eigen(gain, {true, true, true}, options);
  CHECK_AT_MOST(match(eigen.values, lapack_eigenvalues(a)), agreement * norm(a));
  CHECK_AT_MOST(eigenvalue_ratio(a, eigen.values, 2), kAllowed);
  CHECK_AT_MOST(vector_ratio(a, eigen.values, eigen.right, false), kAllowed);
  CHECK_AT_MOST(vector_ratio(a, eigen.values, eigen.left, true), kAllowed);
  for (Index j = 0; j < a.rows(); ++j) {
    const Complex overlap = times(adjoint(part(eigen.left, 0, j, a.rows(), 1)),
                                  part(eigen.right, 0, j, a.rows(), 1))(0, 0);
    CHECK_AT_MOST(std::abs(1 / eigen.condition[j] - std::abs(overlap)), 1e-8);
  }
  return options.seen.from_matrix;
}

TEST(any_diagonal_at_any_gain) {
  Random random(1);
  for (const char* kind :
       {"disc", "line", "circle", "clusters", "equal", "neighbours", "graded", "zero"}) {
    for (const Index k : {1, 4}) {
      const Case given = with_factors(poles(kind, sized(150, 50), random), k, random);
      const Model model = given.diagonal();
      for (const double gain : {0.0, 1e-12, 1.0, 1e12}) {
        now_testing(fmt::format("{}, k = {}, gain {}", kind, k, gain));
        const Index from_matrix = check_eigen(given, model, gain);
        CHECK(from_matrix == 0 || gain > 1);
      }
    }
  }
}

TEST(zero_rows_dependent_columns_and_a_singular_gain) {
  Random random(2);
  Case given = with_factors(poles("disc", 70, random), 3, random);
  for (Index i = 0; i < 70; ++i) {
    given.x(i, 2) = 2.0 * given.x(i, 0);
    for (Index j = 0; j < 3 && i % 4 < 2; ++j) (i % 4 == 0 ? given.x : given.y)(i, j) = 0;
  }
  CHECK(check_eigen(given, given.diagonal(), random.matrix(3, 3)) == 0);
  CHECK(check_eigen(given, given.diagonal(), outer(random.matrix(3, 1), random.matrix(3, 1))) == 0);
}

TEST(extreme_scales_and_empty_models) {
  Random random(3);
  for (const double scale : {1e-150, 1e150}) {
    Case given = with_factors(scaled(poles("disc", 80, random), scale), 2, random);
    CHECK(check_eigen(given, given.diagonal(), scale) == 0);
    given.a = random.rotate(given.a);
    given.x = scaled(given.x, scale);
    CHECK(check_eigen(given, given.dense(), 1) == 0);
  }
  for (const auto& [n, k] : {std::pair<Index, Index>{0, 0}, {0, 2}, {1, 3}, {5, 0}, {80, 0}}) {
    now_testing(fmt::format("n = {}, k = {}", n, k));
    const Case given = with_factors(poles("disc", n, random), k, random);
    for (const Model& model : {given.diagonal(), given.dense()}) {
      CHECK_AT_MOST(match(model.eigen().values, lapack_eigenvalues(given.closed(1))), 1e-13);
      CHECK(model.sweep({1, 2}).rows() == n);
    }
  }
}

TEST(a_dense_matrix_takes_the_route_that_suits_it) {
  Random random(4);
  const Index n = sized(300, 200);
  const Dense jordan = build(n / 3, n / 3, [](Index i, Index j) { return j == i + 1 ? 1 : 0; });
  for (const auto& [a, route] :
       {std::pair(random.rotate(poles("line", n, random)), BLOCKTRI_MODEL_BAND),
        {random.rotate(poles("circle", n, random)), BLOCKTRI_MODEL_BAND},
        {random.matrix(n / 2, n / 2), BLOCKTRI_MODEL_LAPACK},
        {random.rotate(jordan), BLOCKTRI_MODEL_DIRECT}}) {
    now_testing(fmt::format("route {}", int{route}));
    const Case given = with_factors(a, 2, random);
    const Model model = given.dense();
    CHECK(model.report().route == route);
    CHECK(check_eigen(given, model, random.matrix(2, 2)) ==
          (route == BLOCKTRI_MODEL_DIRECT ? a.rows() : 0));
  }
}

TEST(real_input_and_a_real_gain_give_exact_pairs) {
  Random random(5, true);
  const Case diagonal = with_factors(poles("line", 100, random), 3, random);
  const Case dense = with_factors(random.matrix(100, 100), 2, random);
  CHECK(in_conjugate_pairs(diagonal.diagonal().eigenvalues(random.matrix(3, 3))));
  CHECK(in_conjugate_pairs(dense.dense().eigenvalues(random.matrix(2, 2))));
  check_eigen(dense, dense.dense(), 3);
  check_eigen(dense, dense.dense(), kI);
}

TEST(chosen_vectors_responses_and_residues) {
  Random random(6);
  constexpr Index kN = 90;
  const Dense b = random.matrix(kN, 2);
  const Dense c = random.matrix(3, kN);
  const Dense gain = random.matrix(2, 2);
  for (const char* kind : {"disc", "equal", "dense", "tiny"}) {
    now_testing(kind);
    const Index n = kind[0] == 't' ? 5 : kN;
    const bool dense = n < kN || kind[1] == 'e';
    const Case given =
        with_factors(dense ? random.matrix(n, n) : poles(kind, n, random), 2, random);
    const Model model = dense ? given.dense() : given.diagonal();
    const Dense a = given.closed(gain);
    const Dense in = part(b, 0, 0, n, 2);
    const Dense out = part(c, 0, 0, 3, n);
    const blocktri::Residues sum = model.residues(gain, in.view(), out.view());
    const Values chosen{sum.poles[3], sum.poles[n - 1]};
    CHECK_AT_MOST(vector_ratio(a, chosen, model.eigenvectors(gain, chosen).right, false), kAllowed);
    CHECK_REFUSED(model.eigenvectors(gain, {77}), BLOCKTRI_BAD_ARGUMENT, "not an eigenvalue");
    // The second lies on a pole of the fixed part.
    for (const Complex s :
         {Complex{0.3, 0.2}, kind[0] == 'd' && !dense ? given.a(7, 7) : 2.0 * kI}) {
      const Dense expected = times(out, solve(shifted(a, s), in));
      CHECK_AT_MOST(norm(minus(model.response(gain, in.view(), out.view(), {s}).values, expected)),
                    1e-11 * norm(expected));
      Dense total(3, 2);
      for (Index i = 0; i < n; ++i)
        total = plus(total, part(sum.values, 0, 2 * i, 3, 2), 1.0 / (s - sum.poles[i]));
      CHECK_AT_MOST(norm(minus(total, expected)), 1e-10 * norm(expected));
    }
    CHECK(model.response(gain, in.view(), out.view(), {9, chosen[0]}).singular ==
          std::vector<Index>{1});
  }
}

// To first order a weakly coupled level has the width |w|^2 / |1 + i S|^2, with S the sum over the
// other levels, and the next order is smaller by |w|^2.
TEST(tiny_widths_keep_their_digits) {
  Random random(7, true);
  constexpr Index kN = 200;
  const Values d = entries(build(kN, 1, [](Index i, Index) { return fraction(i, kN); }));
  const Dense w = build(kN, 1, [&](Index i, Index) {
    return i % 5 == 0 ? random.decades(-60, -7) : 0.1 * random.uniform();
  });
  const Values found = blocktri::model_diagonal(d, w.view(), w.view()).eigenvalues(-kI);
  CHECK(std::ranges::all_of(found, [](Complex z) { return z.imag() < 0; }));
  for (Index i = 0; i < kN; i += 5) {
    Complex sum = 0;
    for (Index j = 0; j < kN; ++j) sum += j == i ? 0 : std::norm(w(j, 0)) / (d[i] - d[j]);
    const Complex z = std::ranges::min(found, {}, [&](Complex v) { return std::abs(v - d[i]); });
    CHECK_AT_MOST(std::abs(-z.imag() * std::norm(1.0 + kI * sum) / std::norm(w(i, 0)) - 1), 1e-6);
  }
}

TEST(graded_poles_meet_the_forward_promise) {
  Random random(8);
  Case given = with_factors(poles("graded", 24, random), 2, random);
  for (Index i = 0; i < 24; ++i) given.x(i, 0) = given.x(i, 1) *= std::abs(given.a(i, i));
  const Values found = given.diagonal().eigenvalues();
  CHECK_AT_MOST(relative_error(found, true_eigenvalues(given.closed(1), found)), 1e-11);
}

// With d the roots of unity and x y^H = g / n throughout, the sum of the fractions has a closed
// form.
TEST(a_large_model_loses_no_eigenvalue) {
  const Index n = sized(100000, 5000);
  const Values d = entries(
      build(n, 1, [&](Index i, Index) { return std::polar(1.0, 2 * kPi * fraction(i, n)); }));
  const Dense x = scaled(column(d), fraction(1, n));
  const Dense y = column(Values(n, 1));
  // det(z - A) = z^n - 1 - g
  std::vector<bool> seen(n);
  for (const Complex z : blocktri::model_diagonal(d, x.view(), y.view()).eigenvalues(0.5)) {
    const Index i = (std::lround(std::arg(z) / (2 * kPi * fraction(1, n))) + n) % n;
    CHECK_AT_MOST(std::abs(z - d[i] * std::pow(1.5, fraction(1, n))), 1e-13);
    seen[i] = true;
  }
  CHECK(std::ranges::count(seen, true) == n);
}

TEST(forms_and_drivers_take_the_secular_route) {
  Random random(9);
  const Index n = sized(400, 260);
  const Case given = with_factors(poles("disc", n, random), 1, random);
  const Dense a = given.closed(1);
  const Values expected = lapack_eigenvalues(a);
  const Form form = blocktri::reduce_diagonal(entries(times(given.a, column(Values(n, 1)))),
                                              given.x.view(), given.y.view());
  Recorded options;
  CHECK_AT_MOST(match(form.eigenvalues(options), expected), 1e-12);
  CHECK(options.seen.method == BLOCKTRI_METHOD_ABERTH);
  CHECK_AT_MOST(match(driver_eigen(a).values, expected), 1e-12);
  CHECK_FORM(a, form, kAllowed);
}

TEST(a_coarse_sweep_has_the_branches_of_a_fine_one) {
  Random random(10);
  for (const bool dense : {false, true}) {
    const Case given =
        with_factors(dense ? random.matrix(8, 8) : poles("disc", 30, random), 2, random);
    const Dense w = (dense ? given.dense() : given.diagonal()).sweep({0, 1, 4});
    Values followed = entries(part(w, 0, 0, w.rows(), 1));
    constexpr Index kSteps = 500;
    for (Index step = 1; step <= 4 * kSteps; ++step) {
      const Values next = lapack_eigenvalues(given.closed(fraction(step, kSteps)));
      for (Complex& z : followed)
        z = std::ranges::min(next, {}, [&](Complex v) { return std::abs(v - z); });
      if (step == kSteps || step == 4 * kSteps)
        CHECK_AT_MOST(
            norm(minus(column(followed), part(w, 0, step == kSteps ? 1 : 2, w.rows(), 1))), 1e-11);
    }
  }
}

TEST(branches_pass_through_a_crossing) {
  const Dense x = build(3, 1, [](Index i, Index) { return i == 0 ? 1 : 0; });
  const Dense w =
      blocktri::model_diagonal(Values{0, 1, 2}, x.view(), x.view()).sweep({0, 0.7, 1.4, 3});
  for (Index i = 0; i < 3; ++i)
    CHECK_AT_MOST(std::abs(w(i, 3) - (w(i, 0) == 0.0 ? 3 : w(i, 0))), 1e-14);
}

TEST(a_sparse_model_takes_a_gain_for_each_shift_and_moves_in_time) {
  constexpr Index kOrder = 20;
  blocktri::SparseMatrix hops(kOrder, true);
  for (Index i = 1; i < kOrder; ++i) hops.add(i, i - 1, 1);
  const Dense end = build(kOrder, 1, [](Index i, Index) { return i == 0 ? 1 : 0; });
  const Dense row = build(1, kOrder, [](Index, Index j) { return j == 0 ? 1 : 0; });
  const Dense a = build(kOrder, kOrder, [](Index i, Index j) {
    return i + j == 0 ? 2 : std::abs(i - j) == 1 ? 1 : 0;
  });
  const blocktri::Model model =
      blocktri::model_entries(hops, blocktri::SparseMatrix(), end.view(), end.view());
  const Form form = blocktri::reduce(a.view());
  const Values shifts{0.3, {1, 1}};
  const Dense each = model.responses({5, 2}, end.view(), row.view(), shifts).values;
  const Dense exact = form.response(end.view(), row.view(), shifts).values;
  CHECK_AT_MOST(std::abs(each(0, 1) - exact(0, 1)), 1e-14);
  CHECK(std::abs(each(0, 0) - exact(0, 0)) > 0.01);
  CHECK_AT_MOST(norm(minus(model.evolve(2, end.view(), shifts), form.evolve(end.view(), shifts))),
                1e-13);
}

TEST(bad_arguments_are_named) {
  Random random(11);
  Case given = with_factors(poles("disc", 4, random), 1, random);
  CHECK_REFUSED(given.diagonal().eigenvalues(NAN), BLOCKTRI_NOT_FINITE, "gain");
  CHECK_REFUSED(given.diagonal().eigenvalues(Dense(2, 2)), BLOCKTRI_BAD_ARGUMENT, "k by k");
  given.y(2, 0) = INFINITY;
  CHECK_REFUSED(given.dense(), BLOCKTRI_NOT_FINITE, "y has the entry");
  CHECK(blocktri_model_eigenvalues(nullptr, nullptr, nullptr, nullptr, nullptr) ==
        BLOCKTRI_BAD_ARGUMENT);
}

Dense ramp(Index n, double (*entry)(double)) {
  return build(n, 1, [&](Index i, Index) { return entry(fraction(i, 1)); });
}

TEST(states_trapped_by_a_huge_loss_keep_their_widths) {
  const Values rows{1, kI, kI, 2, 1.0 + kI, -1, 1, 0.5 * kI};
  const Dense w = build(4, 2, [&](Index i, Index j) { return rows[2 * i + j]; });
  const Case given{diagonal({0, 1, 2, 3.5}), w, w};
  const Complex gain = -0x1p42 * kI;
  const Values found = given.diagonal().eigenvalues(gain);
  const Values truth = true_eigenvalues(given.closed(gain), found);
  for (const Complex z : found) {
    const Complex exact = std::ranges::min(truth, {}, [&](Complex v) { return std::abs(v - z); });
    CHECK_AT_MOST(std::abs(z.imag() / exact.imag() - 1), 1e-6);
  }
}

TEST(the_units_of_a_terms_rows_do_not_matter) {
  const Dense d = diagonal(entries(ramp(30, [](double i) { return i; })));
  const Dense ones = ramp(30, [](double) { return 1.0; });
  const Case given{d, ramp(30, [](double i) { return std::exp2(33 * i - 500); }),
                   ramp(30, [](double i) { return std::exp2(500 - 33 * i); })};
  CHECK_AT_MOST(relative_error(given.diagonal().eigenvalues(),
                               lapack_eigenvalues(Case{d, ones, ones}.closed(1))),
                1e-11);
}

TEST(poles_over_hundreds_of_decades_feel_the_term) {
  const Dense x = ramp(25, [](double i) { return std::pow(10.0, -5 * i - 1); });
  const Case given{diagonal(entries(ramp(25, [](double i) { return std::pow(10.0, -10 * i); }))), x,
                   x};
  const Values found = given.diagonal().eigenvalues();
  // The least is d (1 + 0.01 / (1 + 0.24)).
  const Complex least = std::ranges::min(found, {}, [](Complex z) { return std::abs(z); });
  CHECK_AT_MOST(std::abs(least / 1e-240 - 1.0 - 0.01 / 1.24), 1e-5);
}

TEST(a_gain_that_cancels_the_fixed_part_is_left_to_lapack) {
  Random random(31, true);
  const Dense h = random.matrix(40, 40);
  const Dense u = random.matrix(40, 1);
  const Case given{plus(plus(h, adjoint(h)), outer(u, u), 0x1p10), u, u};
  Recorded options;
  given.dense().eigenvalues(-0x1p10, options);
  CHECK(options.seen.from_matrix == 40);
}

TEST(a_shift_at_a_weakly_coupled_eigenvalue_is_singular) {
  const Dense x = ramp(30, [](double) { return 1e-3; });
  const Model model =
      Case{diagonal(entries(ramp(30, [](double i) { return i; }))), x, x}.diagonal();
  CHECK(model.response(1, x.view(), adjoint(x).view(), {model.eigenvalues()[20]}).singular.size() ==
        1);
}

// Small integers put a start, or a root, where the bordered matrix is singular to the last bit.
TEST(exact_cancellation_needs_no_fallback) {
  for (const Values& x : {Values{1, 1, -2, 1}, Values{1, 1, 2, -2}, Values{1, 1, -1, 1}}) {
    const Case given{diagonal({0, 1, 2, 4}), column(x), column(Values(4, 1))};
    for (const double gain : {1, -1, 2}) CHECK(check_eigen(given, given.diagonal(), gain) == 0);
  }
}

TEST(dependent_columns_move_one_copy_of_each_pole) {
  constexpr Index kN = 30;
  const Case given{
      diagonal(entries(build(kN, 1, [](Index i, Index) { return i % 2; }))),
      build(kN, 3, [](Index i, Index j) { return fraction(1, i + 1) * fraction(1, j + 3); }),
      build(kN, 3, [](Index i, Index j) { return fraction(1, i + 2) * fraction(j + 1, 7); })};
  const Values found = given.diagonal().eigenvalues(1e6);
  CHECK(std::ranges::count(found, 0.0) + std::ranges::count(found, 1.0) == kN - 2);
}

// Poles at 0, 1, 2, ... under a term whose weights alternate in sign.
Case alternating(Index n) {
  return {diagonal(entries(ramp(n, [](double i) { return i; }))),
          ramp(n, [](double i) { return 1 / (i + 1); }),
          ramp(n, [](double i) { return std::pow(-1.0, i); })};
}

TEST(guesses_from_a_huge_gain_start_at_the_rim) {
  Recorded options;
  alternating(3).diagonal().sweep({1e150, 1}, options);
  CHECK(options.seen.steps < 300);
}

TEST(a_response_that_cancels_under_a_huge_gain_keeps_its_digits) {
  const Case given = alternating(30);
  const Complex shift = 1.5;
  Complex open = 0;
  for (Index i = 0; i < 30; ++i) open += given.x(i, 0) * given.y(i, 0) / (shift - given.a(i, i));
  for (const double gain : {1e12, 2e12}) {
    const Dense found =
        given.diagonal().response(gain, given.x.view(), adjoint(given.y).view(), {shift}).values;
    CHECK_AT_MOST(std::abs(found(0, 0) * (1.0 - gain * open) / open - 1.0), 1e-11);
  }
}

// The roots are far more sensitive than their poles, but their residuals are small.
TEST(a_level_keeps_its_width_beside_an_exceptional_point) {
  const Dense d = ramp(30, [](double i) { return i == 0 ? -1 : i == 1 ? 1 : i + 1; });
  const Dense w = ramp(30, [](double i) { return i < 2 ? 1 : 1e-30; });
  Recorded options;
  const Values found =
      Case{diagonal(entries(d)), w, w}.diagonal().eigenvalues(-(1 + 0x1p-30) * kI, options);
  CHECK(options.seen.from_matrix == 0);
  const Complex z = std::ranges::min(found, {}, [](Complex v) { return std::abs(v - 3.0); });
  CHECK_AT_MOST(std::abs(-z.imag() * std::norm(1.0 + 0.75 * kI) / 1e-60 - 1), 1e-6);
}

// The eigenvalues are 0 and the square roots of 1 - gain.
TEST(small_roots_that_the_sum_blurs_are_left_to_lapack) {
  const Case given{diagonal({-1, 1, 0}), column({0.5, -0.5, 0}), column(Values(3, 1))};
  Recorded options;
  const Values found = given.diagonal().eigenvalues(1 - 0x1p-20, options);
  CHECK(options.seen.from_matrix == 3);
  CHECK_AT_MOST(match(found, {0, 0x1p-10, -0x1p-10}), 1e-12);
}

// Two poles a few hundred roundings apart, and a loss at which their roots nearly meet.
TEST(roots_split_from_a_defective_one_each_have_a_vector) {
  const Dense w = column(Values(6, 1));
  for (const double gap : {0x1p-43, 0x1p-44, 0x1p-45}) {
    const Case given{diagonal({1, 1 + gap, 3, 4, 5, 6}), w, w};
    const Complex gain = -gap / 2 * kI;
    Recorded options;
    const blocktri::Eigen eigen = given.diagonal().eigen(gain, {}, options);
    CHECK(options.seen.from_matrix == 0);
    CHECK_AT_MOST(vector_ratio(given.closed(gain), eigen.values, eigen.right, false), kAllowed);
  }
}

TEST(a_pole_with_more_copies_than_the_term_has_columns_is_singular) {
  Random random(32);
  for (const Index k : {1, 3, 8}) {
    const Case given = with_factors(poles("equal", 90, random), k, random);
    CHECK(given.diagonal()
              .response(1, given.x.view(), adjoint(given.y).view(), {1})
              .singular.size() == 1);
  }
}

}  // namespace
}  // namespace test
