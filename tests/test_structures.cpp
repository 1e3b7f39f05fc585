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
  CHECK(options.seen.untrusted == 0);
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
  Values found = s.model().eigenvalues(1e-9);
  const Values truth = true_eigenvalues(s.first_order(1e-9), found);
  for (const Complex z : s.model().eigenvalues(1e-9, Recorded(BLOCKTRI_METHOD_LAPACK)))
    found.push_back(z);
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

// Unit masses on these springs. The first and the last go to the ground.
Structure springs(const std::vector<double>& k) {
  const Index n = std::ssize(k) - 1;
  return {identity(n), Dense(n, n),
          build(n, n,
                [&](Index i, Index j) {
                  return i == j ? k[i] + k[i + 1] : std::abs(i - j) == 1 ? -k[std::max(i, j)] : 0;
                }),
          Dense(n, 0)};
}

Dense printed(const Dense& a, int digits) {
  return build(a.rows(), a.cols(), [&](Index i, Index j) {
    return std::stod(fmt::format("{:.{}e}", a(i, j).real(), digits - 1));
  });
}

Values by_modulus(Values values) {
  std::ranges::stable_sort(values, {}, [](Complex z) { return std::abs(z); });
  return values;
}

TEST(two_free_masses_with_rayleigh_damping) {
  for (const double second : {1.0, 2.0, 5.0}) {
    for (const double spring : {1.0, 10.0, 1000.0}) {
      for (const auto& [alpha, beta] : {std::pair(0.01, 0.0), {0.1, 1e-4}, {0.5, 0.01}}) {
        now_testing(fmt::format("mass {}, spring {}, alpha {}", second, spring, alpha));
        Structure s = springs({0, spring, 0});
        s.m(1, 1) = second;
        s.d = plus(scaled(s.m, alpha), s.k, beta);
        const double square = spring * (1 + 1 / second);
        const double half = (alpha + beta * square) / 2;
        const Complex root(-half, std::sqrt(square - half * half));
        CHECK_AT_MOST(match(s.model().eigenvalues(0), {0, -alpha, root, conj(root)}), 1e-12);
      }
    }
  }
}

TEST(a_free_gyroscope_keeps_its_nutation_however_slow) {
  for (const double spin : {5.0, 1e-9}) {
    Structure top = springs({0, 0, 0});
    top.d(0, 1) = spin;
    top.d(1, 0) = -spin;
    CHECK_AT_MOST(match(top.model().eigenvalues(0), {0, 0, spin * kI, -spin * kI}), 1e-14 * spin);
  }
  // Three free chains, of which two are coupled at one mass each.
  std::vector<double> k(31, 1e6 / 3);
  k[0] = k[10] = k[20] = k[30] = 0;
  for (const double spin : {1e-6, 1e-3}) {
    now_testing(fmt::format("spin {}", spin));
    Structure s = springs(k);
    s.d(3, 13) = spin;
    s.d(13, 3) = -spin;
    const Values found = by_modulus(checked_modes(s, 0, 60, BLOCKTRI_MODEL_DIRECT));
    CHECK(std::ranges::count(found, 0.0) == 4);
    CHECK_AT_MOST(std::abs(std::abs(found[4].imag()) / (spin / 10) - 1), 1e-11 / spin);
  }
}

TEST(a_tiny_response_keeps_its_digits_in_any_numbering) {
  const Index n = 320;
  Structure s = springs(std::vector<double>(n + 1, 1));
  s.b = unit_columns(n, {100});
  const Complex shift = 2.05 * kI;
  const Complex expected = solve(s.at(shift, 1), unit_columns(n, {10}))(150, 0);
  const auto moved = [](Index i) { return i * 77 % n; };
  Structure mixed{s.m, s.d, Dense(n, n), unit_columns(n, {moved(100)})};
  for (Index i = 0; i < n * n; ++i) mixed.k(moved(i / n), moved(i % n)) = s.k(i / n, i % n);
  const Dense found = mixed.model()
                          .response(1, unit_columns(n, {moved(10)}).view(),
                                    adjoint(unit_columns(n, {moved(150)})).view(), {shift})
                          .values;
  CHECK_AT_MOST(std::abs(found(0, 0) / expected - 1.0), 1e-11);
}

TEST(a_printed_free_body_has_exact_zeros) {
  for (const int digits : {10, 14}) {
    // Rounding leaves K indefinite for some of these, and definite for the others.
    for (const double spring : {1e6 / 3, 2e6 / 3, 1e6 / 7, 3e6 / 7}) {
      now_testing(fmt::format("{} digits, spring {}", digits, spring));
      Structure s = springs({0, spring, spring, spring, 0});
      s.k = printed(s.k, digits);
      const Values found = by_modulus(s.model(0.02).eigenvalues(0));
      CHECK(found[0] == 0.0 && found[1] == 0.0);
      CHECK_AT_MOST(std::abs(std::norm(found[2]) / (spring * (2 - std::sqrt(2))) - 1), 1e-8);
      s.d(0, 1) = 1;
      s.d(1, 0) = -1;
      CHECK(std::ranges::count(s.model().eigenvalues(0), 0.0) == 2);
    }
  }
}

TEST(a_stiff_link_or_a_buckled_mode_is_not_rigid) {
  for (const Index n : {2, 200}) {
    std::vector<double> k(n + 1, 1);
    k[n] = 0;
    k[n / 2] = 1e11;
    // The lowest mode is the largest of the flexibility matrix, whose entries do not cancel.
    const Dense flexibility = build(n, n, [&](Index i, Index j) {
      const Index last = std::min(i, j);
      return static_cast<double>(last) + (last < n / 2 ? 1 : 1e-11);
    });
    const Values found = by_modulus(springs(k).model().eigenvalues(0));
    // Rounding K would move it by eps 1e11 n / 2. A Rayleigh quotient has the square of that.
    CHECK_AT_MOST(std::abs(std::norm(found[0]) * singular_values(flexibility)[0] - 1),
                  std::pow(kEps * 1e11 * fraction(n, 2), 2));
  }
  const Values found = by_modulus(springs({-1e-6 / 3, 1.0 / 3, 0}).model().eigenvalues(0));
  CHECK_AT_MOST(std::abs(std::abs(found[0].real()) / std::sqrt(1e-6 / 6) - 1), 1e-5);
}

TEST(tiny_masses_and_huge_supports_cost_no_digits) {
  Random random(10, true);
  Structure exact = chain(40, random);
  for (Index i = 1; i < 40; ++i) exact.m(i, i - 1) = exact.m(i - 1, i) = 0.2;
  Structure held = exact;
  held.k(0, 0) = 1e36;
  const Structure cut{part(exact.m, 1, 1, 39, 39), Dense(39, 39), part(exact.k, 1, 1, 39, 39),
                      Dense(39, 0)};
  Structure light = chain(40, random);
  Structure massless = light;
  for (Index i = 0; i < 40; i += 2) {
    light.m(i, i) = 1e-18;
    massless.m(i, i) = 0;
  }
  held.b = light.b = massless.b = Dense(40, 0);
  for (const auto& [written, meant] : {std::pair(held, cut), {light, massless}}) {
    const Values expected = by_modulus(meant.model(0.02).eigenvalues(0));
    const Values found = by_modulus(written.model(0.02).eigenvalues(0));
    for (Index j = 0; j < std::ssize(expected); ++j)
      CHECK_AT_MOST(std::abs(std::abs(found[j]) / std::abs(expected[j]) - 1), 1e-12);
  }
}

TEST(printed_rayleigh_damping_is_found) {
  Random random(11, true);
  for (const Index dampers : {0, 2}) {
    Structure s = chain(30, random);
    s.d = plus(plus(scaled(s.m, kPi / 10), s.k, 1e-5 / 3), outer(s.b, s.b),
               10 * fraction(dampers, 3));
    const Model model =
        Structure{printed(s.m, 10), printed(s.d, 10), printed(s.k, 10), s.b}.model();
    CHECK(model.report().damper_rank == dampers);
    CHECK_AT_MOST(std::abs(model.report().alpha / (kPi / 10) - 1), 1e-7);
    Recorded options;
    CHECK_AT_MOST(relative_error(model.eigenvalues(3, options), s.model().eigenvalues(3)), 1e-7);
    CHECK(options.seen.from_matrix == 0);
  }
}

TEST(a_device_answers_as_the_assembled_whole_does) {
  Random random(21);
  const Index n = 30;
  const Structure s = chain(n, random);
  // A tuned mass at the last unknown, which is the second damper column.
  const auto link = [](Index order) {
    const Dense e = plus(unit_columns(order, {order - 2}), unit_columns(order, {order - 1}), -1.0);
    return outer(e, e);
  };
  const auto padded = [&](const Dense& a) {
    return build(n + 1, n + 1, [&](Index i, Index j) { return i < n && j < n ? a(i, j) : 0.0; });
  };
  const auto with = [&](const Dense& a, double factor) { return plus(a, link(a.rows()), factor); };
  const Dense own = unit_columns(n + 1, {n});
  const Structure whole{plus(padded(s.m), outer(own, own)), with(padded(s.d), 3),
                        with(padded(s.k), 500), own};
  const blocktri::Device device(diagonal({0, 0, 1}).view(), with(Dense(3, 3), 3).view(),
                                with(Dense(3, 3), 500).view());
  const Model model = s.model();
  Recorded options;
  const Values values = model.eigenvalues(device, options);
  CHECK(options.seen.from_matrix == 0);
  CHECK_AT_MOST(relative_error(values, whole.model().eigenvalues(0.0)), 1e-11);
  CHECK(model.eigen(device).right.rows() == n + 1);
  CHECK(model.sweep({device, device}).rows() == 2 * n + 2);
  const Dense b = unit_columns(n, {4});
  const Dense c = adjoint(own);
  const Complex z(0.5, 7);
  const Complex exact = solve(whole.at(z, 0), unit_columns(n + 1, {4}))(n, 0);
  CHECK_AT_MOST(
      std::abs(model.response(device, b.view(), c.view(), {z}).values(0, 0) / exact - 1.0), 1e-11);
  CHECK(model.residues(device, b.view(), c.view()).poles.size() == values.size());
  const double norm = whole.model().h2_norm(0.0, unit_columns(n + 1, {4}).view(), c.view());
  CHECK_AT_MOST(std::abs(model.h2_norm(device, b.view(), c.view()) / norm - 1), 1e-7);
  CHECK_REFUSED(model.sweep({1.0, device}), BLOCKTRI_BAD_ARGUMENT, "all must be");
}

Dense by_rows(Index cols, const Values& v) {
  return build(std::ssize(v) / cols, cols, [&](Index i, Index j) { return v[i * cols + j]; });
}

TEST(left_vectors_of_a_heavily_damped_rotor_are_trusted) {
  const Structure s{scaled(identity(2), 0.5), by_rows(2, {0, -10, 10, 0}), scaled(identity(2), 2),
                    unit_columns(2, {0})};
  checked_modes(s, 1000, 4, BLOCKTRI_MODEL_DIRECT);
}

TEST(residues_of_an_entry_that_vanishes_are_trusted) {
  const Structure s{scaled(identity(2), 3), by_rows(2, {3.1, 0, 2, 1.1}), diagonal({2, 5}),
                    Dense(2, 0)};
  Recorded options;
  const Dense turn = by_rows(2, {0.6, 0.8, -0.8, 0.6});
  const auto turned = [&](const Dense& a) { return outer(times(turn, a), turn); };
  const blocktri::Residues found = Structure{s.m, turned(s.d), turned(s.k), s.b}.model().residues(
      0.0, part(turn, 0, 1, 2, 1).view(), adjoint(part(turn, 0, 0, 2, 1)).view(), options);
  CHECK(options.seen.untrusted == 0);
  CHECK_AT_MOST(norm(found.values), 1e-14);
}

TEST(a_term_of_high_rank_on_a_small_structure_goes_to_lapack) {
  const Index n = 56;
  const Dense d = build(n, n, [](Index i, Index j) { return i == j && i % 2 == 0 ? 2 : 0; });
  Recorded options;
  const Values found =
      Structure{identity(n), d, identity(n), unit_columns(n, {1})}.model().eigenvalues(1.0,
                                                                                       options);
  CHECK(is_passive(found) && options.seen.steps == 0);
}

TEST(rayleigh_terms_that_cancel_in_a_mode_leave_it_stable) {
  const Structure s{diagonal({1e-4, 1}), diagonal({0, 2}), diagonal({4e-4, 1}), Dense(2, 0)};
  CHECK(is_passive(s.model().eigenvalues(0.0)));
}

TEST(a_body_without_stiffness_keeps_its_slow_decay_rate) {
  const Structure s{identity(2), by_rows(2, {1000, 0.1, -0.1, 0}), Dense(2, 2), Dense(2, 0)};
  const Values found = by_modulus(s.model().eigenvalues(0.0));
  CHECK_AT_MOST(std::abs(found[2] * found[3] / 0.01 - 1.0), 1e-13);
}

// Tuned masses of one frequency, on the damper columns in turn.
std::pair<blocktri::Device, Structure> with_tuned_masses(const Structure& s, const Values& masses,
                                                         double omega, double ratio) {
  const Index n = s.m.rows();
  const Index k = s.b.cols();
  const Dense e = build(n + k, 2 * k, [&](Index i, Index j) {
    return j >= k ? Complex(i - n == j - k ? 1 : 0) : i < n ? s.b(i, j) : 0;
  });
  const Dense links = transposed(beside(identity(k), scaled(identity(k), -1)));
  const Dense own = transposed(beside(Dense(k, k), identity(k)));
  const Dense m = outer(times(own, diagonal(masses)), own);
  const Dense linked = outer(times(links, diagonal(masses)), links);
  const Dense d = scaled(linked, 2 * ratio * omega);
  const Dense springs = scaled(linked, omega * omega);
  const auto sum = [&](const Dense& a, const Dense& added) {
    return plus(build(n + k, n + k, [&](Index i, Index j) { return i < n && j < n ? a(i, j) : 0; }),
                outer(times(e, added), e));
  };
  return {{m.view(), d.view(), springs.view()},
          {sum(s.m, m), sum(s.d, d), sum(s.k, springs), Dense(n + k, 0)}};
}

TEST(two_tuned_masses_of_one_frequency_lose_no_mode) {
  Random random(11, true);
  Structure s = chain(3, random);
  s.b = unit_columns(3, {1, 1});
  for (int trial = 0; trial < 200; ++trial) {
    const auto [device, whole] =
        with_tuned_masses(s, {random.uniform(0.01, 1), 1}, random.uniform(100, 1000), 0.01);
    CHECK_AT_MOST(
        relative_error(s.model().eigenvalues(device), geev_eigenvalues(whole.first_order(0))),
        1e-10);
  }
}

TEST(a_damped_structure_responds_at_an_undamped_frequency) {
  const Index n = 31;
  Structure s = springs(std::vector<double>(n + 1, 0.5));
  s.b = build(n, 1, [](Index i, Index) { return fraction(1, i + 1); });
  const Complex shift = kI;
  const Dense b = unit_columns(n, {2});
  const blocktri::AtShifts<Complex> found = s.model().response(
      1.0, b.view(), adjoint(b).view(), {shift}, Recorded(BLOCKTRI_METHOD_LAPACK));
  CHECK_AT_MOST(std::abs(found.values(0, 0) / solve(s.at(shift, 1), b)(2, 0) - 1.0), 1e-11);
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

// Unit masses on unit springs, with damper columns at these places.
Structure even_chain(Index n, const std::vector<Index>& at, bool free = false) {
  std::vector<double> k(n + 1, 1);
  if (free) k.front() = k.back() = 0;
  Structure s = springs(k);
  s.b = unit_columns(n, at);
  return s;
}

TEST(a_locked_damper_creeps_without_a_fallback) {
  Structure s = even_chain(8, {0});
  s.d = scaled(s.m, 2);
  for (const double gain : {1e10, 1e14})
    CHECK(is_passive(checked_modes(s, gain, 16, BLOCKTRI_MODEL_STRUCTURE)));
}

TEST(a_creep_rate_below_the_rounding_is_no_growth) {
  const Model model = even_chain(8, {0, 7}).model();
  for (const double gain : {1e28, 1e29, 1e30, 1e31}) CHECK(is_passive(model.eigenvalues(gain)));
}

// What goes beyond the promises is asked only of OpenBLAS. The repeated runs, one of which has the
// reference BLAS, round otherwise.
bool is_main_run() { return sized(1, 0) == 1; }

TEST(dampers_that_cancel_each_other_change_no_decay_rate) {
  const Dense gain = by_rows(3, {1, -1, 0, -1, 1, 0, 0, 0, 1e12});
  const auto rates = [](const Values& values) {
    std::vector<double> real(values.size());
    std::ranges::transform(values, real.begin(), [](Complex z) { return z.real(); });
    std::ranges::sort(real);
    return real;
  };
  const std::vector<double> found = rates(even_chain(6, {0, 0, 1}).model().eigenvalues(gain));
  const std::vector<double> alone = rates(even_chain(6, {1}).model().eigenvalues(1e12));
  for (Index j = 0; j < 12; ++j) {
    const double size = is_main_run() ? std::abs(alone[j]) : std::max(std::abs(alone[j]), 1.0);
    CHECK_AT_MOST(std::abs(found[j] - alone[j]), 1e-10 * size);
  }
}

TEST(a_damper_found_in_d_leaves_massless_unknowns_alone) {
  Structure s = even_chain(12, {});
  for (Index i = 0; i < 12; ++i) s.m(i, i) = i % 3 == 1 ? 0 : 1 + fraction(1, i + 1);
  s.k = scaled(s.k, 1.0 / 3);
  const Dense link = minus(unit_columns(12, {0}), unit_columns(12, {3}));
  for (const double viscosity : {1e-3, 1.0}) {
    s.d = plus(plus(scaled(s.m, 0.3), s.k, 0.7), outer(link, link), viscosity);
    checked_modes(s, 0, 20, BLOCKTRI_MODEL_STRUCTURE);
  }
}

// A device on two unknowns: a mass matrix, and a dashpot and a spring between them.
blocktri::Device linked(const Dense& mass, double viscosity, double stiffness) {
  const Dense link = by_rows(2, {1, -1, -1, 1});
  return {mass.view(), scaled(link, viscosity).view(), scaled(link, stiffness).view()};
}

TEST(a_heavy_inerter_on_a_stiff_link_needs_no_fallback) {
  Recorded options;
  const Values w =
      even_chain(2, {0, 1}, true)
          .model()
          .eigenvalues(linked(by_rows(2, {1e12, -1e12, -1e12, 1e12}), 1, 1e12), options);
  CHECK(w.size() == 4 && is_passive(w) && options.seen.untrusted == 0);
  CHECK(options.seen.fallbacks == 0 || !is_main_run());
}

// The product of the eigenvalues is det K / det M. Beside the link, the chain's springs have four
// digits.
TEST(a_heavy_mass_on_a_stiff_link_keeps_the_slow_mode) {
  Complex product = 1;
  for (const Complex z :
       even_chain(5, {0}).model().eigenvalues(linked(diagonal({0, 1e6}), 1e-8, 1e12)))
    product *= z;
  CHECK_AT_MOST(std::abs(product / 6e6 - 1.0), 1e-3);
}

TEST(a_tiny_mass_on_a_free_body_adds_no_zeros) {
  const Values found =
      even_chain(5, {0}, true).model().eigenvalues(linked(diagonal({0, 1e-12}), 1e8, 1));
  CHECK(std::ranges::count(found, 0.0) == 2);
}

// Its eigenvalue is zero to rounding, and its vector has no part in the rigid mode.
TEST(a_spring_of_almost_no_stiffness_keeps_its_vector) {
  const Structure s{identity(3), diagonal({0, 1, 1}), diagonal({0, 1e-300, 1}), Dense(3, 0)};
  const blocktri::Eigen eigen =
      s.model().eigen(0.0, {.right = true}, Recorded(BLOCKTRI_METHOD_LAPACK));
  for (Index j = 0; j < 6; ++j) {
    const Dense x = part(eigen.right, 0, j, 3, 1);
    CHECK_AT_MOST(std::abs(norm(x) - 1), 1e-14);
    CHECK_AT_MOST(norm(times(s.at(eigen.values[j], 0), x)),
                  kAllowed * unit(3) * s.norm_at(eigen.values[j], 0));
  }
}

// The last block of the pencil's vector [x; z x] is zero there.
TEST(a_zero_eigenvalue_of_a_matrix_polynomial_has_a_vector) {
  const Structure s{identity(2), diagonal({1, 3}), by_rows(2, {0, 1, 0, 1}), Dense(2, 0)};
  checked_modes(s, 0, 4, BLOCKTRI_MODEL_DIRECT);
}

}  // namespace
}  // namespace test
