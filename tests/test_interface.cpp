// Reading a form, options, and what is refused.
#include <array>
#include <cstring>

#include "support/suite.hpp"

namespace test {
namespace {

using blocktri::detail::check;
using test::check;

Dense example(Index n = 30) {
  Random random(1);
  return perturbed(family("unitary"), n, 1, random).a();
}

TEST(blocks_band_and_dense_copies_agree) {
  const Form form = reduce(example());
  const Dense t = form.t();
  const std::vector<Index> sizes = form.block_sizes();
  for (Index i = 0; i < std::ssize(sizes); ++i) {
    for (Index j = 0; j < std::ssize(sizes); ++j) {
      CHECK(entries(form.block(i, j)) == entries(part(t, 4 * i, 4 * j, sizes[i], sizes[j])));
    }
  }
  const Dense band = form.band();
  CHECK(band.rows() == 9);
  CHECK(entries(t) == entries(build(30, 30, [&](Index i, Index j) {
          return std::abs(i - j) <= 4 ? band(4 + i - j, j) : 0;
        })));
  Dense narrow(8, 30);
  CHECK_REFUSED(check(blocktri_zget_band(form.get(), 3, 4, narrow.data(), 8)),
                BLOCKTRI_BAD_ARGUMENT, "at least 4");
}

TEST(u_is_applied_without_being_formed) {
  Random random(2);
  const Form form = reduce(example(131));
  for (const Index columns : {0, 1, 7, 150}) {
    Dense b = scaled(random.matrix(131, columns), 1e300);
    const Dense expected = times(adjoint(form.u()), b);
    CHECK_AT_MOST(norm(minus(form.apply_u(b.view()), times(form.u(), b))), unit(131) * norm(b));
    check(blocktri_zapply_u(form.get(), 1, columns, b.data(), 131, nullptr, b.data(), 131));
    CHECK_AT_MOST(norm(minus(b, expected)), unit(131) * norm(b));
  }
}

TEST(leading_dimensions_are_honoured) {
  const Dense a = example();
  const Dense spaced = build(33, 30, [&](Index i, Index j) { return i < 30 ? a(i, j) : NAN; });
  const Form form = blocktri::reduce(blocktri::View<Complex>{spaced.data(), 30, 30, 33});
  CHECK_FORM(a, form, 1);
  Dense t = build(32, 30, [](Index, Index) { return 7; });
  check(blocktri_zget_t(form.get(), t.data(), 32));
  CHECK(entries(part(t, 0, 0, 30, 30)) == entries(form.t()) &&
        entries(part(t, 30, 0, 2, 30)) == Values(60, 7));
}

TEST(a_form_without_u_still_has_eigenvalues) {
  Options options;
  options.discard_u = 1;
  const Form form = reduce(example(), false, options);
  CHECK_AT_MOST(match(form.eigenvalues(), lapack_eigenvalues(example())), 1e-12);
  CHECK(form.eigen({false, false, true}).condition.size() == 30);
  CHECK_REFUSED(form.u(), BLOCKTRI_NOT_AVAILABLE, "discard_u");
  CHECK_REFUSED(form.eigen(), BLOCKTRI_NOT_AVAILABLE, "discard_u");
}

// A failed call must also clear the handle.
void reduce_raw(Index n, const Complex* a, Index lda, const blocktri_options* options = nullptr) {
  int sentinel = 0;
  auto* form = reinterpret_cast<blocktri_form*>(&sentinel);
  const int status = blocktri_zreduce(n, a, lda, options, &form);
  CHECK((status == BLOCKTRI_OK) == (form != nullptr));
  blocktri_free(form);
  check(status);
}

TEST(bad_arguments_are_named) {
  Dense a = example();
  CHECK_REFUSED(reduce_raw(-1, a.data(), 30), BLOCKTRI_BAD_ARGUMENT, "n is -1");
  CHECK_REFUSED(reduce_raw(30, nullptr, 30), BLOCKTRI_BAD_ARGUMENT, "a is NULL");
  CHECK_REFUSED(reduce_raw(30, a.data(), 29), BLOCKTRI_BAD_ARGUMENT, "lda is 29");
  CHECK_REFUSED(check(blocktri_zreduce(30, a.data(), 30, nullptr, nullptr)), BLOCKTRI_BAD_ARGUMENT,
                "form is NULL");
  CHECK_REFUSED(check(blocktri_zget_t(nullptr, a.data(), 30)), BLOCKTRI_BAD_ARGUMENT,
                "form is NULL");
  CHECK_REFUSED(reduce(a).t<double>(), BLOCKTRI_BAD_ARGUMENT, "complex");
  CHECK_REFUSED(blocktri::reduce_known(a.view(), 9, a.view(), a.view()), BLOCKTRI_BAD_ARGUMENT,
                "matrix_class");
  CHECK_REFUSED(blocktri::reduce_band('X', a.view(), a.view(), a.view()), BLOCKTRI_BAD_ARGUMENT,
                "uplo");
  CHECK(blocktri_block_count(nullptr) == -1);
  reduce_raw(0, nullptr, 1);
  for (const double bad : {NAN, INFINITY, -INFINITY}) {
    a(4, 7) = {1, bad};
    CHECK_REFUSED(reduce(a), BLOCKTRI_NOT_FINITE, "row 4, column 7");
    CHECK_REFUSED(blocktri::reduce_from(example().view(), a.view()), BLOCKTRI_NOT_FINITE,
                  "start has");
    CHECK_REFUSED(reduce(example()).logdet({1, bad}), BLOCKTRI_NOT_FINITE, "shifts has");
  }
  CHECK_REFUSED(reduce(scaled(example(), 1e308)), BLOCKTRI_OUT_OF_RANGE, "scale it");
  CHECK_REFUSED(reduce(scaled(example(), 1e-315)), BLOCKTRI_OUT_OF_RANGE, "scale it");
}

TEST(sizes_beyond_lapack_are_refused_before_any_entry_is_read) {
  const Complex one = 1;
  const Index huge = Index{1} << 31;
  blocktri_form* form = nullptr;
  Complex out = 0;
  Index count = 0;
  for (const Index n : {Index{46341}, huge, std::numeric_limits<Index>::max()}) {
    CHECK_REFUSED(reduce_raw(n, &one, n), BLOCKTRI_TOO_LARGE, "n is");
    CHECK(blocktri_zgeev(BLOCKTRI_COL_MAJOR, 'N', 'N', n, &one, n, &out, nullptr, 1, nullptr, 1) ==
          BLOCKTRI_TOO_LARGE);
  }
  CHECK_REFUSED(reduce_raw(2, &one, std::numeric_limits<Index>::max()), BLOCKTRI_TOO_LARGE, "lda");
  CHECK(blocktri_zreduce_diagonal(huge, 1, &one, &one, huge, &one, huge, nullptr, &form) ==
        BLOCKTRI_TOO_LARGE);
  CHECK(blocktri_zreduce_companion(huge / 2, 4, &one, 4, nullptr, &form) == BLOCKTRI_TOO_LARGE);
  CHECK(blocktri_zroots(huge, &one, 0, nullptr, &out, &count) == BLOCKTRI_TOO_LARGE);
  CHECK(blocktri_zsolve(reduce(example()).get(), 0, 0, 1 << 20, &one, 30, 1 << 20, &one, nullptr,
                        &out, 30) == BLOCKTRI_TOO_LARGE);
}

TEST(options_are_checked) {
  const Dense a = example();
  const auto with = [&](auto change) {
    Options options;
    change(options);
    reduce_raw(30, a.data(), 30, &options);
  };
  CHECK_REFUSED(with([](Options& o) { o.size = 0; }), BLOCKTRI_BAD_ARGUMENT, "options->size");
  CHECK_REFUSED(with([](Options& o) { o.tolerance = NAN; }), BLOCKTRI_BAD_ARGUMENT, "tolerance");
  CHECK_REFUSED(with([](Options& o) { o.tolerance = -1; }), BLOCKTRI_BAD_ARGUMENT, "tolerance");
  CHECK_REFUSED(with([](Options& o) { o.route = BLOCKTRI_ROUTE_CMV; }), BLOCKTRI_BAD_ARGUMENT,
                "route");
  CHECK_REFUSED(with([](Options& o) { o.threads = -2; }), BLOCKTRI_BAD_ARGUMENT, "threads");
}

TEST(structs_may_be_shorter_or_longer_than_ours) {
  const Dense a = example();
  // Only its first two fields count, whatever lies behind them.
  blocktri_options options;
  std::memset(&options, 0xFF, sizeof options);
  options.size = 16;
  options.tolerance = 1e-6;
  reduce_raw(30, a.data(), 30, &options);

  struct {
    Options known;
    Index future = 0;
  } longer;
  longer.known.size = sizeof longer;
  reduce_raw(30, a.data(), 30, &longer.known);
  longer.future = 1;
  CHECK_REFUSED(reduce_raw(30, a.data(), 30, &longer.known), BLOCKTRI_BAD_ARGUMENT, "upgrade");

  blocktri_report report{};
  report.size = 16;
  report.columns = -5;
  check(blocktri_get_report(reduce(a).get(), &report));
  CHECK(report.size == 16 && report.n == 30 && report.columns == -5);
}

TEST(the_version_matches_the_header) {
  CHECK(blocktri_version() == fmt::format("{}.{}.{}", int{BLOCKTRI_VERSION_MAJOR},
                                          int{BLOCKTRI_VERSION_MINOR},
                                          int{BLOCKTRI_VERSION_PATCH}));
}

}  // namespace
}  // namespace test
