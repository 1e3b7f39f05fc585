// The engines' own guards, from inside: through the ABI, a later method would hide their loss.
#include "band/shifted.hpp"
#include "iterate/aberth.hpp"
#include "support/suite.hpp"

namespace test {
namespace {

// The polynomial with these roots.
class KnownRoots : public bt::Equation {
 public:
  // Each evaluation moves the roots by up to `noise`, and does not say so.
  explicit KnownRoots(Values roots, double noise = 0) : roots_(std::move(roots)), noise_(noise) {}

  void evaluate(std::span<const bt::Point> points, bt::Correction* corrections) override {
    for (const bt::Point& z : points) {
      Complex sum = 0;
      for (const Complex root : roots_) sum += 1.0 / (z - root + noise_ * random_.number());
      *corrections++ = {bt::is_finite(sum) ? 1.0 / sum : 0, bt::kEps, bt::kEps};
    }
  }
  bt::Point moved(const bt::Point& from, Complex step) const override {
    return {from.value() - step};
  }

 private:
  Values roots_;
  double noise_;
  Random random_{1};
};

TEST(a_root_that_was_found_twice_gives_way_to_the_missing_one) {
  const Values roots{0.5, -0.5, {0, 0.25}, {0.3, -0.7}};
  KnownRoots equation(roots);
  const bt::Context context;
  bt::Aberth iteration({{roots[0]}, {roots[0] + bt::kEps}, {roots[2]}, {roots[3]}}, context);
  CHECK(iteration.find_all(equation, {.most_iterations = 100, .most_corrections = 100}));
  Values found;
  for (const bt::Point& z : iteration.points()) found.push_back(z.value());
  CHECK_AT_MOST(match(found, roots), 4 * bt::kEps);
}

// A series converges slowest for sources on the rim of their cell, and points in line with them.
TEST(the_tree_sums_to_rounding) {
  constexpr Index kSources = 2048;
  constexpr Index kPoints = 400;
  const bt::Context context;
  Values sources(kSources);
  for (Index j = 0; j < kSources; ++j)
    sources[j] = (j % 2 == 0 ? 1 : -1) * (1 - 1e-6 * static_cast<double>(j));
  const bt::Matrix<Complex> weights(kSources, 1);
  bt::fill(weights, 1.0);
  const bt::CauchySum sum(sources, weights, weights, kPoints, context);
  CHECK(sum.tree().cells().size() > 1);
  bt::CauchySum::Pack pack(sum);
  for (Index i = 1; i <= kPoints; ++i) {
    const double z = 1 + 4 * fraction(i, kPoints);
    pack.evaluate(std::array{bt::Point{0, z}});
    long double exact = 0;
    for (const Complex source : sources) exact += 1 / (static_cast<long double>(z) - source.real());
    CHECK_AT_MOST(std::abs(pack.weighted(0, 0, 0) / static_cast<double>(exact) - 1.0),
                  32 * bt::kEps);
  }
}

bool finds(const Values& roots, double noise, const Values& start, double within) {
  KnownRoots equation(roots, noise);
  const bt::Context context;
  std::vector<bt::Point> points;
  for (const Complex z : start) points.push_back({z});
  bt::Aberth iteration(std::move(points), context);
  const bool done = iteration.find_all(equation, {.most_iterations = 40, .most_corrections = 40});
  Values found;
  for (const bt::Point& z : iteration.points()) found.push_back(z.value());
  return done && match(found, roots) <= within;
}

TEST(an_iteration_ends_at_the_noise_of_an_ill_conditioned_root) {
  CHECK(finds({0.5, -0.5, 0.25 * kI}, 1e-6, {0.4, -0.6, 0.3 * kI}, 1e-5));
}

TEST(real_starts_reach_complex_roots) {
  CHECK(finds({0.5 * kI, -0.5 * kI, {0.5, 0.3}, {0.5, -0.3}}, 0, {-0.7, -0.2, 0.3, 0.9}, 1e-14));
}

TEST(starts_that_nearly_coincide_part_at_once) {
  CHECK(finds({0.5, -0.5, 0.5 * kI}, 0, {1e-30, 2e-30 * kI, -1e-30}, 1e-14));
}

TEST(roots_too_uncertain_to_be_counted_are_not_given) {
  CHECK(!finds({0.5, 0.51, -0.5}, 3e-3, {0.4, 0.6, -0.6}, 1));
}

// With partial pivoting, the last column of Wilkinson's matrix doubles at every step.
TEST(a_band_solve_is_stable_where_an_lu_grows) {
  for (const Index n : {30, 70}) {
    const bt::Matrix<Complex> a(n, n);
    bt::for_each_entry(a, [&](Index i, Index j) {
      a(i, j) = i == j || j == n - 1 ? -1 : i > j ? 0.99 : 0;
    });
    const bt::ShiftedSystem system(bt::Band(a), 1, bt::kEps * bt::kEps);
    const bt::Matrix<Complex> exact = bt::random_starts(n, 1);
    const bt::Matrix<Complex> x = bt::product(a, exact);
    system.for_each_batch("solve", Values{0}, {}, [&](bt::ShiftedSolver& solver, bt::Range) {
      solver.solve(bt::Op::kPlain, x);
    });
    bt::add(1.0, exact, x);
    CHECK_AT_MOST(bt::frobenius(x), 1e-13);
  }
}

}  // namespace
}  // namespace test
