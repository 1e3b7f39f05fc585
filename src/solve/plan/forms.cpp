// Whether a matrix is reduced for its eigenvalues, and which method takes each segment of T.
#include "band/structured_qr.hpp"
#include "linalg/components.hpp"
#include "reduce/as_given.hpp"
#include "reduce/dense.hpp"
#include "solve/methods.hpp"
#include "solve/plan/rules.hpp"

namespace bt {
namespace {

using Kind = Problem::Kind;

// Below this order, a look for its class costs a sixth of what LAPACK needs for the whole job.
template <class S>
constexpr Index kSmallestToSearch = kIsComplex<S> ? 80 : 160;
// Below this order, OpenBLAS's threads and ours would share the cores for a noticeable part of
// LAPACK's time. So the first look is with BLAS alone.
constexpr Index kQuietOrder = 1500;
// Below this order our threads gain nothing, so one look on one thread serves the reduction too.
constexpr Index kSerialOrder = 256;
// From this order single steps on a Hermitian or unitary matrix wait for memory. Steps of two
// columns save more than it costs to narrow their band, unless vectors are wanted.
constexpr Index kPairedOrder = 1200;
// Beyond this, products with the unscaled matrix could leave the range of doubles.
constexpr int kLargestExponent = 980;

// Whether Aberth's iteration on a band beats LAPACK. Its cost over LAPACK's is kl (kl + ku) / n
// times a constant, which grows once LAPACK's blocking sets in and the window leaves the cache.
bool band_is_narrow(Index n, Index kl, Index ku) {
  return n >= kTinyOrder && kl * (kl + ku) <= std::min(2 * n, 250 + n / 8) &&
         kl <= kernels::kMostRows / 4;
}

// On a circle, the inverse and its reduction cost as much as Aberth's iteration at a bandwidth near
// the root of n / 40. They beat LAPACK while the blocks of that line, b / 2, are small enough.
bool inversion_pays(Index n, Index b, bool real) {
  constexpr Index kSmallest = 200;
  return n >= (real ? 3 : 1) * kSmallest && 40 * b * b > n + 800 && (real ? 48 : 12) * b <= n &&
         b <= kernels::kMostRows;
}

// On a line, the reduction and structured QR together beat LAPACK up to this block size.
Index widest_line(Index n) { return n / 14; }

// Whether the form and its eigenvalues together are faster than LAPACK.
bool form_pays(Index n, bool real, const Classification& found) {
  if (found.matrix_class == BLOCKTRI_CLASS_LINE) return found.bound <= widest_line(n);
  // Here the reduction is still to be paid for, which takes twice the order.
  if (found.matrix_class == BLOCKTRI_CLASS_CIRCLE && inversion_pays(n / 2, found.bound, real))
    return true;
  // A pair of lines needs the eigenvectors of a Hermitian matrix, which cost half of LAPACK's time.
  if (found.curve.is_pair_of_lines()) return false;
  const Index b = found.matrix_class == BLOCKTRI_CLASS_CONIC ? found.rank : found.bound;
  // Our iteration is complex for real input too, where LAPACK is two and a half times as fast.
  return found.has_curve() && (real ? 10 : 4) * b * b <= n + 32 && band_is_narrow(n, b, b);
}

// The inverse of a complex A and its form cost a quarter more than the form of A. That is repaid
// unless the band is very narrow.
bool inverse_pays(Index n, const Classification& found) {
  const Index b = found.bound;
  return found.matrix_class == BLOCKTRI_CLASS_CIRCLE && b > 2 && 80 * b * b > n + 800 &&
         b / 2 <= widest_line(n);
}

template <class S>
std::optional<Form> paying_form(const Job& job, ConstView<S> a,
                                std::optional<Classification>* circle) {
  const Problem& problem = job.problem;
  const Index n = a.rows();
  if (n < kSmallestToSearch<S> || std::abs(problem.invariants.exponent) >= kLargestExponent)
    return {};
  // LAPACK has little to do on a matrix of small parts.
  if (2 * std::ranges::max(components(a).parts, {}, &Range::size).size <= n) return {};
  Context context = job.context;
  context.tolerance = problem.tolerance;
  context.route = BLOCKTRI_ROUTE_AUTO;
  // A commutator of higher rank than this gives no speed.
  context.max_rank = std::clamp<Index>(n / 14, 1, 128);
  context.small_enough = widest_line(n);
  const Invariants& known = problem.invariants;
  const Scaling scaling = problem.kind == Kind::kMatrix ? Scaling{n, known.exponent, known.norm}
                                                        : measure(a, context).value();
  const auto inverts = [&](const Classification& found) {
    return circle != nullptr && inverse_pays(n, found) && problem.grading().even;
  };
  const auto pays = [&](const Classification& found) {
    return inverts(found) || form_pays(n, problem.real, found);
  };
  if (n < kSerialOrder) {
    context.threads = 1;
    context.team = nullptr;
  } else if (n < kQuietOrder && !pays(find_class(by_blas<S>(Matrix<S>(a), scaling), context))) {
    return {};
  }
  const auto worthwhile = [&](const Classification& found) {
    if (inverts(found)) {
      // The search saw A less its mean eigenvalue.
      circle->emplace(found).curve.center += known.traces[0] / ratio(n, 1);
      return false;
    }
    const Grading& grading = problem.grading();
    return pays(found) && grading.imbalance <= kHopelessImbalance &&
           (grading.even || !job.wants_vectors());
  };
  const Index width = n >= kPairedOrder && !job.wants_vectors() ? 2 : 1;
  return DenseReducer<S>(a, scaling, context).reduce_if(worthwhile, width);
}

// A sparse matrix that is a narrow band in some order needs no reduction.
std::optional<Form> own_band_form(const Job& job) {
  const Problem& problem = job.problem;
  const Original& a = problem.matrix();
  if (!a.is_sparse() || problem.n < kSmallestRecognized) return {};
  const Ordering& ordering = problem.ordering();
  const Index width = std::max(ordering.lower, ordering.upper);
  if (!band_is_narrow(problem.n, width, width) ||
      (problem.real ? 40 : 16) * width * width > problem.n || !problem.grading().even)
    return {};
  const bool hermitian = problem.is_hermitian();
  const Invariants& known = problem.invariants;
  Form form = as_given(a, ordering, {problem.n, known.exponent, known.norm},
                       hermitian ? on_real_axis() : Classification(), job.context);
  form.corner = hermitian ? 0 : -1;
  form.tolerance = Tolerance(problem.n, 0).limit;
  keep(form, a);
  return form;
}

// Those that are faster than LAPACK or were asked for, in order.
std::vector<BandMethod> iterations_for(const Job& job, const Form& form, Range segment) {
  using enum BandMethod;
  const auto [kl, ku] = form.t.bandwidths(segment);
  const Index n = segment.size;
  const bool line = has_structured_qr(form);
  const int asked = job.context.method;
  if (n <= 2 || asked == BLOCKTRI_METHOD_LAPACK) return {};
  if (asked == BLOCKTRI_METHOD_QR && line) return {kQr};
  // Even on request, Aberth's iteration is not run where it costs four times what LAPACK does.
  if (asked == BLOCKTRI_METHOD_ABERTH && kl > 8 && !band_is_narrow(n, kl / 2, ku / 2)) return {};
  if (asked != BLOCKTRI_METHOD_ABERTH) {
    const bool hermitian = line && segment.first >= form.corner;
    // The eigenvalues of a real matrix on an upright line must come in exact pairs.
    const bool paired = form.t.is_real() && line && form.classification.curve.omega() != 1.0;
    if (hermitian && kl <= 1 && job.wants_vectors() && !paired) return {kTridiagonal};
    if (line && structured_qr_pays(n, kl, hermitian)) return {kQr};
    if (form.lean && !line && kl <= kernels::kMostRows) return {kAberth};
    const bool narrow = band_is_narrow(n, kl, ku);
    if (form.classification.matrix_class == BLOCKTRI_CLASS_CIRCLE &&
        inversion_pays(n, std::max(kl, ku), form.t.is_real()))
      return narrow ? std::vector{kInverse, kAberth} : std::vector{kInverse};
    if (!narrow) return {};
  }
  return line ? std::vector{kAberth, kQr} : std::vector{kAberth};
}

}  // namespace

const Form* form_of(Job& job, std::optional<Classification>* circle) {
  const Problem& problem = job.problem;
  if (problem.form != nullptr) return problem.form;
  if (!job.own_form) {
    job.own_form.emplace();
    if (problem.degree > 1 || job.context.method == BLOCKTRI_METHOD_LAPACK ||
        !may_form(problem, job.has_rough))
      return nullptr;
    if (problem.make_compact_form && problem.n > kLargestFormed) {
      *job.own_form = problem.make_compact_form(job.context);
    } else if (*job.own_form = own_band_form(job); !*job.own_form) {
      *job.own_form = with_entries(problem, [&](auto a) { return paying_form(job, a, circle); });
    }
  }
  return job.own_form->has_value() ? &**job.own_form : nullptr;
}

// On a line, structured QR beats Aberth's iteration beyond a bandwidth of 2, where the lanes are
// too few to fill, and where T is Hermitian. It beats LAPACK up to a bandwidth of n / 8.
bool structured_qr_pays(Index n, Index kl, bool hermitian) {
  return (hermitian || kl > 2 || n < 64) && (kl <= 2 || 8 * kl <= n);
}

std::vector<BandMethod> methods_for(const Job& job, const Form& form, int attempt) {
  const Problem& problem = job.problem;
  const bool has_a = problem.elsewhere || (problem.has_coefficients() && may_form(problem, true));
  const bool normal = attempt <= kSchurAttempt && job.wants_vectors() && problem.is_normal();
  std::vector<BandMethod> methods;
  bool is_new = attempt == 0 || attempt > kSchurAttempt;
  for (const Range segment : form.t.segments()) {
    const std::vector<BandMethod> own = iterations_for(job, form, segment);
    if (attempt < kSchurAttempt && !own.empty()) {
      is_new = is_new || attempt < std::ssize(own);
      methods.push_back(own[std::min<Index>(attempt, std::ssize(own) - 1)]);
      continue;
    }
    if (has_a && (segment.size > kTinyOrder || attempt >= kSchurAttempt)) return {};
    is_new = is_new || (attempt == kSchurAttempt && normal && !own.empty());
    methods.push_back(normal ? BandMethod::kSchur : BandMethod::kLapack);
  }
  return is_new ? methods : std::vector<BandMethod>();
}

}  // namespace bt
