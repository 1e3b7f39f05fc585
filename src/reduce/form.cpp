#include "reduce/form.hpp"

#include "linalg/lapack.hpp"
#include "linalg/random.hpp"

namespace bt {
namespace {

// Rounding alone stays below this many of error_unit.
constexpr double kRoundingUnits = 2;
// The probes overestimate an error of rank one by more than this once in fifty times.
constexpr double kSamplingSpread = 1.5;

// |U U^H - I|_F, from how U^H changes the inner products of different probes.
double departure_from_unitary(ConstView<Complex> inside) {
  const Matrix<double> z = probes<double>(inside.rows());
  double squares = 0;
  for (Index j = 0; j < kProbes; ++j) {
    for (Index i = 0; i < j; ++i) {
      std::complex<long double> change = 0;
      for (Index l = 0; l < z.rows(); ++l)
        change += conj(inside(l, i)) * inside(l, j) - z(l, i) * z(l, j);
      squares += abs2(Complex(change));
    }
  }
  return std::sqrt(squares / ratio(kProbes * (kProbes - 1), 2));
}

// For a probe z, |U^H A z - T U^H z|^2 has the mean |U^H A - T U^H|_F^2. The rest of A - U T U^H is
// (I - U U^H) A, which a multiple of the identity in A would hide from that.
double measured_error(const Form& form, ConstView<Complex> probed) {
  const Index count = probed.cols() / 2;
  const Matrix<Complex> residual(probed.columns(count, count));
  add(-1.0, form.t.times(Op::kPlain, probed.columns(0, count)), residual);
  const double sampled = frobenius(residual) / root(count);
  // What was dropped is known exactly, and is the sharper figure unless the sample shows more.
  const double error = sampled <= kSamplingSpread * form.dropped ? form.dropped : sampled;
  const Index n = form.scaling.n;
  const double of_u = form.t.order() == n && n > 0 ? departure_from_unitary(probed) / root(n) : 0;
  // The sample resolves nothing below one rounding.
  return std::max(error, std::max(kEps, of_u) * form.norm);
}

// C = A^H - f(A) commutes as required for any function f. On a line f(z) = conj(z) is linear, and
// the difference is confined to the corner.
Factors line_c(const Form& form) {
  const Range corner{0, form.corner};
  const Curve& line = form.classification.curve;
  const Matrix<Complex> block = form.t.dense<Complex>(corner, corner);
  add_to_diagonal(block, -line.center);
  Factors c{Matrix<Complex>(form.t.order(), corner.size),
            identity<Complex>(form.t.order(), corner.size)};
  copy(combine<Complex>(1.0, adjoint(block), -line.omega(), block), c.x.top(corner.size));
  return c;
}

// The number of leading columns that hold all entries of the first `rows` rows, and the reverse.
Index reached_from(const BlockTridiagonal& t, Index rows) {
  Index cols = rows;
  for (Index j = rows; j < t.order(); ++j) cols = t.rows_of(j).first < rows ? j + 1 : cols;
  return cols;
}
Index rows_reached(const BlockTridiagonal& t, Index cols) {
  Index rows = cols;
  for (Index j = 0; j < cols; ++j) rows = std::max(rows, t.rows_of(j).end());
  return rows;
}

// On the unit circle f(z) = 1 / z. With the first columns of T equal to W Sigma V^H, and the others
// orthonormal and orthogonal to them, T^H - T^-1 = V (Sigma - Sigma^-1) W^H.
std::optional<Factors> circle_c(const Form& form) {
  const Curve& circle = form.classification.curve;
  // The columns that the corner's rows reach, and the rows that those reach.
  const Index cols = reached_from(form.t, form.corner);
  const Index rows = rows_reached(form.t, cols);
  const Matrix<Complex> first = form.t.dense<Complex>({0, rows}, {0, cols});
  add_to_diagonal(first, -circle.center);
  scale(first, 1 / circle.scale);
  // For a real form the factors must be real too.
  Svd<Complex> split;
  if (form.t.is_real()) {
    const Svd<double> real = svd(Matrix<double>(first));
    split = {Matrix<Complex>(real.u), real.sigma, Matrix<Complex>(real.vh)};
  } else {
    split = svd(first);
  }
  const double negligible = form.tolerance * form.scaling.norm / circle.scale;
  if (cols > 0 && split.sigma.back() <= negligible) return {};
  const auto counts = [&](double sigma) { return std::abs(sigma - 1) > negligible / 8; };
  const Index rank = std::ranges::count_if(split.sigma, counts);
  Factors c{Matrix<Complex>(form.t.order(), rank), Matrix<Complex>(form.t.order(), rank)};
  for (Index j = 0, l = 0; j < cols; ++j) {
    if (!counts(split.sigma[j])) continue;
    const double weight = circle.scale * (split.sigma[j] - 1 / split.sigma[j]);
    add<Complex>(weight, adjoint(split.vh.block(j, 0, 1, cols)), c.x.block(0, l, cols, 1));
    copy(split.u.columns(j, 1), c.y.block(0, l++, rows, 1));
  }
  // For a small singular value W is inexact; but it must be orthogonal to the later columns.
  const Range later{cols, reached_from(form.t, rows) - cols};
  const Matrix<Complex> others =
      form.t.dense<Complex>({0, rows_reached(form.t, later.end())}, later);
  add_to_diagonal(others.below(cols), -circle.center);
  scale(others, 1 / circle.scale);
  project_out(others, c.y.top(others.rows()));
  return c;
}

// Whether (T^H - C) commutes with T on a random vector, to within the tolerance.
bool commutes(const Form& form, const Factors& c) {
  const Matrix<Complex> v = Random(0).matrix<Complex>(form.t.order(), 1);
  const auto difference = [&](ConstView<Complex> b) {
    return combine<Complex>(1.0, form.t.times(Op::kAdjoint, b), -1.0, product(c.x, inner(c.y, b)));
  };
  const Matrix<Complex> residual = combine<Complex>(1.0, difference(form.t.times(Op::kPlain, v)),
                                                    -1.0, form.t.times(Op::kPlain, difference(v)));
  return frobenius(residual) <= 2 * form.tolerance * form.norm * (form.norm + frobenius(c.x));
}

}  // namespace

void require_in_range(const Scaling& scaling) {
  // The margin covers the rounding of T's entries.
  if (scaling.norm != 0 && !std::isnormal(scale2(scaling.norm * (1 + 1e-9), scaling.exponent))) {
    fail(BLOCKTRI_OUT_OF_RANGE, "the matrix has a Frobenius norm near 2^",
         scaling.exponent + exponent_of(scaling.norm),
         ", outside the range of normal doubles: scale it first");
  }
}

Form::Form(const Scaling& scale, const Classification& found, const Context& context)
    : scaling(scale),
      classification(found),
      tolerance(Tolerance(scale.n, context.tolerance).limit),
      norm(scale.norm) {
  if (classification.has_curve()) classification.curve.center += scaling.shift;
}

template <class S>
bool Form::complete(Reduction<S> reduction, Dropped& loss) {
  t = BlockTridiagonal(reduction.columns, reduction.pieces, scaling.shift, reduction.partition,
                       loss);
  dropped = loss.norm();
  route = reduction.route;
  u = std::move(reduction.u);
  coupling = Matrix<Complex>(std::move(reduction.coupling));
  norm = t.norm();
  error = measured_error(*this, reduction.probed);
  // A tolerance below the rounding of any reduction limits only what is dropped.
  const bool accurate = error <= std::max(tolerance, kRoundingUnits * error_unit(scaling.n)) * norm;
  if (t.order() < scaling.n) return accurate;
  corner = reduction.corner;
  if (classification.matrix_class == BLOCKTRI_CLASS_LINE && corner >= 0) c = line_c(*this);
  if (classification.matrix_class == BLOCKTRI_CLASS_CIRCLE && corner >= 0) c = circle_c(*this);
  if (!c && classification.matrix_class != BLOCKTRI_CLASS_NONE && classification.rank == 0) {
    c = Factors{Matrix<Complex>(scaling.n, 0), Matrix<Complex>(scaling.n, 0)};
  }
  // Noise that the start block left out, or a nearly singular T, can spoil the formulas.
  adopt_c(std::exchange(c, {}));
  return accurate;
}

void Form::adopt_c(std::optional<Factors> candidate) {
  if (candidate && commutes(*this, *candidate)) c = std::move(candidate);
}

void Form::scale_by(int exponent) {
  scaling.exponent += exponent;
  if (original) original->scale_by(exponent);
  require_in_range(scaling);
}

void Form::discard_u() {
  if (original) private_u = std::move(u);
  u = {};
  u.discard();
}

const Factors& Form::require_c() const {
  if (!c) {
    fail(BLOCKTRI_NOT_AVAILABLE,
         "no C is known for this form: it exists for a line, for a circle unless its center is an "
         "eigenvalue, and where it was given to reduce_known");
  }
  return *c;
}

blocktri_report Form::report() const {
  blocktri_report report{};
  report.size = sizeof report;
  report.n = scaling.n;
  report.columns = t.order();
  report.is_real = t.is_real() ? 1 : 0;
  report.matrix_class = classification.matrix_class;
  report.rank = classification.rank;
  report.route = route;
  report.restarts = std::max<Index>(std::ssize(t.segments()) - 1, 0);
  report.largest_block = t.largest_block();
  report.block_bound = classification.bound;
  report.blocks_grew = report.largest_block > classification.bound ? 1 : 0;
  report.claim_rejected = classification.claim_rejected ? 1 : 0;
  std::tie(report.lower_bandwidth, report.upper_bandwidth) = t.bandwidths(all());
  report.c_rank = c ? c->x.cols() : -1;
  report.norm = scale2(scaling.norm, scaling.exponent);
  report.tolerance = tolerance;
  if (scaling.norm > 0) report.backward_error = error / scaling.norm;
  report.suggested_tolerance = classification.suggested_tolerance;
  report.keeps_matrix = original ? 1 : 0;
  report.badly_scaled = t.order() > 0 && norm > 0 && !grading.even ? 1 : 0;
  if (classification.has_curve()) {
    std::ranges::copy(classification.curve.c, report.curve);
    report.center_re = scale2(classification.curve.center.real(), scaling.exponent);
    report.center_im = scale2(classification.curve.center.imag(), scaling.exponent);
    report.scale = scale2(classification.curve.scale, scaling.exponent);
  }
  return report;
}

template bool Form::complete(Reduction<double>, Dropped&);
template bool Form::complete(Reduction<Complex>, Dropped&);

}  // namespace bt
