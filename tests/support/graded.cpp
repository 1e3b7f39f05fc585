#include "support/graded.hpp"

#include <fmt/format.h>

#include <array>

#include "support/families.hpp"

namespace test {
namespace {

// D^-sign a D, for a D over that many decades, in order or not.
Dense scaled_by_diagonal(const Dense& a, double decades, double sign, Random& random) {
  const bool ordered = random.one_in(2);
  const Dense d = build(a.rows(), 1, [&](Index i, Index) {
    return std::pow(10.0, -decades * (ordered ? fraction(i, a.rows()) : random.uniform(0, 1)));
  });
  return build(a.rows(), a.rows(), [&](Index i, Index j) {
    return a(i, j) * d(j, 0) * std::pow(d(i, 0).real(), -sign);
  });
}

Dense structured(Index n, Random& random) {
  const Dense term = outer(random.matrix(n, 1), random.matrix(n, 1));
  const Index kind = random.below(4);
  if (kind == 3) return plus(diagonal(entries(random.matrix(n, 1))), term, 0.1);
  return plus(real_normal(kind, n, random), term);
}

Structure chain(Index masses, double decades, Random& random) {
  Structure s{Dense(masses, masses), Dense(masses, masses), Dense(masses, masses)};
  const double stiffness = random.decades(0, 9);
  for (Index i = 0; i < masses; ++i) {
    const double spring = stiffness * random.decades(0, decades / 4);
    s.mass(i, i) = random.decades(-decades / 4, 0);
    s.stiffness(i, i) += spring;
    if (i == 0) continue;
    s.stiffness(i - 1, i - 1) += spring;
    s.stiffness(i, i - 1) = s.stiffness(i - 1, i) = -spring;
  }
  s.damping(masses - 1, masses - 1) = std::sqrt(stiffness) / 10;
  return s;
}

}  // namespace

Dense Structure::first_order() const {
  const Index n = mass.rows();
  const Dense lower = scaled(solve(mass, beside(stiffness, damping)), -1);
  return build(2 * n, 2 * n,
               [&](Index i, Index j) { return i < n ? (j == i + n ? 1 : 0) : lower(i - n, j); });
}

Structure beam(Index elements, bool free_ends) {
  const double h = 1 / fraction(elements, 1);
  const double rigidity = 7e10 * 0.05 * std::pow(0.005, 3) / 12;
  const double density = 0.674;
  constexpr std::array<double, 16> kMass{156, 22, 54,  -13, 22,  4,  13,  -3,
                                         54,  13, 156, -22, -13, -3, -22, 4};
  constexpr std::array<double, 16> kStiffness{12,  6,  -12, 6,  6, 4, -6, 2,
                                              -12, -6, 12,  -6, 6, 2, -6, 4};
  const Index n = 2 * elements + (free_ends ? 2 : 0);
  // Each node has a deflection and a slope; a support takes away the deflection.
  const auto unknown = [&](Index full) -> Index {
    if (free_ends) return full;
    return full == 2 * elements ? -1 : full > 2 * elements ? full - 2 : full - 1;
  };
  Structure s{Dense(n, n), Dense(n, n), Dense(n, n)};
  for (Index at = 0; at < 16 * elements; ++at) {
    const Index i = unknown(at / 16 * 2 + at % 4);
    const Index j = unknown(at / 16 * 2 + at % 16 / 4);
    if (i < 0 || j < 0) continue;
    const double lengths = std::pow(h, at % 2 + at / 4 % 2);
    s.mass(i, j) += density * h / 420 * kMass.at(at % 16) * lengths;
    s.stiffness(i, j) += rigidity / (h * h * h) * kStiffness.at(at % 16) * lengths;
  }
  s.damping(unknown(elements / 2 * 2), unknown(elements / 2 * 2)) = 5;
  return s;
}

Values with_roots(const Values& roots) {
  Values c{1};
  for (const Complex root : roots) {
    c.insert(c.begin(), 0);
    for (std::size_t i = 0; i + 1 < c.size(); ++i) c[i] -= root * c[i + 1];
  }
  return c;
}

Values butterworth(Index order, double cutoff) {
  const Dense poles = build(order, 1, [&](Index i, Index) {
    return std::polar(cutoff, kPi * (0.5 + fraction(2 * i + 1, 2 * order)));
  });
  return entries(widened(real(column(with_roots(entries(poles))))));
}

Dense controller_form(const Values& monic) {
  const Index n = std::ssize(monic) - 1;
  return build(n, n, [&](Index i, Index j) {
    return i == 0 ? -monic[n - 1 - j] : i == j + 1 ? 1 : 0;
  });
}

Dense cascade(Index stages, double damping) {
  return build(2 * stages, 2 * stages, [&](Index i, Index j) {
    if (i % 2 == 0) return j == i + 1 ? 1.0 : 0.0;
    return j == i ? -damping : j == i - 1 ? -1.0 : j == i - 3 ? 1.0 : 0.0;
  });
}

Graded graded_matrix(Index n, Random& random) {
  const double decades = random.uniform(1, 16);
  const auto named = [&](const char* name, Dense a) {
    return Graded{fmt::format("{}, n = {}, {:.1f} decades", name, a.rows(), decades), std::move(a)};
  };
  const auto banded = [&](Index below, Index above) {
    return build(n, n, [&](Index i, Index j) {
      return i - j <= below && j - i <= above ? random.number() : 0;
    });
  };
  const Index kind = random.below(12);
  if (kind == 0)
    return named("similarity", scaled_by_diagonal(structured(n, random), decades, 1, random));
  if (kind == 1)
    return named("mild similarity",
                 scaled_by_diagonal(structured(n, random), decades / 5, 1, random));
  if (kind == 2)
    return named("congruence", scaled_by_diagonal(structured(n, random), decades / 2, -1, random));
  if (kind == 3) return named("chain", chain(n / 2, decades, random).first_order());
  if (kind == 4) return named("beam", beam(std::max<Index>(n / 4, 2)).first_order());
  if (kind == 5) {
    const Dense a = controller_form(butterworth(2 + n % 11, random.decades(-2, 6)));
    return named("filter", random.one_in(2) ? a : adjoint(a));
  }
  if (kind == 6) {
    Values c = entries(build(
        n + 1, 1, [&](Index, Index) { return random.number() * random.decades(0, decades - 1); }));
    c.back() = 1;
    return named("companion", controller_form(c));
  }
  if (kind == 7)
    return named("triangular", scaled_by_diagonal(banded(0, n), decades / 4, 1, random));
  if (kind == 8)
    return named("banded", scaled_by_diagonal(banded(1 + random.below(4), 1 + random.below(4)),
                                              decades - 1, 1, random));
  if (kind == 9) {
    Dense a = banded(1, 1);
    a = plus(a, adjoint(a));
    a(0, 0) += random.number() * kI;
    return named("tridiagonal", scaled_by_diagonal(random.is_real ? widened(real(a)) : a,
                                                   random.one_in(2) ? 0 : decades / 2, -1, random));
  }
  if (kind == 10) {
    const Dense d =
        build(n, 1, [&](Index, Index) { return random.uniform() * random.decades(-decades, 0); });
    const Dense border = random.matrix(n - 1, 1);
    return named("arrow", arrow(entries(d), entries(border),
                                entries(scaled(border, random.decades(-decades, 0)))));
  }
  const Dense term = outer(random.matrix(n, 1), random.matrix(n, 1));
  return named("strong term",
               plus(real_normal(random.below(3), n, random), term, std::pow(10.0, 0.7 * decades)));
}

}  // namespace test
