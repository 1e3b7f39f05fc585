#include "reduce/compact.hpp"

#include <numbers>

#include "linalg/lapack.hpp"
#include "reduce/chase.hpp"
#include "reduce/dense.hpp"
#include "reduce/fourier.hpp"
#include "structure/points.hpp"
#include "structure/start.hpp"

namespace bt {
namespace {

// Rounding is relative to N and to X Y^H. Where they cancel to less than this part of their size,
// their sum is formed and reduced instead.
constexpr double kCancellation = 1.0 / 8;

// The power of two that brings both the entries and the term X Y^H down to about 1.
template <class S>
int common_exponent(ConstView<S> entries, ConstView<S> x, ConstView<S> y) {
  const double largest = std::max(std::log2(largest_part(entries)), log2_of_term(x, y));
  return is_finite(largest) ? static_cast<int>(largest) : 0;
}

// Reduces 2^exponent a, which fill(a) writes into a zero matrix.
template <class S, class Fill>
Form by_dense_route(Index n, int exponent, const Context& context, Fill fill) {
  if (n > kLargestDenseOrder) {
    fail(BLOCKTRI_TOO_LARGE, "this input has no compact route, and n = ", n,
         " is too large for the dense one");
  }
  const Matrix<S> a(n, n);
  fill(a);
  Form form = DenseReducer<S>(a, measure(a, context).value(), context).reduce();
  form.scaling.exponent += exponent;
  require_in_range(form.scaling);
  return form;
}

// What is known of A = from_model(N) + a term in the corner, before N is chased.
struct Problem {
  Scaling scaling;
  Curve curve;
  AffineMap from_model;
  double dropped = 0;
  Basis u;
};

// `corner` is added at the top left of T, whose first `lead` rows and columns are not N's.
template <class S>
Form assemble(Problem&& problem, const Chased<S>& chased, Index lead, ConstView<S> corner,
              const Context& context) {
  const Index n = problem.scaling.n;
  const AffineMap& map = problem.from_model;
  Reduction<S> reduction;
  for (Index j = 0; j < n; ++j) {
    const Index first = std::max<Index>(j - std::max<Index>(chased.bandwidth, lead), 0);
    const Index end = std::min(j + std::max<Index>(chased.bandwidth, lead) + 1, n);
    Matrix<S> column(end - first, 1);
    for (Index i = first; i < end; ++i) {
      Complex entry = i < corner.rows() && j < corner.cols() ? corner(i, j) : 0;
      if (i >= lead && j >= lead && std::abs(i - j) <= chased.bandwidth) {
        entry += map.alpha * chased.t(i - lead, j - lead) +
                 map.beta * conj(chased.t(j - lead, i - lead)) + (i == j ? map.gamma : 0);
      }
      column(i - first, 0) = as<S>(entry);
    }
    reduction.pieces.add(first, j, std::move(column));
  }
  reduction.route = BLOCKTRI_ROUTE_CHASE;
  reduction.columns = n;
  reduction.partition.first_block = lead > 0 ? lead : chased.bandwidth;
  reduction.corner = corner.rows();
  reduction.u = std::move(problem.u);

  const int kind = problem.curve.kind;
  const Index rank = chased.weights.cols() * (kind == BLOCKTRI_CLASS_CONIC ? 2 : 1);
  const Structure structure{.matrix_class = kind,
                            .curve = problem.curve,
                            .rank = std::max(rank, lead),
                            .bound = std::min(block_bound(kind, rank), n)};
  Dropped dropped(n, Tolerance(n, context.tolerance).times(problem.scaling.norm));
  dropped.add(abs2(problem.dropped));
  Form form(problem.scaling, structure, context);
  form.complete(std::move(reduction), dropped);
  return form;
}

// The term's part within z, in the coordinates of T.
template <class S>
Form assemble(Problem&& problem, const Chased<S>& chased, ConstView<S> z, const LowRank<S>& term,
              const Context& context) {
  const Matrix<S> x = term.x;
  const Matrix<S> y = term.y;
  const Matrix<S> corner =
      outer(product(chased.weights, project_out(z, x)), product(chased.weights, project_out(z, y)));
  for (Index j = 0; j < y.cols(); ++j) scale(y.columns(j, 1), frobenius(term.x.columns(j, 1)));
  problem.dropped = std::hypot(problem.dropped, frobenius(x), frobenius(y));
  return assemble(std::move(problem), chased, 0, corner, context);
}

template <class S>
std::optional<Placement> placement_of(ConstView<S> d, const Scaling& scaling,
                                      const Context& context) {
  if constexpr (!kIsComplex<S>) {
    return Placement{on_real_axis().curve, {}, {d.col(0), d.col(0) + d.rows()}};
  } else {
    // The chase rounds in proportion to the circle, which must not dwarf the matrix.
    const double limit = Tolerance(scaling.n, context.tolerance).limit * scaling.norm;
    return place_on_curve(d, limit / 2, 4 * scaling.norm / root(scaling.n));
  }
}

template <class S>
Chased<S> chase_points(const Placement& placement, ConstView<S> z, Index first, Basis& u,
                       const Context& context) {
  if (placement.curve.kind == BLOCKTRI_CLASS_LINE) {
    std::vector<double> diagonal;
    diagonal.reserve(placement.model.size());
    for (const Complex point : placement.model) diagonal.push_back(point.real());
    return chase_diagonal(diagonal, z, first, u, context);
  }
  if (z.cols() == 0) {
    Chased<S> diagonal{SquareBand<S>(z.rows(), 0), {}, 0};
    for (Index i = 0; i < z.rows(); ++i) diagonal.t(i, i) = as<S>(placement.model[i]);
    return diagonal;
  }
  std::vector<Node<S>> nodes;
  nodes.reserve(placement.model.size());
  for (const Complex point : placement.model) nodes.push_back({1, {as<S>(point)}});
  return chase_unitary(nodes, z, first, u, context);
}

// |N + X Y^H| from |N|^2, and from N Y. Zero where too much cancels.
template <class S>
double norm_of_sum(double squares, const LowRank<S>& term, ConstView<S> image_of_y) {
  const double parts = squares + sum_squares(term.x);
  const double sum = parts + 2 * std::real(trace(inner(image_of_y, term.x)));
  return sum > abs2(kCancellation) * parts ? std::sqrt(sum) : 0;
}

[[noreturn]] void singular_leading(const char* why) {
  fail(BLOCKTRI_SINGULAR, "the leading coefficient is ", why,
       ": lower the degree, or use the roots functions");
}

}  // namespace

template <class S>
Form reduce_diagonal(Matrix<S> d, ConstView<S> x, ConstView<S> y, const Context& context) {
  const Index n = d.rows();
  const int exponent = common_exponent<S>(d, x, y);
  scale2(d, -exponent);
  const LowRank<S> term(x, y, exponent, frobenius(d));
  const Matrix<S> image = term.y;
  for_each_entry(image, [&](Index i, Index j) { image(i, j) *= d(i, 0); });
  const Scaling scaling{n, exponent, norm_of_sum<S>(sum_squares(d), term, image)};
  const std::optional<Placement> placement =
      scaling.norm > 0 ? placement_of<S>(d, scaling, context) : std::nullopt;
  if (!placement) {
    if (frobenius(d) == 0 && term.x.empty() && n > 0)
      return reduce_band(Matrix<S>(1, n), term.x, term.y, context);
    return by_dense_route<S>(n, exponent, context, [&](View<S> a) {
      for (Index i = 0; i < n; ++i) a(i, i) = d(i, 0);
      add_product(1.0, Op::kPlain, term.x, Op::kAdjoint, term.y, a);
    });
  }
  require_in_range(scaling);
  Problem problem{scaling, placement->curve, placement->from_model, placement->distance, {}};
  const Matrix<S> z = term.span(scaling.norm);
  const Chased<S> chased = chase_points<S>(*placement, z, 0, problem.u, context);
  return assemble<S>(std::move(problem), chased, z, term, context);
}

template <class S>
Form reduce_arrow(Matrix<S> d, ConstView<S> row, ConstView<S> column, const Context& context) {
  const Index n = d.rows();
  const Matrix<S> border = beside(column, adjoint(ConstView<S>(row.col(0), 1, row.rows(), 1)));
  const int exponent = exponent_of(std::max(largest_part(d), largest_part(border)));
  scale2(d, -exponent);
  scale2(border, -exponent);
  const Scaling scaling{n, exponent, std::hypot(frobenius(d), frobenius(border))};
  const std::optional<Placement> placement =
      n > 1 ? placement_of<S>(d.below(1), scaling, context) : std::nullopt;
  if (!placement) {
    return by_dense_route<S>(n, exponent, context, [&](View<S> a) {
      for (Index i = 0; i < n; ++i) a(i, i) = d(i, 0);
      for (Index i = 1; i < n; ++i)
        std::tie(a(i, 0), a(0, i)) = std::pair(border(i - 1, 0), conj(border(i - 1, 1)));
    });
  }
  require_in_range(scaling);
  Problem problem{scaling, placement->curve, placement->from_model, placement->distance, {}};
  const Matrix<S> z = span_of<S>(border);
  const Chased<S> chased = chase_points<S>(*placement, z, 1, problem.u, context);
  const Matrix<S> reduced = product(chased.weights, inner(z, border));
  const Matrix<S> corner(z.cols() + 1, z.cols() + 1);
  corner(0, 0) = d(0, 0);
  copy(reduced.columns(0, 1), corner.block(1, 0, z.cols(), 1));
  copy(adjoint(reduced.columns(1, 1)), corner.block(0, 1, 1, z.cols()));
  return assemble<S>(std::move(problem), chased, 1, corner, context);
}

template <class S>
Form reduce_band(Matrix<S> lower, ConstView<S> x, ConstView<S> y, const Context& context) {
  const Index n = lower.cols();
  const int exponent = common_exponent<S>(lower, x, y);
  scale2(lower, -exponent);
  const auto for_each_of_h = [&](auto visit) {
    for_each_entry(lower, [&](Index d, Index j) {
      if (j + d < n) visit(j + d, j, lower(d, j));
      if (j + d < n && d > 0) visit(j, j + d, conj(lower(d, j)));
    });
  };
  double squares = 0;
  for_each_of_h([&](Index, Index, S entry) { squares += abs2(entry); });
  const LowRank<S> term(x, y, exponent, std::sqrt(squares));
  const Matrix<S> image(n, term.y.cols());
  for_each_of_h([&](Index i, Index j, S entry) {
    add(entry, term.y.block(j, 0, 1, image.cols()), image.block(i, 0, 1, image.cols()));
  });
  const Scaling scaling{n, exponent, norm_of_sum<S>(squares, term, image)};
  if (scaling.norm == 0 && squares > 0) {
    return by_dense_route<S>(n, exponent, context, [&](View<S> a) {
      for_each_of_h([&](Index i, Index j, S entry) { a(i, j) = entry; });
      add_product(1.0, Op::kPlain, term.x, Op::kAdjoint, term.y, a);
    });
  }
  require_in_range(scaling);
  Problem problem{scaling, on_real_axis().curve, {}, 0, {}};
  const Matrix<S> z = term.span(scaling.norm);
  const Chased<S> chased = chase_band<S>(lower, z, problem.u, context);
  return assemble<S>(std::move(problem), chased, z, term, context);
}

// The companion matrix is the cyclic block shift plus X Y^H, with Y the last block of the identity.
template <class S>
Form reduce_companion(Matrix<S>&& coefficients, const Context& context) {
  const Index p = coefficients.rows();
  const Index n = coefficients.cols() - p;
  const int exponent =
      normalize(coefficients.columns(0, n)) - normalize(coefficients.columns(n, p));
  const Svd<S> leading = svd(coefficients.columns(n, p));
  if (!(leading.sigma.back() > error_unit(p) * leading.sigma[0])) singular_leading("singular");
  const Matrix<S> right = adjoint(leading.vh);
  for (Index j = 0; j < p; ++j) scale(right.columns(j, 1), -1 / leading.sigma[j]);
  const Matrix<S> inverse = outer(right, leading.u);
  const Matrix<S> x(n, p);
  for (Index i = 0; i < n; i += p)
    add_product(1.0, coefficients.columns(i, p), inverse, x.block(i, 0, p, p));

  // Everything is scaled down with a large last column, the shift included.
  const int scale_down =
      largest_part(x) > 0 ? std::max(exponent + exponent_of(largest_part(x)), 0) : 0;
  if (n <= p) return by_dense_route<S>(n, exponent, context, [&](View<S> a) { copy(x, a); });
  scale2(x, exponent - scale_down);
  const double one = scale2(1.0, -scale_down);
  const Scaling scaling{n, scale_down, std::hypot(frobenius(x), one * root(n - p))};
  require_in_range(scaling);
  add_to_diagonal(x, -one);
  const Matrix<S> y(n, p);
  add_to_diagonal(y.below(n - p), 1.0);

  Problem problem{
      scaling, {BLOCKTRI_CLASS_CIRCLE, {1, 0, 1, 0, 0, -1}, 0, one}, {one, 0, 0}, 0, {}};
  problem.u.append(fourier_factor(n / p, p));
  const LowRank<S> term(problem.u.apply(Op::kAdjoint, x, context),
                        problem.u.apply(Op::kAdjoint, y, context), 0, scaling.norm);
  const Matrix<S> z = term.x.empty() ? identity<S>(n, 1) : term.span(scaling.norm);
  const Chased<S> chased = chase_unitary<S>(shift_nodes<S>(n / p, p), z, 0, problem.u, context);
  return assemble<S>(std::move(problem), chased, z, term, context);
}

// In the basis T_0 / sqrt(2), T_1, T_2, ... multiplication by z is symmetric tridiagonal, and the
// polynomial changes its last row.
template <class S>
Form reduce_colleague(Matrix<S>&& coefficients, const Context& context) {
  const Index n = coefficients.rows() - 1;
  if (coefficients(n, 0) == 0.0) singular_leading("zero");
  const View<S> y = coefficients.top(n);
  const int exponent = normalize(y) - normalize(coefficients.below(n));
  for (Index i = 0; i < n; ++i) {
    y(i, 0) = conj(y(i, 0) / coefficients(n, 0)) * (n == 1   ? -1
                                                    : i == 0 ? -std::numbers::sqrt2 / 2
                                                             : -0.5);
  }
  if (std::abs(exponent) > 2000)
    fail(BLOCKTRI_OUT_OF_RANGE, "the coefficients span more than the range of doubles");
  scale2(y, exponent / 2);
  const Matrix<S> x(n, 1);
  Matrix<S> lower(2, n);
  for (Index j = 0; j + 1 < n; ++j) lower(1, j) = j == 0 ? std::numbers::sqrt2 / 2 : 0.5;
  if (n > 0) x(n - 1, 0) = scale2(1.0, exponent - exponent / 2);
  return reduce_band<S>(std::move(lower), x, y, context);
}

#define BT_INSTANTIATE(S)                                                               \
  template Form reduce_diagonal(Matrix<S>, ConstView<S>, ConstView<S>, const Context&); \
  template Form reduce_arrow(Matrix<S>, ConstView<S>, ConstView<S>, const Context&);    \
  template Form reduce_band(Matrix<S>, ConstView<S>, ConstView<S>, const Context&);     \
  template Form reduce_companion(Matrix<S>&&, const Context&);                          \
  template Form reduce_colleague(Matrix<S>&&, const Context&);
BT_INSTANTIATE(double)
BT_INSTANTIATE(Complex)

}  // namespace bt
