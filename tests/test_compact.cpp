// Compact and matrix-free inputs.
#include "support/suite.hpp"

namespace test {
namespace {

// Every row of U goes through O(n) rotations, so its rounding alone comes to about two units.
constexpr double kChase = 4;

std::vector<double> reals(const Values& values) {
  const Real parts = real(column(values));
  return {parts.data(), parts.data() + parts.rows()};
}

TEST(diagonal_plus_low_rank_for_every_spectrum) {
  Random random(1);
  for (const Family& kind : families()) {
    for (const Index n : std::vector<Index>{0, 1, 2, 3, 5, 38, sized(151, 61)}) {
      for (const Index k : {0, 1, 3}) {
        now_testing(fmt::format("{}, n = {}, k = {}", kind.name, n, k));
        const Values d = kind.spectrum(n, random);
        const auto with_zero_rows = [&] {
          return build(n, k,
                       [&](Index i, Index) { return i % 4 == 2 ? 0 : 0.2 * random.number(); });
        };
        const Dense x = with_zero_rows();
        const Dense y = with_zero_rows();
        const Form form = blocktri::reduce_diagonal(d, x.view(), y.view());
        CHECK_FORM(plus(diagonal(d), outer(x, y)), form, kChase);
        if (kind.matrix_class == BLOCKTRI_CLASS_CONIC || n < 38) continue;
        CHECK(form.report().route == BLOCKTRI_ROUTE_CHASE);
        CHECK_AT_MOST(std::max({form.report().largest_block, form.report().lower_bandwidth,
                                form.report().upper_bandwidth}),
                      kind.bound(k));
      }
    }
  }
}

TEST(replayed_rotations_serve_vectors_and_response) {
  Random random(2);
  for (const char* name : {"line", "arc"}) {
    // Large enough that undoing the rotations needs several checkpoints.
    const Values d = family(name).spectrum(1100, random);
    const Dense x = random.matrix(1100, 1);
    const Dense y = random.matrix(1100, 1);
    const Dense a = plus(diagonal(d), outer(x, y));
    const Form form = blocktri::reduce_diagonal(d, x.view(), y.view());
    const Values w = form.eigenvalues();
    const blocktri::Eigen some = form.eigenvectors({w[0], w[500]});
    CHECK_AT_MOST(vector_ratio(a, some.values, some.right, false), 1);
    Complex sum = 0;
    for (Index i = 0; i < 1100; ++i) sum += conj(y(i, 0)) * x(i, 0) / (kI - d[i]);
    CHECK_AT_MOST(std::abs(form.response(x.view(), adjoint(y).view(), {kI}).values(0, 0) /
                               (sum / (1.0 - sum)) -
                           1.0),
                  1e-10);
  }
}

TEST(a_diagonal_on_no_curve_and_terms_that_cancel) {
  Random random(3);
  const Dense x = random.matrix(40, 1);
  const Values d = entries(random.matrix(40, 1));
  CHECK_FORM(plus(diagonal(d), outer(x, x)), blocktri::reduce_diagonal(d, x.view(), x.view()), 1);
  Values spike(40, 1e-9);
  spike[0] = 1;
  const Dense e = part(identity(40), 0, 0, 40, 1);
  CHECK_FORM(minus(diagonal(spike), outer(e, e)),
             blocktri::reduce_diagonal(spike, e.view(), scaled(e, -1).view()), 1);
  const Values tiny = entries(scaled(column(family("hermitian").spectrum(40, random)), 1e-290));
  CHECK_FORM(plus(diagonal(tiny), outer(x, x), 1e-290),
             blocktri::reduce_diagonal(tiny, scaled(x, 1e-300).view(), scaled(x, 1e10).view()),
             kChase);
}

TEST(arrow_matrices) {
  Random random(4);
  for (const char* name : {"hermitian", "line clusters", "unitary", "hyperbola"}) {
    for (const Index n : {1, 2, 3, 90}) {
      now_testing(fmt::format("{}, n = {}", name, n));
      Values d = family(name).spectrum(n, random);
      d[0] = {0.3, 0.8};
      const Values row = entries(random.matrix(n - 1, 1));
      const Values col = entries(random.matrix(n - 1, 1));
      const Form form = blocktri::reduce_arrow(d, row, col);
      CHECK_FORM(arrow(d, row, col), form, kChase);
      CHECK_AT_MOST(form.report().largest_block,
                    family(name).bound(family(name).matrix_class == BLOCKTRI_CLASS_CONIC ? 2 : 1));
      CHECK_AT_MOST(match(form.eigenvalues(), lapack_eigenvalues(arrow(d, row, col))), 1e-11);
    }
  }
}

TEST(hermitian_band_plus_low_rank) {
  Random random(5);
  for (const Index n : {1, 2, 5, 83}) {
    for (const Index kd : {0, 1, 2, 7}) {
      for (const Index k : {0, 1, 2}) {
        now_testing(fmt::format("n = {}, kd = {}, k = {}", n, kd, k));
        const Dense lower = build(kd + 1, n, [&](Index d, Index j) {
          return j + d >= n ? NAN : d == 0 ? random.uniform() : random.number();
        });
        const Dense upper = build(kd + 1, n, [&](Index r, Index j) {
          return j + r < kd ? NAN : conj(lower(kd - r, j + r - kd));
        });
        const Dense x = random.matrix(n, k);
        const Dense y = random.matrix(n, k);
        const Form form = blocktri::reduce_band('L', lower.view(), x.view(), y.view());
        CHECK_FORM(plus(hermitian_band(lower), outer(x, y)), form, kChase);
        CHECK_AT_MOST(form.report().largest_block, std::max<Index>(2 * k, 1));
        CHECK(entries(blocktri::reduce_band('U', upper.view(), x.view(), y.view()).t()) ==
              entries(form.t()));
      }
    }
  }
}

TEST(companion_and_colleague_matrices) {
  for (const bool is_real : {false, true}) {
    Random random(6, is_real);
    for (const Index degree : {0, 1, 2, 3, 8, 41}) {
      for (const Index p : {1, 3}) {
        now_testing(fmt::format("real {}, degree {}, p = {}", is_real, degree, p));
        const Dense c =
            beside(random.matrix(p, p * degree), plus(identity(p), random.matrix(p, p), 0.2));
        const Form form = is_real ? blocktri::reduce_companion(real(c).view())
                                  : blocktri::reduce_companion(c.view());
        CHECK_FORM(companion(c), form, kChase);
        CHECK(form.report().largest_block <= 4 * p && form.report().is_real == is_real);
      }
      const Values c = entries(random.matrix(degree + 1, 1));
      const Form form =
          is_real ? blocktri::reduce_colleague(reals(c)) : blocktri::reduce_colleague(c);
      CHECK_FORM(colleague(c), form, kChase);
      CHECK_AT_MOST(match(form.eigenvalues(), blocktri::roots(c, BLOCKTRI_CHEBYSHEV).values),
                    1e-10);
    }
  }
  CHECK_REFUSED(blocktri::reduce_companion(adjoint(column({1, 2, 0})).view()), BLOCKTRI_SINGULAR,
                "leading");
  CHECK_REFUSED(blocktri::reduce_colleague(Values{1, 2, 0}), BLOCKTRI_SINGULAR, "leading");
}

TEST(real_compact_inputs_stay_real) {
  Random random(7, true);
  const Values d = entries(random.matrix(70, 1));
  const Dense x = random.matrix(70, 2);
  const Dense y = random.matrix(70, 2);
  const Form form = blocktri::reduce_diagonal(reals(d), real(x).view(), real(y).view());
  CHECK_FORM(plus(diagonal(d), outer(x, y)), form, kChase);
  CHECK(form.report().is_real == 1 && in_conjugate_pairs(form.eigenvalues()));
  CHECK_AT_MOST(norm(minus(widened(form.u<double>()), form.u())), unit(70));
}

TEST(an_operator_reduced_to_the_end) {
  Random random(8);
  for (const char* name : {"line", "unitary", "ellipse"}) {
    const Problem p = perturbed(family(name), 90, 1, random);
    const Dense a = scaled(p.a(), 1e200);
    for (const Dense& start : {Dense(90, 0), beside(p.x, p.y)}) {
      const Form form = blocktri::reduce_operator(applying(a), start.view());
      CHECK_FORM(a, form, 1);
      CHECK_AT_MOST(form.report().largest_block, family(name).bound(1));
    }
  }
}

TEST(a_partial_form_has_ritz_values_and_a_reduced_model) {
  Random random(9);
  const Problem p = perturbed(family("hermitian"), 300, 1, random);
  const Dense a = p.a();
  const Form form = blocktri::reduce_operator(applying(a), beside(p.x, p.y).view(), 41);
  CHECK(form.report().columns == 40 && form.report().n == 300);
  CHECK_AT_MOST(norm(minus(times(adjoint(form.u()), times(a, form.u())), form.t())),
                unit(300) * norm(a));
  const auto [values, residuals] = form.ritz();
  const Dense vectors = form.eigenvectors(values).right;
  for (Index j = 0; j < 40; ++j) {
    const double recomputed = norm(times(shifted(a, values[j]), part(vectors, 0, j, 300, 1)));
    CHECK_AT_MOST(std::abs(residuals[j] - recomputed), 1e-10);
  }
  const Complex exact = times(adjoint(p.y), solve(shifted(a, 2.0 * kI), p.x))(0, 0);
  CHECK_AT_MOST(
      std::abs(form.response(p.x.view(), adjoint(p.y).view(), {2.0 * kI}).values(0, 0) / exact -
               1.0),
      1e-12);
}

// The reported error, over the recomputed one.
double overstatement(const Dense& a, const Form& form) {
  return form.report().backward_error / (form_ratios(a, form).residual * unit(a.rows()));
}

TEST(the_error_of_a_chase_is_measured) {
  Random random(11);
  const Index n = 150;
  const auto check_report = [](const Dense& a, const Form& form) {
    CHECK(form.report().route == BLOCKTRI_ROUTE_CHASE);
    CHECK_AT_MOST(std::abs(std::log(overstatement(a, form))), 1);
  };
  for (const char* name : {"line", "arc", "ellipse"}) {
    now_testing(name);
    const Values d = family(name).spectrum(n, random);
    const Dense x = random.matrix(n, 2);
    const Dense y = random.matrix(n, 2);
    check_report(plus(diagonal(d), outer(x, y)), blocktri::reduce_diagonal(d, x.view(), y.view()));
  }
}

// Block Lanczos takes the rows of T from the adjoint products, and drops nothing of this error.
TEST(an_operator_whose_adjoint_is_slightly_wrong_gets_a_right_form) {
  Random random(12);
  const Problem p = perturbed(family("hermitian"), 60, 1, random);
  const Dense a = plus(p.a(), random.matrix(60, 60), 1e-9);
  const Dense other = p.a();
  const auto inexact = [&](bool conjugate, auto x, Complex* y, Index ldy) {
    applying(conjugate ? other : a)(conjugate, x, y, ldy);
  };
  for (const Dense& start : {Dense(60, 0), beside(p.x, p.y)}) {
    const Form form = blocktri::reduce_operator(inexact, start.view());
    CHECK_FORM(a, form, kAllowed);
    CHECK(form.report().route != BLOCKTRI_ROUTE_LANCZOS);
  }
  const Form partial = blocktri::reduce_operator(inexact, beside(p.x, p.y).view(), 30);
  const Dense u = partial.u();
  const double error = norm(minus(times(adjoint(u), times(a, u)), partial.t())) / norm(a);
  CHECK_AT_MOST(std::abs(std::log(partial.report().backward_error / error)), 1);
}

TEST(a_bad_callback_stops_the_call) {
  Random random(10);
  const Dense a = random.matrix(20, 20);
  const Dense start = random.matrix(20, 1);
  blocktri_form* form = nullptr;
  const blocktri_zoperator failing = [](void*, int, Index, const Complex*, Index, Complex*, Index) {
    return 7;
  };
  CHECK(blocktri_zreduce_operator(20, failing, nullptr, 0, nullptr, 20, 0, nullptr, &form) ==
        BLOCKTRI_CALLBACK_FAILED);
  CHECK(form == nullptr && blocktri_error_message() == std::string("apply returned 7"));
  int calls = 0;
  const auto late = [&](bool conjugate, auto x, Complex* y, Index ldy) {
    if (++calls == 6) throw blocktri::Error(99, "mine");
    applying(a)(conjugate, x, y, ldy);
  };
  CHECK_REFUSED(blocktri::reduce_operator(late, start.view()), 99, "mine");
  const auto one_sided = [&](bool, auto x, Complex* y, Index ldy) {
    applying(a)(false, x, y, ldy);
  };
  CHECK_REFUSED(blocktri::reduce_operator(one_sided, start.view()), BLOCKTRI_BAD_ARGUMENT,
                "conjugate transpose");
  CHECK_REFUSED(blocktri::reduce_operator(applying(scaled(a, NAN)), start.view()),
                BLOCKTRI_NOT_FINITE, "apply");
}

// The factors are small whole numbers and powers of two, so their product is exact.
TEST(a_term_whose_columns_cancel_is_formed) {
  constexpr Index kN = 30;
  const auto small = [](Index i, Index period) { return fraction(i % period - 2, 1); };
  const Dense x = build(kN, 2, [&](Index i, Index j) {
    return j == 0 ? 0x1p30 * small(i, 5) + small(i, 7) : -0x1p30 * small(i, 5);
  });
  const Dense y = build(kN, 2, [&](Index i, Index) { return small(i, 4); });
  const Values d = entries(build(kN, 1, [](Index i, Index) { return fraction(i, 1); }));
  CHECK_FORM(plus(diagonal(d), outer(x, y)), blocktri::reduce_diagonal(d, x.view(), y.view()),
             kAllowed);
}

TEST(a_term_that_cancels_the_diagonal_leaves_the_true_norm) {
  const Form form = blocktri::reduce_diagonal(Values{0.7, 0}, column({0x1p-20 - 0.7, 0}).view(),
                                              column({1, 0}).view());
  CHECK_AT_MOST(std::abs(form.report().norm / 0x1p-20 - 1), 1e-9);
}

}  // namespace
}  // namespace test
