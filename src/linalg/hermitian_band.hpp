// The lower band of a matrix M that is Hermitian up to a term of low rank,
//
//   M - M^H = i G diag(kappa) G^H,
//
// under similarities by rotations. The upper triangle follows from the lower one and from G, so a
// rotation costs O(bandwidth + rank) however the upper triangle fills in.
#pragma once

#include "kernels/band_rotation.hpp"
#include "linalg/matrix.hpp"
#include "linalg/rotation.hpp"

namespace bt {

template <class S>
class HermitianBand {
 public:
  // Zero, with room for one bulge below the band.
  HermitianBand(Index n, Index bandwidth) : width_(bandwidth), lower_(bandwidth + 2, n) {}

  // generators(l, i) is G(i, l).
  void set_generators(Matrix<S> generators, const std::vector<double>& kappa) {
    generators_ = std::move(generators);
    kappa_.clear();
    for (const double weight : kappa) kappa_.insert(kappa_.end(), 2, weight);
  }

  Index order() const { return lower_.cols(); }
  Index bandwidth() const { return width_; }
  // For j <= i <= j + bandwidth() + 1.
  S& operator()(Index i, Index j) const { return lower_(i - j, j); }

  // M(p, p + 1)
  S upper(Index p) const {
    Complex excess = 0;
    for (Index l = 0; l < generators_.rows(); ++l) {
      excess += kappa_[2 * l] * generators_(l, p) * conj(generators_(l, p + 1));
    }
    return upper_with(p, excess);
  }

  // M = G M G^H in the plane (p, p + 1). It fills (p + bandwidth + 1, p) and (p + 1, p -
  // bandwidth).
  void rotate(Index p, Rotation<S> g) {
    const HermitianBand& m = *this;
    const Index first = std::max<Index>(p - width_, 0);
    const Index last = std::min(p + width_ + 1, order() - 1);
    if constexpr (kIsComplex<S>) {
      if (const Index rank = generators_.rows(); width_ + rank >= kLongRotation) {
        const kernels::PairsToTurn generators =
            rank > 0 ? kernels::PairsToTurn{generators_.col(p), generators_.col(p + 1), rank}
                     : kernels::PairsToTurn{};
        const Complex excess = turn_({g.c,
                                      g.s,
                                      {&m(p, first), &m(p + 1, first), p - first},
                                      lower_.ld() - 1,
                                      {&m(p + 2, p), &m(p + 2, p + 1), last - p - 1},
                                      generators,
                                      kappa_.data()});
        return turn_diagonal(p, g, upper_with(p, excess));
      }
    }
    for (Index j = first; j < p; ++j) g.from_left(m(p, j), m(p + 1, j));
    turn_diagonal(p, g, upper(p));
    for (Index i = p + 2; i <= last; ++i) g.from_right(m(i, p), m(i, p + 1));
    for (Index l = 0; l < generators_.rows(); ++l)
      g.from_left(generators_(l, p), generators_(l, p + 1));
  }

  // Zeroes entry (i, j), and each bulge that this makes in turn. Tells seen(p, g) of each rotation.
  template <class Seen>
  void chase(Index i, Index j, Seen seen) {
    for (; i < order() && (*this)(i, j) != 0.0; j = i - 1, i += width_) {
      const Rotation<S> g = Rotation<S>::zeroing((*this)(i - 1, j), (*this)(i, j));
      rotate(i - 1, g);
      (*this)(i, j) = 0;
      seen(i - 1, g);
    }
  }

  // The same for the bulge at (i, i - bandwidth - 1), which goes up the band and out at the top.
  template <class Seen>
  void chase_up(Index i, Seen seen) {
    for (Index j = i - width_ - 1; j >= 0 && (*this)(i, j) != 0.0; i = j + 1, j -= width_) {
      Rotation<S> g = Rotation<S>::zeroing(conj((*this)(i, j + 1)), conj((*this)(i, j)));
      g.s = -conj(g.s);
      rotate(j, g);
      (*this)(i, j) = 0;
      seen(j, g);
    }
  }

  // Cuts column j down to `target` subdiagonals. The first `target` rows take no part.
  template <class Seen>
  void narrow_column(Index j, Index target, Seen seen) {
    for (Index i = std::min(j + width_, order() - 1); i > j + target; --i) chase(i, j, seen);
  }

  // Once every column has been cut down.
  void set_bandwidth(Index bandwidth) { width_ = bandwidth; }

 private:
  // From this many entries in a column and its generators, the kernel repays its call.
  static constexpr Index kLongRotation = 4;

  S upper_with(Index p, Complex excess) const {
    return conj(lower_(1, p)) + as<S>({-excess.imag(), excess.real()});
  }

  void turn_diagonal(Index p, Rotation<S> g, S corner) const {
    const HermitianBand& m = *this;
    g.from_left(m(p, p), m(p + 1, p));
    g.from_left(corner, m(p + 1, p + 1));
    g.from_right(m(p, p), corner);
    g.from_right(m(p + 1, p), m(p + 1, p + 1));
  }

  Index width_;
  Matrix<S> lower_;
  Matrix<S> generators_;
  std::vector<double> kappa_;  // each twice, as the kernel reads them
  kernels::TurnBand turn_ = kernels::band_turner();
};

}  // namespace bt
