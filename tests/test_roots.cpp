// Polynomial roots.
#include <unistd.h>
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "support/suite.hpp"

namespace test {
namespace {

Values multiplied(const Values& p, const Values& q) {
  Values product(p.size() + q.size() - 1);
  for (std::size_t i = 0; i < p.size(); ++i) {
    for (std::size_t j = 0; j < q.size(); ++j) product[i + j] += p[i] * q[j];
  }
  return product;
}

Values with_roots(const Values& roots) {
  Values p{1};
  for (const Complex root : roots) p = multiplied(p, {-root, 1});
  return p;
}

blocktri::Roots checked_roots(const Values& c, int basis = BLOCKTRI_MONOMIAL) {
  blocktri::Roots found = blocktri::roots(c, basis);
  CHECK_AT_MOST(root_ratio(c, basis, found.values), 4);
  if (std::ranges::all_of(c, [](Complex a) { return a.imag() == 0; }))
    CHECK(in_conjugate_pairs(found.values));
  return found;
}

void check_to_full_accuracy(const Values& c, const Values& expected) {
  const Values found = checked_roots(c).values;
  CHECK(found.size() == expected.size());
  for (const Complex z : expected) {
    const auto close = [&](Complex w) { return std::abs(w - z) <= 4 * kEps * std::abs(z); };
    CHECK(std::ranges::count_if(found, close) == std::ranges::count_if(expected, close));
  }
}

TEST(inputs_on_which_other_root_finders_fail) {
  check_to_full_accuracy({0, 0, 2, -3, 1}, {0, 0, 1, 2});
  check_to_full_accuracy({2, -3, 1, 0}, {1, 2});
  const double part = 1e10 * std::sqrt(0.5);
  check_to_full_accuracy({1e40, 0, 0, 0, 1},
                         {{part, part}, {part, -part}, {-part, part}, {-part, -part}});
  check_to_full_accuracy(with_roots({1e-6, 1e6}), {1e-6, 1e6});
  check_to_full_accuracy({-1e-12, 0, 1, 1e-10}, {-1e10, 1e-6, -1e-6});
  check_to_full_accuracy({3}, {});
  check_to_full_accuracy({3, 0, 0}, {});
  check_to_full_accuracy({0, 0, 5, 0}, {0, 0});
  CHECK_REFUSED(blocktri::roots(Values{0, 0, 0}), BLOCKTRI_BAD_ARGUMENT, "all zero");
  CHECK_REFUSED(blocktri::roots(Values{1, NAN}), BLOCKTRI_NOT_FINITE, "coefficients");
}

TEST(the_whole_range_of_doubles) {
  check_to_full_accuracy(with_roots({1e-290, 1, 1e290}), {1e-290, 1, 1e290});
  check_to_full_accuracy({-1e308, 0, 1e-300}, {1e304, -1e304});
  check_to_full_accuracy({-0x1p-1070, 0, 0x1p-1074}, {4, -4});
  check_to_full_accuracy({1.5e308, 1.5e308, 1.5e308, 1.5e308}, {-1, kI, -kI});
  CHECK_REFUSED(blocktri::roots(Values{1e300, 1e-300}), BLOCKTRI_OUT_OF_RANGE, "range of doubles");
}

TEST(random_and_graded_coefficients_in_both_bases) {
  for (const bool is_real : {false, true}) {
    Random random(1, is_real);
    for (const int basis : {BLOCKTRI_MONOMIAL, BLOCKTRI_CHEBYSHEV}) {
      for (const Index degree : {1, 2, 7, 60, 700}) {
        for (const double decades : {0.0, 16.0, 200.0}) {
          now_testing(fmt::format("real {}, basis {}, degree {}, decades {}", is_real, basis,
                                  degree, decades));
          const Values c = entries(build(degree + 1, 1, [&](Index i, Index) {
            return random.number() * std::pow(10.0, -decades * fraction(i, degree));
          }));
          const Values found = checked_roots(c, basis).values;
          // The sum of the roots shows that none is missing.
          Complex sum =
              c[degree - 1] / c[degree] * (basis == BLOCKTRI_CHEBYSHEV && degree > 1 ? 0.5 : 1);
          for (const Complex z : found) sum += z;
          CHECK_AT_MOST(std::abs(sum), 1e-11 * norm(column(found)));
        }
      }
    }
  }
}

TEST(chebyshev_polynomials_have_their_nodes) {
  Values c(301);
  c[300] = 1;
  const Values nodes = entries(
      build(300, 1, [](Index i, Index) { return std::cos(kPi * fraction(2 * i + 1, 600)); }));
  CHECK_AT_MOST(match(checked_roots(c, BLOCKTRI_CHEBYSHEV).values, nodes), 4 * kEps);
}

// The largest difference between p and the product of its factors, on the unit circle or on
// [-1, 1], relative to the largest value of p.
double error_of_product(const Values& c, int basis, const Values& roots) {
  using Long = std::complex<long double>;
  const bool chebyshev = basis == BLOCKTRI_CHEBYSHEV;
  long double error = 0;
  long double size = 0;
  for (int k = 0; k < 64; ++k) {
    const Long w = std::polar(1.0L, 0.0982L * k);
    Long value = 0;
    Long power = 1;
    for (const Long a : c) {
      value += a * (chebyshev ? power.real() : power);
      power *= w;
    }
    Long product = Long(c.back()) * (chebyshev ? 0.5L : 1);
    for (const Long root : roots) product *= chebyshev ? 2.0L * (w.real() - root) : w - root;
    error = std::max(error, std::abs(product - value));
    size = std::max(size, std::abs(value));
  }
  return static_cast<double>(error / size);
}

// p q for two Chebyshev series.
Values series_product(const Values& p, const Values& q) {
  Values product(p.size() + q.size() - 1);
  for (Index i = 0; i < std::ssize(p); ++i) {
    for (Index j = 0; j < std::ssize(q); ++j) {
      for (const Index k : {i + j, std::abs(i - j)}) product[k] += p[i] * q[j] / 2.0;
    }
  }
  return product;
}

TEST(multiple_roots_and_clusters_give_the_polynomial_back) {
  const std::vector<Values> factors{{1, 1},   {-0.5, 1},    {kI, 1},          {1, 0, 1},
                                    {0.3, 1}, {1, 1, 1, 1}, {1, 2.125, 1.125}};
  for (const int basis : {BLOCKTRI_MONOMIAL, BLOCKTRI_CHEBYSHEV}) {
    for (std::size_t f = 0; f < factors.size(); ++f) {
      for (const Values& other : {Values{1}, Values{1.03125, 1}}) {
        Values c = other;
        for (int power = 1; power <= 45; ++power) {
          c = basis == BLOCKTRI_MONOMIAL ? multiplied(c, factors[f])
                                         : series_product(c, factors[f]);
          if (power > 6 && power % 3 != 0) continue;
          now_testing(fmt::format("basis {}, factor {} to the power {}", basis, f, power));
          CHECK_AT_MOST(error_of_product(c, basis, checked_roots(c, basis).values),
                        8 * unit(std::ssize(c)));
        }
      }
    }
  }
}

TEST(an_exact_multiple_root_is_found_to_full_accuracy) {
  for (const std::size_t power : {3, 7, 20, 50}) {
    now_testing(fmt::format("power {}", power));
    check_to_full_accuracy(with_roots(Values(power, -1)), Values(power, -1));
  }
}

TEST(filters_take_few_iterations) {
  const Index degree = sized(3000, 1400);
  for (const double cutoff : {0.004, 0.31, 0.5}) {
    // Hamming's window, and Hann's, whose end coefficients are nearly zero.
    for (const double pedestal : {0.54, 0.5 + 1e-15}) {
      now_testing(fmt::format("cutoff {}, pedestal {}", cutoff, pedestal));
      const Values c = entries(build(degree + 1, 1, [&](Index i, Index) {
        const double t = kPi * fraction(2 * i - degree, 2);
        return (t == 0 ? cutoff : std::sin(cutoff * t) / t) *
               (pedestal - (1 - pedestal) * std::cos(2 * kPi * fraction(i, degree)));
      }));
      // There is a progress report before each iteration.
      Index iterations = 0;
      Options options;
      options.progress_data = &iterations;
      options.progress = [](void* count, const char*, double) {
        ++*static_cast<Index*>(count);
        return 0;
      };
      const Values found = blocktri::roots(c, BLOCKTRI_MONOMIAL, options).values;
      CHECK_AT_MOST(iterations, 80);
      CHECK_AT_MOST(root_ratio(c, BLOCKTRI_MONOMIAL, found), 4);
      CHECK_AT_MOST(error_of_product(c, BLOCKTRI_MONOMIAL, found), 8 * unit(degree));
    }
  }
}

// The roots of these very doubles, to 30 digits.
Values by_mpsolve(const Values& c) {
  const std::string path =
      std::filesystem::temp_directory_path() / fmt::format("blocktri-{}.pol", getpid());
  {
    std::ofstream file(path);
    file << "Monomial;\nReal;\nInteger;\nDegree=" << c.size() - 1 << ";\n\n";
    for (const Complex a : c) file << fmt::format("{:.0f}\n", a.real());
  }
  // NOLINTNEXTLINE(bugprone-command-processor): the peer is a program
  std::FILE* pipe = popen(("mpsolve -j 1 -G a -o 30 -O b " + path).c_str(), "r");
  CHECK(pipe != nullptr);
  Values roots;
  // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): the values are compared below
  for (double re = 0, im = 0; std::fscanf(pipe, "%lf %lf", &re, &im) == 2;)
    roots.emplace_back(re, im);
  const int status = pclose(pipe);
  std::filesystem::remove(path);
  check(status == 0, "mpsolve must be installed", __LINE__);
  return roots;
}

void check_against_mpsolve(const char* name, const Values& c, double accuracy) {
  now_testing(name);
  const blocktri::Roots found = checked_roots(c);
  const Values exact = by_mpsolve(c);
  CHECK_AT_MOST(match(found.values, exact), accuracy);
  for (std::size_t i = 0; i < exact.size(); ++i) {
    const auto distance = [&](Complex z) { return std::abs(z - found.values[i]); };
    CHECK_AT_MOST(distance(std::ranges::min(exact, {}, distance)), found.errors[i]);
  }
}

TEST(the_classical_hard_families_agree_with_mpsolve) {
  check_against_mpsolve(
      "Wilkinson",
      with_roots(entries(build(20, 1, [](Index i, Index) { return fraction(i + 1, 1); }))), 1e-13);
  Values before{1};
  Values chebyshev{0, 1};
  for (int degree = 2; degree <= 40; ++degree) {
    Values next = multiplied(chebyshev, {0, 2});
    for (std::size_t i = 0; i < before.size(); ++i) next[i] -= before[i];
    before = std::exchange(chebyshev, next);
  }
  check_against_mpsolve("Chebyshev", chebyshev, 1e-14);
  Values mandelbrot{1};
  for (int level = 0; level < 6; ++level) {
    mandelbrot = multiplied(multiplied(mandelbrot, mandelbrot), {0, 1});
    mandelbrot[0] = 1;
  }
  check_against_mpsolve("Mandelbrot", mandelbrot, 1e-7);
  Values mignotte(31);
  std::ranges::copy(Values{-2, 400, -20000}, mignotte.begin());
  mignotte[30] = 1;
  check_against_mpsolve("Mignotte", mignotte, 1e-14);
  check_against_mpsolve("multiple", with_roots({1, 1, 1, 1, 1, -2, -2, -2, kI, -kI, kI, -kI, 3}),
                        1e-5);
}

TEST(an_ill_conditioned_root_gets_all_its_digits) {
  const Values exact{1, 2, 3, 4, 5, 6};
  const blocktri::Roots found = checked_roots(with_roots(exact));
  CHECK_AT_MOST(match(found.values, exact), 1e-12);
  CHECK_AT_MOST(std::ranges::max(found.errors), 1e-12);
}

}  // namespace
}  // namespace test
