// Structures against their defining equation, closed forms and quadruple precision.
#include "support/suite.hpp"
#include "support/truth.hpp"

namespace test {
namespace {

using blocktri::Gain;
using blocktri::Model;

Dense unit_columns(Index n, const std::vector<Index>& at) {
  return build(n, std::ssize(at), [&](Index i, Index j) { return i == at[j] ? 1 : 0; });
}

struct Structure {
  Dense m;
  Dense d;
  Dense k;
  Dense b;

  Model model(double ratio = 0) const {
    if (!is_real(d) || !is_real(k))
      return blocktri::model_structure(m.view(), d.view(), k.view(), b.view(), ratio);
    return blocktri::model_structure(real(m).view(), real(d).view(), real(k).view(), real(b).view(),
                                     ratio);
  }
  Dense damping(double gain) const { return plus(d, outer(b, b), gain); }
  Dense at(Complex s, double gain) const { return plus(plus(k, damping(gain), s), m, s * s); }
  double norm_at(Complex s, double gain) const {
    return std::norm(s) * norm(m) + std::abs(s) * norm(damping(gain)) + norm(k);
  }
  Dense first_order(double gain) const {
    const Index n = m.rows();
    const Dense lower = solve(m, beside(k, damping(gain)));
    return build(2 * n, 2 * n, [&](Index i, Index j) {
      return i >= n ? -lower(i - n, j) : j == i + n ? 1 : 0;
    });
  }
};

// Uneven masses and springs in a row, held at one end unless `free`, in SI units.
Structure chain(Index n, Random& random, bool free = false) {
  Structure s{Dense(n, n), Dense(n, n), Dense(n, n), unit_columns(n, {n / 3, n - 1})};
  for (Index i = 0; i < n; ++i) {
    s.m(i, i) = random.uniform(1, 3);
    Dense spring = unit_columns(n, {i});
    if (i > 0) spring(i - 1, 0) = -1;
    if (i > 0 || !free) s.k = plus(s.k, outer(spring, spring), 1e6 * random.uniform(1, 2));
  }
  return s;
}

Values checked_modes(const Structure& s, double gain, Index count, Index route) {
  const Model model = s.model();
  Recorded options;
  const blocktri::Eigen eigen = model.eigen(gain, {true, true, true}, options);
  const Index n = s.m.rows();
  CHECK(model.report().route == route && std::ssize(eigen.values) == count);
  CHECK(options.seen.from_matrix == (route == BLOCKTRI_MODEL_DIRECT ? count : 0));
  for (Index j = 0; j < count; ++j) {
    const Dense t = s.at(eigen.values[j], gain);
    const double limit = kAllowed * unit(n) * s.norm_at(eigen.values[j], gain);
    CHECK_AT_MOST(std::abs(norm(part(eigen.right, 0, j, n, 1)) - 1), 1e-14);
    CHECK_AT_MOST(norm(times(t, part(eigen.right, 0, j, n, 1))), limit);
    CHECK_AT_MOST(norm(times(adjoint(part(eigen.left, 0, j, n, 1)), t)), limit);
  }
  return eigen.values;
}

bool is_passive(const Values& values) {
  return in_conjugate_pairs(values) &&
         std::ranges::all_of(values, [](Complex z) { return z.real() <= 0; });
}

TEST(dampers_of_any_viscosity) {
  Random random(1, true);
  const Structure s = chain(40, random);
  for (const double gain : {0.0, 1e-6, 1e3, 1e10}) {
    now_testing(fmt::format("gain {}", gain));
    const Values found = checked_modes(s, gain, 80, BLOCKTRI_MODEL_STRUCTURE);
    CHECK(is_passive(found));
    if (gain < 1e4)
      CHECK_AT_MOST(relative_error(found, geev_eigenvalues(s.first_order(gain))), 1e-10);
  }
}

TEST(tiny_decay_rates_keep_their_digits) {
  Random random(2, true);
  const Structure s = chain(8, random);
  const Values found = s.model().eigenvalues(1e-9);
  const Values truth = true_eigenvalues(s.first_order(1e-9), found);
  for (const Complex z : found) {
    const Complex exact = std::ranges::min(truth, {}, [&](Complex v) { return std::abs(v - z); });
    CHECK_AT_MOST(std::abs(z.real() / exact.real() - 1), 1e-9);
  }
}

TEST(rayleigh_damping_and_dampers_are_found_in_d) {
  Random random(3, true);
  Structure s = chain(50, random);
  s.d = plus(plus(scaled(s.m, 0.3), s.k, 2e-5),
             outer(unit_columns(50, {5, 20, 31}), unit_columns(50, {5, 20, 31})), 700);
  const blocktri_model_report report = s.model().report();
  CHECK(report.damper_rank == 3);
  CHECK_AT_MOST(std::abs(report.alpha / 0.3 - 1) + std::abs(report.beta / 2e-5 - 1), 1e-9);
  CHECK(is_passive(checked_modes(s, 100, 100, BLOCKTRI_MODEL_STRUCTURE)));
}

TEST(a_damping_ratio_is_that_of_every_mode) {
  Random random(4, true);
  for (const Complex z : chain(30, random).model(0.02).eigenvalues(0))
    CHECK_AT_MOST(std::abs(-z.real() / std::abs(z) - 0.02), 1e-14);
  CHECK_REFUSED(chain(3, random).model(-1), BLOCKTRI_BAD_ARGUMENT, "damping_ratio");
}

TEST(free_ends_give_exact_zeros_and_massless_unknowns_are_left_out) {
  Random random(5, true);
  Structure s = chain(30, random, true);
  CHECK(s.model().report().rigid_modes == 1);
  CHECK(std::ranges::count(checked_modes(s, 0, 60, BLOCKTRI_MODEL_STRUCTURE), 0.0) == 2);
  CHECK(std::ranges::count(checked_modes(s, 50, 60, BLOCKTRI_MODEL_STRUCTURE), 0.0) == 1);
  s.m(4, 4) = s.m(17, 17) = 0;
  CHECK(s.model().report().massless_modes == 2);
  CHECK(is_passive(checked_modes(s, 50, 56, BLOCKTRI_MODEL_STRUCTURE)));
  // A damper on a massless unknown adds one real eigenvalue.
  s.m(10, 10) = 0;
  CHECK(is_passive(checked_modes(s, 50, 55, BLOCKTRI_MODEL_DIRECT)));
}

TEST(anything_else_goes_to_lapack) {
  Random random(6);
  const Structure plain = chain(20, random);
  std::vector<Structure> odd(4, plain);
  odd[0].k = scaled(plain.k, {1, 0.05});
  odd[1].k(3, 9) = 1e5;
  odd[2].m(2, 2) = -1;
  const Dense full = widened(real(random.matrix(20, 20)));
  odd[3].d = outer(full, full);
  for (const Structure& s : odd)
    CHECK_AT_MOST(relative_error(checked_modes(s, 10, 40, BLOCKTRI_MODEL_DIRECT),
                                 geev_eigenvalues(s.first_order(10))),
                  1e-10);
}

TEST(receptance_residues_and_condition_numbers) {
  Random random(7, true);
  for (const bool free : {false, true}) {
    const Structure s = chain(25, random, free);
    const Model model = s.model();
    const Dense in = unit_columns(25, {0, 24});
    const Dense out = adjoint(unit_columns(25, {3}));
    const blocktri::Residues sum = model.residues(300, in.view(), out.view());
    // The last lies above every mode, where the far end hardly moves.
    for (const double frequency : {3.0, 800.0, 6000.0}) {
      now_testing(fmt::format("free {}, frequency {}", free, frequency));
      const Dense expected = times(out, solve(s.at(frequency * kI, 300), in));
      const Dense found = model.response(300, in.view(), out.view(), {frequency * kI}).values;
      for (const Index j : {0, 1})
        CHECK_AT_MOST(std::abs(found(0, j) / expected(0, j) - 1.0), 1e-9);
      Dense total(1, 2);
      for (Index i = 0; i < 50; ++i)
        total =
            plus(total, part(sum.values, 0, 2 * i, 1, 2), 1.0 / (frequency * kI - sum.poles[i]));
      CHECK_AT_MOST(norm(minus(total, expected)), 1e-9 * (norm(expected) + 1e-7));
    }
    CHECK(std::ssize(model.response(300, in.view(), out.view(), {0}).singular) == (free ? 1 : 0));
    const blocktri::Eigen e = model.eigen(300, {true, true, true});
    for (Index j = 0; j < 50 && !free; ++j) {
      const Complex z = e.values[j];
      const Dense slope = times(plus(s.damping(300), s.m, 2.0 * z), part(e.right, 0, j, 25, 1));
      const double overlap = norm(times(adjoint(part(e.left, 0, j, 25, 1)), slope));
      CHECK_AT_MOST(std::abs(e.condition[j] * std::abs(z) * overlap / s.norm_at(z, 300) - 1), 1e-8);
    }
  }
}

TEST(a_sweep_follows_each_mode) {
  Random random(8, true);
  const Structure s = chain(12, random);
  const Model model = s.model(0.01);
  std::vector<Gain> fine;
  for (Index step = 0; step <= 400; ++step) fine.emplace_back(static_cast<double>(step));
  const Dense all = model.sweep(fine);
  const Dense ends = model.sweep({0, 400});
  CHECK_AT_MOST(norm(minus(part(all, 0, 400, 24, 1), part(ends, 0, 1, 24, 1))), 1e-9);
  CHECK_AT_MOST(match(entries(part(ends, 0, 1, 24, 1)), model.eigenvalues(400)), 1e-10);
  for (Index step = 0; step < 400; ++step)
    CHECK_AT_MOST(norm(minus(part(all, 0, step, 24, 1), part(all, 0, step + 1, 24, 1))), 2);
}

TEST(a_matrix_polynomial_may_have_a_singular_leading_coefficient) {
  Random random(9);
  // diag(z^3 - 8, z - 5), mixed by two unitary matrices.
  const Dense q = random.unitary(2);
  const Dense r = random.unitary(2);
  Dense coefficients(2, 0);
  for (const Values& d : {Values{-8, -5}, Values{0, 1}, Values{0, 0}, Values{1, 0}})
    coefficients = beside(coefficients, times(q, times(diagonal(d), r)));
  const Values roots{2, std::polar(2.0, 2 * kPi / 3), std::polar(2.0, -2 * kPi / 3), 5};
  CHECK_AT_MOST(match(blocktri::polyeig(coefficients.view()), roots), 1e-12);
  CHECK_REFUSED(blocktri::reduce_companion(coefficients.view()), BLOCKTRI_SINGULAR, "polyeig");
  CHECK_REFUSED(blocktri::polyeig(Dense(2, 6).view()), BLOCKTRI_SINGULAR, "every");
}

}  // namespace
}  // namespace test
