#include "solve/methods.hpp"

#include <numeric>

#include "band/balanced.hpp"
#include "linalg/components.hpp"
#include "linalg/sets.hpp"
#include "polynomial/roots.hpp"
#include "reduce/dense.hpp"
#include "solve/chosen.hpp"
#include "solve/plan.hpp"
#include "vibration/linearized.hpp"

namespace bt {
namespace {

// The sum of the secular roots may miss the trace by this many times their estimated errors, for
// each column of the term.
constexpr double kSumInErrors = 8;

bool is_dense(BandMethod method) {
  return method == BandMethod::kSchur || method == BandMethod::kLapack;
}

// The one that gives most of the eigenvalues.
int main_method(const Form& form, std::span<const BandMethod> methods) {
  std::array<Index, BLOCKTRI_METHOD_LAPACK + 1> counts{};
  counts[BLOCKTRI_METHOD_AUTO] = -1;
  for (std::size_t s = 0; s < methods.size(); ++s) {
    counts[methods[s] == BandMethod::kAberth ? BLOCKTRI_METHOD_ABERTH
           : is_dense(methods[s])            ? BLOCKTRI_METHOD_LAPACK
                                             : BLOCKTRI_METHOD_QR] += form.t.segments()[s].size;
  }
  return static_cast<int>(counts.rend() - std::max_element(counts.rbegin(), counts.rend()) - 1);
}

template <class S>
Eigensystem linearized(const Job& job) {
  std::vector<Matrix<S>> dense;
  for (const Original& part : job.problem.coefficients()) dense.push_back(part.dense<S>());
  return linearized_eigen(dense, job.problem.rigid, job.sides().left, job.context);
}

// The chosen values with the vectors that `iterate` finds for them, on a matrix of this norm in
// units of 2^exponent.
template <class Iterate>
std::optional<Candidate> at_chosen(Job& job, int exponent, double norm, Iterate iterate) {
  const std::span<const Complex> chosen = job.question.chosen.value();
  std::vector<Complex> values = with_conjugates(job.problem, chosen);
  std::vector<Complex> scaled = scale2(values, -exponent);
  // A value may be one copy of several. Right on them, rounding would pass for a Jordan block.
  for (Complex& z : scaled) z += kEps * norm;
  const auto outside =
      std::ranges::find_if(scaled, [&](Complex z) { return !(std::abs(z) <= 2 * norm); });
  Vectors found =
      outside == scaled.end() ? iterate(scaled) : Vectors{{}, {}, outside - scaled.begin()};
  if (found.first_failure >= 0) {
    const auto apart = [&, bad = values[found.first_failure]](Complex z) {
      return std::min(max_part(z - bad), job.problem.real ? max_part(conj(z) - bad) : kInfinity);
    };
    job.unmatched = std::ranges::min_element(chosen, {}, apart) - chosen.begin();
    return {};
  }
  Candidate candidate =
      holding(job, {std::move(values), std::move(found.left), std::move(found.right)}, 0, false);
  candidate.complete = false;
  return candidate;
}

}  // namespace

Candidate holding(const Job& job, Eigensystem found, int exponent, bool is_lapack) {
  Candidate candidate{.is_lapack = is_lapack, .values = scale2(found.values, exponent)};
  if (found.left.empty() && found.right.empty()) {
    candidate.residuals.resize(found.values.size(), kEps);
    return candidate;
  }
  candidate.holds_vectors = true;
  candidate.vectors = [&job, held = std::make_shared<Eigensystem>(std::move(found))](
                          std::span<const Index> which, std::span<const Complex>, Sides sides) {
    const auto take = [&](Matrix<Complex>& all, bool wanted) {
      if (!wanted) return Matrix<Complex>();
      if (!job.last_call || std::ssize(which) != all.cols()) return columns_of(all, which);
      reorder_columns<Complex>(all, which);
      return std::move(all);
    };
    return Eigensystem{
        {}, take(held->left, sides.left), take(held->right, sides.right), 1, held->mended};
  };
  return candidate;
}

void inherit(Job& job, const Eigen& found, Candidate& candidate) {
  job.steps += found.outcome.steps;
  candidate.rough += found.uncertified;
  candidate.ill_conditioned =
      candidate.ill_conditioned.value_or(0) + found.outcome.untrusted - found.uncertified;
}

Eigensystem in_basis(const Job& job, const Form& form, Eigensystem found) {
  for (Matrix<Complex>* side : {&found.left, &found.right}) {
    if (!job.problem.reduced && side->cols() > 0)
      *side = form.basis().apply(Op::kPlain, std::move(*side), job.context);
  }
  return found;
}

double rounding_noise(Index n) {
  // Rounding spreads over all n directions, with a margin of 4.
  return 4 * rounding_estimate(n) / root(n);
}

std::optional<Candidate> by_record(Job& job) {
  const std::vector<Complex>& values = job.problem.pattern().eigenvalues.value();
  return Candidate{.method = BLOCKTRI_METHOD_ABERTH,
                   .values = values,
                   .residuals = std::vector<double>(values.size())};
}

std::optional<Candidate> by_roots(Job& job) {
  const Companion& companion = job.problem.pattern().companion.value();
  std::vector<Complex> roots;
  try {
    for (const Root& found :
         polynomial_roots(companion.coefficients, companion.chebyshev, job.context))
      roots.push_back(found.value);
  } catch (const Error& error) {
    if (error.status() == BLOCKTRI_CANCELLED) throw;
    return {};
  }
  // Each is an exact root for coefficients within 4 units of the given ones.
  Candidate candidate{
      .method = BLOCKTRI_METHOD_ABERTH,
      .residuals = std::vector<double>(roots.size(), 4 * error_unit(job.problem.n))};
  // They are the roots of the coefficients as given, however sensitive to a change in those.
  candidate.ill_conditioned = 0;
  for (const Complex r : roots) candidate.values.push_back(companion.shift + companion.unit * r);
  // A negative unit has put each pair's lower value first.
  for (std::size_t j = 0; job.problem.real && j < roots.size(); ++j) {
    if (candidate.values[j].imag() == 0) continue;
    if (candidate.values[j].imag() < 0) {
      std::swap(roots[j], roots[j + 1]);
      std::swap(candidate.values[j], candidate.values[j + 1]);
    }
    ++j;
  }
  candidate.vectors = [&job, &companion, roots = std::move(roots)](
                          std::span<const Index> which, std::span<const Complex>, Sides sides) {
    return companion.vectors(picked(roots, which), sides, job.context);
  };
  return candidate;
}

std::optional<Candidate> by_secular(Job& job, std::shared_ptr<const InModes> modes) {
  std::optional<SecularRoots> found =
      modes->roots(job.question.start, {secular_patience(job.problem), job.steps}, job.context);
  if (!found) return {};
  Candidate candidate{.source = Source::kModes,
                      .method = BLOCKTRI_METHOD_ABERTH,
                      .residuals = std::move(found->residuals),
                      .rough = found->rough};
  candidate.values.reserve(found->points.size());
  for (const Point& z : found->points)
    candidate.values.push_back(scale2(z.value(), found->exponent));
  // Merging moves the poles, and with them their sum.
  if (modes->is_exact() && modes == job.problem.modes(false)) {
    candidate.sum_error =
        kSumInErrors * static_cast<double>(found->rank) *
        scale2(std::reduce(found->errors.begin(), found->errors.end()), found->exponent);
  }
  const auto roots = std::make_shared<const SecularRoots>(std::move(*found));
  candidate.vectors = [&job, modes, roots](std::span<const Index> which, std::span<const Complex>,
                                           Sides sides) {
    return modal_vectors(*modes, *roots, which, sides, job.context);
  };
  candidate.residues = [&job, modes = std::move(modes), roots](ConstView<Complex> b,
                                                               ConstView<Complex> c) {
    return modal_residues(*modes, *roots, b, c, job.context);
  };
  return candidate;
}

std::optional<Candidate> by_band(Job& job, const Form& form, std::span<const BandMethod> methods) {
  std::optional<BandSpectrum> found =
      BandSpectrum::of(form, methods, job.sides(), job.steps, job.context);
  if (!found) return {};
  const int exponent = form.scaling.exponent;
  Candidate candidate{
      .source = Source::kForm,
      .method = main_method(form, methods),
      .is_lapack = std::ranges::count(methods, BandMethod::kLapack) == std::ssize(methods) &&
                   !job.problem.has_coefficients(),
      .values = scale2(found->values, exponent),
      .residuals = found->residuals,
      .noise = rounding_noise(form.scaling.n) + (form.dropped > 0 ? form.dropped / form.norm : 0),
      .needs_correction = job.problem.lent || (form.original && !job.problem.reduced)};
  for (double& residual : candidate.residuals)
    residual =
        form.norm > 0
            ? (residual + (job.problem.reduced || job.problem.coarse ? 0 : form.error)) / form.norm
            : 0;
  const auto spectrum = std::make_shared<BandSpectrum>(std::move(*found));
  candidate.vectors = [&job, &form, spectrum, exponent](std::span<const Index> which,
                                                        std::span<const Complex> at, Sides sides) {
    std::optional<Eigensystem> in_t =
        spectrum->vectors(which, scale2(at, -exponent), sides, job.last_call, job.context);
    return in_t ? in_basis(job, form, std::move(*in_t)) : std::move(in_t);
  };
  candidate.holds_vectors = std::ranges::all_of(methods, is_dense);
  candidate.conditions = [&job, spectrum](std::span<const Index> which) {
    return spectrum->conditions(which, job.context);
  };
  return candidate;
}

std::optional<Candidate> by_inverse_iteration(Job& job) {
  const Form& form = *job.problem.form;
  std::optional<Candidate> candidate =
      at_chosen(job, form.scaling.exponent, form.norm, [&](std::span<const Complex> values) {
        Vectors found = inverse_iteration(form, form.all(), values, job.sides().left, job.context);
        if (found.first_failure >= 0) return found;
        Eigensystem both = in_basis(job, form, {{}, std::move(found.left), std::move(found.right)});
        return Vectors{std::move(both.left), std::move(both.right)};
      });
  if (!candidate) refuse_chosen(job);
  candidate->source = Source::kForm;
  return candidate;
}

std::optional<Candidate> by_iteration_on_matrix(Job& job) {
  Band band = with_entries(job.problem, [](auto a) { return Band(a); });
  const int exponent = band.normalize() + job.problem.matrix().exponent();
  const Whole whole{band.order(), band.norm()};
  return at_chosen(job, exponent, whole.norm, [&](std::span<const Complex> values) {
    const ShiftedSystem system(std::move(band), std::ssize(values), pivot_floor(whole.norm));
    return inverse_iteration(system, whole, values, job.sides().left, job.context);
  });
}

std::optional<Candidate> by_parts(Job& job) {
  Candidate candidate{.ill_conditioned = 0};
  Index most = 0;
  const std::vector<Complex> values = with_entries(job.problem, [&](auto a) {
    return values_by_parts(a, [&](decltype(a) part) {
      Problem own = Problem::of_matrix(part, measure(part, job.context).value());
      own.tolerance = job.problem.tolerance;
      Eigen found = solve_eigen(own, {}, job.context);
      inherit(job, found, candidate);
      if (std::exchange(most, std::max(most, part.rows())) < part.rows())
        candidate.method = static_cast<int>(found.outcome.method);
      return std::move(found.values);
    });
  });
  candidate.values = scale2(values, job.problem.matrix().exponent());
  candidate.residuals.resize(values.size());
  return candidate;
}

std::optional<Candidate> by_schur(Job& job) {
  job.context.report("LAPACK", 0);
  return holding(
      job,
      with_entries(job.problem, []<class S>(ConstView<S> a) { return schur_eigen(Matrix<S>(a)); }),
      job.problem.matrix().exponent(), false);
}

std::optional<Candidate> by_lapack(Job& job, Balance how) {
  job.context.report("LAPACK", 0);
  const Sides sides = job.sides();
  const bool graded = (sides.any() || !is_tiny(job.problem.n)) && !job.problem.grading().even;
  return holding(job,
                 with_entries(job.problem,
                              [&]<class S>(ConstView<S> a) {
                                return lapack_eigen(a, sides, how, graded, job.context);
                              }),
                 job.problem.matrix().exponent(), true);
}

std::optional<Candidate> by_linearization(Job& job) {
  job.context.report("LAPACK", 0);
  return holding(job, job.problem.real ? linearized<double>(job) : linearized<Complex>(job), 0,
                 true);
}

}  // namespace bt
