#include "support/families.hpp"

#include <array>

namespace test {
namespace {

constexpr int kLine = BLOCKTRI_CLASS_LINE;
constexpr int kCircle = BLOCKTRI_CLASS_CIRCLE;
constexpr int kConic = BLOCKTRI_CLASS_CONIC;

Complex turn(double angle) { return std::polar(1.0, angle); }
double among(Index pick, Index count) { return static_cast<double>(pick % count); }

constexpr std::array<Family, 17> kFamilies{{
    {"hermitian", kLine, [](double t, Index) { return Complex(t); }},
    {"line", kLine, [](double t, Index) { return Complex(3, 1) + turn(0.7) * t * t * t; }},
    {"line clusters", kLine, [](double t, Index pick) { return kI * (among(pick, 4) + 1e-9 * t); }},
    {"unitary", kCircle, [](double t, Index) { return turn(kPi * t); }},
    {"arc", kCircle, [](double t, Index) { return Complex(1, 2) + 3.0 * turn(t / 2); }},
    {"clusters 1e-2", kCircle,
     [](double t, Index pick) { return turn(among(pick, 5) + 1e-2 * t); }},
    {"clusters 1e-6", kCircle,
     [](double t, Index pick) { return turn(among(pick, 5) + 1e-6 * t); }},
    {"clusters 1e-10", kCircle,
     [](double t, Index pick) { return turn(among(pick, 5) + 1e-10 * t); }},
    {"repeated", kCircle, [](double, Index pick) { return turn(among(pick, 5)); }},
    {"ellipse", kConic,
     [](double t, Index) { return 1.0 + turn(0.3) * (turn(3 * t) + std::cos(3 * t)); }},
    {"ellipse clusters", kConic,
     [](double t, Index pick) {
       return turn(among(pick, 6) + 1e-6 * t) + std::cos(among(pick, 6) + 1e-6 * t);
     }},
    {"parabola", kConic, [](double t, Index) { return turn(0.4) * Complex(t, t * t); }},
    {"hyperbola", kConic,
     [](double t, Index pick) {
       return Complex((2 * among(pick, 2) - 1) * std::cosh(t), std::sinh(t));
     }},
    {"crossing lines", kConic, [](double t, Index pick) { return t * turn(among(pick, 2)); }},
    {"parallel lines", kConic, [](double t, Index pick) { return Complex(t, among(pick, 2)); }},
    {"hyperbola arc", kConic, [](double t, Index) { return Complex(std::cosh(t), std::sinh(t)); }},
    {"hyperbola clusters", kConic,
     [](double t, Index pick) {
       return Complex(std::cosh(among(pick, 6) / 3 + 1e-7 * t),
                      std::sinh(among(pick, 6) / 3 + 1e-7 * t));
     }},
}};

// Moduli from 1 down to eps: evenly (0), geometrically (1), clustered (2) or at random (3).
Values graded_spectrum(int mode, Index n, Random& random) {
  Values d(n);
  for (Index i = 0; i < n; ++i) {
    const double t = fraction(i, std::max<Index>(n - 1, 1));
    const std::array<double, 4> moduli{1 - t * (1 - kEps), std::pow(kEps, t), i == 0 ? 1 : kEps,
                                       std::pow(kEps, random.uniform(0, 1))};
    d[i] = moduli.at(mode) * turn(kPi * random.uniform());
  }
  return d;
}

}  // namespace

Index Family::bound(Index k) const {
  return k == 0 ? (matrix_class == kLine ? 1 : 2)
                : k * (matrix_class == kLine     ? 2
                       : matrix_class == kCircle ? 4
                                                 : 6);
}

Values Family::spectrum(Index n, Random& random) const {
  Values d(n);
  for (Complex& z : d) {
    const double t = random.uniform();
    z = point(t, random.below(60));
  }
  return d;
}

std::span<const Family> families() { return kFamilies; }

const Family& family(const std::string& name) {
  return kFamilies.at(std::ranges::find(kFamilies, name, &Family::name) - kFamilies.begin());
}

Problem perturbed(const Family& family, Index n, Index k, Random& random) {
  return {random.rotate(diagonal(family.spectrum(n, random))), random.matrix(n, k),
          random.matrix(n, k)};
}

Dense real_normal(Index kind, Index n, Random& random) {
  const Dense g = random.matrix(n, n);
  return kind == 2 ? orthonormal(g) : plus(g, adjoint(g), kind == 0 ? 1 : -1);
}

Dense fourier(Index n) {
  return build(n, n, [&](Index i, Index j) {
    return turn(-2 * kPi * fraction(i * j % n, n)) / std::sqrt(static_cast<double>(n));
  });
}

Dense arrow(const Values& d, const Values& row, const Values& col) {
  Dense a = diagonal(d);
  for (Index i = 1; i < a.rows(); ++i) {
    a(0, i) = row[i - 1];
    a(i, 0) = col[i - 1];
  }
  return a;
}

Dense companion(const Dense& coefficients) {
  const Index p = coefficients.rows();
  const Index n = coefficients.cols() - p;
  const Dense inverse = solve(part(coefficients, 0, n, p, p), identity(p));
  return build(n, n, [&](Index i, Index j) -> Complex {
    if (j < n - p) return i == j + p ? 1 : 0;
    return -times(part(coefficients, 0, i / p * p, p, p), inverse)(i % p, j - (n - p));
  });
}

Dense colleague(const Values& c) {
  const Index n = std::ssize(c) - 1;
  return build(n, n, [&](Index i, Index j) {
    const double off = std::abs(i - j) != 1 ? 0 : i + j == 1 ? std::sqrt(0.5) : 0.5;
    const double weight = n == 1 ? 1 : j == 0 ? std::sqrt(0.5) : 0.5;
    return off - (i == n - 1 ? weight * c[j] / c[n] : 0);
  });
}

Dense hermitian_band(const Dense& lower) {
  return build(lower.cols(), lower.cols(), [&](Index i, Index j) -> Complex {
    if (std::abs(i - j) >= lower.rows()) return 0;
    return i >= j ? lower(i - j, j) : conj(lower(j - i, i));
  });
}

Dense zdrvev_matrix(int kind, Index n, Random& random) {
  const bool large = kind == 7 || kind == 17 || kind == 20;
  const bool small = kind == 8 || kind == 18 || kind == 21;
  const double size = large ? 1e290 : small ? 1e-290 : 1;
  if (kind <= 3) {
    return build(n, n, [&](Index i, Index j) {
      return (kind > 1 && i == j) || (kind == 3 && i == j + 1) ? 1 : 0;
    });
  }
  if (kind <= 8)
    return scaled(diagonal(graded_spectrum(kind <= 6 ? kind - 4 : 0, n, random)), size);
  if (kind >= 19) {
    // For n >= 4 with its first two and last rows, and first and last two columns, zero.
    return build(n, n, [&](Index i, Index j) {
      return n >= 4 && (i < 2 || i == n - 1 || j == 0 || j >= n - 2) ? 0 : size * random.number();
    });
  }
  const Values d = graded_spectrum(kind <= 16 ? (kind - 9) % 4 : 3, n, random);
  Dense t = build(n, n, [&](Index i, Index j) {
    return i == j ? d[i] : i < j ? random.number() : 0;
  });
  t = random.rotate(t);
  if (kind >= 13) {
    // A similarity of condition 1 / sqrt(eps).
    t = random.rotate(build(n, n, [&](Index i, Index j) {
      return t(i, j) * std::pow(kEps, fraction(i - j, 2 * std::max<Index>(n - 1, 1)));
    }));
  }
  return scaled(t, size / std::max(norm(t), 1e-3));
}

}  // namespace test
