#include "bench/jobs.hpp"

#include <cblas.h>
#include <sched.h>

#include <filesystem>
#include <map>
#include <optional>

#include "bench/awkward.hpp"
#include "bench/timing.hpp"
#include "support/families.hpp"
#include "support/ratios.hpp"
#include "support/truth.hpp"

namespace test {
namespace {

// Q diag(d) Q^H + X Y^H. Q is Haar up to n = 2000, and beyond that a reflection in 64 directions.
Dense make_matrix(const Input& input) {
  Random random(1, input.kind == "symmetric" || input.kind == "real");
  const Index n = input.n;
  if (awkward_matrices().contains(input.kind)) return awkward_matrices().at(input.kind)(n, random);
  if (input.kind == "random" || input.kind == "real") return random.matrix(n, n);
  const Dense d =
      diagonal(family(input.kind == "unitary" ? "unitary" : "hermitian").spectrum(n, random));
  const Dense term = outer(random.matrix(n, input.k), random.matrix(n, input.k));
  if (n <= 2000) return plus(random.rotate(d), term);
  const Dense v = orthonormal(random.matrix(n, 64));
  const Dense half = plus(d, outer(v, times(adjoint(d), v)), -2);
  return plus(plus(half, outer(times(half, v), v), -2), term);
}

const Dense& matrix(const Input& input) {
  static std::pair<std::tuple<std::string, Index, Index>, Dense> last;
  const std::tuple key(input.kind, input.n, input.k);
  if (last.first != key) last = {key, make_matrix(input)};
  return last.second;
}

// zgehrd does the same work on every dense matrix, so each order is timed once.
double time_zgehrd(const Dense& a) {
  static std::map<Index, double> known;
  Values tau(a.rows());
  if (!known.contains(a.rows())) {
    known[a.rows()] = time_lapack(a, [&](int n, Complex* work) {
      return LAPACKE_zgehrd(LAPACK_COL_MAJOR, n, 1, n, work, n, tau.data());
    });
  }
  return known[a.rows()];
}

// c (sI - H)^-1 b for Hessenberg H by Hyman's recurrence: one pass over H by columns and no factors
// to store, which is less work than the LU that a LAPACK user would call.
Complex hessenberg_response(const Dense& h, Complex shift) {
  const int n = static_cast<int>(h.rows());
  Values sums(n + 4);
  Complex x = 1;
  for (int j = n - 1; j >= 0; --j) {
    cblas_zaxpy(j + 1, &x, &h(0, j), 1, sums.data(), 1);
    sums[j] -= shift * x;
    if (j > 0) x = -sums[j] / h(j, j - 1);
  }
  return -x / sums[0];
}

Timing complex_driver_once(const Input& input) {
  const Dense& a = matrix(input);
  Values ours(input.n);
  Values theirs;
  Dense vectors(input.n, input.n + 2);
  Timing timing = time_ours(input, [&](const Options&) {
    require(blocktri_zgeev(BLOCKTRI_COL_MAJOR, 'N', input.vectors ? 'V' : 'N', input.n, a.data(),
                           input.n, ours.data(), nullptr, 1, vectors.data(), input.n) == 0);
  });
  if (input.vectors) {
    require(vector_ratio(a, ours, part(vectors, 0, 0, input.n, input.n), false) <= kAllowed);
  }
  timing.peer = time_zgeev(a, theirs, input.vectors ? &vectors : nullptr);
  // Ill-conditioned eigenvalues need not agree.
  require(match(ours, theirs) < 1e-9 || eigenvalue_ratio(a, ours, 2) <= kAllowed);
  return timing;
}

Timing real_driver_once(const Input& input) {
  const Real a = real(matrix(input));
  Real parts(input.n, 2);
  Values theirs;
  Real vectors(input.n, input.n + 2);
  Timing timing = time_ours(input, [&](const Options&) {
    require(blocktri_dgeev(BLOCKTRI_COL_MAJOR, 'N', input.vectors ? 'V' : 'N', input.n, a.data(),
                           input.n, &parts(0, 0), &parts(0, 1), nullptr, 1, vectors.data(),
                           input.n) == 0);
  });
  const Values ours =
      entries(build(input.n, 1, [&](Index i, Index) { return Complex(parts(i, 0), parts(i, 1)); }));
  if (input.vectors) {
    const Dense right = unpacked(part(widened(vectors), 0, 0, input.n, input.n), ours);
    require(vector_ratio(widened(a), ours, right, false) <= kAllowed);
  }
  timing.peer = time_dgeev(a, theirs, input.vectors ? &vectors : nullptr);
  require(match(ours, theirs) < 1e-9);
  return timing;
}

// A ratio near 1 drowns in the drift of the machine's speed, unless the two sides take turns.
Timing in_turns(Timing (*job)(const Input&), const Input& input) {
  Timing best = job(input);
  for (int turn = 1; turn < 2 && best.peer < 1.5 * best.ours; ++turn) {
    const Timing next = job(input);
    best.ours = std::min(best.ours, next.ours);
    best.peer = std::min(best.peer, next.peer);
  }
  return best;
}

Timing beside_hermitian(const Input& input,
                        int (*tridiagonalize)(int, Complex*, double*, double*, Complex*)) {
  const Dense& a = matrix(input);
  Timing timing =
      time_ours(input, [&](const Options& options) { blocktri::reduce(a.view(), options); });
  Real parts(input.n, 2);
  Values tau(input.n);
  timing.peer = time_lapack(plus(a, adjoint(a)), [&](int n, Complex* work) {
    return tridiagonalize(n, work, &parts(0, 0), &parts(0, 1), tau.data());
  });
  return timing;
}

struct Diagonal {
  Values d;
  Dense x;
  Dense y;

  Diagonal(const Input& input, Index n) {
    Random random(1);
    d = family(input.kind).spectrum(n, random);
    x = random.matrix(n, input.k);
    y = random.matrix(n, input.k);
  }
  Form reduce(const Options& options = {}) const {
    return blocktri::reduce_diagonal(d, x.view(), y.view(), options);
  }
  void check_trace(const Values& w) const {
    Complex drift = 0;
    for (std::size_t i = 0; i < d.size(); ++i) drift += w[i] - d[i];
    for (Index l = 0; l < x.cols(); ++l) drift -= times(adjoint(y), x)(l, l);
    require(std::abs(drift) < 1e-8);
  }
  double time_eigenvalues(int method) const {
    const Form form = reduce();
    Options options;
    options.method = method;
    return best_time([&] { check_trace(form.eigenvalues(options)); });
  }
};

}  // namespace

double zgemm_gflops() {
  constexpr int kN = 2000;
  const Dense a = Random(1).matrix(kN, kN + 2);
  Dense c(kN, kN);
  const Complex one = 1;
  return 8e-9 * kN * kN * kN / best_time([&] {
           cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, kN, kN, kN, &one, a.data(), kN,
                       a.data(), kN, &one, c.data(), kN);
         });
}

Timing beside_hetrd(const Input& input) {
  return beside_hermitian(input, [](int n, Complex* a, double* d, double* e, Complex* tau) {
    return LAPACKE_zhetrd(LAPACK_COL_MAJOR, 'L', n, a, n, d, e, tau);
  });
}

// LAPACKE does not wrap it.
Timing beside_two_stages(const Input& input) {
  return beside_hermitian(input, [](int n, Complex* a, double* d, double* e, Complex* tau) {
    int info = 0;
    Values second(1);
    Values work(1);
    for (const bool query : {true, false}) {
      const int second_size = query ? -1 : static_cast<int>(second[0].real());
      const int work_size = query ? -1 : static_cast<int>(work[0].real());
      second.resize(second_size + n + 2);
      work.resize(work_size + n + 2);
      LAPACK_zhetrd_2stage("N", "L", &n, a, &n, d, e, tau, second.data(), &second_size, work.data(),
                           &work_size, &info);
    }
    return info;
  });
}

Timing crowded(const Input& input) {
  const auto confine = [](const cpu_set_t& cores) {
    for (const auto& task : std::filesystem::directory_iterator("/proc/self/task"))
      sched_setaffinity(std::stoi(task.path().filename()), sizeof cores, &cores);
  };
  const auto seconds = [&] { return best_time([&] { driver_eigen(matrix(input)); }); };
  cpu_set_t all;
  cpu_set_t one;
  sched_getaffinity(0, sizeof all, &all);
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  // The core is taken away after the library has counted its threads.
  const double roomy = seconds();
  confine(one);
  const double tight = seconds();
  confine(all);
  return {tight, roomy};
}

Timing reduction(const Input& input) {
  const Dense& a = matrix(input);
  std::optional<Form> form;
  Timing timing = time_ours(input, [&](const Options& options) {
    form.reset();
    form = blocktri::reduce(a.view(), options);
  });
  const Dense v = Random(2).matrix(input.n, 2);
  const Form& last = form.value();
  const Dense error =
      minus(times(a, last.apply_u(v.view())), last.apply_u(times(last.t(), v).view()));
  require(norm(error) <= unit(input.n) * norm(a) &&
          last.report().largest_block <= family(input.kind).bound(input.k));
  timing.peer = time_zgehrd(a);
  timing.gflops =
      (input.kind == "unitary" ? 32e-9 : 16e-9) / 3 * std::pow(input.n, 3) / timing.ours;
  return timing;
}

Timing eigenvalues(const Input& input) {
  const Dense& a = matrix(input);
  const bool is_real = input.kind == "symmetric";
  const Real real_a = is_real ? real(a) : Real();
  Values ours;
  Values theirs;
  Timing timing = time_ours(input, [&](const Options& options) {
    ours =
        (is_real ? blocktri::reduce(real_a.view(), options) : blocktri::reduce(a.view(), options))
            .eigenvalues(options);
  });
  timing.peer = is_real ? time_dgeev(real_a, theirs) : time_zgeev(a, theirs);
  require(match(ours, theirs) < 1e-9);
  return timing;
}

Timing eigenvectors(const Input& input) {
  const Dense& a = matrix(input);
  blocktri::Eigen eigen;
  Timing timing = time_ours(input, [&](const Options& options) {
    eigen = blocktri::reduce(a.view(), options).eigen({}, options);
  });
  require(vector_ratio(a, eigen.values, eigen.right, false) <= kAllowed);
  Dense vectors(input.n, input.n + 2);
  timing.peer = time_zgeev(a, eigen.values, &vectors);
  return timing;
}

Timing driver(const Input& input) { return in_turns(complex_driver_once, input); }
Timing real_driver(const Input& input) { return in_turns(real_driver_once, input); }

Timing response(const Input& input) {
  constexpr Index kShifts = 10000;
  const Dense& a = matrix(input);
  const Dense b = part(identity(input.n), 0, 0, input.n, 1);
  const Values shifts = entries(build(
      kShifts, 1, [](Index i, Index) { return Complex(2.4 * fraction(i, kShifts) - 1.2, 0.01); }));
  Dense g;
  Timing timing = time_ours(input, [&](const Options& options) {
    g = blocktri::reduce(a.view(), options)
            .response(b.view(), adjoint(b).view(), shifts, options)
            .values;
  });
  require(std::abs(g(0, 4321) / solve(shifted(a, shifts[4321]), b)(0, 0) - 1.0) < 1e-9);

  // By eigenvectors: zgeev and one solve with them; the O(n) sum at each shift is left out.
  Values w;
  Dense vectors(input.n, input.n + 2);
  double by_vectors = time_zgeev(a, w, &vectors);
  by_vectors += best_time([&] { solve(part(vectors, 0, 0, input.n, input.n), b); });
  // By the Hessenberg form, which keeps e_1: timed on 100 shifts, and credited with two threads.
  Dense h = beside(a, Dense(input.n, 2));
  const int n = static_cast<int>(input.n);
  require(LAPACKE_zgehrd(LAPACK_COL_MAJOR, n, 1, n, h.data(), n, w.data()) == 0);
  const double sample = best_time([&] {
    for (Index i = 4000; i < 4100; ++i)
      require(std::abs(hessenberg_response(h, shifts[i]) / g(0, i) - 1.0) < 1e-6);
  });
  timing.peer = std::min(by_vectors, time_zgehrd(a) + sample * fraction(kShifts, 100) / 2);
  return timing;
}

Timing diagonal_eigenvalues(const Input& input) {
  const Diagonal problem(input, input.n);
  Values ours;
  Timing timing = time_ours(
      input, [&](const Options& options) { ours = problem.reduce(options).eigenvalues(options); });
  problem.check_trace(ours);
  if (input.n > 4000) return timing;
  Values theirs;
  timing.peer = time_zgeev(plus(diagonal(problem.d), outer(problem.x, problem.y)), theirs);
  require(match(ours, theirs) < 1e-9);
  return timing;
}

Timing polynomial_roots(const Input& input) {
  const Dense c = Random(1).matrix(1, input.n + 1);
  Values ours;
  Values theirs;
  Timing timing = time_ours(input, [&](const Options& options) {
    ours = blocktri::roots(entries(c), BLOCKTRI_MONOMIAL, options).values;
  });
  timing.peer = time_zgeev(companion(c), theirs);
  require(match(ours, theirs) < 1e-9 && root_ratio(entries(c), BLOCKTRI_MONOMIAL, ours) <= 4);
  return timing;
}

Timing doubling(const Input& input) {
  return {Diagonal(input, input.n).time_eigenvalues(BLOCKTRI_METHOD_ABERTH),
          Diagonal(input, 2 * input.n).time_eigenvalues(BLOCKTRI_METHOD_ABERTH)};
}

Timing aberth_against_qr(const Input& input) {
  const Diagonal problem(input, input.n);
  return {problem.time_eigenvalues(BLOCKTRI_METHOD_ABERTH),
          problem.time_eigenvalues(BLOCKTRI_METHOD_QR)};
}

}  // namespace test
