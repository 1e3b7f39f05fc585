// Families of structures, with the round values that people type.
#include <array>

#include "properties/inputs.hpp"

namespace test {
namespace {

Dense masses(Case& c, Index n) {
  const bool equal = c.random.one_in(2);
  const auto mass = [&](Index, Index) {
    return equal ? 1 : one_of(c.random, {0.5, 1.0, 2.0, 3.0, 5.0, 10.0});
  };
  return diagonal(entries(build(n, 1, mass)));
}

// Adds Rayleigh damping and a few dampers, to the ground or between neighbours.
Damped damped(Case& c, const Dense& mass, const Dense& stiffness, Index rigid, bool banded) {
  Random& random = c.random;
  const Index n = mass.rows();
  const double alpha = one_of(random, {0.0, 0.0, 0.01, 0.1, 0.2, 0.5, 2.0});
  const double beta = one_of(random, {0.0, 0.0, 0.0, 1e-4, 1e-3, 0.01, 0.1});
  c.note(fmt::format("alpha {}, beta {}", alpha, beta));
  Dense b(n, n == 0 ? 0 : c.k);
  Values viscosities;
  const bool equal = random.one_in(2);
  for (Index j = 0; j < b.cols(); ++j) {
    const auto at = one_of<Index>(random, {0, n - 1, n / 2, random.below(n), random.below(n)});
    b(at, j) = 1;
    if (at > 0 && random.one_in(3)) b(at - 1, j) = -1;
    viscosities.emplace_back(equal && j > 0 ? viscosities[0]
                                            : one_of(random, {0.0, 0.1, 1.0, 2.0, 10.0, 1e3}));
  }
  return {{mass, plus(scaled(mass, alpha), stiffness, beta), stiffness},
          b,
          diagonal(viscosities),
          rigid,
          banded};
}

double spring(Case& c) { return one_of(c.random, {1.0, 1.0, 4.0, 10.0, 100.0, 1e3, 1e4}); }

Dense springs(Case& c, Index n, bool grounded) {
  Dense links(n, n);
  const bool equal = c.random.one_in(2);
  for (Index i = 1; i < n; ++i)
    links(i, i - 1) = links(i - 1, i) = equal ? 1 : one_of(c.random, {1.0, 2.0, 5.0});
  Dense k = laplacian(links);
  if (grounded && n > 0) k(0, 0) += 1;
  if (grounded && n > 0 && c.random.one_in(2)) k(n - 1, n - 1) += 1;
  return scaled(k, spring(c));
}

Damped chain(Case& c, bool grounded) {
  const Dense mass = masses(c, c.n);
  return damped(c, mass, springs(c, c.n, grounded), grounded || c.n == 0 ? 0 : 1, true);
}

Damped free_pair(Case& c) {
  c.n = 2 + c.random.below(2);
  c.k /= 2;
  return chain(c, false);
}

Damped membrane(Case& c) {
  const auto side = static_cast<Index>(std::lround(std::sqrt(fraction(c.n, 1))));
  const Index n = side * side;
  const bool is_free = n > 0 && c.random.one_in(3);
  const Dense links = grid(side, side, is_free && c.random.one_in(2));
  const Dense k = is_free ? laplacian(links) : shifted(links, 4);
  return damped(c, identity(n), scaled(k, spring(c)), is_free ? 1 : 0, false);
}

// Identical absorbers on one heavy mass.
Damped absorbers(Case& c) {
  const Index n = std::max<Index>(c.n, 1);
  Dense k = laplacian(build(n, n, [](Index i, Index j) { return (i == 0) != (j == 0) ? 1 : 0; }));
  Dense mass = identity(n);
  mass(0, 0) = one_of(c.random, {10.0, 100.0, 1e3});
  k(0, 0) += mass(0, 0);
  return damped(c, mass, scaled(k, spring(c)), 0, false);
}

Damped beam_elements(Case& c) {
  const bool is_free = c.random.one_in(2);
  const Structure s = beam(std::max<Index>(c.n / 2, 2), is_free);
  return damped(c, s.mass, s.stiffness, is_free ? 2 : 0, true);
}

// Discs on a shaft, each tilting in two planes that its spin couples.
Damped gyroscopic(Case& c) {
  const Index discs = std::max<Index>(c.n / 2, 1);
  const bool is_free = c.random.one_in(2);
  const auto in_both_planes = [&](const Dense& a) {
    return build(2 * discs, 2 * discs,
                 [&](Index i, Index j) { return i % 2 == j % 2 ? a(i / 2, j / 2) : 0; });
  };
  const Dense mass = in_both_planes(masses(c, discs));
  Damped s = damped(c, mass, in_both_planes(springs(c, discs, !is_free)), is_free ? 2 : 0, true);
  const double speed = one_of(c.random, {0.1, 1.0, 5.0, 20.0, 300.0});
  for (Index i = 0; i < 2 * discs; i += 2) {
    s.damping(i, i + 1) += speed * mass(i, i);
    s.damping(i + 1, i) -= speed * mass(i, i);
  }
  return s;
}

// Every other unknown has no mass, and in most cases no damping.
Damped massless(Case& c) {
  const Index n = std::max<Index>(c.n, 2);
  Dense mass = masses(c, n);
  for (Index i = 1; i < n; i += 2) mass(i, i) = 0;
  const bool is_free = c.random.one_in(4);
  Damped s = damped(c, mass, springs(c, n, !is_free), is_free ? 1 : 0, true);
  if (c.random.one_in(3)) return s;
  s.damping = scaled(mass, one_of(c.random, {0.0, 0.1}));
  s.b = build(n, s.b.cols(), [&](Index i, Index j) { return i % 2 == 0 ? s.b(i, j) : 0; });
  return s;
}

// Oscillators of which every one, or every other one, is critically damped.
Damped critical(Case& c) {
  const Index kinds = 1 + c.random.below(3);
  const Index every = 1 + c.random.below(2);
  const Dense mass = masses(c, c.n);
  const auto each = [&](auto entry) {
    return diagonal(entries(build(c.n, 1, [&](Index i, Index) {
      return mass(i, i) * entry(i, fraction(1 + i % kinds, 1));
    })));
  };
  Damped s = damped(c, mass, each([](Index, double omega) { return omega * omega; }), 0, true);
  s.damping = each([&](Index i, double omega) { return i % every == 0 ? 2 * omega : 0; });
  return s;
}

// Full matrices, as after a reduction to a few coordinates; in a complex case, with hysteresis.
Damped full(Case& c) {
  Random random(c.random.below(Index{1} << 40), true);
  const auto definite = [&](Index rank, double floor) {
    const Dense g = random.matrix(c.n, rank);
    const Dense a = plus(outer(g, g), identity(c.n), floor);
    return scaled(plus(a, adjoint(a)), 0.5);
  };
  const Dense mass = definite(c.n, 0.5);
  Damped s = damped(c, mass, scaled(definite(c.n, 0.1), spring(c)), 0, false);
  if (random.one_in(2)) s.damping = plus(s.damping, definite(random.below(c.n + 1), 0));
  if (!c.random.is_real && random.one_in(2)) s.stiffness = scaled(s.stiffness, {1, 0.02});
  return s;
}

constexpr std::array<StructureFamily, 10> kFamilies{{
    {"grounded-masses", [](Case& c) { return chain(c, true); }},
    {"free-masses", [](Case& c) { return chain(c, false); }},
    {"free-pair", free_pair},
    {"membrane", membrane},
    {"absorbers", absorbers},
    {"beam", beam_elements},
    {"gyroscopic", gyroscopic},
    {"massless", massless},
    {"critical", critical},
    {"full", full},
}};

}  // namespace

std::span<const StructureFamily> structure_families() { return kFamilies; }

blocktri::SparseMatrix sparse(const Real& a) {
  blocktri::SparseMatrix s(a.rows());
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      if (a(i, j) != 0) s.add(i, j, a(i, j));
    }
  }
  return s;
}

Damped disguised(Case& c, Damped s) {
  Random& random = c.random;
  const Index n = c.n = s.mass.rows();
  const auto change_all = [&](auto change) {
    for (Dense* a : {&s.mass, &s.damping, &s.stiffness}) *a = change(*a);
  };
  // A few unknowns make no band.
  s.banded = s.banded && n >= 16;
  if (random.one_in(4)) {
    c.note("shuffled");
    const std::vector<Index> order = random.permutation(n);
    change_all([&](const Dense& a) { return renumbered(order, a); });
    s.b = rows_in(order, s.b);
  }
  if (random.one_in(4)) change_all(transposed);
  if (random.one_in(6)) {
    c.note("mixed units");
    const Dense d = build(n, 1, [&](Index, Index) {
      return one_of(random, {1.0, 1.0, 1e-2, 1e-3});
    });
    change_all([&](const Dense& a) {
      return build(n, n, [&](Index i, Index j) { return a(i, j) * (d(i, 0) * d(j, 0)); });
    });
    s.b = times(diagonal(entries(d)), s.b);
  }
  if (random.one_in(4)) {
    const double kilograms = one_of(random, {1e-12, 1e-3, 1.0, 1e6});
    const double seconds = one_of(random, {1e-6, 1e-3, 1.0, 60.0});
    c.note(fmt::format("mass times {}, time times {}", kilograms, seconds));
    s.mass = scaled(s.mass, kilograms);
    s.damping = scaled(s.damping, kilograms / seconds);
    s.gain = scaled(s.gain, kilograms / seconds);
    s.stiffness = scaled(s.stiffness, kilograms / seconds / seconds);
  }
  return s;
}

}  // namespace test
