// A + X G Y^H in the coordinates of the modes of A = R diag(d) R^-1, for any gain G.
#pragma once

#include <memory>

#include "reduce/basis.hpp"
#include "secular/in_modes.hpp"

namespace bt {

class MatrixModes {
 public:
  // A is diag(d) itself.
  MatrixModes(std::vector<Complex> d, Coupling coupling, bool graded);

  // With a unitary R.
  MatrixModes(std::vector<Complex> d, Basis r, const Coupling& coupling, const Context& context);

  // From the eigenvalues and right vectors of A, which are orthonormal if `unitary`. `scales` is
  // the diagonal that balances A, or empty. Nothing if R is singular.
  static std::optional<MatrixModes> of(Eigensystem eigen, bool unitary, std::vector<double> scales,
                                       const Coupling& coupling, bool graded,
                                       const Context& context);

  // R diag(d) R^-1 w in units of 2^unit, and beside it R R^-1 w: what the modes take A and I for.
  Matrix<Complex> rebuilt_times(ConstView<Complex> w, int unit, const Context& context) const;
  // Notes |A - R diag(d) R^-1|, as measured.
  void set_error(double error) { error_ = error; }

  // With equal poles merged. Nothing if there are none.
  std::optional<MatrixModes> merged() const;

  // A + X G Y^H is `real`, and has 2^exponent times this norm.
  static std::shared_ptr<const InModes> at(std::shared_ptr<const MatrixModes> modes,
                                           ConstView<Complex> gain, bool real, double norm,
                                           int exponent);

 private:
  class AtGain;

  std::vector<Complex> poles_;
  Coupling coupling_;
  bool graded_;
  Basis right_;  // R
  Basis left_;   // R^-H
  bool given_ = true;
  bool blurred_ = false;  // merging has cost the roots digits
  bool unitary_ = true;
  double error_ = 0;
};

}  // namespace bt
