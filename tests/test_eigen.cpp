// Eigenvalues and eigenvectors.
#include "support/suite.hpp"

namespace test {
namespace {

void check_pairs(const Dense& a, const blocktri::Eigen& eigen) {
  CHECK_AT_MOST(vector_ratio(a, eigen.values, eigen.right, false), kAllowed);
  CHECK_AT_MOST(vector_ratio(a, eigen.values, eigen.left, true), kAllowed);
}

TEST(every_class_matches_zgeev_and_has_independent_vectors) {
  Random random(1);
  for (const Family& kind : families()) {
    for (const Index n : std::vector<Index>{0, 1, 2, 5, 30, sized(170, 67)}) {
      for (const Index k : {0, 1, 2}) {
        now_testing(fmt::format("{}, n = {}, k = {}", kind.name, n, k));
        const Dense a = perturbed(kind, n, k, random).a();
        const blocktri::Eigen eigen = reduce(a).eigen({true, true});
        CHECK_AT_MOST(match(eigen.values, lapack_eigenvalues(a)), 1e-10);
        CHECK_AT_MOST(eigenvalue_ratio(a, eigen.values, 1), kAllowed);
        check_pairs(a, eigen);
        CHECK(n == 0 || singular_values(eigen.right).back() > 1e-5);
      }
    }
  }
}

TEST(each_method_does_the_work_itself) {
  Random random(2);
  for (const char* name : {"hermitian", "line", "line clusters"}) {
    for (const Index k : {1, 2, 3}) {
      const Dense a = perturbed(family(name), 140, k, random).a();
      for (const int method :
           {BLOCKTRI_METHOD_ABERTH, BLOCKTRI_METHOD_QR, BLOCKTRI_METHOD_LAPACK}) {
        now_testing(fmt::format("{}, k = {}, method {}", name, k, method));
        const Recorded options(method);
        CHECK_AT_MOST(match(reduce(a).eigenvalues(options), lapack_eigenvalues(a)), 1e-11);
        CHECK(options.outcome->method == method && options.outcome->fallbacks == 0);
      }
    }
  }
  CHECK_REFUSED(reduce(fourier(16)).eigenvalues(Recorded(BLOCKTRI_METHOD_QR)),
                BLOCKTRI_NOT_AVAILABLE, "CLASS_LINE");
}

TEST(large_orders_need_no_fallback) {
  const Index n = sized(4000, 500);
  for (const char* name : {"hermitian", "unitary", "clusters 1e-6"}) {
    now_testing(name);
    Random random(1);
    const Values d = family(name).spectrum(n, random);
    const Dense x = random.matrix(n, 1);
    const Dense y = random.matrix(n, 1);
    Recorded options;
    // A fallback at this order would take a minute.
    options.progress = [](void*, const char* stage, double) {
      return stage == std::string("LAPACK") ? 1 : 0;
    };
    const Values w = blocktri::reduce_diagonal(d, x.view(), y.view()).eigenvalues(options);
    Complex drift = -times(adjoint(y), x)(0, 0);
    for (Index i = 0; i < n; ++i) drift += w[i] - d[i];
    CHECK(options.outcome->fallbacks == 0);
    CHECK_AT_MOST(std::abs(drift), 1e-10);
  }
}

TEST(a_wide_unitary_band_goes_through_its_inverse) {
  Random random(9);
  for (const char* name : {"unitary", "arc", "clusters 1e-2"}) {
    now_testing(name);
    const Dense a = perturbed(family(name), 260, 3, random).a();
    const Recorded options;
    const blocktri::Eigen eigen = reduce(a).eigen({true, true}, options);
    CHECK(options.seen.method == BLOCKTRI_METHOD_QR && options.seen.fallbacks == 0);
    CHECK_AT_MOST(match(eigen.values, lapack_eigenvalues(a)), 1e-12);
    check_pairs(a, eigen);
  }
}

TEST(spectra_known_in_closed_form) {
  constexpr Index kN = 200;
  const auto check_spectrum = [](const Dense& a, auto value, double limit) {
    const Recorded options;
    now_testing(fmt::format("A(0, n - 1) = {}", a(0, kN - 1).real()));
    CHECK_AT_MOST(match(reduce(a).eigenvalues(options), entries(build(kN, 1, value))), limit);
    CHECK(options.outcome->method != BLOCKTRI_METHOD_LAPACK);
  };
  for (const double corner : {1.0, 1e-3, 50.0}) {
    check_spectrum(
        build(kN, kN,
              [&](Index i, Index j) { return i == j + 1        ? 1
                                             : j == i + kN - 1 ? corner
                                                               : 0; }),
        [&](Index i, Index) {
          return std::polar(std::pow(corner, 1.0 / kN), 2 * kPi * fraction(i, kN));
        },
        1e-12);
  }
  check_spectrum(
      build(kN, kN, [](Index i, Index j) { return std::abs(i - j) == 1 ? kI : 0; }),
      [](Index i, Index) { return 2.0 * kI * std::cos(kPi * fraction(i + 1, kN + 1)); }, 1e-13);
  const Dense powers =
      build(kN, 1, [](Index i, Index) { return std::pow(-kI, i == kN - 1 ? 0 : i % 4); });
  CHECK_AT_MOST(match(reduce(fourier(kN)).eigenvalues(), entries(powers)), 1e-13);
}

TEST(a_defective_eigenvalue_falls_back_and_says_so) {
  Random random(3);
  const Dense a = random.rotate(build(80, 80, [](Index i, Index j) { return j == i + 1 ? 1 : 0; }));
  const Recorded options;
  const Form form = reduce(a);
  const blocktri::Eigen eigen = form.eigen({true, true, true}, options);
  check_pairs(a, eigen);
  CHECK(options.outcome->method == BLOCKTRI_METHOD_LAPACK && options.outcome->fallbacks == 80);
  CHECK(std::ranges::min(eigen.condition) > 1e10);
  check_pairs(a, form.eigenvectors({eigen.values[0], eigen.values[40]}, {true, true}));
}

TEST(selected_vectors_where_a_plain_solve_overflows) {
  const Dense jordan = build(150, 150, [](Index i, Index j) { return j == i + 1 ? 1 : 0; });
  check_pairs(jordan, reduce(jordan).eigenvectors({0, 1e-3, 0.1 * kI}, {true, true}));
}

TEST(the_kinds_of_zdrvev) {
  Random random(4);
  for (int kind = 1; kind <= 21; ++kind) {
    for (const Index n : {1, 2, 3, 5, 10, 20, 70}) {
      now_testing(fmt::format("kind {}, n = {}", kind, n));
      const Dense a = zdrvev_matrix(kind, n, random);
      const Form form = reduce(a);
      CHECK_FORM(a, form, kAllowed);
      blocktri::Eigen eigen = form.eigen({true, true});
      check_pairs(a, eigen);
      CHECK_AT_MOST(eigenvalue_ratio(a, form.eigenvalues(), 3), kAllowed);
      CHECK(blocktri_zgeev(BLOCKTRI_COL_MAJOR, 'V', 'V', n, a.data(), n, eigen.values.data(),
                           eigen.left.data(), n, eigen.right.data(), n) == 0);
      check_pairs(a, eigen);
      if (kind <= 8 || kind >= 19)
        CHECK_AT_MOST(match(eigen.values, lapack_eigenvalues(a)), 1e-12 * norm(a));
    }
  }
}

TEST(selected_vectors_and_condition_numbers) {
  Random random(5);
  for (const Dense& a : {perturbed(family("arc"), 90, 1, random).a(), random.matrix(90, 90)}) {
    const Form form = reduce(a);
    const Values all = form.eigenvalues();
    const Dense inverse = solve(form.eigen().right, identity(90));
    const blocktri::Eigen some = form.eigenvectors({all[3], all[50]}, {true, true, true});
    check_pairs(a, some);
    CHECK_AT_MOST(std::abs(some.condition[1] / norm(part(inverse, 50, 0, 1, 90)) - 1), 1e-8);
    CHECK_REFUSED(form.eigenvectors({all[3], all[4] + 1e-6}), BLOCKTRI_BAD_ARGUMENT, "w[1]");
    check_pairs(a, form.eigenvectors(all, {true, true}));
  }
  const blocktri::Eigen repeated = reduce(fourier(64)).eigenvectors(Values(10, kI), {true, true});
  check_pairs(fourier(64), repeated);
  CHECK(singular_values(repeated.right).back() > 0.99);
}

TEST(real_forms_give_exact_pairs) {
  Random random(6, true);
  for (const Index kind : {0, 1, 2}) {
    for (const Index k : {0, 1, 3}) {
      now_testing(fmt::format("kind {}, k = {}", kind, k));
      const Dense a =
          plus(real_normal(kind, 131, random), outer(random.matrix(131, k), random.matrix(131, k)));
      const blocktri::Eigen eigen = reduce(a, true).eigen({true, true});
      CHECK(in_conjugate_pairs(eigen.values));
      CHECK_AT_MOST(match(eigen.values, lapack_eigenvalues(a)), 1e-11);
      check_pairs(a, eigen);
    }
  }
}

// Both drivers without vectors, and the complex one with them, on a real matrix.
void check_drivers(const Dense& a, double limit) {
  const Index n = a.rows();
  const Values expected = lapack_eigenvalues(a);
  Values w(n);
  CHECK(blocktri_zgeev(BLOCKTRI_COL_MAJOR, 'N', 'N', n, a.data(), n, w.data(), nullptr, 1, nullptr,
                       1) == 0);
  CHECK_AT_MOST(match(w, expected), limit);
  Dense vr(n, n);
  CHECK(blocktri_zgeev(BLOCKTRI_COL_MAJOR, 'N', 'V', n, a.data(), n, w.data(), nullptr, 1,
                       vr.data(), n) == 0);
  CHECK_AT_MOST(vector_ratio(a, w, vr, false), kAllowed);
  Real parts(n, 2);
  CHECK(blocktri_dgeev(BLOCKTRI_COL_MAJOR, 'N', 'N', n, real(a).data(), n, &parts(0, 0),
                       &parts(0, 1), nullptr, 1, nullptr, 1) == 0);
  w = entries(build(n, 1, [&](Index i, Index) { return Complex(parts(i, 0), parts(i, 1)); }));
  CHECK(in_conjugate_pairs(w));
  CHECK_AT_MOST(match(w, expected), limit);
}

TEST(the_drivers_split_a_reducible_matrix) {
  Random random(8, true);
  for (Index trial = 0; trial < 200; ++trial) {
    now_testing(fmt::format("sparse pattern {}", trial));
    const Index n = 1 + random.below(30);
    const Index rarity = 1 + random.below(2 * n);
    check_drivers(build(n, n,
                        [&](Index i, Index j) {
                          return i == j || random.one_in(rarity) ? random.number() : 0;
                        }),
                  1e-9);
  }
  // Permuted block triangular, with one block that is large and has structure.
  constexpr Index kBlock = 210;
  const Dense block = plus(real_normal(1, kBlock, random),
                           outer(random.matrix(kBlock, 1), random.matrix(kBlock, 1)));
  for (const Index n : {251, 431}) {
    now_testing(fmt::format("n = {}", n));
    check_drivers(
        build(n, n,
              [&](Index row, Index col) {
                const Index i = 7 * row % n;
                const Index j = 7 * col % n;
                if (std::max(i, j) < kBlock) return block(i, j);
                return i / 3 == j / 3 ? random.number() + 3.0 : i < j ? 1e-3 * random.number() : 0;
              }),
        1e-9);
  }
}

TEST(an_iteration_that_sees_only_rounding_gives_up_early) {
  constexpr Index kN = 256;
  const Dense a = build(kN, kN, [](Index i, Index j) {
    return i == j + 1 ? 1 : j == i + 1 ? 0.25 : 0;
  });
  const Recorded options;
  CHECK_AT_MOST(eigenvalue_ratio(a, reduce(a).eigenvalues(options), 2), kAllowed);
  CHECK(options.outcome->fallbacks == kN);
  CHECK_AT_MOST(options.outcome->steps, 60 * kN);
}

TEST(the_drivers_take_lapackes_arguments) {
  constexpr Index kN = 200;
  Random random(7, true);
  for (const Dense& a :
       {plus(real_normal(2, kN, random), outer(random.matrix(kN, 1), random.matrix(kN, 1))),
        random.matrix(kN, kN)}) {
    for (const int layout : {LAPACK_COL_MAJOR, LAPACK_ROW_MAJOR}) {
      const auto laid = [&](const Dense& m) {
        return build(kN, kN, [&](Index i, Index j) {
          return layout == LAPACK_COL_MAJOR ? m(i, j) : m(j, i);
        });
      };
      Values w(kN);
      Dense vr(kN, kN);
      CHECK(blocktri_zgeev(layout, 'N', 'v', kN, laid(a).data(), kN, w.data(), nullptr, 1,
                           vr.data(), kN) == 0);
      CHECK_AT_MOST(vector_ratio(a, w, laid(vr), false), kAllowed);

      Real parts(kN, 2);
      Real left(kN, kN);
      Real right(kN, kN);
      for (const char job_right : {'N', 'V'}) {
        CHECK(blocktri_dgeev(layout, 'V', job_right, kN, real(laid(a)).data(), kN, &parts(0, 0),
                             &parts(0, 1), left.data(), kN, right.data(), kN) == 0);
        w = entries(
            build(kN, 1, [&](Index i, Index) { return Complex(parts(i, 0), parts(i, 1)); }));
        CHECK(in_conjugate_pairs(w));
        CHECK_AT_MOST(vector_ratio(a, w, unpacked(laid(widened(left)), w), true), kAllowed);
      }
      CHECK_AT_MOST(vector_ratio(a, w, unpacked(laid(widened(right)), w), false), kAllowed);
    }
  }
}

}  // namespace
}  // namespace test
