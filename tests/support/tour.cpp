#include "support/tour.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstring>

#include "support/families.hpp"
#include "support/ratios.hpp"

namespace test {
namespace {

using blocktri::detail::pick;
using Opts = const blocktri_options*;

template <class S>
int apply_dense(void* data, int conjugate, Index cols, const S* x, Index ldx, S* y, Index ldy) {
  const Dense& a = *static_cast<const Dense*>(data);
  for (Index at = 0; at < a.rows() * cols; ++at) {
    const Index i = at % a.rows();
    Complex sum = 0;
    for (Index l = 0; l < a.rows(); ++l)
      sum += (conjugate != 0 ? conj(a(l, i)) : a(i, l)) * x[l + at / a.rows() * ldx];
    std::memcpy(static_cast<void*>(&y[i + at / a.rows() * ldy]), &sum, sizeof(S));
  }
  return 0;
}

template <class S>
class Tour {
 public:
  Tour(Arena& arena, Index order, std::vector<Stop>& stops)
      : arena_(arena), n_(order), stops_(stops) {}

  void add_all() {
    const Index n = n_;
    const Problem p{real_normal(2, n, random_), random_.matrix(n, 1), random_.matrix(n, 1)};
    const Dense hermitian = real_normal(0, n, random_);
    const S* a = in(p.a());
    const S* h = in(hermitian);
    const S* x = in(p.x);
    const S* y = in(p.y);
    const S* d =
        in(build(n, 1, [&](Index, Index) { return std::polar(1.0, 3 * random_.uniform()); }));
    for (const S* matrix : {a, in(plus(hermitian, outer(p.x, p.y))), in(random_.matrix(n, n))}) {
      make("reduce", blocktri_zreduce, blocktri_dreduce, n, matrix, n);
    }
    make("reduce_known", blocktri_zreduce_known, blocktri_dreduce_known, n, a, n,
         BLOCKTRI_CLASS_CIRCLE, 1, x, n, y, n);
    make("reduce_from", blocktri_zreduce_from, blocktri_dreduce_from, n, a, n, 1, x, n);
    make("block_lanczos", blocktri_zblock_lanczos, blocktri_dblock_lanczos, n, h, n, 1, x, n, 1);
    make("reduce_diagonal", blocktri_zreduce_diagonal, blocktri_dreduce_diagonal, n, 1, d, x, n, y,
         n);
    make("reduce_arrow", blocktri_zreduce_arrow, blocktri_dreduce_arrow, n, d, x + 1, y + 1);
    make("reduce_band", blocktri_zreduce_band, blocktri_dreduce_band, 'L', n, 1,
         in(widened(real(random_.matrix(2, n)))), 2, 1, x, n, y, n);
    make("reduce_companion", blocktri_zreduce_companion, blocktri_dreduce_companion, n - 1, 1, x,
         1);
    make("reduce_colleague", blocktri_zreduce_colleague, blocktri_dreduce_colleague, n - 1, x);
    const auto held = std::make_shared<Dense>(p.a());
    make("reduce_operator", blocktri_zreduce_operator, blocktri_dreduce_operator, n, apply_dense<S>,
         held.get(), 1, x, n, 0);
    auto* report = arena_.output<blocktri_report>(1);
    report->size = sizeof *report;
    add("classify", [=, keep = held](Opts o) {
      return pick<S>(blocktri_zclassify, blocktri_dclassify)(n, a, n, o, report);
    });
    add("roots", [=, roots = out<Complex>(n - 1), errors = out<double>(n - 1),
                  count = out<Index>(1)](Opts o) {
      return pick<S>(blocktri_zrootsx, blocktri_drootsx)(
          n - 1, x, kReal ? BLOCKTRI_CHEBYSHEV : BLOCKTRI_MONOMIAL, o, roots, errors, count);
    });
    add("geev",
        [=, w = out<S>(n), wi = out<double>(n), vl = out<S>(n * n), vr = out<S>(n * n)](Opts) {
          if constexpr (kReal) {
            return blocktri_dgeev(BLOCKTRI_COL_MAJOR, 'V', 'V', n, a, n, w, wi, vl, n, vr, n);
          } else {
            return blocktri_zgeev(BLOCKTRI_COL_MAJOR, 'V', 'V', n, a, n, w, vl, n, vr, n);
          }
        });
    add("polyeig", [=, w = out<Complex>(n - 1), count = out<Index>(1)](Opts o) {
      return pick<S>(blocktri_zpolyeig, blocktri_dpolyeig)(n - 1, 1, x, 1, o, w, count);
    });
    const S* springs = in(outer(p.a(), p.a()));
    add_model("diagonal", blocktri_zmodel_diagonal, blocktri_dmodel_diagonal, n, 1, d, x, n, y, n);
    add_model("dense", blocktri_zmodel, blocktri_dmodel, n, 1, a, n, x, n, y, n);
    add_model("structure", blocktri_zmodel_structure, blocktri_dmodel_structure, n, 1,
              in(identity(n)), n, nullptr, n, springs, n, x, n, 0.0);
    add_queries(std::make_shared<Form>(reduce(p.a(), kReal)), x, y);
    add_queries(std::make_shared<Form>(blocktri::reduce_colleague(std::vector<S>(n + 1, 0.5))), x,
                y);
  }

 private:
  static constexpr bool kReal = std::is_same_v<S, double>;

  const S* in(const Dense& a) {
    if constexpr (kReal) {
      return arena_.input(real(a).data(), a.rows() * a.cols());
    } else {
      return arena_.input(a.data(), a.rows() * a.cols());
    }
  }
  template <class T>
  T* out(Index count) {
    return arena_.output<T>(count);
  }

  void add(const std::string& name, std::function<int(Opts)> call) {
    stops_.push_back({(kReal ? "d " : "z ") + name, std::move(call)});
  }

  template <class Z, class D, class... Arguments>
  void make(const char* name, Z complex, D real, Arguments... arguments) {
    add(name, [=](Opts o) {
      blocktri_form* form = nullptr;
      const int status = pick<S>(complex, real)(arguments..., o, &form);
      const bool consistent = (status == BLOCKTRI_OK) == (form != nullptr);
      blocktri_free(form);
      return consistent ? status : -1;
    });
  }

  template <class Z, class D, class... Arguments>
  void add_model(const std::string& name, Z complex, D real, Arguments... arguments) {
    add(name + " model", [=](Opts o) {
      blocktri_model* model = nullptr;
      const int status = pick<S>(complex, real)(arguments..., o, &model);
      const bool consistent = (status == BLOCKTRI_OK) == (model != nullptr);
      blocktri_model_free(model);
      return consistent ? status : -1;
    });
    // The questions have one version, and a real model takes it through more code.
    if (!kReal) return;
    blocktri_model* m = nullptr;
    blocktri::detail::check(pick<S>(complex, real)(arguments..., nullptr, &m));
    const auto held = std::make_shared<blocktri::Model>(m);
    const Index n = n_;
    const Index room = held->report().room;
    const Complex* gains = arena_.input(Values{1, 1.001}.data(), 2);
    const Complex* chosen = arena_.input(held->eigenvalues().data(), 1);
    const Complex* port = arena_.input(random_.matrix(n, 1).data(), n);
    auto* w = out<Complex>(room);
    auto* vl = out<Complex>(n * room);
    auto* vr = out<Complex>(n * room);
    add(name + " eigen",
        [=, keep = held, numbers = out<double>(room), count = out<Index>(1)](Opts o) {
          return blocktri_model_eigen(m, gains + 1, o, w, count, vl, n, vr, n, numbers);
        });
    add(name + " eigenvectors", [=](Opts o) {
      return blocktri_model_eigenvectors(m, nullptr, 1, chosen, o, nullptr, 0, vr + n * (room - 1),
                                         n, nullptr);
    });
    add(name + " response", [=](Opts o) {
      return blocktri_model_response(m, gains + 1, 1, port, n, 1, port, 1, 2, gains, o,
                                     w + room - 2);
    });
    add(name + " residues", [=, residues = out<Complex>(room)](Opts o) {
      return blocktri_model_residues(m, nullptr, 1, port, n, 1, port, 1, o, w, nullptr, residues);
    });
    add(name + " sweep", [=, branches = out<Complex>(2 * room)](Opts o) {
      return blocktri_model_sweep(m, 2, gains, o, branches, room);
    });
  }

  void add_queries(const std::shared_ptr<Form>& form, const S* x, const S* y) {
    const Index n = n_;
    const blocktri_form* f = form->get();
    const blocktri_report r = form->report();
    const Index diagonals = r.lower_bandwidth + r.upper_bandwidth + 1;
    const Index first = form->block_sizes()[0];
    const Complex* shifts = arena_.input(Values{{0.1, 2}, {3, 1}, {0, -2}}.data(), 3);
    const Complex* chosen = arena_.input(form->eigenvalues().data(), 2);
    S* square = out<S>(n * n);
    auto* w = out<Complex>(n);
    auto* vl = out<Complex>(n * n);
    auto* vr = out<Complex>(n * n);
    auto* numbers = out<double>(n);
    add("block_sizes", [form, sizes = out<Index>(blocktri_block_count(f))](Opts) {
      return blocktri_block_sizes(form->get(), sizes);
    });
    add("splits", [=, rows = out<Index>(r.restarts)](Opts) { return blocktri_splits(f, rows); });
    add("get_t", [=](Opts) { return pick<S>(blocktri_zget_t, blocktri_dget_t)(f, square, n); });
    add("get_u", [=](Opts) { return pick<S>(blocktri_zget_u, blocktri_dget_u)(f, square, n); });
    add("get_block", [=, block = out<S>(first * first)](Opts) {
      return pick<S>(blocktri_zget_block, blocktri_dget_block)(f, 0, 0, block, first);
    });
    add("get_band", [=, band = out<S>(diagonals * n)](Opts) {
      return pick<S>(blocktri_zget_band, blocktri_dget_band)(f, r.lower_bandwidth,
                                                             r.upper_bandwidth, band, diagonals);
    });
    add("get_c", [=, left = out<S>(n * r.c_rank), right = out<S>(n * r.c_rank)](Opts) {
      return pick<S>(blocktri_zget_c, blocktri_dget_c)(f, 0, left, n, right, n);
    });
    add("apply_u", [=, to = out<S>(n)](Opts o) {
      return pick<S>(blocktri_zapply_u, blocktri_dapply_u)(f, 1, 1, x, n, o, to, n);
    });
    add("eigen", [=](Opts o) { return blocktri_eigen(f, o, w, vl, n, vr, n, numbers); });
    add("eigenvectors", [=](Opts o) {
      return blocktri_eigenvectors(f, 2, chosen, o, vl + n * (n - 2), n, vr + n * (n - 2), n,
                                   numbers + n - 2);
    });
    add("ritz", [=](Opts o) { return blocktri_ritz(f, o, w, numbers); });
    add("solve", [=](Opts o) {
      return pick<S>(blocktri_zsolve, blocktri_dsolve)(f, 0, 0, 1, x, n, 2, y + n - 2, o,
                                                       square + n * (n - 2), n);
    });
    add("response", [=](Opts o) {
      return pick<S>(blocktri_zresponse, blocktri_dresponse)(f, 1, x, n, 1, y, 1, 3, shifts, o,
                                                             w + n - 3);
    });
    add("logdet", [=](Opts o) { return blocktri_logdet(f, 3, shifts, o, w + n - 3); });
    add("sigma_min", [=](Opts o) { return blocktri_sigma_min(f, 3, shifts, o, numbers + n - 3); });
    add("qr", [=](Opts) {
      blocktri_qr* qr = nullptr;
      blocktri_qr_state state{};
      state.size = sizeof state;
      int status =
          blocktri_qr_create(f, kReal ? BLOCKTRI_QR_FROM_BLOCKS : BLOCKTRI_QR_FROM_HESSENBERG, &qr);
      if (status == BLOCKTRI_OK) status = blocktri_qr_step(qr, shifts + 2);
      if (status == BLOCKTRI_OK) status = blocktri_qr_get_state(qr, &state);
      if (status == BLOCKTRI_OK) status = blocktri_qr_get(qr, vl, n, nullptr, 0, nullptr, 0);
      blocktri_qr_free(qr);
      return status;
    });
  }

  Arena& arena_;
  Index n_;
  std::vector<Stop>& stops_;
  Random random_{1, kReal};
};

}  // namespace

void* Arena::place(const void* values, std::size_t bytes) {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t usable = (bytes + gap_ + page - 1) / page * page;
  void* mapping =
      mmap(nullptr, usable + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  mappings_.emplace_back(mapping, [=](void* memory) { munmap(memory, usable + page); });
  char* end = static_cast<char*>(mapping) + usable;
  if (values != nullptr) std::memcpy(end - gap_ - bytes, values, bytes);
  if (mprotect(end, page, PROT_NONE) != 0 ||
      (values != nullptr && mprotect(mapping, usable, PROT_READ) != 0)) {
    throw std::runtime_error("mprotect failed");
  }
  return end - gap_ - bytes;
}

std::vector<Stop> tour(Arena& arena, Index n) {
  std::vector<Stop> stops;
  Tour<Complex>(arena, n, stops).add_all();
  Tour<double>(arena, n, stops).add_all();
  return stops;
}

}  // namespace test
