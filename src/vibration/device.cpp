#include "vibration/device.hpp"

#include "linalg/error.hpp"
#include "linalg/lapack_pencil.hpp"
#include "linalg/tolerance.hpp"

namespace bt {
namespace {

template <class S>
Original padded_dense(ConstView<S> a, Index r) {
  Matrix<S> whole(a.rows() + r, a.rows() + r);
  copy(a, whole.block(0, 0, a.rows(), a.rows()));
  return Original(ConstView<S>(whole));
}

// diag(a, 0)
Original padded(const Original& a, Index r) {
  if (!a.dense_part<double>().empty()) return padded_dense(a.dense_part<double>(), r);
  if (!a.dense_part<Complex>().empty()) return padded_dense(a.dense_part<Complex>(), r);
  Original whole(a.order() + r, a.is_real(), a.exponent());
  a.for_each_of_s([&](Index i, Index j, Complex value) { whole.add(i, j, value); });
  return whole;
}

}  // namespace

std::vector<Original> with_gain(std::vector<Original> kdm, ConstView<Complex> b,
                                ConstView<Complex> gain, ConstView<double> modal) {
  const Index r = gain.rows() - b.cols();
  const Matrix<Complex> e = with_own(b, r);
  const Matrix<Complex> conjugate(e.rows(), e.cols());
  for_each_entry(e, [&](Index i, Index j) { conjugate(i, j) = conj(e(i, j)); });
  for (Index p = 0; p < 3; ++p) {
    if (p != 1 && !is_device(gain)) continue;
    const Matrix<Complex> forces = product(e, is_device(gain) ? device_part(gain, p) : gain);
    if (!(largest_part(forces) * largest_part(e) < kInfinity))
      fail(BLOCKTRI_OUT_OF_RANGE, "B G B^T overflows: scale the gain");
    const Matrix<Complex> more(e.rows(), p == 1 ? modal.cols() : 0);
    if (p == 1) copy(modal, more.top(modal.rows()));
    if (r > 0) kdm[p] = padded(kdm[p], r);
    kdm[p].add_term<Complex>(beside(forces, more), beside(conjugate, more));
  }
  return kdm;
}

Matrix<double> real_rows(ConstView<Complex> a) {
  return above(Matrix<double>(a), Matrix<double>(combine<Complex>(-kI, a, 0.0, {})));
}

Matrix<double> clean_product(ConstView<double> a, ConstView<double> b, double part) {
  Matrix<double> c = product(a, b);
  for_each_entry(c, [&](Index i, Index j) {
    double terms = 0;
    for (Index l = 0; l < a.cols(); ++l) terms += std::abs(a(i, l) * b(l, j));
    if (std::abs(c(i, j)) <= part * terms) c(i, j) = 0;
  });
  return c;
}

RowSpace row_space(ConstView<double> a, double noise, Index alike) {
  const Index n = a.cols();
  if (largest_part(a) == 0) return {identity<double>(n, n), 0};
  // Zero rows make it tall, so that the thin SVD has the whole basis.
  const Matrix<double> tall = above<double>(a, Matrix<double>(n, n));
  for (Index i = 0; i < a.rows(); ++i) normalize(tall.block(i, 0, 1, n));
  std::vector<int> exponents(alike, normalize(tall.columns(0, alike)));
  std::ranges::copy(normalize_columns(tall.columns(alike, n - alike)),
                    std::back_inserter(exponents));
  const Svd<double> parts = svd<double>(tall);
  RowSpace found{adjoint(parts.vh), std::ranges::count_if(parts.sigma, [&](double sigma) {
                   return sigma > noise * parts.sigma[0];
                 })};
  for_each_entry(found.basis, [&](Index i, Index j) {
    double& entry = found.basis(i, j);
    entry = std::abs(entry) <= error_unit(n) ? 0 : scale2(entry, -exponents[i]);
  });
  return found;
}

Matrix<double> rigid_with_device(ConstView<double> rigid, ConstView<double> b,
                                 ConstView<Complex> device) {
  const Index m = device.rows();
  const Index r = m - b.cols();
  Matrix<double> z = rigid.empty() ? Matrix<double>(b.rows(), 0) : Matrix<double>(rigid);
  if (z.cols() + r == 0) return {};
  // Of many candidate places, a device uses few.
  std::vector<Index> used;
  for (Index a = 0; a < m; ++a) {
    double size = a < b.cols() ? largest_part(device.block(a, 0, 1, 3 * m)) : 1;
    for (Index p = 0; p < 3; ++p) size += largest_part(device_part(device, p).columns(a, 1));
    if (size > 0) used.push_back(a);
  }
  if (const Index count = std::ssize(used); count < m) {
    const Matrix<Complex> part(count, 3 * count);
    for_each_entry(part, [&](Index i, Index j) {
      part(i, j) = device(used[i], j / count * m + used[j % count]);
    });
    if (count == 0) return z;
    return rigid_with_device(z, columns_of(b, std::span(used).first(count - r)), part);
  }
  // How each rigid mode and each own unknown moves the device.
  const Matrix<double> moves = with_own<double>(clean_product(adjoint(b), z, kRigidNoise), r);
  const ConstView<Complex> springs = device_part(device, 0);
  // A soft spring beside a stiff one still holds, so the springs' own rank is judged first, to
  // rounding. The rows of `strains` are the inverse basis's, and vanish on their null space.
  const RowSpace own =
      row_space(above(real_rows(springs), real_rows(adjoint(springs))), error_unit(m));
  const Matrix<double> inverse = right_divide<double>(identity<double>(m, m), own.basis).value();
  const Matrix<double> strains = clean_product(inverse.top(own.rank), moves, kRigidNoise);
  // The rigid modes all have unit mass, so one that hardly strains the device does not at all.
  const RowSpace held = row_space(strains, kRigidNoise, z.cols());
  const ConstView<double> free = held.basis.columns(held.rank, moves.cols() - held.rank);
  if (free.empty()) return {};
  const Matrix<double> motion = product(moves, free);
  const Matrix<double> mass =
      inner(motion, product(Matrix<double>(device_part(device, 2)), motion));
  add(1.0, inner(free.top(z.cols()), free.top(z.cols())), mass);
  const Cholesky heavy = pivoted_cholesky(mass, error_unit(m) * largest_part(mass));
  return product(with_own<double>(z, r),
                 columns_of(free, std::span(heavy.order).first(heavy.rank())));
}

}  // namespace bt
