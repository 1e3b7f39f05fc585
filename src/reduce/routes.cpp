#include "reduce/routes.hpp"

#include "linalg/lapack.hpp"
#include "reduce/step.hpp"

namespace bt {
namespace {

// Reflectors for the panel; for the next unit vector if it is empty.
template <class S>
Reflectors<S> or_restart(Reflectors<S> q) {
  return q.count() > 0 ? std::move(q) : qr(identity<S>(q.v.rows(), 1)).q;
}

template <class S>
Reflectors<S> range_of(const Similarity<S>& a, ConstView<S> panel, double weight) {
  return next_block(panel, weight * a.dropped().share(panel.cols()), panel.rows()).q;
}

// The panel for one half step of the CMV recurrence, on columns (op plain) or on rows.
//
// Let N be unitary, and the window two blocks of width b. Apart from the older block's own rows,
// the window's columns of N have b singular values 1 and b singular values 0. So the combinations
// that reach beyond the window are perfectly conditioned, however little of them reaches beyond it;
// an SVD of that part alone, as the two-sided route takes, loses them when eigenvalues cluster.
template <class S>
Matrix<S> cmv_panel(const Similarity<S>& a, const AffineMap& map, Op op) {
  const Index b = a.columns().cols() / 2;
  const Matrix<S> window = a.window();
  const Matrix<S> inside = map.linear(op, window, adjoint(window));
  add_to_diagonal(inside, as<S>(op == Op::kPlain ? map.gamma : conj(map.gamma)));
  const Matrix<S> outside = map.linear(op, a.columns(), a.rows());
  const Matrix<S> gram = inner(outside, outside);
  add_product(1.0, Op::kAdjoint, inside.below(b), Op::kPlain, inside.below(b), gram);
  const Matrix<S> reaching(svd(gram).u.columns(0, b));
  // With its top block lower triangular, the scalar bandwidth comes out as 2b.
  return product(outside, product(reaching, orthonormalize(adjoint(reaching.top(b)))));
}

}  // namespace

template <class S>
Attempt<S> line_route(Similarity<S>& a, const Curve& line, ConstView<S> z) {
  if (z.cols() > 0) a.advance(qr(z).q);
  a.assume_line(as<S>(line.mirror()), as<S>(line.center));
  while (a.rest() > 0) {
    if (a.dropped().exceeded()) return {};
    const Reflectors<S> q = or_restart(range_of(a, a.columns(), 0.5));
    a.advance(q);
    a.retire(q.count());
  }
  const Index width = std::max<Index>(z.cols(), 1);
  return a.result(BLOCKTRI_ROUTE_HERMITIAN, {{}, width, width});
}

template <class S>
Attempt<S> parabola_route(Similarity<S>& a, Complex phi, ConstView<S> z) {
  a.advance(or_restart(qr(z).q));
  const Index width = a.done();
  while (a.rest() > 0) {
    if (a.dropped().exceeded()) return {};
    const Index last = a.columns().cols() - width;
    a.advance(qr(combine<S>(1.0, a.columns().columns(last, width), as<S>(phi),
                            a.rows().columns(last, width)))
                  .q);
    a.retire(2 * width);
  }
  return a.result(BLOCKTRI_ROUTE_HERMITIAN, {{}, width, 2 * width});
}

template <class S>
Attempt<S> cmv_route(Similarity<S>& a, const AffineMap& map, ConstView<S> z, ConstView<S> image) {
  const Index width = 2 * z.cols();
  a.advance(qr(beside(z, image)).q);
  for (Op op = Op::kAdjoint; a.rest() > 0; op = flip(op)) {
    if (a.dropped().exceeded()) return {};
    a.advance(qr(cmv_panel(a, map, op)).q);
    a.retire(width);
  }
  return a.result(BLOCKTRI_ROUTE_CMV, {{}, width, width});
}

template <class S>
Attempt<S> two_sided_route(Similarity<S>& a, ConstView<S> z, Index most, bool try_schur) {
  Partition partition;
  Reflectors<S> q = qr(z).q;
  while (a.rest() > 0) {
    if (q.count() > most) return {};
    if (q.count() == 0) {
      a.retire(0);
      const Index rest = a.rest();
      if (std::exchange(try_schur, false) && a.finish_if_normal()) {
        partition.sizes.push_back(rest);
        break;
      }
    }
    q = or_restart(std::move(q));
    a.advance(q);
    a.retire(q.count());
    partition.sizes.push_back(q.count());
    q = range_of(a, beside(a.columns(), a.rows()), 0.5);
  }
  return a.result(BLOCKTRI_ROUTE_TWO_SIDED, std::move(partition));
}

#define BT_INSTANTIATE(S)                                                                      \
  template Attempt<S> line_route(Similarity<S>&, const Curve&, ConstView<S>);                  \
  template Attempt<S> parabola_route(Similarity<S>&, Complex, ConstView<S>);                   \
  template Attempt<S> cmv_route(Similarity<S>&, const AffineMap&, ConstView<S>, ConstView<S>); \
  template Attempt<S> two_sided_route(Similarity<S>&, ConstView<S>, Index, bool);
BT_INSTANTIATE(double)
BT_INSTANTIATE(Complex)

}  // namespace bt
