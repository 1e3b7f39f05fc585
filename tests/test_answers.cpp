// Ordinary inputs on which a method can be wrong and pass its own check, with their right answers.
#include "properties/entries.hpp"
#include "properties/shifts.hpp"
#include "properties/spectrum.hpp"
#include "support/suite.hpp"

namespace test {
namespace {

// Runs the checks of the property cases. Each seed draws other questions, ports and shifts.
void check_all(Index seeds, const std::function<void(Case&)>& checks) {
  for (Index seed = 0; seed < seeds; ++seed) {
    Case c(seed);
    checks(c);
    CHECK(!c.figures.empty());
    for (const Figure& f : c.figures) {
      now_testing(fmt::format("seed {}, {}: {}{}", seed, f.question, f.quantity, c.notes));
      CHECK_AT_MOST(f.value, f.bound);
    }
  }
}

Dense each(Index n, const std::function<Complex(Index)>& entry) {
  return build(n, 1, [&](Index i, Index) { return entry(i); });
}

Dense disordered_chain(Index n, double disorder, Random& random) {
  return minus(diagonal(entries(each(n, [&](Index) { return disorder * random.uniform(); }))),
               grid(n, 1, false));
}

Sample lossy(const Dense& h, const std::vector<Index>& where, Complex gain) {
  const Dense x = sites(h.rows(), where);
  return {h, x, x, scaled(identity(x.cols()), gain)};
}

Dense one_way_ring(const Dense& weights) {
  const Index n = weights.rows();
  return build(n, n, [&](Index i, Index j) { return i == (j + 1) % n ? weights(j, 0) : 0; });
}

Values structure_values(const Dense& m, const Dense& d, const Dense& k) {
  return blocktri::model_structure(real(m).view(), real(d).view(), real(k).view()).eigenvalues();
}

blocktri::Model model_of(const Sample& s) {
  return blocktri::model(s.fixed.view(), s.x.view(), s.y.view());
}

void check_orthonormal(const Dense& a, const blocktri::Eigen& e) {
  CHECK_AT_MOST(vector_ratio(a, e.values, e.right, false), kAllowed);
  CHECK_AT_MOST(norm(minus(times(adjoint(e.right), e.right), identity(a.rows()))), 1e-10);
  // Paired off, each left vector is then its right one, up to a phase.
  CHECK_AT_MOST(norm(minus(moduli(times(adjoint(e.left), e.right)), identity(a.rows()))), 1e-8);
}

TEST(a_disordered_chain_with_a_lead_keeps_its_values_its_blocks_and_a_true_report) {
  for (Index seed = 0; seed < sized(8, 2); ++seed) {
    Random random(seed);
    const Dense a = lossy(disordered_chain(190, 2.5, random), {0}, -0.7 * kI).a();
    const Form form = reduce(a);
    CHECK_AT_MOST(form_ratios(a, form).residual * unit(190),
                  10 * form.report().backward_error + 4 * kEps);
    CHECK_FORM(a, form, kAllowed);
    CHECK(form.report().largest_block == 1);
    CHECK_AT_MOST(match(driver_eigen(a).values, lapack_eigenvalues(a)), 1e-11);
  }
}

TEST(two_free_masses_with_rayleigh_damping_are_stable) {
  for (const double heavy : {1.0, 2.0, 3.0, 8.0}) {
    for (const double spring : {2.0, 50.0, 400.0}) {
      for (const auto& [alpha, beta] :
           {std::pair(0.05, 0.0), {0.2, 0.0}, {0.2, 1e-3}, {2.0, 1e-4}}) {
        now_testing(
            fmt::format("mass {}, spring {}, alpha {}, beta {}", heavy, spring, alpha, beta));
        const Dense m = diagonal({1, heavy});
        const Dense k = scaled(laplacian(grid(2, 1, false)), spring);
        const double omega_squared = spring * (1 + 1 / heavy);
        const double decay = (alpha + beta * omega_squared) / 2;
        const Complex swing = std::sqrt(Complex(decay * decay - omega_squared));
        const Values w = structure_values(m, plus(scaled(m, alpha), k, beta), k);
        CHECK_AT_MOST(match(w, {0, -alpha, swing - decay, -swing - decay}), 1e-10);
        CHECK(std::ranges::all_of(w, [](Complex z) { return z.real() <= 0; }));
      }
    }
  }
}

TEST(a_free_top_nutates) {
  for (const double spin : {0.5, 5.0, 700.0}) {
    const Dense gyroscopic =
        build(2, 2, [&](Index i, Index j) { return spin * fraction(j - i, 1); });
    CHECK_AT_MOST(match(structure_values(identity(2), gyroscopic, Dense(2, 2)),
                        {0, 0, spin * kI, -spin * kI}),
                  1e-12 * spin);
  }
}

TEST(a_tree_with_a_directed_edge_has_independent_vectors) {
  constexpr Index kN = 255;
  const Dense edges = build(kN, kN, [](Index i, Index j) {
    return i != j && (std::max(i, j) - 1) / 2 == std::min(i, j) ? 1 : 0;
  });
  check_all(sized(6, 1), [&](Case& c) {
    Dense weights = edges;
    weights(128 + c.random.below(90), 250) = 1;
    Subject s(laplacian(weights));
    c.begin("eigen");
    check_vectors(c, s, driver_eigen(s.a, true));
  });
}

TEST(normal_matrices_get_orthonormal_vectors_that_pair_off) {
  Random random(1);
  for (const Index n : {Index{2}, Index{3}, Index{9}, Index{36}, sized(196, 64)}) {
    const auto side = static_cast<Index>(std::sqrt(fraction(n, 1)));
    const Dense levels =
        random.rotate(diagonal(entries(each(n, [](Index i) { return fraction(i % 3, 1); }))));
    const Dense ring = one_way_ring(column(Values(n, 1.0)));
    Index kind = 0;
    for (const Dense& a : {fourier(n), grid(side, side, true), plus(levels, adjoint(levels)),
                           times(ring, times(ring, ring))}) {
      now_testing(fmt::format("n = {}, matrix {}", n, kind++));
      check_orthonormal(a, driver_eigen(a, true));
      check_orthonormal(a, reduce(a, is_real(a)).eigen({true, true}));
      check_orthonormal(a, model_of(lossy(a, {0}, 0)).eigen(0.0, {true, true}));
    }
  }
}

TEST(the_driver_orders_values_alike_with_and_without_vectors) {
  for (const Index n : {20, 90, 200}) {
    Random random(n);
    const Dense a = perturbed(family("hermitian"), n, 1, random).a();
    CHECK_AT_MOST(norm(minus(column(driver_eigen(a).values), column(driver_eigen(a, true).values))),
                  1e-9);
  }
}

TEST(a_symmetric_lattice_with_lossy_sites_gets_every_answer_right) {
  const Sample s = lossy(grid(6, 6, true), {0, 14}, -0.4 * kI);
  const blocktri::Eigen modes = hermitian_eigen(s.fixed);
  const Dense w = times(adjoint(modes.right), s.x);
  check_all(8, [&](Case& c) {
    check_dense_model(c, s);
    check_diagonal_model(c, {diagonal(modes.values), w, w, s.gain});
  });
}

TEST(an_exceptional_point_has_vectors_with_small_residuals) {
  const Dense ones = column({1, 1});
  for (const double miss : {0.0, 1e-13, 1e-9})
    check_all(4, [&](Case& c) {
      check_diagonal_model(c, {diagonal({2, 6}), ones, ones, column({-2.0 * kI * (1 + miss)})});
    });
}

TEST(residues_of_a_square_membrane_give_the_response) {
  const Damped s{{identity(25), Dense(25, 25), scaled(shifted(grid(5, 5, false), 4), 400)},
                 sites(25, {7}),
                 column({30})};
  check_all(8, [&](Case& c) { check_structure(c, s); });
}

TEST(residues_of_identical_absorbers_give_the_response) {
  constexpr Index kN = 9;
  Dense k = scaled(
      laplacian(build(kN, kN, [](Index i, Index j) { return (i == 0) != (j == 0) ? 1 : 0; })), 200);
  k(0, 0) += 1e5;
  const Dense m = diagonal(entries(each(kN, [](Index i) { return i == 0 ? 500 : 1; })));
  check_all(8, [&](Case& c) {
    check_structure(c, {{m, Dense(kN, kN), k}, sites(kN, {0, 2}), diagonal({4, 4})});
  });
}

TEST(a_chain_with_two_unknowns_swapped_responds_as_by_lu) {
  constexpr Index kN = 360;
  std::vector<Index> order;
  order.reserve(kN);
  for (Index i = 0; i < kN; ++i) order.push_back(i == 1 ? kN - 3 : i == kN - 3 ? 1 : i);
  const Dense k = shifted(grid(kN, 1, false), 2);
  const Dense damper = sites(kN, {90});
  const Dense b = sites(kN, {20});
  const Dense c = sites(kN, {170});
  // Above the highest frequency the response decays along the chain, to about 1e-41.
  const Complex s = 2.1 * kI;
  const Dense exact = solve(plus(plus(k, identity(kN), s * s), outer(damper, damper), s), b);
  const auto model = blocktri::model_structure<double>(real(identity(kN)).view(), {},
                                                       real(renumbered(order, k)).view(),
                                                       real(rows_in(order, damper)).view());
  const auto g =
      model.response(1.0, rows_in(order, b).view(), adjoint(rows_in(order, c)).view(), {s});
  CHECK_AT_MOST(std::abs(g.values(0, 0) / exact(170, 0) - 1.0), kForwardFloor);
}

TEST(a_disordered_wire_transmits_as_by_lu) {
  check_all(2, [](Case& c) {
    const Sample wire = lossy(disordered_chain(280, 2.5, c.random), {0, 279}, -0.3 * kI);
    Subject s = wire.subject();
    s.banded = true;
    const Transfer t = transfer(s, sites(280, {0}), adjoint(sites(280, {279})), {-1.1, 0.2, 0.9});
    check_response(c, s, t, [&] {
      return model_of(wire).response(wire.gain, t.b.view(), t.c.view(), t.shifts, c.options);
    });
  });
}

TEST(a_ring_that_the_gain_cuts_is_a_delay) {
  constexpr Index kN = 80;
  const Sample s{one_way_ring(column(Values(kN, 1.0))), sites(kN, {0}), sites(kN, {kN - 1}), {}};
  const auto g = model_of(s).response(-1.0, s.x.view(), adjoint(s.y).view(), {0.6});
  CHECK(g.singular.empty());
  CHECK_AT_MOST(std::abs(g.values(0, 0) * std::pow(0.6, kN) - 1.0), kForwardFloor);
}

TEST(a_weighted_one_way_ring_has_values_of_one_modulus) {
  constexpr Index kN = 120;
  const Dense weights = each(kN, [](Index i) { return 2 - fraction(i, kN); });
  double mean_log = 0;
  for (const Complex weight : entries(weights)) mean_log += std::log(weight.real()) / kN;
  const Values exact = entries(
      each(kN, [&](Index i) { return std::polar(std::exp(mean_log), 2 * kPi * fraction(i, kN)); }));
  const double allowed = std::max(
      kForwardFloor, kBesideLapack * match(geev_eigenvalues(one_way_ring(weights)), exact));
  // The second is an energy in joules.
  for (const double size : {1.0, 0x1p-76, 0x1p-400, 0x1p400}) {
    const auto miss = [&](const Values& w) {
      return match(entries(scaled(column(w), 1 / size)), exact);
    };
    for (const Dense& a :
         {scaled(one_way_ring(weights), size), scaled(transposed(one_way_ring(weights)), size)}) {
      CHECK_AT_MOST(miss(driver_eigen(a).values), allowed);
      CHECK_AT_MOST(miss(reduce(a, true).eigenvalues()), allowed);
    }
  }
}

// Inverse iteration on these meets an LU whose entries grow, or whose last pivot is subnormal.
TEST(nearly_nilpotent_shifts_have_vectors) {
  constexpr Index kN = 125;
  Random random(2);
  Options options;
  options.method = BLOCKTRI_METHOD_ABERTH;
  for (const double corner : {0.0, 1e-310, 1e-18, 1e-6, 100.0}) {
    for (const double noise : {0.0, 55 * unit(kN)}) {
      now_testing(fmt::format("corner {}, noise {}", corner, noise));
      const Dense ring = one_way_ring(each(kN, [&](Index i) { return i == kN - 1 ? corner : 1; }));
      const Dense a = plus(ring, random.matrix(kN, kN), noise);
      const Form form = reduce(a);
      const blocktri::Eigen e = form.eigenvectors(form.eigenvalues(options), {true, true}, options);
      CHECK_AT_MOST(vector_ratio(a, e.values, e.right, false), kAllowed);
      CHECK_AT_MOST(vector_ratio(a, e.values, e.left, true), kAllowed);
    }
  }
}

TEST(models_honour_check_condition) {
  // The gain cuts the ring, and a rotation hides the Jordan block of order 12 that is left.
  Random random(3);
  const Dense q = random.unitary(12);
  const Dense ring = plus(one_way_ring(column(Values(12, 1.0))), identity(12));
  const auto model =
      model_of({outer(times(q, ring), q), times(q, sites(12, {0})), times(q, sites(12, {11})), {}});
  Recorded options;
  options.check_condition = 1;
  model.eigenvalues(-1.0, options);
  CHECK(options.seen.untrusted > 0);
  model.eigenvalues(1.0, options);
  CHECK(options.seen.untrusted == 0);
}

TEST(a_sweep_passes_critical_damping) {
  const Real m = real(identity(2));
  const auto model =
      blocktri::model_structure(m.view(), real(diagonal({6, 6})).view(),
                                real(diagonal({9, 9})).view(), real(sites(2, {1})).view());
  const Dense w = model.sweep({0.0, 4.0});
  // s^2 + 10 s + 9 beside s^2 + 6 s + 9
  CHECK_AT_MOST(match(entries(part(w, 0, 1, 4, 1)), {-1, -9, -3, -3}), 1e-6);
}

TEST(a_multiple_zero_is_right_as_a_set) {
  for (const Index multiplicity : {4, 9, 14})
    check_all(1, [&](Case& c) {
      check_roots(c, with_roots(Values(multiplicity, -1.0)), BLOCKTRI_MONOMIAL);
    });
}

TEST(a_long_low_pass_filter_has_all_its_zeros) {
  const Values taps = low_pass(sized(3601, 401), 0.1873);
  const Values zeros = blocktri::roots(list(real(column(taps)))).values;
  CHECK(zeros.size() + 1 == taps.size() && in_conjugate_pairs(zeros));
  CHECK_AT_MOST(root_ratio(taps, BLOCKTRI_MONOMIAL, zeros), 4);
  // The gain at z = 1 is the sum of the taps.
  Complex log_gain = std::log(taps.back());
  for (const Complex z : zeros) log_gain += std::log(1.0 - z);
  CHECK_AT_MOST(std::abs(std::exp(log_gain) -
                         times(adjoint(column(Values(taps.size(), 1.0))), column(taps))(0, 0)),
                1e-8);
}

TEST(a_shift_does_not_hide_the_backward_error) {
  constexpr Index kN = 180;
  const Dense star = build(kN, kN, [](Index i, Index j) { return (i == 0) != (j == 0) ? 1 : 0; });
  check_all(6, [&](Case& c) {
    const Dense h = shifted(star, c.random.decades(2, 4));
    check_report(c, lossy(h, {c.random.below(kN), c.random.below(kN)}, -0.1 * kI));
  });
}

TEST(a_first_order_system_is_right_in_any_unit_of_time) {
  constexpr Index kHalf = 30;
  const Dense k = shifted(grid(kHalf, 1, false), 2);
  const Dense a = build(2 * kHalf, 2 * kHalf, [&](Index i, Index j) {
    if (i < kHalf) return Complex(j == i + kHalf ? 1 : 0);
    return j < kHalf ? -k(i - kHalf, j) : Complex(0);
  });
  const Values exact = geev_eigenvalues(a);
  for (const double size : {0x1p-900, 0x1p-530, 1.0, 0x1p530}) {
    const Values w = reduce(scaled(a, size), true).eigenvalues();
    CHECK_AT_MOST(match(entries(scaled(column(w), 1 / size)), exact), kForwardFloor);
  }
  check_all(4, [&](Case& c) {
    check_geev(c, {scaled(shifted(a, -8), 1e-266), Dense(2 * kHalf, 0), Dense(2 * kHalf, 0), {}});
  });
}

TEST(equal_poles_in_different_units_keep_their_digits) {
  check_all(12, [](Case& c) {
    const Dense units = diagonal({1e-4, 1e3, 1e4, 1e3, 1e-3, 1e-4});
    check_diagonal_model(c, {diagonal({-1, 0, 1, -1, 0, 1}), times(units, c.random.matrix(6, 2)),
                             solve(units, c.random.matrix(6, 2)), scaled(identity(2), -2.0 * kI)});
  });
}

// At its multiple zero, geev's own vectors are often dependent.
TEST(a_matrix_of_rank_one_has_independent_vectors) {
  for (Index n = 3; n <= 40; ++n) {
    const Dense a =
        build(n, n, [](Index i, Index j) { return fraction((1 + i % 2) * (1 + j % 3), 1); });
    now_testing(fmt::format("n = {}", n));
    CHECK_AT_MOST(cond(driver_eigen(a, true).right), 1e3);
  }
}

TEST(a_symmetric_matrix_with_multiple_eigenvalues_has_real_ones) {
  for (Index n = 3; n <= 24; ++n) {
    Random random(n, true);
    const Dense h =
        random.rotate(diagonal(entries(each(n, [](Index i) { return fraction(i % 2, 1); }))));
    CHECK(is_real(column(driver_eigen(plus(h, adjoint(h)), true).values)));
  }
}

TEST(order_zero_responds_with_zeros) {
  const auto g = reduce(Dense()).response(Dense(0, 1).view(), Dense(1, 0).view(), {kI, 3.0});
  CHECK(g.singular.empty() && norm(g.values) == 0);
}

// LAPACK's own answer passes the checks, and each way to spoil it fails the one that is named.
TEST(the_checks_notice_spoiled_answers) {
  Subject s(lossy(grid(5, 5, true), {3}, -kI).a());
  const auto fails = [&](const blocktri::Eigen& e, const std::string& quantity) {
    Case c(0);
    check_values(c, s, e.values);
    check_vectors(c, s, e);
    return std::ranges::any_of(
        c.figures, [&](const Figure& f) { return f.fails() && f.quantity.starts_with(quantity); });
  };
  blocktri::Eigen right = s.lapack();
  right.left = {};
  CHECK(!fails(right, ""));
  // The torus has the level 4 cos(2 pi / 5) four times, and the loss moves only one of them.
  const double level = 4 * std::cos(2 * kPi / 5);
  std::vector<Index> twins;
  for (Index i = 0; i < s.n(); ++i) {
    if (std::abs(right.values[i] - level) < 1e-10) twins.push_back(i);
  }
  CHECK(twins.size() == 3);
  blocktri::Eigen e = right;
  e.values[twins[0]] += 1e-9;
  CHECK(fails(e, "forward error") && fails(e, "backward error") && fails(e, "residual"));
  e.values[twins[0]] = e.values[nearest(4, e.values)];
  CHECK(fails(e, "one to one") && fails(e, "trace"));
  e = right;
  std::copy_n(&e.right(0, twins[0]), s.n(), &e.right(0, twins[1]));
  CHECK(fails(e, "cond(V)") && !fails(e, "residual"));
  e = s.lapack();
  std::swap_ranges(&e.left(0, twins[0]), &e.left(0, twins[0]) + s.n(), &e.left(0, twins[1]));
  CHECK(fails(e, "left and right"));
}

}  // namespace
}  // namespace test
