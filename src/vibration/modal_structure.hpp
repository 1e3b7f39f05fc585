// A structure in the coordinates of its undamped modes, where its own damping is diagonal:
//
//   T(s) = diag(s^2 + c_j s + w_j^2) + s b G b^T.
//
// Partial fractions turn each mode into two poles of a secular equation. They blow up at critical
// damping, so a mode that is nearly there hands a little of its damping to the low-rank term. Roots
// that then lack digits, in their size or in their decay rate, get them from their vectors.
#pragma once

#include <functional>
#include <memory>

#include "secular/in_modes.hpp"
#include "vibration/damping.hpp"
#include "vibration/modes.hpp"

namespace bt {

// The roots of s^2 + c s + w^2, each to full relative accuracy.
Mode quadratic_mode(double omega, double c);

// -Re s for a root that is not real, from its vector.
using DecayRate = std::function<double(const Eigenspace&)>;

struct Polishing {
  int exponent;  // of the unit of frequency
  bool real;
  bool passive;                               // nothing puts energy in
  std::function<DecayRate()> decay;           // may give null
  double least_error = 0;                     // relative, from forming the first-order matrix
  std::optional<Index> zeros = std::nullopt;  // how many roots are zero, if that matrix blurs them
  bool must_settle = false;  // a root is rough unless Newton's steps on the quadratics end
};

// The roots of modes.first_order(), with the digits that the whole quadratics give them.
std::optional<SecularRoots> quadratic_roots(const InModes& modes, const Polishing& how,
                                            std::span<const Complex> start, Effort effort,
                                            const Context& context);

class ModalStructure {
 public:
  // b has the caller's dampers, and `ratio` is added to each mode's damping ratio.
  ModalStructure(Modes modes, const Damping& damping, ConstView<double> b, double ratio);

  // Whether the secular equation applies: no damper acts on a massless mode, and few modes are
  // critically damped.
  bool has_secular_equation() const { return secular_; }
  bool damps_massless_mode() const { return largest_part(b_.below(heavy_)) > 0; }

  // The result refers to this.
  std::shared_ptr<const InModes> at(ConstView<Complex> gain) const;

  const Matrix<double>& shapes() const { return shapes_; }
  int exponent() const { return exponent_; }
  const std::vector<Mode>& modes() const { return modes_; }
  const std::vector<double>& damping() const { return damping_; }
  const Matrix<Complex>& dampers() const { return b_; }
  Index fixed_dampers() const { return b_.cols() - rank_; }
  // Whether no mode's own damping is negative.
  bool is_passive() const {
    return std::ranges::all_of(damping_, [](double c) { return c >= 0; });
  }

 private:
  class AtGain;

  Matrix<double> dampers_in_modes(const Modes& modes, ConstView<double> dampers) const;
  Modal modal(ConstView<Complex> gain) const;
  // In the caller's units.
  Factored first_order(ConstView<Complex> gain) const;
  Matrix<Complex> whole_gain(ConstView<Complex> gain) const;
  Factored term_at(ConstView<Complex> gain) const;
  double decay_rate(const Eigenspace& space, ConstView<Complex> core) const;

  Matrix<double> shapes_;  // with the massless modes in the units of this class
  int exponent_ = 0;       // of the unit of frequency
  std::vector<Mode> modes_;
  std::vector<double> damping_;  // c_j
  Index heavy_;                  // the modes with mass
  Index rank_;                   // the caller's dampers
  Matrix<Complex> b_;            // the caller's dampers, then the fixed ones of unit viscosity
  bool secular_ = true;
};

}  // namespace bt
