#include "vibration/modal_structure.hpp"

#include "linalg/tolerance.hpp"
#include "secular/merge.hpp"
#include "vibration/device.hpp"

namespace bt {
namespace {

// Within this of a damping ratio of 1, partial fractions would magnify rounding fifty-fold.
constexpr double kNearlyCritical = 5e-5;
// Such a mode hands over this part of its damping, which leaves a factor of about 4.
constexpr double kHandedOver = 1e-2;
constexpr Index kMostCritical = 8;
// A root gets Newton steps on the whole quadratics if its error is above this part of its size.
constexpr double kPolishAbove = 32 * kEps;
constexpr int kPolishSteps = 3;
// From further away than this part of its size, the steps could lead to another root.
constexpr double kNearEnough = 1e-5;
// A decay rate is taken from the vector if the root's error is above this part of it.
constexpr double kDecayDigits = 1e-9;

// Whether the gain only takes energy out.
bool only_damps(ConstView<Complex> gain) {
  return is_real(gain) && semidefinite_factor(Matrix<double>(gain)).has_value();
}

}  // namespace

Mode quadratic_mode(double omega, double c) {
  const double half = c / 2;
  const double apart =
      std::sqrt(std::abs(std::abs(half) - omega)) * std::sqrt(std::abs(half) + omega);
  if (std::abs(half) < omega) return {{-half, apart}, {-half, -apart}, 2};
  const double larger = -half - std::copysign(apart, half);
  return {omega == 0 ? 0 : omega / larger * omega, larger, 2};
}

ModalStructure::ModalStructure(Modes modes, const Damping& damping, ConstView<double> b,
                               double ratio)
    : shapes_(std::move(modes.shapes)), heavy_(std::ssize(modes.frequencies)), rank_(b.cols()) {
  const Index n = shapes_.rows();
  const double highest = heavy_ > 0 ? modes.frequencies.back() : 0;
  exponent_ = exponent_of(highest > 0 ? highest : std::abs(damping.alpha)) / 2 * 2;
  scale2(shapes_.columns(heavy_, n - heavy_), exponent_);
  const double alpha = scale2(damping.alpha, -exponent_);
  const double beta = scale2(damping.beta, exponent_);
  const Matrix<double> dampers = beside(b, damping.dampers);
  scale2(dampers.columns(b.cols(), damping.dampers.cols()), -exponent_ / 2);
  Matrix<double> rows = dampers_in_modes(modes, dampers);
  std::vector<Complex> frequencies(modes.frequencies.begin(), modes.frequencies.end());
  const Merging<double> merging(frequencies, Resolution::of(n, highest, true), rows);
  if (!merging.empty()) {
    const Matrix<double> across = adjoint(shapes_);
    merging.apply(Op::kAdjoint, across);
    shapes_ = adjoint(across);
  }

  std::vector<Index> critical;
  for (Index j = 0; j < heavy_; ++j) {
    const double omega = scale2(frequencies[j].real(), -exponent_);
    double c = alpha + (beta * omega + 2 * ratio) * omega;
    if (omega > 0 && std::abs(std::abs(c) / (2 * omega) - 1) < kNearlyCritical) {
      secular_ = secular_ && c > 0 && std::ssize(critical) < kMostCritical;
      if (secular_) {
        critical.push_back(j);
        c *= 1 - kHandedOver;
      }
    }
    modes_.push_back(quadratic_mode(omega, c));
    damping_.push_back(c);
  }
  modes_.resize(n, beta == 0 ? Mode{0, 0, 0} : Mode{-1 / beta, 0, 1, beta});
  damping_.resize(n, beta);

  rows = beside(rows, Matrix<double>(n, std::ssize(critical)));
  for (Index a = 0; a < std::ssize(critical); ++a)
    rows(critical[a], dampers.cols() + a) =
        std::sqrt(damping_[critical[a]] * kHandedOver / (1 - kHandedOver));
  secular_ = secular_ && largest_part(rows.below(heavy_)) == 0;
  b_ = Matrix<Complex>(rows);
}

// With exact zeros where a rigid or a massless mode moves a damper by no more than its own noise.
Matrix<double> ModalStructure::dampers_in_modes(const Modes& modes,
                                                ConstView<double> dampers) const {
  const Index n = shapes_.rows();
  Matrix<double> rows = inner(shapes_, dampers);
  const auto clean = [&](Index first, Index count, double part) {
    copy(clean_product(adjoint(shapes_.columns(first, count)), dampers, part),
         rows.block(first, 0, count, rows.cols()));
  };
  clean(0, modes.rigid, kRigidNoise);
  clean(heavy_, n - heavy_, error_unit(n));
  return rows;
}

Matrix<Complex> ModalStructure::whole_gain(ConstView<Complex> gain) const {
  Matrix<Complex> whole = identity<Complex>(b_.cols(), b_.cols());
  copy(gain, whole);
  scale2(whole.block(0, 0, gain.rows(), gain.cols()), -exponent_);
  return whole;
}

// b G b^T, with its power of two inside.
Factored ModalStructure::term_at(ConstView<Complex> gain) const {
  Factored term = Coupling(b_, b_).with(std::vector<Complex>(modes_.size()), 0, whole_gain(gain));
  const int half = term.exponent / 2;
  scale2(term.x, term.exponent - half);
  scale2(term.y, half);
  scale2(term.core, std::exchange(term.exponent, 0) - 2 * half);
  return term;
}

Modal ModalStructure::modal(ConstView<Complex> gain) const {
  const Index n = std::ssize(modes_);
  Factored term = term_at(gain);
  std::array<double, 3> squares{0, abs2(term.norm()), static_cast<double>(heavy_)};
  for (Index j = 0; j < n; ++j) {
    squares[0] += abs2(modes_[j].at({0}));
    squares[1] += abs2(damping_[j]);
  }
  Modal system(modes_, std::move(term.x), std::move(term.y), 2, exponent_,
               {std::sqrt(squares[0]), std::sqrt(squares[1]), std::sqrt(squares[2])});
  // The unit of frequency is about the highest.
  system.resolution = Resolution::of(n, 1, true);
  return system;
}

// s / ((s - r) (s - t)) = (r / (s - r) - t / (s - t)) / (r - t)
Factored ModalStructure::first_order(ConstView<Complex> gain) const {
  std::vector<Complex> poles;
  for (const Mode& mode : modes_) {
    if (mode.degree > 0) poles.push_back(mode.first);
    if (mode.degree > 1) poles.push_back(mode.second);
  }
  Matrix<Complex> x(std::ssize(poles), b_.cols());
  Matrix<Complex> y(std::ssize(poles), b_.cols());
  for_each_entry(b_.top(heavy_), [&](Index j, Index a) {
    const Complex r = modes_[j].first;
    const Complex t = modes_[j].second;
    x(2 * j, a) = r == 0.0 ? 0 : r / (t - r) * b_(j, a);
    x(2 * j + 1, a) = r == 0.0 ? -b_(j, a) : t / (r - t) * b_(j, a);
    y(2 * j, a) = y(2 * j + 1, a) = b_(j, a);
  });
  Factored a = Coupling(std::move(x), std::move(y)).with(poles, 0, whole_gain(gain));
  a.exponent += exponent_;
  return a;
}

// -Re s = q^H D q / (2 q^H M q) for a root that is not real. Both are sums of squares.
double ModalStructure::decay_rate(const Eigenspace& space, ConstView<Complex> core) const {
  double loss =
      std::max(0.0, inner(space.y_times_right, product(core, space.y_times_right))(0, 0).real());
  for (Index j = 0; j < std::ssize(modes_); ++j) loss += damping_[j] * abs2(space.right(j, 0));
  return loss / (2 * sum_squares(space.right.top(heavy_)));
}

namespace {

// Makes zeros of the roots that are within their errors of it, and counts them.
Index restore_zeros(SecularRoots& roots) {
  Index count = 0;
  for (std::size_t i = 0; i < roots.points.size(); ++i) {
    if (std::abs(roots.points[i].value()) > Clusters::kErrors * roots.errors[i]) continue;
    roots.points[i] = {0};
    roots.errors[i] = 0;
    ++count;
  }
  return count;
}

// Whether they add up to the trace, as they do not if a root that lies on a pole was found twice.
bool are_all(const Factored& a, const SecularRoots& roots, double least_error) {
  Complex rest = 0;
  double terms = 0;
  double errors = 0;
  const int unit = roots.exponent - a.exponent;
  for (Index i = 0; i < a.order(); ++i) {
    const Complex z = scale2(roots.points[i].value(), unit);
    rest += z - a.d[i];
    terms += max_part(z) + max_part(a.d[i]);
    errors += scale2(roots.errors[i], unit);
  }
  for_each_entry(a.x, [&](Index i, Index j) {
    rest -= a.x(i, j) * conj(a.y(i, j));
    terms += max_part(a.x(i, j)) * max_part(a.y(i, j));
  });
  return max_part(rest) <=
         Clusters::kErrors * errors + (error_unit(a.order()) + least_error) * terms;
}

void refine(const InModes& modes, const Polishing& how, SecularRoots& roots,
            const Context& context) {
  const bool real = how.real;
  const bool passive = how.passive;
  const auto is_rough = [&](Index i) {
    return roots.errors[i] > kPolishAbove * max_part(roots.points[i].value());
  };
  const auto lacks_decay = [&](Index i) {
    const Complex s = roots.points[i].value();
    return passive && s.imag() != 0 && (s.real() > 0 || roots.errors[i] > kDecayDigits * -s.real());
  };
  std::vector<Index> chosen;
  for (Index i = 0; i < std::ssize(roots.points); ++i) {
    if ((!real || roots.points[i].value().imag() >= 0) && (is_rough(i) || lacks_decay(i)))
      chosen.push_back(i);
  }
  // A root within e of its place has a relative residual of at most 2 e / |s|.
  roots.residuals.resize(roots.points.size(), 2 * kPolishAbove);
  if (chosen.empty()) return;
  const Modal system = modes.modal();
  const DecayRate decay_rate = how.decay();
  if (passive && !decay_rate) roots.rough = std::ssize(chosen);
  std::vector<char> unsettled(chosen.size());
  context.parallel(std::ssize(chosen), [&](Index c, Index) {
    const Index i = chosen[c];
    Point z = roots.points[i];
    const bool on_axis = real && z.value().imag() == 0;
    if (max_part(z.value()) < max_part(z.offset)) z = {z.value()};
    Eigenspace space = ModalPoint(system, z).null_space(1);
    for (int step = 0; step < kPolishSteps && is_rough(i) &&
                       std::abs(space.newton) <= Clusters::kErrors * roots.errors[i];
         ++step) {
      z.offset -= on_axis ? space.newton.real() : space.newton;
      roots.errors[i] = std::abs(space.newton) + kEps * max_part(z.offset);
      space = ModalPoint(system, z).null_space(1);
    }
    const double size = max_part(z.value());
    unsettled[c] = static_cast<char>(!(std::abs(space.newton) <= kForwardError * size) ||
                                     max_part(z - roots.points[i]) > kNearEnough * size);
    roots.residuals[i] = system.residual(z, space.right);
    if (decay_rate && !on_axis && lacks_decay(i))
      z = {{-decay_rate(space), z.offset.imag()}, {0, z.base.imag()}};
    if (passive && on_axis && z.value().real() > 0) z = {-z.value()};
    roots.points[i] = z;
    if (!real || on_axis) return;
    roots.points[i + 1] = {conj(z.offset), conj(z.base)};
    roots.errors[i + 1] = roots.errors[i];
    roots.residuals[i + 1] = roots.residuals[i];
    // The steps may have crossed the axis.
    if (z.value().imag() < 0) std::swap(roots.points[i], roots.points[i + 1]);
  });
  if (how.must_settle) roots.rough += std::ranges::count(unsettled, 1);
}

}  // namespace

std::optional<SecularRoots> quadratic_roots(const InModes& modes, const Polishing& how,
                                            std::span<const Complex> start, Effort effort,
                                            const Context& context) {
  const Factored a = modes.first_order();
  const int local = a.exponent - how.exponent;
  if (std::ssize(start) != a.order()) start = {};
  std::optional<SecularRoots> found = secular_roots(a, start, effort, context);
  if (!found) return {};
  if (how.real) found->pair_up();
  for (Index i = 0; i < a.order(); ++i) {
    Point& z = found->points[i];
    z = {scale2(z.offset, local), scale2(z.base, local)};
    found->errors[i] = scale2(found->errors[i], local);
    // A pole that the term does not reach is exact.
    if (z.offset != 0.0) found->errors[i] += how.least_error * max_part(z.value());
  }
  if (how.zeros && restore_zeros(*found) != how.zeros) return {};
  found->exponent = how.exponent;
  // What partial fractions lose is won back on the whole quadratics.
  found->rough = 0;
  refine(modes, how, *found, context);
  return are_all(a, *found, how.least_error) ? found : std::nullopt;
}

class ModalStructure::AtGain final : public InModes {
 public:
  AtGain(const ModalStructure& structure, ConstView<Complex> gain)
      : structure_(structure), gain_(gain) {}

  Factored first_order() const override { return structure_.first_order(gain_); }
  std::optional<SecularRoots> roots(std::span<const Complex> start, Effort effort,
                                    const Context& context) const override {
    const auto decay = [&]() -> DecayRate {
      const Factored term = structure_.term_at(gain_);
      if (term.core.rows() != term.x.cols()) return {};
      return [this, core = term.core](const Eigenspace& space) {
        return structure_.decay_rate(space, core);
      };
    };
    const bool passive = only_damps(gain_) && structure_.is_passive();
    return quadratic_roots(*this, {structure_.exponent_, is_real(gain_), passive, decay}, start,
                           effort, context);
  }
  bool has_roots() const override { return structure_.secular_; }
  Modal modal() const override { return structure_.modal(gain_); }
  Matrix<Complex> from_modal(Op /*side*/, Matrix<Complex> v,
                             const Context& /*context*/) const override {
    return mixed_product(Op::kPlain, structure_.shapes_, v);
  }
  Matrix<Complex> to_modal(Op /*side*/, Matrix<Complex> v,
                           const Context& /*context*/) const override {
    return mixed_product(Op::kAdjoint, structure_.shapes_, v);
  }
  bool is_exact() const override { return false; }

 private:
  const ModalStructure& structure_;
  Matrix<Complex> gain_;
};

std::shared_ptr<const InModes> ModalStructure::at(ConstView<Complex> gain) const {
  return std::make_shared<const AtGain>(*this, gain);
}

}  // namespace bt
