#include "reduce/compact.hpp"

#include "classify/points.hpp"
#include "classify/start.hpp"
#include "reduce/as_given.hpp"
#include "reduce/assemble.hpp"

namespace bt {
namespace {

// The power of two that brings both the entries and the term X Y^H down to about 1.
template <class S>
int common_exponent(ConstView<S> entries, ConstView<S> x, ConstView<S> y) {
  const double largest = std::max(std::log2(largest_part(entries)), log2_of_term(x, y));
  return is_finite(largest) ? static_cast<int>(largest) : 0;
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
Chased<S> chase_points(const Placement& placement, ConstView<S> z, Index first, GrowingBasis<S>& u,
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

// |N + X Y^H| from |N|^2, and from N Y. Where much cancels, the form will fail its measured error.
template <class S>
double norm_of_sum(double squares, const LowRank<S>& term, ConstView<S> image_of_y) {
  const double parts = squares + sum_squares(term.x);
  const double sum = parts + 2 * std::real(trace(inner(image_of_y, term.x)));
  return sum > 0 ? std::sqrt(sum) : 0;
}

// a += 2^-exponent x y^H, from the caller's own factors, so that their zeros stay exact.
template <class S>
void add_term(ConstView<S> x, ConstView<S> y, int exponent, View<S> a) {
  Original term(a.rows(), !kIsComplex<S>, exponent);
  term.add_term(x, y);
  term.for_each([&](Index i, Index j, Complex value) { a(i, j) += as<S>(value); });
}

template <class S>
Original with_diagonal(ConstView<S> d, int exponent) {
  Original a(d.rows(), !kIsComplex<S>, exponent);
  for (Index i = 0; i < d.rows(); ++i) a.add(i, i, d(i, 0));
  return a;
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
      return reduce_band(Matrix<S>(1, n), x, y, context);
    return by_dense_route<S>(n, exponent, context, [&](View<S> a) {
      for (Index i = 0; i < n; ++i) a(i, i) = d(i, 0);
      add_term<S>(x, y, exponent, a);
    });
  }
  require_in_range(scaling);
  Original a = with_diagonal<S>(d, exponent);
  a.add_term(x, y);
  CompactInput<S> input{std::move(a), scaling, placement->curve, placement->from_model,
                        placement->distance};
  const Matrix<S> z = term.span(scaling.norm);
  const Chased<S> chased = chase_points<S>(*placement, z, 0, input.basis, context);
  return assemble<S>(std::move(input), chased, z, term, context);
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
  Original a = with_diagonal<S>(d, exponent);
  for (Index i = 1; i < n; ++i) {
    a.add(i, 0, border(i - 1, 0));
    a.add(0, i, conj(border(i - 1, 1)));
  }
  CompactInput<S> input{std::move(a), scaling, placement->curve, placement->from_model,
                        placement->distance};
  const Matrix<S> z = span_of<S>(border);
  const Chased<S> chased = chase_points<S>(*placement, z, 1, input.basis, context);
  const Matrix<S> reduced = product(chased.weights, inner(z, border));
  const Matrix<S> corner(z.cols() + 1, z.cols() + 1);
  corner(0, 0) = d(0, 0);
  copy(reduced.columns(0, 1), corner.block(1, 0, z.cols(), 1));
  copy(adjoint(reduced.columns(1, 1)), corner.block(0, 1, 1, z.cols()));
  return assemble<S>(std::move(input), chased, 1, corner, context);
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
      add_term<S>(x, y, exponent, a);
    });
  }
  require_in_range(scaling);
  Original a(n, !kIsComplex<S>, exponent);
  for_each_of_h([&](Index i, Index j, S entry) { a.add(i, j, entry); });
  a.add_term(x, y);
  CompactInput<S> input{std::move(a), scaling, on_real_axis().curve, {}};
  const Matrix<S> z = term.span(scaling.norm);
  const Chased<S> chased = chase_band<S>(lower, z, input.basis, context);
  return assemble<S>(std::move(input), chased, z, term, context);
}

#define BT_INSTANTIATE(S)                                                               \
  template Form reduce_diagonal(Matrix<S>, ConstView<S>, ConstView<S>, const Context&); \
  template Form reduce_arrow(Matrix<S>, ConstView<S>, ConstView<S>, const Context&);    \
  template Form reduce_band(Matrix<S>, ConstView<S>, ConstView<S>, const Context&);
BT_INSTANTIATE(double)
BT_INSTANTIATE(Complex)

}  // namespace bt
