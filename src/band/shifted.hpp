// Solves with zI - T for many shifts z. A narrow band takes a batch of shifts in SIMD lanes, at
// O(n) each. A wide one goes to LAPACK shift by shift, or into Hessenberg form if there are enough
// to pay. A shift at which the LU's entries grow is factored again by QR.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "band/band_qr.hpp"
#include "band/hessenberg_lu.hpp"
#include "linalg/context.hpp"
#include "linalg/lapack.hpp"

namespace bt {

// Numbers whose product is det(zI - T).
std::vector<Complex> signed_pivots(const Band& band, Complex z);

// One thread's factorization of one batch.
class ShiftedSolver {
 public:
  ShiftedSolver(const Band& band, bool in_lanes, double floor);

  void factor(std::span<const Complex> shifts);
  // Column j of x is the right side for shift j.
  void solve(Op op, View<Complex> x);
  // The same, and then scales each column to unit length. Returns the lengths before that, with
  // infinity where the solve overflowed.
  std::vector<double> solve_normalized(Op op, View<Complex> x);

 private:
  const Band& band_;
  bool in_lanes_;
  double floor_;
  Buffer<kernels::Lanes> factors_;
  Buffer<kernels::Lanes> x_;
  Buffer<kernels::Lanes> scratch_;
  std::optional<BandLU> lu_;
  std::optional<HessenbergLU> hessenberg_;
  std::array<std::optional<BandQR>, kernels::kPack> qr_;  // for the shifts whose LU grew
};

class ShiftedSystem {
 public:
  // For about `count` shifts on a range of whole segments; `norm` is that of all of T.
  ShiftedSystem(const BlockTridiagonal& t, Range range, Index count, double norm);
  // Pivots of modulus below `floor` are raised to it.
  ShiftedSystem(Band band, Index count, double floor);

  const Band& band() const { return band_; }
  Index order() const { return band_.order(); }
  bool is_turned() const { return !q_.empty(); }
  Index batch() const { return in_lanes_ ? kernels::kPack : 1; }
  // Whether its LUs are wide enough for BLAS to start threads of its own.
  bool uses_blas() const;
  double floor() const { return floor_; }

  // Between the coordinates of T and those of band(): op plain leads to T's.
  Matrix<Complex> change_basis(Op op, Matrix<Complex> b) const;

  // Runs task(solver, i) for each i below count, on as many threads as is useful.
  void for_each(const char* stage, Index count, const Context& context,
                const std::function<void(ShiftedSolver&, Index)>& task) const;
  // Runs task(solver, batch) with the solver factored for each batch of the shifts.
  void for_each_batch(const char* stage, std::span<const Complex> shifts, const Context& context,
                      const std::function<void(ShiftedSolver&, Range)>& task) const;

 private:
  Band band_;
  bool in_lanes_;
  double floor_;
  Matrix<Complex> q_;
};

// `count` copies of one random unit vector, so that a shift's result does not depend on its lane.
Matrix<Complex> random_starts(Index n, Index count, Index seed = 0);

}  // namespace bt
