// No method is known to give a wrong answer, so these tests spoil right ones from inside. Each must
// be refused, and the plan must go on to its next method.
#include "linalg/random.hpp"
#include "linalg/transpose.hpp"
#include "reduce/dense.hpp"
#include "solve/certify.hpp"
#include "solve/eigen.hpp"
#include "solve/methods.hpp"
#include "support/suite.hpp"

namespace test {
namespace {

using Dense = bt::Matrix<Complex>;
using Spoiler = void (*)(bt::Eigensystem&);

constexpr Index kOrder = 40;
// A hundred times the documented bound, and far below what a look at the digits would show.
constexpr double kSlip = 2e-11;

bt::Problem problem_of(const Dense& a) {
  return bt::Problem::of_matrix<Complex>(a, bt::measure<Complex>(a, {}).value());
}

Dense general() { return bt::Random(1).matrix<Complex>(kOrder, kOrder); }

// Each eigenvalue is double.
Dense twice(const Dense& half) {
  const Index n = half.rows();
  Dense a(2 * n, 2 * n);
  bt::copy(half, a.block(0, 0, n, n));
  bt::copy(half, a.block(n, n, n, n));
  return a;
}

// Hands over the right answer as a fast method would, after `kSpoil` has changed it.
template <Spoiler kSpoil>
constexpr bt::EigenMethod kSpoiled{
    [](bt::Job&) { return true; },
    [](bt::Job& job) -> std::optional<bt::Candidate> {
      bt::Eigensystem found = bt::solve_eigen(job.problem, {{true, true}}, job.context);
      kSpoil(found);
      return bt::holding(job, std::move(found), 0, false);
    }};

constexpr bt::EigenMethod kLapack{
    [](bt::Job&) { return true; },
    [](bt::Job& job) { return bt::by_lapack(job, bt::Balance::kScale); }};

double residual(const Dense& a, bt::Op side, const bt::Eigen& eigen) {
  const bool left = side == bt::Op::kAdjoint;
  const Dense& v = left ? eigen.left : eigen.right;
  const Dense r = left ? bt::inner(a, v) : bt::product(a, v);
  bt::for_each_entry(r, [&](Index i, Index j) {
    r(i, j) -= v(i, j) * (left ? std::conj(eigen.values[j]) : eigen.values[j]);
  });
  return bt::frobenius(r) / bt::frobenius(a);
}

// Whether the answer came from the second method. Either way it must be right.
template <Spoiler kSpoil>
bool is_refused(const Dense& a, bt::Wanted wanted = {true, true}) {
  const std::array plan{kSpoiled<kSpoil>, kLapack};
  const bt::Eigen eigen = bt::solve_eigen(problem_of(a), {wanted}, {}, plan);
  CHECK(eigen.outcome.untrusted == 0);
  CHECK_AT_MOST(residual(a, bt::Op::kPlain, eigen), 20 * kOrder * bt::kEps);
  CHECK_AT_MOST(residual(a, bt::Op::kAdjoint, eigen), 20 * kOrder * bt::kEps);
  return eigen.outcome.fallbacks > 0;
}

void leave(bt::Eigensystem& /*found*/) {}

// So that the trace stays right.
void move_two_values(bt::Eigensystem& found) {
  found.values[3] += 10 * kSlip;
  found.values[4] -= 10 * kSlip;
}

// Each pair is then still an eigenpair.
void find_one_twice(bt::Eigensystem& found) {
  found.values[1] = found.values[0];
  bt::copy(found.right.columns(0, 1), found.right.columns(1, 1));
  bt::copy(found.left.columns(0, 1), found.left.columns(1, 1));
}

void bend_right_vector(bt::Eigensystem& found) { found.right(5, 7) += kSlip; }
void bend_left_vector(bt::Eigensystem& found) { found.left(5, 7) += kSlip; }

void lose_a_vector(bt::Eigensystem& found) { found.right(5, 7) = bt::kNaN; }

void turn_within_eigenspace(bt::Eigensystem& found) {
  const bt::View<Complex> second = found.right.columns(1, 1);
  bt::add(1e-4, found.right.columns(0, 1), second);
  bt::scale(second, 1 / bt::frobenius(second));
}

TEST(a_right_answer_passes) {
  CHECK(!is_refused<leave>(general()));
  CHECK(!is_refused<leave>(twice(general())));
}

TEST(spoiled_values_are_refused) {
  for (const bt::Wanted wanted : {bt::Wanted{}, bt::Wanted{true, true}}) {
    CHECK(is_refused<move_two_values>(general(), wanted));
    CHECK(is_refused<find_one_twice>(general(), wanted));
  }
}

TEST(spoiled_vectors_are_refused) {
  CHECK(is_refused<bend_right_vector>(general()));
  CHECK(is_refused<bend_left_vector>(general()));
  CHECK(is_refused<lose_a_vector>(twice(general())));
}

TEST(a_poor_basis_of_an_eigenspace_is_not_certified) {
  const Dense half = general();
  for (const Dense& a : {twice(half), twice(bt::inner(half, half))}) {
    const bt::Problem problem = problem_of(a);
    const bt::Eigensystem right = bt::solve_eigen(problem, {{true, true}}, {});
    CHECK(bt::judge_vectors(problem, right, false).is_certified());
    bt::Eigensystem turned = right;
    turn_within_eigenspace(turned);
    CHECK(!bt::judge_vectors(problem, turned, false).is_certified());
    bt::Eigensystem dependent{.values = right.values, .left = {}, .right = right.right};
    bt::copy(right.right.columns(0, 1), dependent.right.columns(1, 1));
    CHECK(!bt::judge_vectors(problem, dependent, false).is_certified());
  }
}

TEST(without_another_method_a_spoiled_answer_is_an_error) {
  const Dense a = general();
  const std::array plan{kSpoiled<bend_right_vector>};
  int status = BLOCKTRI_OK;
  try {
    bt::solve_eigen(problem_of(a), {{true, true}}, {}, plan);
  } catch (const bt::Error& error) {
    status = error.status();
  }
  CHECK(status == BLOCKTRI_NO_CONVERGENCE);
}

TEST(spoiled_residues_are_refused) {
  const Dense a = general();
  const bt::Problem problem = problem_of(a);
  const Dense b = bt::Random(2).matrix<Complex>(kOrder, 1);
  const Dense c = bt::adjoint(b);
  const bt::Question question{.ports =
                                  std::pair<bt::ConstView<Complex>, bt::ConstView<Complex>>(b, c)};
  const bt::EigenMethod without_residues{
      kLapack.applies, [](bt::Job& job) {
        std::optional<bt::Candidate> found = kSpoiled<leave>.run(job);
        found.value().residues = [](auto, auto) { return Dense(1, kOrder); };
        return found;
      }};
  const std::array plan{without_residues, kLapack};
  const bt::Eigen eigen = bt::solve_eigen(problem, question, {}, plan);
  CHECK(eigen.outcome.fallbacks == kOrder && eigen.outcome.untrusted == 0);
  Complex sum = 0;
  for (Index j = 0; j < kOrder; ++j) sum += eigen.residues(0, j);
  CHECK_AT_MOST(std::abs(sum / bt::sum_squares(b) - 1.0), 1e-12);
}

// A Jordan block responds as 1 / (s - 1)^2, and these residues add up to nothing.
TEST(huge_residues_do_not_excuse_their_own_error) {
  const Dense a = bt::identity<Complex>(2, 2);
  a(0, 1) = 1;
  const Dense residues(1, 2);
  residues(0, 0) = 1e15;
  residues(0, 1) = -1e15;
  const bt::Probed probed{
      {3}, bt::combine<Complex>(0.25, bt::identity<Complex>(1, 1), 0.0, {}), {1}, {1}, {}};
  for (const bool is_lapack : {false, true})
    CHECK(bt::residue_miss(problem_of(a), Values{1, 1}, residues, probed, is_lapack) > 1);
}

TEST(a_spoiled_solution_is_refused) {
  const Dense a = general();
  const bt::Problem problem = problem_of(a);
  const Complex shift{0.5, 2};
  const Dense x = bt::Random(3).matrix<Complex>(kOrder, 1);
  const Dense b = bt::combine<Complex>(shift, x, -1.0, bt::product(a, x));
  CHECK(bt::solves(problem, bt::Op::kPlain, shift, b, x));
  CHECK(!bt::solves(problem, bt::Op::kAdjoint, shift, b, x));
  x(9, 0) += 10 * kSlip;
  CHECK(!bt::solves(problem, bt::Op::kPlain, shift, b, x));
}

// With no vectors and bounds that claim nothing is wrong, only the count and the traces are left.
TEST(each_check_of_values_alone_notices_its_own_fault) {
  const Dense a = general();
  const bt::Problem problem = problem_of(a);
  const bt::Candidate right{.values = bt::solve_eigen(problem, {}, {}).values,
                            .residuals = std::vector<double>(kOrder)};
  const auto passes = [&](auto spoil) {
    bt::Candidate candidate = right;
    spoil(candidate);
    return bt::judge_values(problem, candidate).is_certified();
  };
  CHECK(passes([](bt::Candidate&) {}));
  CHECK(!passes([](bt::Candidate& c) { c.values.emplace_back(0); }));
  CHECK(!passes([](bt::Candidate& c) { c.values[0] = -c.values[0]; }));
  CHECK(!passes([](bt::Candidate& c) {
    c.values.front() += 100 * kSlip;
    c.values.back() -= 100 * kSlip;
  }));
  CHECK(!passes([](bt::Candidate& c) { c.residuals[3] = kSlip; }));
  // Within the bounds, but beyond what the method says of itself.
  const double slip = 200 * bt::kEps * bt::frobenius(a);
  CHECK(passes([&](bt::Candidate& c) { c.values[0] += slip; }));
  CHECK(!passes([&](bt::Candidate& c) {
    c.values[0] += slip;
    c.sum_error = 0;
  }));
}

// A and its transpose agree in all that the values' checks see.
TEST(values_of_a_problem_that_was_wrongly_recognized_are_refused) {
  const bt::EigenMethod of_transpose{
      kLapack.applies, [](bt::Job& job) {
        const Dense other = bt::transposed(job.problem.entries<Complex>(), job.context);
        std::optional found =
            bt::holding(job, bt::solve_eigen(problem_of(other), {{.right = true}}, {}), 0, false);
        found->residuals.resize(kOrder);
        found->recognized = true;
        return found;
      }};
  const Dense a = general();
  const std::array plan{of_transpose, kLapack};
  CHECK(bt::solve_eigen(problem_of(a), {}, {}, plan).outcome.fallbacks == kOrder);
}

TEST(lapack_s_vectors_must_pair_off_once_they_are_mended) {
  const Dense a = twice(general());
  const bt::Problem problem = problem_of(a);
  bt::Eigensystem found = bt::solve_eigen(problem, {{true, true}}, {});
  turn_within_eigenspace(found);
  CHECK(bt::judge_vectors(problem, found, true).is_certified());
  found.mended = true;
  CHECK(!bt::judge_vectors(problem, found, true).is_certified());
}

TEST(a_band_response_stands_only_if_it_is_finite_accurate_and_far_from_singular) {
  const Dense g(1, 1);
  CHECK(bt::is_sound(kOrder, bt::kEps, 1e3, g));
  CHECK(!bt::is_sound(kOrder, kSlip, 1e3, g));
  CHECK(!bt::is_sound(kOrder, bt::kEps, 1e13, g));
  g(0, 0) = bt::kInfinity;
  CHECK(!bt::is_sound(kOrder, bt::kEps, 1e3, g));
}

TEST(an_expansion_that_cancels_is_refused) {
  const Dense b = bt::identity<Complex>(2, 1);
  CHECK(bt::is_sound_expansion(b, b));
  CHECK(!bt::is_sound_expansion(b, bt::combine<Complex>(1e3, b, 0.0, {})));
}

}  // namespace
}  // namespace test
