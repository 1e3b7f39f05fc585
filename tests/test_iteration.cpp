// The engines' own guards, from inside: through the ABI, a later method would hide their loss.
#include "band/shifted.hpp"
#include "iterate/aberth.hpp"
#include "polynomial/root_set.hpp"
#include "secular/secular.hpp"
#include "support/suite.hpp"
#include "vibration/modal_structure.hpp"
#include "vibration/quadratic.hpp"
#include "vibration/subspace.hpp"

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
  const bool done = iteration.find_all(equation, {.most_iterations = 60, .most_corrections = 60});
  Values found;
  for (const bt::Point& z : iteration.points()) found.push_back(z.value());
  return done && match(found, roots) <= within;
}

TEST(an_iteration_ends_at_the_noise_of_an_ill_conditioned_root) {
  CHECK(finds({0.5, -0.5, 0.25 * kI}, 1e-6, {0.4, -0.6, 0.3 * kI}, 1e-5));
}

TEST(a_double_root_keeps_its_digits_when_one_copy_arrives_late) {
  CHECK(finds({0.5, 0.5, -0.5}, 0, {0.5 + 1e-9, 0.9 * kI, -0.5}, 1e-14));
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

TEST(distinct_roots_are_not_merged_at_their_mean) {
  const bt::Polynomial p({-0.25, 0, 1}, false);
  const std::vector<bt::Root> roots =
      bt::with_clusters_merged(p, {{0.5, 1}, {-0.5, 1}}, std::vector<Index>{0}, bt::kTwoWords, {});
  CHECK(roots[0].value == 0.5 && roots[1].value == -0.5);
}

// (z - 1) (z - 8), with both guesses at the first root.
TEST(a_simple_root_is_not_taken_for_a_double_one) {
  const bt::Polynomial p({8, -9, 1}, false);
  const std::vector<bt::Root> roots = bt::with_clusters_merged(
      p, {{0.875, 1}, {1.125, 1}}, std::vector<Index>{0}, bt::kTwoWords, {});
  CHECK(roots[0].value == 0.875 && roots[1].value == 1.125);
}

TEST(a_root_without_its_conjugate_is_not_made_real) {
  const bt::Polynomial p({-2, 1, -2, 1}, false);
  CHECK(bt::in_conjugate_pairs(p, std::vector<bt::Root>{{kI, 0}}).empty());
}

// diag(d) + x [1 ... 1]
bt::Factored rank_one(const Values& d, const Values& x) {
  const Index n = std::ssize(d);
  bt::Factored a{d, bt::Matrix<Complex>(n, 1), bt::Matrix<Complex>(n, 1), 0, {}};
  for (Index i = 0; i < n; ++i) {
    a.x(i, 0) = x[i];
    a.y(i, 0) = 1;
  }
  return a;
}

Values values_of(const std::optional<bt::SecularRoots>& roots) {
  Values values;
  if (roots) std::ranges::transform(roots->points, std::back_inserter(values), &bt::Point::value);
  return values;
}

// Returns the steps.
Index check_roots_from(const Values& guesses, const Values& d, const Values& x,
                       double most_work = bt::kInfinity) {
  Index steps = 0;
  const std::optional<bt::SecularRoots> roots =
      bt::secular_roots(rank_one(d, x), guesses, {most_work, steps}, {});
  CHECK(roots.has_value());
  const Dense a = plus(diagonal(d), outer(column(x), column(Values(d.size(), 1))));
  CHECK_AT_MOST(match(values_of(roots), lapack_eigenvalues(a)), 1e-13 * norm(a));
  return steps;
}

// The work allows about a dozen evaluations at each root.
TEST(guesses_that_take_too_long_give_way_to_a_cold_start) {
  const Values d = entries(build(30, 1, [](Index i, Index) { return i; }));
  check_roots_from(Values(30, 1e3), d, Values(30, 0.01), 5e4);
}

// The characteristic polynomial is z^2 - 1 + 2 weight.
TEST(a_guess_at_a_critical_point_is_pushed_on) {
  for (Index eighths = -32; eighths <= 32; ++eighths) {
    if (eighths == 0 || eighths == 4) continue;
    const double weight = fraction(eighths, 8);
    now_testing(fmt::format("weight {}", weight));
    CHECK_AT_MOST(fraction(check_roots_from({0, {2, 1}}, {-1, 1}, {weight, -weight}), 1), 60);
  }
}

// The uncoupled poles each take the nearest guess.
TEST(infinite_guesses_still_make_way_for_constant_eigenvalues) {
  const Values d = entries(build(40, 1, [](Index i, Index) { return i; }));
  const Values x = entries(build(40, 1, [](Index i, Index) { return i < 2 ? 0.25 : 0; }));
  for (const double far : {1e200, bt::kInfinity})
    CHECK(check_roots_from(Values(40, far), d, x) < 100);
}

TEST(nearly_dependent_columns_keep_their_span) {
  const bt::Matrix<double> v(40, 12);
  bt::for_each_entry(v, [&](Index i, Index j) { v(i, j) = fraction(1, i + j + 1); });
  const bt::Matrix<double> q =
      bt::orthonormal_rest(bt::Matrix<double>(40, 0), bt::Matrix<double>(bt::ConstView<double>(v)));
  bt::add(-1.0, bt::product(q, bt::inner(q, v)), v);
  CHECK_AT_MOST(bt::frobenius(v), 1e-13);
}

// Roots at 1 +- sqrt(square), which the first-order matrix puts at 1 +- 0.01 i.
class BlurredPair : public bt::InModes {
 public:
  explicit BlurredPair(double square) : square_(square) {}

  bt::Factored first_order() const override { return with_square(-1e-4); }
  bt::Modal modal() const override { return bt::Modal(with_square(square_)); }
  std::optional<bt::SecularRoots> roots(std::span<const Complex> start, bt::Effort effort,
                                        const bt::Context& context) const override {
    return bt::quadratic_roots(*this, {0, true, false, [] { return bt::DecayRate(); }, 0.1}, start,
                               effort, context);
  }
  bt::Matrix<Complex> from_modal(bt::Op /*side*/, bt::Matrix<Complex> v,
                                 const bt::Context& /*context*/) const override {
    return v;
  }
  bt::Matrix<Complex> to_modal(bt::Op /*side*/, bt::Matrix<Complex> v,
                               const bt::Context& /*context*/) const override {
    return v;
  }
  bool is_exact() const override { return true; }

 private:
  static bt::Factored with_square(double square) {
    return rank_one({0, 2}, {(1 - square) / 2, (square - 1) / 2});
  }

  double square_;
};

TEST(a_pair_polished_across_the_axis_keeps_its_upper_member_first) {
  for (const double square : {1e-5, 3e-5, 2e-4, 5e-4}) {
    Index steps = 0;
    const Values found = values_of(BlurredPair(square).roots({}, {bt::kInfinity, steps}, {}));
    CHECK(found.size() == 2 && found[0].imag() > 0 && found[1] == conj(found[0]));
  }
}

TEST(a_response_is_refined_from_a_solver_of_few_digits) {
  std::vector<bt::Original> kdm(3, bt::Original(1, true, 0));
  kdm[0].add(0, 0, 1);
  const bt::Quadratic t(kdm, bt::Quadratic::diagonal_sizes(kdm), 1);
  const bt::Matrix<Complex> one = bt::identity<Complex>(1, 1);
  const bt::Matrix<Complex> g(1, 1);
  Complex entry = 0;
  t.for_each_of_s([&](Index, Index, Complex value) { entry += value; });
  const auto solve = [&](bt::Op, bt::View<Complex> x) { x(0, 0) *= (1 + 1e-6) / entry; };
  CHECK(t.respond(solve, one, one, g).refined);
  CHECK_AT_MOST(std::abs(g(0, 0) - 1.0), 4 * kEps);
}

}  // namespace
}  // namespace test
