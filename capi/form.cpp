// Entry points that read a form.
#include "boundary.hpp"

namespace bt::capi {
namespace {

template <class S>
void write_part(const Form& form, Range rows, Range cols, View<S> to) {
  for_each_entry(
      to, [&](Index i, Index j) { to(i, j) = as<S>(form.t(rows.first + i, cols.first + j)); });
  scale2(to, form.scaling.exponent);
}

template <class S>
int get_t(const blocktri_form* handle, S* t, Index ldt) {
  return guarded([&] {
    const Form& form = typed_form<S>(handle);
    write_part(form, form.all(), form.all(), output("t", t, form.t.order(), form.t.order(), ldt));
  });
}

Range block_at(const Form& form, const char* name, Index index) {
  const Index count = std::ssize(form.t.blocks());
  if (index < 0 || index >= count) {
    fail(BLOCKTRI_BAD_ARGUMENT, name, " is ", index, ": the form has ", count, " blocks, from 0");
  }
  return form.t.blocks()[index];
}

template <class S>
int get_block(const blocktri_form* handle, Index i, Index j, S* block, Index ldblock) {
  return guarded([&] {
    const Form& form = typed_form<S>(handle);
    const Range rows = block_at(form, "i", i);
    const Range cols = block_at(form, "j", j);
    write_part(form, rows, cols, output("block", block, rows.size, cols.size, ldblock));
  });
}

template <class S>
int get_band(const blocktri_form* handle, Index kl, Index ku, S* band, Index ldband) {
  return guarded([&] {
    const Form& form = typed_form<S>(handle);
    require_size("kl", kl);
    require_size("ku", ku);
    const auto [lower, upper] = form.t.bandwidths(form.all());
    if (kl < lower || ku < upper) {
      fail(BLOCKTRI_BAD_ARGUMENT, "kl and ku are ", kl, " and ", ku, ": T needs at least ", lower,
           " and ", upper);
    }
    const View<S> to = output("band", band, kl + ku + 1, form.t.order(), ldband);
    for (Index j = 0; j < to.cols(); ++j)
      write_part(form, {j - ku, to.rows()}, {j, 1}, to.columns(j, 1));
  });
}

template <class S>
int get_u(const blocktri_form* handle, S* u, Index ldu) {
  return guarded([&] {
    const Form& form = typed_form<S>(handle);
    const Index columns = form.t.order();
    const View<S> to = output("u", u, form.scaling.n, columns, ldu);
    form.u.require();
    copy(form.u.apply(Op::kPlain, identity<S>(columns, columns), context_of(nullptr)), to);
  });
}

template <class S>
int apply_u(const blocktri_form* handle, int adjoint, Index nrhs, const S* b, Index ldb,
            const blocktri_options* options, S* x, Index ldx) {
  return guarded([&] {
    const Form& form = typed_form<S>(handle);
    require_size("nrhs", nrhs);
    const Index rows_in = adjoint != 0 ? form.scaling.n : form.t.order();
    const Index rows_out = adjoint != 0 ? form.t.order() : form.scaling.n;
    const View<S> to = output("x", x, rows_out, nrhs, ldx);
    Matrix<S> operand = input("b", b, rows_in, nrhs, ldb);
    const std::vector<int> exponents = normalize_columns(operand);
    const Op op = adjoint != 0 ? Op::kAdjoint : Op::kPlain;
    copy(form.u.apply(op, std::move(operand), context_of(options)), to);
    for (Index j = 0; j < nrhs; ++j) scale2(to.columns(j, 1), exponents[j]);
  });
}

template <class S>
int get_c(const blocktri_form* handle, int reduced, S* x, Index ldx, S* y, Index ldy) {
  return guarded([&] {
    const Form& form = typed_form<S>(handle);
    const Factors& c = form.require_c();
    const View<S> left = output("x", x, form.scaling.n, c.x.cols(), ldx);
    const View<S> right = output("y", y, form.scaling.n, c.x.cols(), ldy);
    Matrix<S> both(beside(c.x, c.y));
    if (reduced == 0) both = form.u.apply(Op::kPlain, std::move(both), context_of(nullptr));
    write_factors<S>(both.columns(0, left.cols()), both.columns(left.cols(), left.cols()),
                     form.scaling.exponent, left, right);
  });
}

}  // namespace
}  // namespace bt::capi

namespace capi = bt::capi;

int blocktri_get_report(const blocktri_form* form, blocktri_report* report) {
  return capi::guarded([&] {
    capi::require_struct("report", report);
    capi::write_struct(capi::form_of(form).report(), report);
  });
}

int64_t blocktri_order(const blocktri_form* form) { return form == nullptr ? -1 : form->order; }

int64_t blocktri_block_count(const blocktri_form* form) {
  int64_t count = -1;
  capi::guarded([&] { count = std::ssize(capi::form_of(form).t.blocks()); });
  return count;
}

int blocktri_block_sizes(const blocktri_form* form, int64_t* sizes) {
  return capi::guarded([&] {
    const std::vector<bt::Range>& blocks = capi::form_of(form).t.blocks();
    if (!blocks.empty()) capi::require_pointer("sizes", sizes);
    std::ranges::transform(blocks, sizes, &bt::Range::size);
  });
}

int blocktri_splits(const blocktri_form* form, int64_t* rows) {
  return capi::guarded([&] {
    const std::vector<bt::Range>& segments = capi::form_of(form).t.segments();
    if (segments.size() < 2) return;
    capi::require_pointer("rows", rows);
    std::ranges::transform(segments.begin() + 1, segments.end(), rows, &bt::Range::first);
  });
}

int blocktri_zget_t(const blocktri_form* form, blocktri_complex* t, int64_t ldt) {
  return capi::get_t(form, t, ldt);
}
int blocktri_dget_t(const blocktri_form* form, double* t, int64_t ldt) {
  return capi::get_t(form, t, ldt);
}

int blocktri_zget_block(const blocktri_form* form, int64_t i, int64_t j, blocktri_complex* block,
                        int64_t ldblock) {
  return capi::get_block(form, i, j, block, ldblock);
}
int blocktri_dget_block(const blocktri_form* form, int64_t i, int64_t j, double* block,
                        int64_t ldblock) {
  return capi::get_block(form, i, j, block, ldblock);
}

int blocktri_zget_band(const blocktri_form* form, int64_t kl, int64_t ku, blocktri_complex* band,
                       int64_t ldband) {
  return capi::get_band(form, kl, ku, band, ldband);
}
int blocktri_dget_band(const blocktri_form* form, int64_t kl, int64_t ku, double* band,
                       int64_t ldband) {
  return capi::get_band(form, kl, ku, band, ldband);
}

int blocktri_zget_u(const blocktri_form* form, blocktri_complex* u, int64_t ldu) {
  return capi::get_u(form, u, ldu);
}
int blocktri_dget_u(const blocktri_form* form, double* u, int64_t ldu) {
  return capi::get_u(form, u, ldu);
}

int blocktri_zapply_u(const blocktri_form* form, int adjoint, int64_t nrhs,
                      const blocktri_complex* b, int64_t ldb, const blocktri_options* options,
                      blocktri_complex* x, int64_t ldx) {
  return capi::apply_u(form, adjoint, nrhs, b, ldb, options, x, ldx);
}
int blocktri_dapply_u(const blocktri_form* form, int adjoint, int64_t nrhs, const double* b,
                      int64_t ldb, const blocktri_options* options, double* x, int64_t ldx) {
  return capi::apply_u(form, adjoint, nrhs, b, ldb, options, x, ldx);
}

int blocktri_zget_c(const blocktri_form* form, int reduced, blocktri_complex* x, int64_t ldx,
                    blocktri_complex* y, int64_t ldy) {
  return capi::get_c(form, reduced, x, ldx, y, ldy);
}
int blocktri_dget_c(const blocktri_form* form, int reduced, double* x, int64_t ldx, double* y,
                    int64_t ldy) {
  return capi::get_c(form, reduced, x, ldx, y, ldy);
}
