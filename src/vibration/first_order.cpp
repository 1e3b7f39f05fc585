#include "vibration/first_order.hpp"

#include "linalg/error.hpp"
#include "linalg/lapack.hpp"
#include "linalg/sets.hpp"

namespace bt {
namespace {

Matrix<Complex> part_of(ConstView<Complex> a, std::span<const Index> rows,
                        std::span<const Index> cols) {
  Matrix<Complex> part(std::ssize(rows), std::ssize(cols));
  for_each_entry(part, [&](Index i, Index j) { part(i, j) = a(rows[i], cols[j]); });
  return part;
}

// a^-1 b
Matrix<Complex> divided(ConstView<Complex> a, ConstView<Complex> b) {
  if (a.empty()) return Matrix<Complex>(b);
  const std::optional<Matrix<Complex>> found = right_divide<Complex>(adjoint(b), adjoint(a));
  if (!found) {
    fail(BLOCKTRI_NOT_AVAILABLE,
         "the mass is singular, and not only by unknowns that have none and are held by dampers or "
         "springs of their own: give that motion a mass, or sum the residues");
  }
  return adjoint(*found);
}

bool involves(ConstView<Complex> a, Index i) {
  return largest_part(a.columns(i, 1)) > 0 || largest_part(a.block(i, 0, 1, a.cols())) > 0;
}

}  // namespace

FirstOrder::FirstOrder(const std::vector<Original>& kdm, ConstView<Complex> b) {
  const auto formed = [&](Index i) {
    Matrix<Complex> part = kdm[i].dense<Complex>();
    scale2(part, kdm[i].exponent());
    return part;
  };
  const Matrix<Complex> k = formed(0);
  const Matrix<Complex> d = formed(1);
  const Matrix<Complex> m = formed(2);
  std::vector<Index> damped;
  for (Index i = 0; i < m.rows(); ++i)
    (involves(m, i) ? kept_ : involves(d, i) ? damped : static_).push_back(i);
  const std::vector<Index> massive = kept_;
  kept_.insert(kept_.end(), damped.begin(), damped.end());
  const Index r = std::ssize(kept_);
  const Index v = std::ssize(massive);

  // [K, b] on the kept unknowns.
  const std::vector<Index> loads = first_indices(b.cols());
  follow_ = divided(part_of(k, static_, static_),
                    beside(part_of(k, static_, kept_), part_of(b, static_, loads)));
  const Matrix<Complex> rest = beside(part_of(k, kept_, kept_), part_of(b, kept_, loads));
  add_product(-1.0, part_of(k, kept_, static_), follow_, rest);

  // The accelerations of the massive unknowns, and below them the velocities of the damped ones.
  const Matrix<Complex> rates = divided(
      beside(part_of(m, kept_, massive), part_of(d, kept_, damped)),
      beside(beside(rest.columns(0, r), part_of(d, kept_, massive)), rest.columns(r, b.cols())));
  const Matrix<Complex> both(r + v, rates.cols());
  copy(rates.below(v), both.block(v, 0, r - v, both.cols()));
  copy(rates.top(v), both.below(r));
  a_ = combine<Complex>(-1.0, both.columns(0, r + v), 0.0, {});
  add_to_diagonal(a_.block(0, r, v, v), 1.0);
  f_ = Matrix<Complex>(both.columns(r + v, b.cols()));
  if (!is_finite(largest_part(both)))
    fail(BLOCKTRI_OUT_OF_RANGE, "M^-1 K overflows: take another unit of time");
}

void FirstOrder::displacements(ConstView<Complex> states, bool loaded, View<Complex> q) const {
  const Index r = std::ssize(kept_);
  const Matrix<Complex> moved = product(follow_.columns(0, r), states.top(r));
  for_each_entry(states.top(r), [&](Index i, Index j) { q(kept_[i], j) = states(i, j); });
  for_each_entry(moved, [&](Index i, Index j) {
    q(static_[i], j) = (loaded ? follow_(i, r + j % f_.cols()) : 0) - moved(i, j);
  });
}

}  // namespace bt
