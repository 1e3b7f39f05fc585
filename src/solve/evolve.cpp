#include "solve/evolve.hpp"

#include "band/contour.hpp"
#include "band/exponential.hpp"
#include "linalg/sets.hpp"
#include "reduce/dense.hpp"
#include "solve/certify.hpp"
#include "solve/eigen.hpp"
#include "solve/resolvent.hpp"
#include "vibration/first_order.hpp"

namespace bt {
namespace {

Original entries_of(const Form& form) {
  const BlockTridiagonal& t = form.t;
  Original a(t.order(), t.is_real(), form.scaling.exponent);
  for (Index j = 0; j < t.order(); ++j) {
    for (Index i = t.rows_of(j).first; i < t.rows_of(j).end(); ++i) a.add(i, j, t(i, j));
  }
  return a;
}

// The methods, in the units of the problem's invariants. They work on T, or else on A itself.
class Mover {
 public:
  Mover(const Problem& problem, const Context& context)
      : problem_(problem),
        context_(context),
        t_(moves_on_form(problem) ? std::optional(entries_of(*problem.form)) : std::nullopt),
        generator_(matrix(), problem.invariants.exponent) {}

  const Generator& generator() const { return generator_; }
  bool is_on_form() const { return t_.has_value(); }

  std::optional<Motion> run(TimeMethod method, ConstView<Complex> b,
                            std::span<const Complex> times) const {
    if (method == TimeMethod::kModes) return in_modes(b, times);
    if (method == TimeMethod::kContour) return on_contour(b, times);
    const Matrix<Complex> start = moved(Op::kAdjoint, Matrix<Complex>(b));
    Motion motion = method == TimeMethod::kSteps ? by_steps(generator_, start, times, context_)
                    : matrix().is_real() ? by_squaring(formed<double>(), start, times, context_)
                                         : by_squaring(formed<Complex>(), start, times, context_);
    motion.states = moved(Op::kPlain, std::move(motion.states));
    motion.integrals = moved(Op::kPlain, std::move(motion.integrals));
    return motion;
  }

 private:
  const Original& matrix() const { return t_ ? *t_ : problem_.matrix(); }

  template <class S>
  Matrix<S> formed() const {
    Matrix<S> a = matrix().dense<S>();
    scale2(a, matrix().exponent() - problem_.invariants.exponent);
    return a;
  }

  Matrix<Complex> moved(Op op, Matrix<Complex> v) const {
    return t_ ? problem_.form->u.apply(op, std::move(v), context_) : std::move(v);
  }

  // Times too short for a contour take a Taylor step.
  Motion on_contour(ConstView<Complex> b, std::span<const Complex> times) const {
    const Index m = b.cols();
    const int unit = problem_.invariants.exponent;
    const Quadrature rule = exponential_quadrature();
    Motion motion(b, std::ssize(times));
    const Matrix<Complex> solved(b.rows(), m * std::ssize(rule.nodes));
    for (Index i = 0; i < std::ssize(times); ++i) {
      const Complex t = times[i];
      const View<Complex> state = motion.states.columns(i * m, m);
      const View<Complex> integral = motion.integrals.columns(i * m, m);
      if (steps_beat_contour(generator_.norm() * std::abs(t))) {
        const Motion near = by_steps(generator_, b, {&t, 1}, context_);
        copy(near.states, state);
        copy(near.integrals, integral);
        continue;
      }
      std::vector<Complex> shifts = rule.nodes;
      for (Complex& z : shifts) z = scale2(z / t, unit);
      solve(problem_, Op::kPlain, b, shifts, solved, context_);
      scale2(solved, unit);
      for (Index j = 0; j < std::ssize(shifts); ++j) {
        add(rule.weights[j] / t, solved.columns(j * m, m), state);
        add(rule.weights[j] / rule.nodes[j], solved.columns(j * m, m), integral);
      }
    }
    motion.floor = kQuadratureError;
    return motion;
  }

  std::optional<Motion> in_modes(ConstView<Complex> b, std::span<const Complex> times) const {
    Context own = context_;
    own.method = BLOCKTRI_METHOD_AUTO;
    own.check_condition = false;
    Eigen modes = solve_eigen(problem_, {{.right = true}}, own);
    modes.values = scale2(modes.values, -problem_.invariants.exponent);
    const DenseLU lu(modes.right);
    if (lu.is_singular()) return {};
    const Matrix<Complex> weights(b);
    lu.solve(Op::kPlain, weights);
    if (!is_sound_expansion(b, weights)) return {};
    return by_modes(modes, weights, times);
  }

  const Problem& problem_;
  const Context& context_;
  std::optional<Original> t_;
  Generator generator_;
};

blocktri_outcome evolve_matrix(const Problem& problem, bool step, ConstView<Complex> given,
                               std::span<const Complex> times, View<Complex> x,
                               const Context& context) {
  const Index m = given.cols();
  const int unit = problem.invariants.exponent;
  const std::vector<Complex> scaled = scale2(times, unit);
  if (!is_finite(2 * largest_part(as_column(scaled))))
    fail(BLOCKTRI_OUT_OF_RANGE, "a time times the norm of the matrix overflows");
  const Matrix<Complex> b(given);
  const std::vector<int> exponents = normalize_columns(b);
  const Mover mover(problem, context);
  const std::vector<TimeMethod> plan = time_plan(problem, mover.generator(), scaled, m);
  if (plan.empty()) {
    fail(BLOCKTRI_NOT_AVAILABLE, "the times are too long for steps, and the order ", problem.n,
         " is too large to form: ask for shorter times, or sum the residues");
  }
  std::vector<Index> open = first_indices(std::ssize(times));
  std::vector<double> losses(times.size(), kInfinity);
  blocktri_outcome outcome = empty_outcome();
  for (const TimeMethod method : plan) {
    if (open.empty()) break;
    if (method != plan[0]) outcome.fallbacks = std::max(outcome.fallbacks, std::ssize(open));
    const std::vector<Complex> at = picked(scaled, open);
    const std::optional<Motion> motion = mover.run(method, b, at);
    if (!motion) continue;
    const std::vector<double> found =
        motion_losses(problem, mover.generator().norm(), b, at, *motion, step);
    for (Index j = 0; j < std::ssize(open); ++j) {
      if (!(found[j] < losses[open[j]])) continue;
      losses[open[j]] = found[j];
      copy((step ? motion->integrals : motion->states).columns(j * m, m),
           x.columns(open[j] * m, m));
    }
    std::erase_if(open, [&](Index i) { return is_sound(losses[i]); });
  }
  for (Index j = 0; j < x.cols(); ++j) {
    if (times[j / m] == 0.0 && !step) copy(b.columns(j % m, 1), x.columns(j, 1));
    scale2(x.columns(j, 1), exponents[j % m] - (step ? unit : 0));
    if (!std::all_of(x.col(j), x.col(j) + x.rows(), [](Complex z) { return is_finite(z); })) {
      fail(BLOCKTRI_OUT_OF_RANGE, "the result for times[", j / m,
           "] overflows: the motion grows beyond the range of doubles");
    }
    if (problem.real && times[j / m].imag() == 0 && is_real(b.columns(j % m, 1)))
      std::for_each_n(x.col(j), x.rows(), [](Complex& z) { z.imag(0); });
  }
  outcome.from_matrix = mover.is_on_form() ? 0 : std::ssize(times);
  outcome.untrusted = std::ssize(open);
  return outcome;
}

template <class S>
blocktri_outcome evolve_dense(const Matrix<S>& a, bool step, ConstView<Complex> b,
                              std::span<const Complex> times, View<Complex> x,
                              const Context& context) {
  Problem problem = Problem::of_matrix<S>(a, measure<S>(a, context).value());
  // Displacements and velocities differ in their units, which eigenvectors would mix.
  problem.known_grading = Grading{.even = false};
  return evolve_matrix(problem, step, b, times, x, context);
}

// [K, D, M] in the undamped modes, where a rigid mode has no stiffness and a massless one no mass.
std::vector<Original> in_modes(const Modal& modal, bool real) {
  const Index n = modal.order();
  std::array<Matrix<Complex>, 3> kdm{Matrix<Complex>(n, n), product(modal.x, adjoint(modal.y)),
                                     Matrix<Complex>(n, n)};
  for (Index j = 0; j < n; ++j) {
    kdm[0](j, j) = modal.modes[j].at({0});
    kdm[1](j, j) += modal.modes[j].slope({0});
    kdm[2](j, j) = modal.modes[j].degree == 2 ? 1 : 0;
  }
  std::vector<Original> parts;
  for (int power = 0; power <= 2; ++power) {
    const Matrix<Complex>& part = kdm[power];
    if (real) for_each_entry(part, [&](Index i, Index j) { part(i, j).imag(0); });
    parts.emplace_back(ConstView<Complex>(part)).scale_by((2 - power) * modal.exponent);
  }
  return parts;
}

blocktri_outcome evolve_structure(const std::vector<Original>& kdm, bool step, ConstView<Complex> b,
                                  std::span<const Complex> times, View<Complex> x,
                                  const Context& context) {
  blocktri_outcome outcome = empty_outcome();
  const FirstOrder system(kdm, b);
  const Matrix<Complex> states(system.a().rows(), x.cols());
  if (!states.empty()) {
    fill(states, {kNaN, kNaN});
    outcome =
        is_real(system.a())
            ? evolve_dense(Matrix<double>(system.a()), step, system.f(), times, states, context)
            : evolve_dense(system.a(), step, system.f(), times, states, context);
  }
  system.displacements(states, step, x);
  return outcome;
}

}  // namespace

blocktri_outcome evolve(const Problem& problem, bool step, ConstView<Complex> b,
                        std::span<const Complex> times, View<Complex> x, const Context& context) {
  if (problem.form != nullptr) problem.form->u.require();
  if (problem.form != nullptr && problem.n < problem.form->scaling.n)
    fail(BLOCKTRI_NOT_AVAILABLE, "the form is partial, and a motion needs all of it");
  blocktri_outcome outcome = empty_outcome();
  if (x.empty()) return outcome;
  fill(x, {kNaN, kNaN});
  if (problem.degree == 1) return evolve_matrix(problem, step, b, times, x, context);
  if (!problem.has_coefficients() || !may_form(problem, false)) {
    fail(BLOCKTRI_NOT_AVAILABLE,
         "a motion needs all the modes of a structure: make it without a count, or sum the "
         "residues of the lowest modes");
  }
  if (const std::shared_ptr<const InModes> modes = problem.modes(false)) {
    if (const Modal modal = modes->modal(); moves_in_modes(problem, modal)) {
      outcome = evolve_structure(in_modes(modal, problem.real), step,
                                 modes->to_modal(Op::kAdjoint, Matrix<Complex>(b), context), times,
                                 x, context);
      copy(modes->from_modal(Op::kPlain, Matrix<Complex>(x), context), x);
      return outcome;
    }
  }
  outcome = evolve_structure(problem.coefficients(), step, b, times, x, context);
  outcome.untrusted = std::max(outcome.untrusted, count_drifting(problem, times));
  return outcome;
}

}  // namespace bt
