// Entry points for eigenvalues and eigenvectors.
#include <atomic>

#include "answers.hpp"
#include "linalg/transpose.hpp"
#include "solve/model.hpp"

namespace bt::capi {
namespace {

bool job(const char* name, char letter) {
  if (std::string_view("NnVv").find(letter) == std::string_view::npos) {
    fail(BLOCKTRI_BAD_ARGUMENT, name, " must be 'N' or 'V'");
  }
  return letter == 'V' || letter == 'v';
}

// The caller's arrays for one matrix. In row-major layout they hold the transposes.
template <class S>
struct Arrays {
  ConstView<S> a;
  View<S> left;
  View<S> right;

  // Those for matrix i of a stack.
  Arrays operator[](Index i) const {
    const Index n = a.rows();
    const auto shifted = [&](View<S> v) { return v.empty() ? v : v.columns(i * n, n); };
    return {a.columns(i * n, n), shifted(left), shifted(right)};
  }
};

template <class S>
Eigen solve_one(Arrays<S> arrays, bool by_rows, const Context& context) {
  context.report("search", 0);
  const std::optional<Scaling> scaling = measure(arrays.a, context);
  if (!scaling)
    require_finite<S>("a", by_rows ? transposed(arrays.a, context) : Matrix<S>(arrays.a));
  Problem problem = by_rows ? Problem::of_rows(arrays.a, scaling.value(), context)
                            : Problem::of_matrix(arrays.a, scaling.value(), context);
  problem.tolerance = context.tolerance;
  Eigen eigen = solve_eigen(problem, {{!arrays.left.empty(), !arrays.right.empty()}}, context);
  pack_pairs(eigen.values, eigen.left, arrays.left);
  pack_pairs(eigen.values, eigen.right, arrays.right);
  if (by_rows) {
    transpose_in_place(arrays.left, context);
    transpose_in_place(arrays.right, context);
  }
  return eigen;
}

// Calls solve(i, context) for each matrix of a stack, and names the one that fails.
template <class Solve>
void for_each_matrix(Index count, Index n, const Context& context, Solve solve) {
  // Up to this order OpenBLAS stays on one thread, so ours share out the matrices.
  constexpr Index kLargestShared = 48;
  // The entries in one task: a millisecond's work, which outweighs the start of a thread.
  constexpr Index kTaskEntries = 4096;
  if (count == 1) return solve(0, context);
  const auto solve_named = [&](Index i, const Context& own) {
    try {
      solve(i, own);
    } catch (const Error& error) {
      fail(error.status(), "matrix ", i, " of the stack: ", error.what());
    }
  };
  if (n > kLargestShared) {
    for (Index i = 0; i < count; ++i) solve_named(i, context);
    return;
  }
  Context alone = context;
  alone.threads = 1;
  alone.team = nullptr;
  alone.progress = nullptr;
  const Index each = divide_up(kTaskEntries, n * n);
  context.parallel("eigenvalues", divide_up(count, each), [&](Index task, Index) {
    for (Index i = task * each; i < std::min(count, (task + 1) * each); ++i) solve_named(i, alone);
  });
}

// Checks the arguments that the two drivers share, and calls write(position, eigenvalue) for each.
template <class S, class Write>
void geev(int layout, char jobvl, char jobvr, Index n, const S* a, Index lda, S* vl, Index ldvl,
          S* vr, Index ldvr, const blocktri_options* options, Write write) {
  if (layout != BLOCKTRI_ROW_MAJOR && layout != BLOCKTRI_COL_MAJOR) {
    fail(BLOCKTRI_BAD_ARGUMENT, "layout is ", layout,
         ": it must be BLOCKTRI_COL_MAJOR or _ROW_MAJOR");
  }
  const Index stack = options_of(options).stack;
  require_size("options->stack", stack);
  const Index count = std::max<Index>(stack, 1);
  Arrays<S> all;
  const Wanted wanted{job("jobvl", jobvl), job("jobvr", jobvr)};
  if (wanted.left) all.left = output("vl", vl, n, count * n, ldvl);
  if (wanted.right) all.right = output("vr", vr, n, count * n, ldvr);
  all.a = unread("a", a, n, count * n, lda);
  Context context = context_of(options);
  context.route = BLOCKTRI_ROUTE_AUTO;
  context.keep_u = true;
  blocktri_outcome outcome{};
  std::atomic<Index> untrusted = 0;
  for_each_matrix(n > 0 ? count : 1, n, context, [&](Index i, const Context& own) {
    const Eigen eigen = solve_one(all[i], layout == BLOCKTRI_ROW_MAJOR, own);
    for (Index j = 0; j < n; ++j) write(i * n + j, eigen.values[j]);
    untrusted += eigen.outcome.untrusted;
    if (i == 0) outcome = eigen.outcome;
  });
  outcome.untrusted = untrusted;
  write_outcome(options, outcome);
}

// A form that was put off is not made for its eigenvalues alone.
Eigen eigen_of(const blocktri_form& handle, const Question& question, const Context& context) {
  const Wanted& wanted = question.wanted;
  if (handle.is_deferred() && !wanted.sides().any() && !question.chosen &&
      context.method == BLOCKTRI_METHOD_AUTO) {
    const DiagonalSum& sum = handle.pattern.diagonal.value();
    Eigen eigen = solve_eigen(
        diagonal_model(sum)->at(identity<Complex>(sum.x.cols(), sum.x.cols())), question, context);
    eigen.outcome.from_matrix = handle.order;
    return eigen;
  }
  const Form& form = handle.get();
  if (wanted.left || wanted.right) form.u.require();
  // Condition numbers need no U, unless they are to be those of the matrix that the form keeps.
  const bool reduced = wanted.condition && !wanted.left && !wanted.right && !form.original;
  return solve_eigen(Problem::of_form(form, &handle.pattern, reduced), question, context);
}

}  // namespace
}  // namespace bt::capi

namespace capi = bt::capi;

int blocktri_eigenvalues(const blocktri_form* form, const blocktri_options* options,
                         blocktri_complex* w) {
  return blocktri_eigen(form, options, w, nullptr, 0, nullptr, 0, nullptr);
}

int blocktri_eigen(const blocktri_form* form, const blocktri_options* options, blocktri_complex* w,
                   blocktri_complex* vl, int64_t ldvl, blocktri_complex* vr, int64_t ldvr,
                   double* condition) {
  return capi::guarded([&] {
    capi::require_pointer("form", form);
    capi::output("w", w, form->order);
    const capi::Outputs outputs(form->is_deferred() ? form->order : form->get().scaling.n,
                                form->order, vl, ldvl, vr, ldvr, condition);
    const bt::Eigen eigen = capi::eigen_of(*form, {outputs.wanted}, capi::context_of(options));
    std::ranges::copy(eigen.values, w);
    outputs.write(eigen, options);
  });
}

int blocktri_eigenvectors(const blocktri_form* form, int64_t count, const blocktri_complex* w,
                          const blocktri_options* options, blocktri_complex* vl, int64_t ldvl,
                          blocktri_complex* vr, int64_t ldvr, double* condition) {
  return capi::guarded([&] {
    const bt::Form& reduced = capi::form_of(form);
    capi::require_size("count", count);
    if (count > reduced.t.order()) {
      bt::fail(BLOCKTRI_BAD_ARGUMENT, "count is ", count, ": T has ", reduced.t.order(),
               " eigenvalues");
    }
    const capi::Outputs outputs(reduced.scaling.n, count, vl, ldvl, vr, ldvr, condition);
    const std::vector<bt::Complex> values = capi::values("w", w, count);
    outputs.write(capi::eigen_of(*form, {outputs.wanted, values}, capi::context_of(options)),
                  options);
  });
}

int blocktri_ritz(const blocktri_form* form, const blocktri_options* options, blocktri_complex* w,
                  double* residuals) {
  return capi::guarded([&] {
    const bt::Form& reduced = capi::form_of(form);
    capi::output("w", w, reduced.t.order());
    capi::output("residuals", residuals, reduced.t.order());
    const bt::Eigen eigen = ritz_pairs(reduced, residuals, capi::context_of(options));
    std::ranges::copy(eigen.values, w);
    capi::write_outcome(options, eigen.outcome);
  });
}

#undef blocktri_zgeev
int blocktri_zgeev(int layout, char jobvl, char jobvr, int64_t n, const blocktri_complex* a,
                   int64_t lda, blocktri_complex* w, blocktri_complex* vl, int64_t ldvl,
                   blocktri_complex* vr, int64_t ldvr) {
  return blocktri_zgeev_with(layout, jobvl, jobvr, n, a, lda, nullptr, w, vl, ldvl, vr, ldvr);
}

int blocktri_zgeev_with(int layout, char jobvl, char jobvr, int64_t n, const blocktri_complex* a,
                        int64_t lda, const blocktri_options* options, blocktri_complex* w,
                        blocktri_complex* vl, int64_t ldvl, blocktri_complex* vr, int64_t ldvr) {
  return capi::guarded([&] {
    capi::require_dense_order("n", n);
    capi::output("w", w, n);
    capi::geev(layout, jobvl, jobvr, n, a, lda, vl, ldvl, vr, ldvr, options,
               [&](bt::Index at, bt::Complex value) { w[at] = value; });
  });
}

int blocktri_dgeev(int layout, char jobvl, char jobvr, int64_t n, const double* a, int64_t lda,
                   double* wr, double* wi, double* vl, int64_t ldvl, double* vr, int64_t ldvr) {
  return blocktri_dgeev_with(layout, jobvl, jobvr, n, a, lda, nullptr, wr, wi, vl, ldvl, vr, ldvr);
}

int blocktri_dgeev_with(int layout, char jobvl, char jobvr, int64_t n, const double* a, int64_t lda,
                        const blocktri_options* options, double* wr, double* wi, double* vl,
                        int64_t ldvl, double* vr, int64_t ldvr) {
  return capi::guarded([&] {
    capi::require_dense_order("n", n);
    capi::output("wr", wr, n);
    capi::output("wi", wi, n);
    capi::geev(layout, jobvl, jobvr, n, a, lda, vl, ldvl, vr, ldvr, options,
               [&](bt::Index at, bt::Complex value) {
                 wr[at] = value.real();
                 wi[at] = value.imag();
               });
  });
}
