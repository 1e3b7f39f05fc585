#include "secular/modal.hpp"

#include "linalg/eigenvectors.hpp"
#include "linalg/tolerance.hpp"

namespace bt {
namespace {

// A term this much larger than the identity in F would cost the others digits.
constexpr double kSwamping = 16;
// Singular values of the scaled bordered matrix up to this belong to the null space. A multiple
// eigenvalue's copies lie a few times their noise apart.
constexpr double kNull = 1e4 * kEps;
// A cluster's radius is taken for this many roundings of the diagonal entries that it reaches.
constexpr double kRadiusInRoundings = 32;
// A shift hits an eigenvalue that lies within this many roundings, as a computed one does.
constexpr double kHitRoundings = 8;

std::vector<Mode> linear_modes(const std::vector<Complex>& d) {
  std::vector<Mode> modes(d.size());
  std::ranges::transform(d, modes.begin(), [](Complex pole) { return Mode{pole}; });
  return modes;
}

Complex reciprocal(Complex z) {
  const double square = abs2(z);
  return std::isnormal(square) ? conj(z) * (1 / square) : 1.0 / z;
}

Matrix<Complex> device_at(const Modal& modal, Complex z) {
  Matrix<Complex> sum = combine<Complex>(z, modal.device[1], z * z, modal.device[2]);
  add(1.0, modal.device[0], sum);
  return sum;
}

// Scales v to unit length. Returns the factor.
double to_unit_length(View<Complex> v) {
  const double squares = sum_squares(v);
  const double power = squares > kEps && squares < 1 / kEps ? 1 : scale2(1.0, -normalize(v));
  const double length = frobenius(v);
  scale(v, 1 / length);
  return power / length;
}

}  // namespace

Modal::Modal(std::vector<Mode> all, Matrix<Complex> left, Matrix<Complex> right, int power,
             int scale, std::array<double, 3> coefficients)
    : modes(std::move(all)),
      x(std::move(left)),
      y(std::move(right)),
      degree(power),
      exponent(scale),
      norms(coefficients),
      sizes(x.rows(), x.cols()),
      strengths(x.rows()) {
  for (Index i = 0; i < x.rows(); ++i) {
    const double in_x = row_size(x, i);
    const double in_y = row_size(y, i);
    strengths[i] = in_x + in_y > 0 ? in_x * in_y : -1;
    for (Index a = 0; a < x.cols() && strengths[i] > 0; ++a)
      sizes(i, a) = strengths[i] * std::max(abs2(x(i, a) / in_x), abs2(y(i, a) / in_y));
  }
}

Modal::Modal(const Factored& a)
    : Modal(linear_modes(a.d), combine<Complex>(-1.0, a.x, 0.0, a.x), a.y, 1, a.exponent,
            {a.norm(), 0, 0}) {}

// Z(z) = L U by complete pivoting, with each pivot shared between the factors. A stiff link is then
// one column of the term, and not the difference of two.
Modal Modal::frozen_at(Complex z) const {
  const Matrix<Complex> rest = device_at(*this, z);
  const Index m = rest.rows();
  const Matrix<Complex> lower(m, m);
  const Matrix<Complex> upper(m, m);
  for (Index a = 0; a < m && largest_part(rest) > 0; ++a) {
    Index row = 0;
    Index col = 0;
    for_each_entry(rest, [&](Index i, Index j) {
      if (max_part(rest(i, j)) > max_part(rest(row, col))) std::tie(row, col) = std::pair(i, j);
    });
    const double share = scale2(1.0, exponent_of(max_part(rest(row, col))) / 2);
    const Matrix<Complex> multipliers(rest.columns(col, 1));
    const Matrix<Complex> pivot_row(rest.block(row, 0, 1, m));
    for (Index i = 0; i < m; ++i) {
      multipliers(i, 0) /= pivot_row(0, col);
      lower(i, a) = multipliers(i, 0) * share;
      upper(a, i) = pivot_row(0, i) / share;
    }
    add_product(-1.0, multipliers, pivot_row, rest);
    fill(rest.columns(col, 1), 0.0);
    fill(rest.block(row, 0, 1, m), 0.0);
  }
  Modal frozen(modes, product(x, lower), outer(y, upper), 1, exponent, norms);
  // A mode that only this point uncouples must still be in the border at its own root.
  for (Index i = 0; i < order(); ++i)
    frozen.strengths[i] = std::max(frozen.strengths[i], std::min(strengths[i], 0.0));
  return frozen;
}

Matrix<Complex> Modal::times(Op op, const Point& z, ConstView<Complex> v) const {
  const bool plain = op == Op::kPlain;
  const Complex factor = degree == 1 ? 1 : plain ? z.value() : conj(z.value());
  Matrix<Complex> image(v.rows(), v.cols(), Uninitialized{});
  for_each_entry(v, [&](Index i, Index j) {
    image(i, j) = (plain ? modes[i].at(z) : conj(modes[i].at(z))) * v(i, j);
  });
  Matrix<Complex> small = inner(plain ? y : x, v);
  if (!device.empty()) small = product(op, device_at(*this, z.value()), Op::kPlain, small);
  add_product(device.empty() ? factor : 1, plain ? x : y, small, image);
  return image;
}

double Modal::residual(const Point& z, ConstView<Complex> v) const {
  const double length = frobenius(times(Op::kPlain, z, v));
  return length == 0 ? 0 : length / norm_at(z.value());
}

Matrix<Complex> Modal::slope_times(const Point& z, ConstView<Complex> v,
                                   ConstView<Complex> y_times_v) const {
  Matrix<Complex> image(v);
  if (degree == 1) return image;
  for_each_entry(v, [&](Index i, Index j) { image(i, j) *= modes[i].slope(z); });
  if (device.empty()) {
    add_product(1.0, x, y_times_v, image);
  } else {
    const Matrix<Complex> slope = combine<Complex>(1.0, device[1], 2.0 * z.value(), device[2]);
    add_product(1.0, x, product(slope, y_times_v), image);
  }
  return image;
}

ModalPoint::ModalPoint(const Modal& whole, const Point& z, double radius)
    : whole_(whole),
      frozen_(whole.device.empty() ? std::nullopt : std::optional(whole.frozen_at(z.value()))),
      modal_(frozen_ ? *frozen_ : whole),
      z_(z),
      factor_(modal_.degree == 2 ? z.value() : 1),
      reciprocals_(whole.order()) {
  choose_border(radius);
  const Modal& modal = modal_;
  const Index n = modal.order();
  const Index k = modal.x.cols();
  m_.reset(k, std::ssize(border_));
  const View<Complex> m = m_.entries();
  const Matrix<Complex> divided(n, k, Uninitialized{});
  for (Index a = 0; a < k; ++a) {
    double size = 0;
    for (Index i = 0; i < n; ++i) {
      divided(i, a) = modal.x(i, a) * reciprocals_[i];
      size += modal.sizes(i, a) * max_part(reciprocals_[i]);
    }
    m_.size(a) = 1 + std::abs(factor_) * size;
  }
  add_product(factor_, Op::kAdjoint, modal.y, Op::kPlain, divided, m.block(0, 0, k, k));
  add_to_diagonal(m.block(0, 0, k, k), 1.0);
  std::vector<double> floors;
  for (Index j = k; j < m_.order(); ++j) {
    const Index i = border_[j - k];
    m(j, j) = modal.modes[i].at(z);
    for (Index a = 0; a < k; ++a)
      std::tie(m(j, a), m(a, j)) = std::pair(factor_ * modal.x(i, a), -conj(modal.y(i, a)));
    if (radius > 0)
      floors.push_back(std::abs(modal.modes[i].slope(z)) * radius / (kRadiusInRoundings * kEps));
  }
  m_.equilibrate(floors);
}

// The coupled modes with a root within the radius, the largest term, and up to k more that swamp
// the identity.
void ModalPoint::choose_border(double radius) {
  std::vector<std::pair<double, Index>> large;
  std::pair<double, Index> largest{0, -1};
  const double strength = std::abs(factor_);
  for (Index i = 0; i < modal_.order(); ++i) {
    const Complex q = modal_.modes[i].at(z_);
    const bool coupled = modal_.strengths[i] >= 0;
    if (max_part(q) < std::numeric_limits<double>::min() ||
        (radius > 0 && max_part(q) <= radius * max_part(modal_.modes[i].slope(z_)))) {
      if (coupled) border_.push_back(i);
      continue;
    }
    reciprocals_[i] = reciprocal(q);
    if (!coupled) continue;
    const std::pair term(strength * modal_.strengths[i] * max_part(reciprocals_[i]), i);
    largest = std::max(largest, term);
    if (term.first > kSwamping) large.push_back(term);
  }
  if (large.empty() && largest.second >= 0) large.push_back(largest);
  const Index count = std::min(std::ssize(large), modal_.x.cols() + 1);
  std::ranges::partial_sort(large, large.begin() + count, std::greater());
  for (Index j = 0; j < count; ++j) {
    border_.push_back(large[j].second);
    reciprocals_[large[j].second] = 0;
  }
}

std::pair<Matrix<Complex>, Matrix<Complex>> ModalPoint::small_null_space(Index count) {
  const Index order = m_.order();
  if (count == 1 && std::ssize(border_) <= modal_.x.cols() + 2) {
    m_.invert();
    const double size = m_.inverse_norm();
    const auto [col, row] = m_.peak();
    std::pair both(Matrix<Complex>(m_.inverse().columns(col, 1)),
                   adjoint(m_.inverse().block(row, 0, 1, order)));
    scale(both.first, 1 / size);
    scale(both.second, 1 / size);
    return both;
  }
  const Svd<Complex> parts = svd(m_.entries());
  const Index nullity = std::clamp<Index>(
      std::ranges::count_if(parts.sigma, [](double sigma) { return sigma <= kNull; }), 1, count);
  return {adjoint(parts.vh.below(order - nullity)),
          Matrix<Complex>(parts.u.columns(order - nullity, nullity))};
}

// From null vectors of the unscaled M, or of its adjoint, to those of T or of its adjoint.
Matrix<Complex> ModalPoint::extended(Op side, ConstView<Complex> small) const {
  const Index k = modal_.x.cols();
  const bool right = side == Op::kPlain;
  Matrix<Complex> v(modal_.order(), small.cols());
  add_product(right ? -factor_ : 1, right ? modal_.x : modal_.y, small.top(k), v);
  for_each_entry(
      v, [&](Index i, Index j) { v(i, j) *= right ? reciprocals_[i] : conj(reciprocals_[i]); });
  for_each_entry(small.below(k), [&](Index i, Index j) { v(border_[i], j) = small(k + i, j); });
  return v;
}

Eigenspace ModalPoint::null_space(Index count) {
  auto [right, left] = small_null_space(count);
  count = right.cols();
  const Complex defect =
      inner(left.columns(0, 1), product(m_.entries(), right.columns(0, 1)))(0, 0);
  for (Index i = 0; i < m_.order(); ++i) {
    scale(right.block(i, 0, 1, count), m_.right(i));
    scale(left.block(i, 0, 1, count), m_.left(i));
  }
  Eigenspace space{extended(Op::kPlain, right),
                   extended(Op::kAdjoint, left),
                   Matrix<Complex>(right.top(modal_.x.cols())),
                   {}};
  if (count == 1) {
    const double factor = to_unit_length(space.right);
    scale(space.y_times_right, factor);
    space.newton = defect * factor * to_unit_length(space.left);
  } else {
    for (const View<Complex> side : {View<Complex>(space.right), View<Complex>(space.left)}) {
      normalize_columns(side);
      make_orthonormal(side);
    }
  }
  if (count > 1 || frozen_) space.y_times_right = inner(whole_.y, space.right);
  space.overlap = inner(space.left, whole_.slope_times(z_, space.right, space.y_times_right));
  space.newton /= space.overlap(0, 0);
  return space;
}

bool ModalPoint::is_singular() {
  const Index k = modal_.x.cols();
  const double reach = kHitRoundings * kEps * std::abs(z_.value());
  for (Index i = 0; i < modal_.order(); ++i) {
    const Mode& mode = modal_.modes[i];
    if (modal_.strengths[i] < 0 &&
        (reciprocals_[i] == 0.0 || max_part(mode.at(z_)) <= reach * max_part(mode.slope(z_))))
      return true;
  }
  m_.invert();
  // Near an eigenvalue this is the reciprocal of the distance to it.
  Complex nearness = 0;
  for (Index j = k; j < m_.order(); ++j)
    nearness +=
        m_.inverse()(j, j) * m_.left(j) * m_.right(j) * modal_.modes[border_[j - k]].slope(z_);
  return !(m_.inverse_norm() * kHitRoundings * kEps < 1) || std::abs(nearness) * reach >= 1;
}

Matrix<Complex> ModalPoint::solve(Op op, ConstView<Complex> b) const {
  const Index k = modal_.x.cols();
  const bool plain = op == Op::kPlain;
  Matrix<Complex> x(b);
  for_each_entry(
      b, [&](Index i, Index j) { x(i, j) *= plain ? reciprocals_[i] : conj(reciprocals_[i]); });
  Matrix<Complex> small(m_.order(), b.cols());
  add_product(plain ? 1 : -conj(factor_), Op::kAdjoint, plain ? modal_.y : modal_.x, Op::kPlain, x,
              small.top(k));
  for_each_entry(small, [&](Index i, Index j) {
    small(i, j) = (i < k ? small(i, j) : b(border_[i - k], j)) * (plain ? m_.left(i) : m_.right(i));
  });
  small = product(op, m_.inverse(), Op::kPlain, small);
  for_each_entry(small, [&](Index i, Index j) { small(i, j) *= plain ? m_.right(i) : m_.left(i); });
  add(1.0, extended(op, small), x);
  return x;
}

}  // namespace bt
