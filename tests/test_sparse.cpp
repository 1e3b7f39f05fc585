// The C interface of sparse structures: entries, a caller's solver, cancelling and bad arguments.
#include "support/suite.hpp"

namespace test {
namespace {

using blocktri::Model;
using blocktri::SparseMatrix;

constexpr Index kOrder = 150;

// Unit masses on unit springs, held at both ends, with a damper at one mass.
struct Chain {
  SparseMatrix m{kOrder};
  SparseMatrix k{kOrder, true};
  Real b{kOrder, 1};

  Chain() {
    for (Index i = 0; i < kOrder; ++i) {
      m.add(i, i, 1);
      k.add(i, i, 1);
      if (i > 0) k.add(i, i - 1, -1);
      k.add(i, i, 1);
    }
    b(40, 0) = 1;
  }

  Model model(const Options& options = {}, blocktri_solver solver = nullptr,
              void* data = nullptr) const {
    return blocktri::model_sparse(m, SparseMatrix(), k, b.view(), 5, 0, options, solver, data);
  }
};

double frequency(Index mode) { return 2 * std::sin(kPi * fraction(mode, 2 * kOrder + 2)); }

void check_undamped(const Model& model) {
  const Values found = model.eigenvalues(0);
  CHECK(model.report().route == BLOCKTRI_MODEL_SPARSE && found.size() == 10);
  for (Index j = 0; j < 10; ++j)
    CHECK_AT_MOST(std::abs(std::abs(found[j]) / frequency(j / 2 + 1) - 1), 1e-11);
}

TEST(a_free_chain_in_mixed_units_keeps_its_elastic_modes) {
  const Index n = 60;
  const auto length = [](Index i) { return i % 3 == 0 ? 1 : 1e-2; };
  SparseMatrix m(n);
  SparseMatrix k(n, true);
  for (Index i = 0; i < n; ++i) {
    m.add(i, i, length(i) * length(i));
    k.add(i, i, length(i) * length(i) * (i == 0 || i == n - 1 ? 1 : 2));
    if (i > 0) k.add(i, i - 1, -length(i) * length(i - 1));
  }
  const Values found = blocktri::model_sparse(m, SparseMatrix(), k, {}, 2).eigenvalues(0);
  CHECK(found.size() == 4);
  CHECK_AT_MOST(std::abs(found[2].imag() / (2 * std::sin(kPi / (2 * n))) - 1), 1e-9);
}

TEST(a_multiple_pair_is_cut_between_pairs) {
  SparseMatrix unit(kOrder);
  for (Index i = 0; i < kOrder; ++i) unit.add(i, i, 1);
  Real b(kOrder, 1);
  b(0, 0) = 1;
  CHECK(in_conjugate_pairs(
      blocktri::model_sparse(unit, SparseMatrix(), unit, b.view(), 2).eigenvalues(10)));
}

TEST(a_negative_mass_is_noticed) {
  Chain chain;
  chain.m.add(70, 70, -30);
  CHECK(chain.model().note() == "M or K is indefinite");
}

// L D L^T of the chain's K + m M. `data` is the number of further modes that it claims.
int solve_chain(void* data, double /*d*/, double m, int /*transposed*/, Index cols, double* x,
                Index ldx, Index* negative) {
  std::vector<double> pivots{2 + m};
  while (std::ssize(pivots) < kOrder) pivots.push_back(2 + m - 1 / pivots.back());
  *negative = std::ranges::count_if(pivots, [](double pivot) { return pivot < 0; });
  if (m < 0) *negative += *static_cast<Index*>(data);
  for (Index j = 0; j < cols; ++j) {
    double* v = x + j * ldx;
    for (Index i = 1; i < kOrder; ++i) v[i] += v[i - 1] / pivots[i - 1];
    for (Index i = kOrder - 1; i >= 0; --i)
      v[i] = (v[i] + (i + 1 < kOrder ? v[i + 1] : 0)) / pivots[i];
  }
  return 0;
}

TEST(entries_add_up_and_one_triangle_stands_for_both) { check_undamped(Chain().model()); }

TEST(a_caller_may_bring_a_solver) {
  Index extra = 0;
  const Chain chain;
  const Model model = chain.model({}, solve_chain, &extra);
  check_undamped(model);
  CHECK_AT_MOST(match(model.eigenvalues(0.7), chain.model().eigenvalues(0.7)), 1e-12);
  CHECK_REFUSED(
      chain.model({}, [](void*, double, double, int, Index, double*, Index, Index*) { return 1; }),
      BLOCKTRI_CALLBACK_FAILED, "solver");
}

TEST(a_mode_that_the_inertia_misses_leaves_all_untrusted) {
  for (Index extra : {0, 1}) {
    Recorded options;
    const Values found = Chain().model({}, solve_chain, &extra).eigenvalues(0.1, options);
    CHECK(options.seen.untrusted == extra * std::ssize(found));
  }
}

TEST(a_response_beyond_the_basis_is_factored_or_untrusted) {
  Index extra = 0;
  const Chain chain;
  Real in(kOrder, 1);
  Real out(1, kOrder);
  in(60, 0) = out(0, 100) = 1;
  // Above every mode, the motion falls by the root r of r + 1 / r = 2 - w^2 at each mass.
  const double r = (-7 + std::sqrt(45.0)) / 2;
  Recorded options;
  const Complex found =
      chain.model().response(0, in.view(), out.view(), {3.0 * kI}, options).values(0, 0);
  CHECK_AT_MOST(std::abs(found / (std::pow(r, 40) / (1 / r - r)) - 1.0), 1e-10);
  CHECK(options.seen.untrusted == 0 && options.seen.from_matrix == 1);
  chain.model({}, solve_chain, &extra).response(0, in.view(), out.view(), {3.0 * kI}, options);
  CHECK(options.seen.untrusted == 1);
}

TEST(a_model_is_whole_after_a_cancelled_call) {
  const Model model = Chain().model();
  Real in(kOrder, 1);
  Real out(1, kOrder);
  in(60, 0) = out(0, 100) = 1;
  const Values shifts{0.01 * kI, 0.2 * kI};
  Index allowed = 0;
  Options options;
  options.progress = [](void* data, const char*, double) {
    return --*static_cast<Index*>(data) < 0 ? 1 : 0;
  };
  options.progress_data = &allowed;
  for (const Index reports : {0, 2, 3}) {
    allowed = reports;
    CHECK_REFUSED(model.response(1, in.view(), out.view(), shifts, options), BLOCKTRI_CANCELLED,
                  "");
  }
  CHECK(entries(model.response(1, in.view(), out.view(), shifts).values) ==
        entries(Chain().model().response(1, in.view(), out.view(), shifts).values));
}

TEST(bad_entries_are_named) {
  Chain chain;
  chain.k.add(3, kOrder, 1);
  CHECK_REFUSED(chain.model(), BLOCKTRI_BAD_ARGUMENT, "stiffness");
  chain = {};
  chain.m.add(3, 4, std::nan(""));
  CHECK_REFUSED(chain.model(), BLOCKTRI_NOT_FINITE, "row 3, column 4");
  // An unknown that is in no equation.
  chain = {};
  chain.m.add(0, 0, -1);
  chain.k.add(0, 0, -2);
  chain.k.add(1, 0, 1);
  CHECK_REFUSED(chain.model(), BLOCKTRI_SINGULAR, "no equation");
}

Chain free_chain() {
  Chain chain;
  chain.k.add(0, 0, -1);
  chain.k.add(kOrder - 1, kOrder - 1, -1);
  return chain;
}

TEST(a_damper_within_a_free_body_leaves_both_zeros) {
  Chain chain = free_chain();
  chain.b(0, 0) = -1;
  const Model model = chain.model();
  for (const double gain : {1.0, 1e6}) CHECK(std::ranges::count(model.eigenvalues(gain), 0.0) == 2);
}

// K itself can be factored, since its rounding holds the body.
TEST(a_free_body_has_no_static_response) {
  Chain chain = free_chain();
  chain.k.add(0, 0, 1e-12);
  Options options;
  options.rigid_modes = 1;
  const Dense end = build(kOrder, 1, [](Index i, Index) { return i == 0 ? 1 : 0; });
  CHECK(chain.model(options).response(1, end.view(), adjoint(end).view(), {0}).singular.size() ==
        1);
}

// Unit masses, with a damper at one of them.
Model with_stiffness(const SparseMatrix& k, Index n, Index count, double ratio,
                     const Options& options = {}) {
  SparseMatrix m(n);
  for (Index i = 0; i < n; ++i) m.add(i, i, 1);
  Real b(n, 1);
  b(40, 0) = 1;
  return blocktri::model_sparse(m, SparseMatrix(), k, b.view(), count, ratio, options);
}

TEST(a_damping_ratio_converges_before_the_basis_is_full) {
  constexpr Index kN = 400;
  SparseMatrix k(kN, true);
  for (Index i = 0; i < kN; ++i) {
    k.add(i, i, 2);
    if (i > 0) k.add(i, i - 1, -1);
  }
  Recorded options;
  with_stiffness(k, kN, 3, 0.3).eigenvalues(1, options);
  CHECK(options.seen.untrusted == 0);
}

// The Lanczos steps for the lowest modes, where the first has so many copies.
Index steps_for_copies(Index copies, Index count) {
  constexpr Index kN = 300;
  SparseMatrix k(kN);
  for (Index i = 0; i < kN; ++i) k.add(i, i, i < copies ? 1 : fraction(100 * (i - copies + 1), 1));
  Index steps = 0;
  Options options;
  options.progress = [](void* data, const char* stage, double) {
    if (std::string(stage) == "basis") ++*static_cast<Index*>(data);
    return 0;
  };
  options.progress_data = &steps;
  const Values found = with_stiffness(k, kN, count, 0, options).eigenvalues(0, options);
  for (Index j = 0; j < 2 * count; ++j) CHECK_AT_MOST(std::abs(std::abs(found[j]) - 1), 1e-11);
  return steps;
}

TEST(missing_copies_of_a_mode_get_fresh_columns) { CHECK(steps_for_copies(30, 10) < 30); }

TEST(copies_far_beyond_those_wanted_are_not_sought) { CHECK(steps_for_copies(150, 2) < 20); }

}  // namespace
}  // namespace test
