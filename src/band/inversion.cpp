#include "band/inversion.hpp"

#include "band/shifted.hpp"
#include "band/structured_qr.hpp"
#include "reduce/dense.hpp"

namespace bt {
namespace {

// Batches of points on the circle, of which the one farthest from the eigenvalues is taken.
constexpr Index kTrials = 4;
// Steps of the power method for |T - a I|_2, and the margin for what they leave.
constexpr int kPowerSteps = 6;
constexpr double kPowerMargin = 1.2;
// Values in a batch of Newton steps. A step is taken if it is this part of the distance to the next
// value, and counts as none if it is this part of the forward promise.
constexpr Index kPolished = 32;
constexpr double kSafeStep = 1e-3;
constexpr double kSettled = 0.2;

Complex farthest_point(const ShiftedSystem& system, double radius, const Context& context) {
  std::vector<Complex> points(kTrials * system.batch());
  for (Index i = 0; i < std::ssize(points); ++i)
    points[i] = std::polar(radius, kGoldenAngle * static_cast<double>(i + 1));
  std::vector<double> growth(points.size());
  system.for_each_batch("invert", points, context, [&](ShiftedSolver& solver, Range own) {
    const Matrix<Complex> x = random_starts(system.order(), own.size);
    solver.solve_normalized(Op::kAdjoint, x);
    std::ranges::copy(solver.solve_normalized(Op::kPlain, x), growth.begin() + own.first);
  });
  return points[std::ranges::min_element(growth) - growth.begin()];
}

Matrix<Complex> triangular_inverse(ConstView<Complex> r) {
  Matrix<Complex> inverse = identity<Complex>(r.rows(), r.rows());
  for (Index j = 0; j < r.rows(); ++j) {
    for (Index i = j; i >= 0; --i)
      kernels::axpy(i, -(inverse(i, j) /= r(i, i)), r.col(i), inverse.col(j));
  }
  return inverse;
}

// a (a I - T)^-1, whose line is Re z = 1 / 2. By a QR factorization in blocks as wide as the band,
// so that all the work is in matrix products.
Matrix<Complex> inverse_at(const Band& band, Complex point, const Context& context) {
  const Index n = band.order();
  const Index b = std::max(band.lower(), band.upper());
  Matrix<Complex> x(n, n);
  add_to_diagonal(x, point);
  std::vector<Matrix<Complex>> rows_of_r;
  Matrix<Complex> left_over;
  for (Index first = 0; first < n; first += b) {
    const Matrix<Complex> window(std::min(2 * b, n - first), std::min(3 * b, n - first));
    copy(left_over, window.block(0, 0, left_over.rows(), left_over.cols()));
    for_each_entry(window, [&](Index i, Index j) {
      if (i >= left_over.rows() && i - j <= band.lower() && j - i <= band.upper())
        window(i, j) = (i == j ? point : 0) - band(first + i, first + j);
    });
    const Index size = std::min(b, n - first);
    const Reflectors<Complex> q = qr<Complex>(window.columns(0, size)).q;
    q.apply(Op::kAdjoint, window);
    q.apply(Op::kAdjoint, x.block(first, 0, window.rows(), first + window.rows()));
    rows_of_r.emplace_back(window.top(size));
    left_over =
        Matrix<Complex>(window.block(size, size, window.rows() - size, window.cols() - size));
  }
  for (Index first = (n - 1) / b * b; first >= 0; first -= b) {
    context.report("invert", ratio(n - first, n));
    const Matrix<Complex>& r = rows_of_r[first / b];
    const Index size = r.rows();
    const View<Complex> own = x.block(first, 0, size, n);
    add_product(-1.0, r.columns(size, r.cols() - size),
                x.block(first + size, 0, r.cols() - size, n), own);
    copy(product(triangular_inverse(r.columns(0, size)), own), own);
  }
  return x;
}

// |a I - T|_2
double shifted_norm(const Band& band, Complex point) {
  Matrix<Complex> v = random_starts(band.order(), 1);
  double growth = 0;
  for (int step = 0; step < kPowerSteps; ++step) {
    const Matrix<Complex> image(band.order(), 1);
    band.subtract_image(Op::kPlain, point, v.col(0), image.col(0));
    fill(v, 0.0);
    band.subtract_image(Op::kAdjoint, point, image.col(0), v.col(0));
    growth = frobenius(v);
    scale(v, 1 / growth);
  }
  return std::sqrt(kPowerMargin * growth);
}

// The inverse magnifies rounding by about n / 10. That is far within the forward promise, unless a
// value is ill-conditioned or small. Such values lie off the circle, beside another, or near
// `origin`. They get a Newton step on T, the most suspect first, until a whole batch hardly moves.
void polish(const Band& band, double radius, Complex origin, std::vector<Complex>& z, Index& steps,
            const Context& context) {
  const Index n = std::ssize(z);
  std::vector<double> gap(n, kInfinity);
  std::vector<double> suspicion(n);
  context.each(n, [&](Index i) {
    for (Index j = 0; j < n; ++j) gap[i] = j == i ? gap[i] : std::min(gap[i], abs2(z[i] - z[j]));
    gap[i] = std::sqrt(gap[i]);
    const double off = std::abs(std::abs(z[i]) - radius);
    suspicion[i] = (1 + off / (gap[i] + kEps)) / (std::abs(z[i] - origin) + kEps);
  });
  std::vector<Index> order = first_indices(n);
  std::ranges::sort(order, std::greater{}, [&](Index i) { return suspicion[i]; });
  bool moved = true;
  for (Index first = 0; first < n && moved; first += kPolished) {
    std::vector<Point> points;
    for (Index at = first; at < std::min(first + kPolished, n); ++at)
      points.push_back({z[order[at]]});
    const std::vector<Correction> found = newton_corrections(band, points, context);
    steps += std::ssize(points);
    moved = false;
    for (Index at = 0; at < std::ssize(points); ++at) {
      const Index i = order[first + at];
      const double size = std::abs(found[at].newton);
      if (!(size < kSafeStep * gap[i])) continue;
      z[i] -= found[at].newton;
      moved = moved || size > kSettled * kForwardError * std::abs(z[i] - origin);
    }
  }
}

}  // namespace

std::optional<Approximations> by_inversion(const Form& form, Range segment, Index& steps,
                                           const Context& context) {
  const Curve& circle = form.classification.curve;
  const int exponent = exponent_of(circle.scale);
  const double radius = scale2(circle.scale, -exponent);
  const ShiftedSystem system(Band(form.t, segment, circle.center, exponent), 1,
                             pivot_floor(radius));
  const Complex point = farthest_point(system, radius, context);
  const Matrix<Complex> inverse = inverse_at(system.band(), point, context);
  const std::optional<Scaling> scaling = measure<Complex>(inverse, context);
  if (!scaling) return {};

  Context own = context;
  own.tolerance = 0;
  own.route = BLOCKTRI_ROUTE_AUTO;
  own.max_rank = own.small_enough = form.t.largest_block();
  const std::optional<Form> line = DenseReducer<Complex>(inverse, *scaling, own)
                                       .reduce_if([](const Classification& classification) {
                                         return classification.matrix_class == BLOCKTRI_CLASS_LINE;
                                       });
  if (!line || !has_structured_qr(*line)) return {};
  Approximations found;
  for (const Range& part : line->t.segments()) {
    const std::optional<std::vector<Complex>> values = structured_qr(*line, part, steps, context);
    if (!values) return {};
    for (const Complex value : *values)
      found.values.push_back(point - point / scale2(value, scaling->exponent));
  }
  if (!std::ranges::all_of(found.values, [](Complex z) { return is_finite(z); })) return {};
  polish(system.band(), radius, -scale2(circle.center, -exponent), found.values, steps, context);
  // A change E in the inverse leaves an eigenvector the residual (a I - T) E x (a - z) / a in T.
  const double change = scale2(line->error, scaling->exponent);
  const double magnified = change * shifted_norm(system.band(), point) / radius;
  for (Complex& z : found.values) {
    found.residual_bounds.push_back(scale2(magnified * std::abs(point - z), exponent));
    z = circle.center + scale2(z, exponent);
  }
  return found;
}

}  // namespace bt
