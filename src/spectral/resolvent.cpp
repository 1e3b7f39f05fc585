#include "spectral/resolvent.hpp"

#include <numbers>

#include "kernels/vector.hpp"
#include "spectral/shifted.hpp"

namespace bt {
namespace {

// Shifts in the units of T: s_i I - A is 2^exponents[i] (values[i] I - T), to working precision.
struct Shifts {
  std::vector<Complex> values;
  std::vector<int> exponents;

  Shifts(const Form& form, std::span<const Complex> shifts) {
    // Beside a shift of 2^100, a T of norm 1 is lost in rounding, and need not be scaled with it.
    constexpr int kHuge = 100;
    for (const Complex shift : shifts) {
      const int own = exponent_of(max_part(shift));
      int exponent = form.scaling.norm == 0 ? own : form.scaling.exponent;
      if (shift != 0.0) exponent = std::max(exponent, own - kHuge);
      exponents.push_back(exponent);
      values.push_back(scale2(shift, -exponent));
    }
  }
};

// Receives the solutions of a batch for one column of the right side.
using Consumer = std::function<void(Range batch, Index column, ConstView<Complex> x)>;

// Returns the shifts at which the matrix is singular to working precision.
std::vector<Index> solve_all(const Form& form, const ShiftedSystem& system, Op op,
                             ConstView<Complex> b, const Shifts& shifts, const Context& context,
                             const Consumer& consume) {
  const Index n = system.order();
  const double limit = std::max(singular_limit(n) * form.norm, 1e-90);
  const Matrix<Complex> probes = random_starts(n, kernels::kPack);
  std::vector<char> singular(shifts.values.size());
  system.for_each_batch("solve", shifts.values, context, [&](ShiftedSolver& solver, Range batch) {
    // One solve bounds the norm of the inverse from below, by luck within about sqrt(n); a second
    // from the other side makes it sharp.
    const Matrix<Complex> x(probes.columns(0, batch.size));
    std::vector<double> growth = solver.solve_normalized(Op::kPlain, x);
    if (std::ranges::max(growth) * limit * 1e4 * root(n) > 1) {
      growth = solver.solve_normalized(Op::kAdjoint, x);
    }
    for (Index j = 0; j < batch.size; ++j) {
      singular[batch.first + j] = static_cast<char>(growth[j] == 0 || growth[j] * limit >= 1);
    }
    for (Index column = 0; column < b.cols(); ++column) {
      for (Index j = 0; j < batch.size; ++j) std::copy_n(b.col(column), n, x.col(j));
      solver.solve(op, x);
      for (Index j = 0; j < batch.size; ++j) {
        if (singular[batch.first + j] != 0) fill(x.columns(j, 1), 0.0);
      }
      consume(batch, column, x);
    }
  });
  std::vector<Index> hits;
  for (Index i = 0; i < std::ssize(singular) && n > 0; ++i) {
    if (singular[i] != 0) hits.push_back(i);
  }
  return hits;
}

// Refuses an overflow, then marks the results of singular shifts, `width` columns each.
void finish(View<Complex> x, Index width, const std::vector<Index>& hits) {
  for_each_entry(x, [&](Index i, Index j) {
    if (is_finite(x(i, j))) return;
    fail(BLOCKTRI_OUT_OF_RANGE, "the result for shifts[", j / width,
         "] overflows: scale the inputs");
  });
  for (const Index hit : hits) fill(x.columns(hit * width, width), {kNaN, kNaN});
}

// The Lanczos recurrence for one shift, and its largest Ritz value.
class LargestRitz {
 public:
  bool done() const { return done_; }
  double value() const { return value_; }

  // Takes w = B v, and moves (previous, v) on a step.
  void step(Index n, Complex* previous, Complex* v, Complex* w) {
    if (!off_.empty()) kernels::axpy(n, -off_.back(), previous, w);
    diagonal_.push_back(kernels::dot(n, v, w).real());
    kernels::axpy(n, -diagonal_.back(), v, w);
    const double length = std::sqrt(kernels::dot(n, w, w).real());
    if (!is_finite(length)) {
      value_ = kInfinity;
      done_ = true;
      return;
    }
    const Index steps = std::ssize(diagonal_);
    done_ = length <= kSettled * diagonal_.back() || steps == kMostSteps;
    if (done_ || steps % (2 + 2 * (steps / 12)) == 0) {
      const double last = std::exchange(value_, tridiagonal_eigenvalues(diagonal_, off_).back());
      done_ = done_ || value_ - last <= kSettled * value_;
    }
    off_.push_back(length);
    std::copy_n(v, n, previous);
    for (Index i = 0; i < n; ++i) v[i] = done_ ? 0 : w[i] * (1 / length);
  }

 private:
  static constexpr double kSettled = 1e-7;
  static constexpr Index kMostSteps = 300;

  std::vector<double> diagonal_;
  std::vector<double> off_;
  double value_ = 0;
  bool done_ = false;
};

}  // namespace

std::vector<Index> solve(const Form& form, Op op, bool reduced, Matrix<Complex> b,
                         std::span<const Complex> shifts, View<Complex> x, const Context& context) {
  const Index width = b.cols();
  const std::vector<int> exponents = normalize_columns(b);
  const Shifts scaled(form, shifts);
  const ShiftedSystem system(form.t, form.all(), std::ssize(shifts), form.norm);
  if (!reduced) b = form.u.apply(Op::kAdjoint, std::move(b), context);
  b = system.change_basis(Op::kAdjoint, std::move(b));
  Matrix<Complex> all(system.order(), x.cols());
  std::vector<Index> hits =
      solve_all(form, system, op, b, scaled, context, [&](Range batch, Index column, auto solved) {
        for (Index j = 0; j < batch.size; ++j) {
          copy(solved.columns(j, 1), all.columns((batch.first + j) * width + column, 1));
        }
      });
  all = system.change_basis(Op::kPlain, std::move(all));
  if (!reduced) all = form.u.apply(Op::kPlain, std::move(all), context);
  copy(all, x);
  for (Index j = 0; j < x.cols(); ++j) {
    scale2(x.columns(j, 1), exponents[j % width] - scaled.exponents[j / width]);
  }
  finish(x, width, hits);
  return hits;
}

std::vector<Index> response(const Form& form, ConstView<Complex> b, ConstView<Complex> c,
                            std::span<const Complex> shifts, View<Complex> g,
                            const Context& context) {
  const Index inputs = b.cols();
  Matrix<Complex> both = beside(b, adjoint(c));
  const std::vector<int> exponents = normalize_columns(both);
  const Shifts scaled(form, shifts);
  const ShiftedSystem system(form.t, form.all(), std::ssize(shifts), form.norm);
  both = system.change_basis(Op::kAdjoint, form.u.apply(Op::kAdjoint, std::move(both), context));
  const auto observe = [&](Range batch, Index column, ConstView<Complex> x) {
    for (Index j = 0; j < batch.size; ++j) {
      const Index shift = batch.first + j;
      for (Index i = 0; i < c.rows(); ++i) {
        g(i, shift * inputs + column) =
            scale2(kernels::dot(x.rows(), both.col(inputs + i), x.col(j)),
                   exponents[column] + exponents[inputs + i] - scaled.exponents[shift]);
      }
    }
  };
  std::vector<Index> hits =
      solve_all(form, system, Op::kPlain, both.columns(0, inputs), scaled, context, observe);
  finish(g, inputs, hits);
  return hits;
}

void log_determinants(const Form& form, std::span<const Complex> shifts, Complex* values,
                      const Context& context) {
  const Shifts scaled(form, shifts);
  const ShiftedSystem system(form.t, form.all(), std::ssize(shifts), form.norm);
  const Index n = system.order();
  Context own = context;
  if (system.band().upper() > 32) own.threads = 1;
  own.parallel("determinant", std::ssize(shifts), [&](Index i, Index) {
    Complex mantissa = 1;
    auto exponent = static_cast<double>(n * scaled.exponents[i]);
    for (const Complex pivot : signed_pivots(system.band(), scaled.values[i])) {
      mantissa *= pivot;
      const int removed = exponent_of(max_part(mantissa));
      mantissa = scale2(mantissa, -removed);
      exponent += removed;
    }
    values[i] = std::log(mantissa) + exponent * std::numbers::ln2;
  });
}

void smallest_singular_values(const Form& form, std::span<const Complex> shifts, double* sigma,
                              const Context& context) {
  const Shifts scaled(form, shifts);
  const ShiftedSystem system(form.t, form.all(), std::ssize(shifts), form.norm);
  const Index n = system.order();
  system.for_each_batch("sigma_min", scaled.values, context,
                        [&](ShiftedSolver& solver, Range batch) {
                          const Matrix<Complex> previous(n, batch.size);
                          const Matrix<Complex> v = random_starts(n, batch.size);
                          const Matrix<Complex> w(n, batch.size);
                          std::vector<LargestRitz> lanes(batch.size);
                          while (!std::ranges::all_of(lanes, &LargestRitz::done)) {
                            copy(v, w);
                            solver.solve(Op::kAdjoint, w);
                            solver.solve(Op::kPlain, w);
                            for (Index j = 0; j < batch.size; ++j) {
                              if (!lanes[j].done())
                                lanes[j].step(n, previous.col(j), v.col(j), w.col(j));
                            }
                          }
                          for (Index j = 0; j < batch.size; ++j) {
                            const Index i = batch.first + j;
                            sigma[i] = scale2(1 / std::sqrt(lanes[j].value()), scaled.exponents[i]);
                          }
                        });
}

}  // namespace bt
