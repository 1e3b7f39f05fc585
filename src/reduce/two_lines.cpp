#include "reduce/two_lines.hpp"

#include "linalg/lapack.hpp"
#include "linalg/rank.hpp"
#include "linalg/sets.hpp"
#include "reduce/step.hpp"

namespace bt {
namespace {

using Dense = Matrix<Complex>;

// The orthonormal complement of q's first columns, as combinations of the columns of `basis`.
Dense beyond(const Reflectors<Complex>& q, ConstView<Complex> basis) {
  const Dense turned = adjoint(basis);
  q.apply(Op::kAdjoint, turned);
  return adjoint(turned.below(q.count()));
}

// Takes out of `rest` the vectors on which the distance h vanishes, and returns them.
Dense take_null_space(ConstView<Complex> h, ConstView<Complex> z, Dense& rest, double droppable) {
  const HermitianEigen eigen = hermitian_eigen(inner(rest, product(h, rest)));
  std::vector<Index> order = first_indices(rest.cols());
  std::ranges::sort(order, std::greater{}, [&](Index i) { return std::abs(eigen.values[i]); });
  std::vector<double> sizes;
  sizes.reserve(order.size());
  for (const Index i : order) sizes.push_back(std::abs(eigen.values[i]));
  const Dense all = product(rest, columns_of<Complex>(eigen.vectors, order));
  const Index far = rank_within(sizes, droppable);
  const ConstView<Complex> near = all.columns(far, all.cols() - far);
  rest = Dense(all.columns(0, far));
  if (near.empty() || z.empty()) return Dense(near);
  // The compression misses what h takes into z.
  const Reflectors<Complex> leaking =
      next_block<Complex>(inner(near, product(h, z)), droppable, near.cols()).q;
  rest = beside(rest, product(near, leaking.columns(leaking.count())));
  return beyond(leaking, near);
}

// A part's basis in the order that makes its matrix a band of this width.
struct Chain {
  Dense basis;
  Index width = 1;
};

std::optional<Chain> chain_of(ConstView<Complex> a, const AffineMap& line, ConstView<Complex> part,
                              ConstView<Complex> first, Tolerance tolerance,
                              const Context& context) {
  const Index m = part.cols();
  if (m == 0) return Chain{Dense(part)};
  const Dense coupling = inner(part, beside(product(a, first), inner(a, first)));
  const Reflectors<Complex> start = next_block<Complex>(coupling, abs2(tolerance.aim / 2), m).q;
  // The place along the line. For a real matrix on a vertical line it is imaginary, and i times it
  // keeps the basis real.
  const Dense own = inner(part, product(a, part));
  const AffineMap along{line.alpha, -line.beta};
  TiledMatrix<Complex> work(m);
  work.load(along.linear<Complex>(Op::kPlain, own, adjoint(own)), 1, 0, context);
  Dropped dropped(m, tolerance);
  Similarity<Complex> similarity(work, dropped, context);
  const Curve imaginary_axis{BLOCKTRI_CLASS_LINE, {0, 0, 0, 1, 0, 0}};
  const Attempt<Complex> band =
      line_route<Complex>(similarity, imaginary_axis, start.columns(start.count()));
  if (!band) return {};
  return Chain{adjoint(band->u.apply(Op::kAdjoint, adjoint(part), context)),
               std::max<Index>(start.count(), 1)};
}

Dense conjugated(ConstView<Complex> a) {
  Dense b(a);
  for_each_entry(b, [&](Index i, Index j) { b(i, j) = conj(b(i, j)); });
  return b;
}

// Writes the chains' blocks in turn, after the first `used` columns of u. Of `mirrored` chains,
// which are each other's conjugates, it takes the real and the imaginary part.
template <class S>
void interleave(const std::array<Chain, 2>& chains, bool mirrored, View<S> u, Index used,
                Partition& partition) {
  for (Index step = 0; used < u.cols(); ++step) {
    const Index before = used;
    for (const int side : {0, 1}) {
      const Chain& chain = chains[side];
      for (Index j = step * chain.width; j < std::min((step + 1) * chain.width, chain.basis.cols());
           ++j, ++used)
        copy(combine<Complex>(mirrored && side == 1 ? kI : 1.0, chain.basis.columns(j, 1), 0.0, {}),
             u.columns(used, 1));
    }
    partition.sizes.push_back(used - before);
  }
}

}  // namespace

template <class S>
Attempt<S> two_lines_route(ConstView<S> a, const std::array<AffineMap, 2>& lines, ConstView<S> z,
                           Tolerance tolerance, Dropped& dropped, const Context& context) {
  const Index n = a.rows();
  const Dense wide(a);
  const Dense start(z);
  const bool mirrored = !kIsComplex<S> && lines[0].alpha.imag() != 0;
  Dense rest = beyond(qr(start).q, identity<Complex>(n, n));
  std::array<Dense, 2> parts;
  for (const int side : {0, 1}) {
    context.report("split", ratio(side, 2));
    if (mirrored && side == 1) {
      parts[1] = conjugated(parts[0]);
      break;
    }
    const Dense distance = lines[side].template linear<Complex>(Op::kPlain, wide, adjoint(wide));
    add_to_diagonal(distance, lines[side].gamma);
    parts[side] = take_null_space(distance, start, rest, abs2(tolerance.aim / 2));
  }
  const Index width = n - parts[0].cols() - parts[1].cols();
  if (width < z.cols()) return {};

  // The first block is z, and then whatever else neither part holds.
  Matrix<S> u(n, n);
  Partition partition;
  interleave<S>({Chain{parts[0]}, Chain{parts[1]}}, mirrored, u, width, partition);
  copy(z, u.columns(width - z.cols(), z.cols()));
  const Matrix<S> others = identity<S>(n, n);
  qr<S>(u.columns(width - z.cols(), n - width + z.cols()))
      .q.apply(Op::kPlain, others.columns(n - width + z.cols(), width - z.cols()));
  copy(beside(z, others.columns(n - width + z.cols(), width - z.cols())), u.columns(0, width));

  std::array<Chain, 2> chains;
  for (const int side : {0, 1}) {
    std::optional<Chain> chain = mirrored && side == 1
                                     ? chains[0]
                                     : chain_of(wide, lines[side], parts[side],
                                                Dense(u.columns(0, width)), tolerance, context);
    if (!chain) return {};
    chains[side] = std::move(*chain);
  }
  partition.sizes.assign(width > 0 ? 1 : 0, width);
  interleave<S>(chains, mirrored, u, width, partition);
  u = orthonormalize(u);

  const Matrix<S> t = inner(u, product(a, u));
  Reduction<S> reduction;
  for (Index i = 0, first = 0, previous = 0; first < n; ++i) {
    const Index size = partition.sizes[i];
    dropped.add(sum_squares(t.block(first, 0, size, previous)) +
                sum_squares(t.block(0, first, previous, size)));
    reduction.pieces.add(previous, first,
                         Matrix<S>(t.block(previous, first, first - previous, size)));
    reduction.pieces.add(first, previous,
                         Matrix<S>(t.block(first, previous, size, first + size - previous)));
    previous = std::exchange(first, first + size);
  }
  if (dropped.exceeded()) return {};
  reduction.route = BLOCKTRI_ROUTE_HERMITIAN;
  reduction.columns = n;
  reduction.partition = std::move(partition);
  reduction.u.append(dense_factor(0, std::move(u)));
  return reduction;
}

#define BT_INSTANTIATE(S)                                                                          \
  template Attempt<S> two_lines_route(ConstView<S>, const std::array<AffineMap, 2>&, ConstView<S>, \
                                      Tolerance, Dropped&, const Context&);
BT_INSTANTIATE(double)
BT_INSTANTIATE(Complex)

}  // namespace bt
