// A device: small mass, damping and stiffness matrices on a structure's k damper columns B and on r
// unknowns of its own. With E = diag(B, I), the whole structure is
//
//   diag(s^2 M + s D + K, 0) + E (s^2 M_d + s D_d + K_d) E^T.
//
// It travels as the gain [M_d, D_d, K_d], which unlike a gain of viscosities is not square.
#pragma once

#include "linalg/original.hpp"

namespace bt {

// A rigid mode is known to about this, so a damper that it moves by less is not moved at all.
inline constexpr double kRigidNoise = 1e-9;

inline bool is_device(ConstView<Complex> gain) { return gain.cols() != gain.rows(); }

// The coefficient of s^power.
inline ConstView<Complex> device_part(ConstView<Complex> device, Index power) {
  return device.columns((2 - power) * device.rows(), device.rows());
}

// diag(a, I), with an identity of order r.
template <class S>
Matrix<S> with_own(ConstView<S> a, Index r) {
  Matrix<S> whole(a.rows() + r, a.cols() + r);
  copy(a, whole.block(0, 0, a.rows(), a.cols()));
  add_to_diagonal(whole.block(a.rows(), a.cols(), r, r), 1.0);
  return whole;
}

// [K, D, M] of a structure that has the damper columns b, with viscosities or a device on them.
// `modal` is a further term F F^T of D. The parts must have no terms yet.
std::vector<Original> with_gain(std::vector<Original> kdm, ConstView<Complex> b,
                                ConstView<Complex> gain, ConstView<double> modal = {});

// The motions with mass that strain no spring of the whole, given those of the structure alone,
// which have unit mass.
Matrix<double> rigid_with_device(ConstView<double> rigid, ConstView<double> b,
                                 ConstView<Complex> device);

// a b, with a zero wherever the terms cancel to that `part` of their size.
Matrix<double> clean_product(ConstView<double> a, ConstView<double> b, double part);

// A basis whose first `rank` columns span the rows of a, and whose others a takes to zero. The rank
// does not depend on the scaling of the rows, and hardly on that of the columns.
struct RowSpace {
  Matrix<double> basis;
  Index rank;
};
// The first `alike` columns are in one unit.
RowSpace row_space(ConstView<double> a, double noise, Index alike = 0);

// The larger part of each entry.
inline Matrix<double> moduli_of(ConstView<Complex> a) {
  Matrix<double> moduli(a.rows(), a.cols(), Uninitialized{});
  for_each_entry(a, [&](Index i, Index j) { moduli(i, j) = max_part(a(i, j)); });
  return moduli;
}

// [Re a; Im a]
Matrix<double> real_rows(ConstView<Complex> a);

}  // namespace bt
