#include "vibration/linearized.hpp"

#include "linalg/sets.hpp"
#include "polynomial/matrix_polynomial.hpp"
#include "vibration/digits.hpp"
#include "vibration/modes.hpp"

namespace bt {
namespace {

// LAPACK's real part is replaced by the one from the vector where it is below this part of the
// modulus, and so has lost that many digits.
constexpr double kLightlyDamped = 1e-4;
// D does not act on a rigid motion if its terms cancel to this part.
constexpr double kUndamped = 1e-14;
// In those terms each entry of a mode counts as at least this part of the largest, since an entry
// that should be zero is only small.
constexpr double kLeastEntry = 1e-4;
// The zeros move to this part of a typical frequency, and to twice that. It is no round number, so
// that no eigenvalue of a textbook example lies there.
constexpr double kParking = 0.1379;

// The combinations u and v of the rigid modes Z with u^H Z^T D Z = 0 and Z^T D Z v = 0. Each pair
// gives a second zero.
template <class S>
std::pair<Matrix<S>, Matrix<S>> undamped_motions(ConstView<S> z, ConstView<S> damping) {
  const Index r = z.cols();
  const Matrix<S> loss = inner(z, product(damping, z));
  std::vector<double> weights(z.rows());
  Digits digits;
  for_each_entry(damping, [&](Index i, Index j) {
    weights[i] += max_part(damping(i, j)) / 2;
    weights[j] += max_part(damping(i, j)) / 2;
    digits.add(i, j, std::real(damping(i, j)));
  });
  std::vector<double> sizes(r);
  for (Index j = 0; j < r; ++j) {
    const double least = kLeastEntry * largest_part(z.columns(j, 1));
    for (Index i = 0; i < z.rows(); ++i)
      sizes[j] += weights[i] * abs2(std::max(max_part(z(i, j)), least));
    sizes[j] = sizes[j] > 0 ? std::sqrt(sizes[j]) : 1;
  }
  for_each_entry(loss, [&](Index i, Index j) { loss(i, j) = loss(i, j) / sizes[i] / sizes[j]; });
  const Svd<S> parts = svd(loss);
  const Index rank = std::ranges::count_if(
      parts.sigma, [&](double sigma) { return sigma > std::max(kUndamped, digits.rounding()); });
  std::pair both(Matrix<S>(parts.u.columns(rank, r - rank)), adjoint(parts.vh.below(rank)));
  for (const Matrix<S>* side : {&both.first, &both.second})
    for_each_entry(*side, [&](Index i, Index j) { (*side)(i, j) /= sizes[i]; });
  return both;
}

// A frequency at which neither tau D nor tau^2 M outweighs K.
template <class S>
double parking_place(const std::vector<Matrix<S>>& c) {
  const double mass = largest_part(c[2]);
  const double damping = largest_part(c[1]);
  double least = kInfinity;
  for (Index i = 0; i < c[0].rows(); ++i) {
    if (c[0](i, i) != 0.0 && c[2](i, i) != 0.0)
      least = std::min(least, std::sqrt(max_part(c[0](i, i))) / std::sqrt(max_part(c[2](i, i))));
  }
  if (largest_part(c[0]) == 0) return damping > 0 ? kParking * damping / mass : 1;
  return kParking * std::min({least, std::sqrt(largest_part(c[0])) / std::sqrt(mass),
                              largest_part(c[0]) / damping});
}

// The factor I - (tau / s) Z W^H with W^H Z = I. For T(0) Z = 0, T(s) times it is a quadratic with
// the eigenvalues of T, except that as many zeros as Z has columns have moved to tau.
template <class S>
struct Parking {
  Matrix<S> z;
  Matrix<S> w;
  double tau;

  Parking(Matrix<S> null, ConstView<S> mass, double place)
      : z(std::move(null)), w(product(mass, z)), tau(place) {
    if (!z.empty()) w = right_divide<S>(w, inner(z, w)).value();
  }

  // Also drops T(0) Z, which is the rounding of the data.
  void apply(std::vector<Matrix<S>>& c) const {
    const Matrix<S> first = combine(1.0, product(c[0], z), tau, product(c[1], z));
    add_product(-1.0, Op::kPlain, first, Op::kAdjoint, w, c[0]);
    add_product(-tau, Op::kPlain, product(c[2], z), Op::kAdjoint, w, c[1]);
  }

  // From null vectors of the product at these values to those of T.
  void recover(const std::vector<Complex>& values, bool conjugated, View<Complex> vectors) const {
    if (vectors.empty()) return;
    const Matrix<Complex> parts = mixed_product(Op::kAdjoint, w, vectors);
    for (Index j = 0; j < parts.cols(); ++j) {
      const Complex s = conjugated ? conj(values[j]) : values[j];
      const View<Complex> x = vectors.columns(j, 1);
      const Matrix<Complex> along = mixed_product(Op::kPlain, z, parts.columns(j, 1));
      if (largest_part(along) == 0) continue;
      if (std::abs(s) < tau) scale(x, std::abs(s) / tau);
      add(std::abs(s) < tau ? -std::polar(1.0, -std::arg(s)) : -tau / s, along, x);
    }
  }
};

// The eigenvalues but for the zeros, which are moved away before the solve, so that they neither
// scatter nor are mistaken for a small eigenvalue. Z holds the rigid modes, and Z u the undamped.
template <class S>
Eigensystem without_zeros(std::vector<Matrix<S>> c, const Matrix<S>& z, const Matrix<S>& u,
                          bool left, const Context& context) {
  // With no stiffness at all, T(s) / s has just those.
  if (z.cols() == z.rows() && u.empty()) return polynomial_eigen<S>({c[1], c[2]}, left, context);
  const Parking<S> first(z, c[2], parking_place(c));
  const Parking<S> second(product(z, u), c[2], 2 * first.tau);
  first.apply(c);
  for (Matrix<S>& a : c) a = adjoint(a);
  second.apply(c);
  for (Matrix<S>& a : c) a = adjoint(a);
  const Eigensystem moved = polynomial_eigen(c, left, context);

  std::vector<Index> kept = first_indices(std::ssize(moved.values));
  for (const Parking<S>* parked : {&first, &second}) {
    for (Index j = 0; j < parked->z.cols() && !kept.empty(); ++j) {
      kept.erase(std::ranges::min_element(
          kept, {}, [&](Index i) { return std::abs(moved.values[i] - parked->tau); }));
    }
  }
  Eigensystem found{{}, columns_of(moved.left, kept), columns_of(moved.right, kept)};
  for (const Index i : kept) found.values.push_back(moved.values[i]);
  first.recover(found.values, false, found.right);
  second.recover(found.values, true, found.left);
  return found;
}

template <class S>
Eigensystem with_rigid_zeros(const std::vector<Matrix<S>>& c, const Matrix<S>& z, bool left,
                             const Context& context) {
  const auto [u, v] = undamped_motions<S>(z, c[1]);
  Eigensystem found = without_zeros(c, z, u, left, context);
  found.values.insert(found.values.begin(), z.cols() + v.cols(), 0.0);
  found.right = beside<Complex>(Matrix<Complex>(beside(z, product(z, v))), found.right);
  if (left) found.left = beside<Complex>(Matrix<Complex>(beside(z, product(z, u))), found.left);
  normalize_columns(found.right);
  normalize_columns(found.left);
  return found;
}

// Where M, D and K are all semidefinite, -Re s = q^H D q / (2 q^H M q) for a root that is not real.
void keep_passive(const std::vector<Matrix<double>>& c, bool has_modes, Eigensystem& found) {
  const std::optional<Cholesky> damping = semidefinite_factor(c[1]);
  const std::optional<Cholesky> mass = damping ? semidefinite_factor(c[2]) : std::nullopt;
  if (!damping || !mass || !(has_modes || semidefinite_factor(c[0]))) return;
  const Matrix<Complex> loss = mixed_product(Op::kAdjoint, damping->factor(), found.right);
  const Matrix<Complex> inertia = mixed_product(Op::kAdjoint, mass->factor(), found.right);
  for (Index j = 0; j < std::ssize(found.values); ++j) {
    Complex& s = found.values[j];
    const double rate =
        abs2(safe_frobenius(loss.columns(j, 1)) / safe_frobenius(inertia.columns(j, 1))) / 2;
    const bool light = std::max(std::abs(s.real()), rate) < kLightlyDamped * std::abs(s.imag());
    s.real(light ? -rate : -std::abs(s.real()));
    if (j > 0 && s.imag() < 0) s = conj(found.values[j - 1]);
  }
}

}  // namespace

template <class S>
Eigensystem linearized_eigen(const std::vector<Matrix<S>>& kdm, ConstView<double> rigid, bool left,
                             const Context& context) {
  Eigensystem system = rigid.empty() ? polynomial_eigen(kdm, left, context)
                                     : with_rigid_zeros(kdm, Matrix<S>(rigid), left, context);
  if constexpr (!kIsComplex<S>) keep_passive(kdm, !rigid.empty(), system);
  return system;
}

template Eigensystem linearized_eigen(const std::vector<Matrix<double>>&, ConstView<double>, bool,
                                      const Context&);
template Eigensystem linearized_eigen(const std::vector<Matrix<Complex>>&, ConstView<double>, bool,
                                      const Context&);

}  // namespace bt
