// The lower band of a matrix M that is Hermitian up to a term of low rank,
//
//   M - M^H = i G diag(kappa) G^H,
//
// under similarities by rotations. The upper triangle follows from the lower one and from G, so a
// rotation costs O(bandwidth + rank) however the upper triangle fills in.
#pragma once

#include "linalg/matrix.hpp"
#include "linalg/rotation.hpp"

namespace bt {

template <class S>
class HermitianBand {
 public:
  // Zero, with room for one bulge below the band.
  HermitianBand(Index n, Index bandwidth) : width_(bandwidth), lower_(bandwidth + 2, n) {}

  // generators(l, i) is G(i, l).
  void set_generators(Matrix<S> generators, std::vector<double> kappa) {
    generators_ = std::move(generators);
    kappa_ = std::move(kappa);
  }

  Index order() const { return lower_.cols(); }
  Index bandwidth() const { return width_; }
  // For j <= i <= j + bandwidth() + 1.
  S& operator()(Index i, Index j) const { return lower_(i - j, j); }

  // M(p, p + 1)
  S upper(Index p) const {
    Complex excess = 0;
    for (Index l = 0; l < generators_.rows(); ++l) {
      excess += kappa_[l] * generators_(l, p) * conj(generators_(l, p + 1));
    }
    return conj(lower_(1, p)) + as<S>({-excess.imag(), excess.real()});
  }

  // M = G M G^H in the plane (p, p + 1). It fills (p + bandwidth + 1, p) and (p + 1, p -
  // bandwidth).
  void rotate(Index p, Rotation<S> g) {
    const HermitianBand& m = *this;
    for (Index j = std::max<Index>(p - width_, 0); j < p; ++j) g.from_left(m(p, j), m(p + 1, j));
    S corner = upper(p);
    g.from_left(m(p, p), m(p + 1, p));
    g.from_left(corner, m(p + 1, p + 1));
    g.from_right(m(p, p), corner);
    g.from_right(m(p + 1, p), m(p + 1, p + 1));
    const Index last = std::min(p + width_ + 1, order() - 1);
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
  Index width_;
  Matrix<S> lower_;
  Matrix<S> generators_;
  std::vector<double> kappa_;
};

}  // namespace bt
