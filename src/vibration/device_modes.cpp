#include "vibration/device_modes.hpp"

#include "linalg/sets.hpp"
#include "linalg/tolerance.hpp"
#include "vibration/device.hpp"

namespace bt {
namespace {

// An own unknown within this of critical damping leaves twice this part of its damping to the term,
// which keeps its two poles apart.
constexpr double kNearCritical = 0.05;
// A mode without stiffness is lent this part of the lowest frequency. It is no round number, so
// that no eigenvalue of a textbook example lies there.
constexpr double kLentFrequency = 0.613;

// diag(q(s)) + E Z(s) E^T
struct Terms {
  std::vector<Mode> modes;
  Matrix<Complex> e;
  std::array<Matrix<Complex>, 3> z;
};

bool is_free(const Mode& mode) { return mode.degree == 2 && mode.first == 0.0; }

// The same matrix, with a spring in each free mode that the term reaches.
Terms with_lent_springs(Terms terms) {
  double square = kInfinity;
  for (const Mode& mode : terms.modes) {
    if (mode.degree == 2 && !is_free(mode)) square = std::min(square, std::abs(mode.at({0})));
  }
  const double omega = kLentFrequency * std::sqrt(square < kInfinity ? square : 1);
  for (Index j = 0; j < terms.e.rows(); ++j) {
    if (!is_free(terms.modes[j]) || row_size(terms.e, j) == 0) continue;
    const Index m = terms.e.cols();
    terms.e = beside(terms.e, Matrix<Complex>(terms.e.rows(), 1));
    terms.e(j, m) = 1;
    const std::array<Complex, 3> back{-omega * omega, -terms.modes[j].second, 0};
    for (Index p = 0; p < 3; ++p) {
      terms.z[p] = with_own<Complex>(terms.z[p], 1);
      terms.z[p](m, m) = back[p];
    }
    terms.modes[j] = quadratic_mode(omega, 0);
  }
  return terms;
}

// The device's own unknowns are `shapes` times new ones, each of which enters T(s) with powers of s
// up to its degree. The columns of the highest powers are independent.
struct OwnUnknowns {
  Matrix<double> shapes;
  std::vector<int> degrees;
};

OwnUnknowns own_unknowns(ConstView<Complex> device, Index r) {
  const Index m = device.rows();
  OwnUnknowns own{identity<double>(r, r), std::vector<int>(r)};
  for (int p = 2; p > 0; --p) {
    const Matrix<double> images = clean_product(real_rows(device_part(device, p).columns(m - r, r)),
                                                own.shapes, error_unit(m));
    std::vector<Index> acting = first_indices(r);
    std::erase_if(acting, [&](Index j) {
      return own.degrees[j] > 0 || largest_part(images.columns(j, 1)) == 0;
    });
    const RowSpace space = row_space(columns_of(images, acting), error_unit(m));
    if (space.rank < std::ssize(acting))
      set_columns<double>(product(columns_of(own.shapes, acting), space.basis), acting, own.shapes);
    for (Index a = 0; a < space.rank; ++a) own.degrees[acting[a]] = p;
  }
  return own;
}

class DeviceModes final : public InModes {
 public:
  DeviceModes(const ModalStructure& structure, ConstView<Complex> device)
      : structure_(structure),
        device_(device),
        n_(std::ssize(structure.modes())),
        k_(structure.dampers().cols() - structure.fixed_dampers()),
        r_(device.rows() - k_),
        modes_(structure.modes()),
        damping_(structure.damping()) {
    for (int p = 0; p < 2; ++p)
      scale2(device_.columns((2 - p) * (k_ + r_), k_ + r_), (p - 2) * structure.exponent());
    const OwnUnknowns own = own_unknowns(device_, r_);
    own_shapes_ = own.shapes;
    place_device(own.degrees);
    count_zeros();
    add_own_modes(own.degrees);
    drop_idle_columns();
    split_ = with_lent_springs({modes_, e_, z_});
    if (structure.has_secular_equation()) invert_feedthrough();
  }

  bool has_roots() const override { return inverse_.has_value(); }
  bool is_exact() const override { return false; }

  Factored first_order() const override {
    const auto& [modes, e, z] = split_;
    const Index m = e.cols();
    std::vector<Complex> poles;
    Matrix<Complex> x(2 * e.rows(), m);
    Matrix<Complex> y(2 * e.rows(), m);
    std::array<Matrix<Complex>, 3> images;
    for (Index p = 0; p < 3; ++p) images[p] = outer(e, product(inverse_.value(), z[p]));
    for (Index j = 0; j < e.rows(); ++j) {
      const Mode& mode = modes[j];
      for (int which = 0; which < mode.degree; ++which) {
        const Complex pole = which == 0 ? mode.first : mode.second;
        const Index i = std::ssize(poles);
        poles.push_back(pole);
        if (row_size(e, j) == 0) continue;
        const Complex weight = -1.0 / mode.slope({0, pole});
        for (Index a = 0; a < m; ++a) {
          x(i, a) = weight * e(j, a);
          y(i, a) = images[0](j, a) + conj(pole) * (images[1](j, a) + conj(pole) * images[2](j, a));
        }
        const int half = (exponent_of(row_size(y, i)) - exponent_of(row_size(x, i))) / 2;
        scale2(x.block(i, 0, 1, m), half);
        scale2(y.block(i, 0, 1, m), -half);
      }
    }
    const Index count = std::ssize(poles);
    Factored a = Coupling(Matrix<Complex>(x.top(count)), Matrix<Complex>(y.top(count)))
                     .with(poles, 0, identity<Complex>(m, m));
    a.exponent += structure_.exponent();
    return a;
  }

  std::optional<SecularRoots> roots(std::span<const Complex> start, Effort effort,
                                    const Context& context) const override {
    const bool real = is_real(device_);
    std::array<std::optional<Cholesky>, 3> factors;
    for (Index p = 0; p < 3 && real; ++p)
      factors[p] = semidefinite_factor(Matrix<double>(device_part(device_, p)));
    const bool passive = structure_.is_passive() && factors[0] && factors[1] && factors[2];
    const auto decay = [&]() -> DecayRate {
      if (!passive) return {};
      return [this, loss = factors[1]->factor(), inertia = factors[2]->factor()](
                 const Eigenspace& space) { return decay_rate(space.right, loss, inertia); };
    };
    return quadratic_roots(
        *this, {structure_.exponent(), real, passive, decay, least_error_, zeros_, true}, start,
        effort, context);
  }

  Modal modal() const override {
    std::array<double, 3> norms{};
    for (Index j = 0; j < e_.rows(); ++j) {
      norms[0] += abs2(modes_[j].at({0}));
      norms[1] += abs2(damping_[j]);
      norms[2] += modes_[j].degree == 2 ? 1 : 0;
    }
    for (Index p = 0; p < 3; ++p)
      norms[p] =
          std::hypot(std::sqrt(norms[p]), safe_frobenius(product(e_, z_[p])) * frobenius(e_));
    Modal system(modes_, e_, e_, 2, structure_.exponent(), norms);
    if (!e_.empty()) system.device.assign(z_.begin(), z_.end());
    system.resolution = Resolution::of(e_.rows(), 1, true);
    return system;
  }

  Matrix<Complex> from_modal(Op /*side*/, Matrix<Complex> v,
                             const Context& /*context*/) const override {
    return in_basis(Op::kPlain, v);
  }
  Matrix<Complex> to_modal(Op /*side*/, Matrix<Complex> v,
                           const Context& /*context*/) const override {
    return in_basis(Op::kAdjoint, v);
  }

 private:
  Matrix<Complex> in_basis(Op op, ConstView<Complex> v) const {
    return above(mixed_product(op, structure_.shapes(), v.top(n_)),
                 mixed_product(op, own_shapes_, v.below(n_)));
  }

  // From the columns of the term, which are the structure's dampers and then the new own unknowns,
  // to the device's unknowns.
  Matrix<Complex> placement() const {
    const Index columns = structure_.dampers().cols();
    Matrix<Complex> to(k_ + r_, columns + r_);
    add_to_diagonal(to.block(0, 0, k_, k_), 1.0);
    copy(own_shapes_, to.block(k_, columns, r_, r_));
    return to;
  }

  // Sets E, and Z to the whole device with the structure's fixed dampers.
  void place_device(const std::vector<int>& degrees) {
    const Index first = structure_.dampers().cols();
    const Index m = first + r_;
    const Matrix<Complex> to = placement();
    for (Index p = 0; p < 3; ++p) z_[p] = inner(to, product(device_part(device_, p), to));
    add_to_diagonal(z_[1].block(k_, k_, first - k_, first - k_), 1.0);
    e_ = with_own<Complex>(structure_.dampers(), r_);
    // The leading coefficient of each becomes 1.
    for (Index a = first; a < m; ++a) {
      const int degree = degrees[a - first];
      const double lead = std::abs(z_[degree](a, a));
      const double factor = lead > 0 ? 1 / std::sqrt(lead) : 1;
      scale(own_shapes_.columns(a - first, 1), factor);
      for (Index p = 0; p < 3; ++p) {
        scale(z_[p].columns(a, 1), p > degree ? 0 : factor);
        scale(z_[p].block(a, 0, 1, m), factor);
      }
    }
  }

  // One for each rigid mode of the whole, and a second for each that nothing damps.
  void count_zeros() {
    const Index free = std::ranges::count_if(modes_, is_free);
    const Matrix<double> b(structure_.dampers().top(free));
    const Matrix<double> rigid =
        rigid_with_device(identity<double>(free, free), b, beside(beside(z_[2], z_[1]), z_[0]));
    if (rigid.empty()) return;
    const Matrix<double> motion =
        clean_product(adjoint(with_own<double>(b, r_)), rigid, kRigidNoise);
    const Matrix<double> drag(rigid.top(free));
    for_each_entry(drag, [&](Index i, Index j) { drag(i, j) *= damping_[i]; });
    const Matrix<double> forces = above(clean_product(real_rows(z_[1]), motion, kRigidNoise), drag);
    zeros_ = 2 * rigid.cols() - row_space(forces, kRigidNoise).rank;
  }

  // Moves the diagonal entry of each own unknown from Z to a mode.
  void add_own_modes(const std::vector<int>& degrees) {
    const Index first = structure_.dampers().cols();
    for (Index a = first; a < first + r_; ++a) {
      std::array<double, 3> q{std::max(z_[0](a, a).real(), 0.0), std::max(z_[1](a, a).real(), 0.0)};
      const int degree = degrees[a - first];
      q[degree] = 1;
      const double omega = std::sqrt(q[0]);
      if (degree == 2 && std::abs(q[1] - 2 * omega) < 2 * omega * kNearCritical)
        q[1] *= 1 - 2 * kNearCritical;
      modes_.push_back(degree == 2 ? quadratic_mode(omega, q[1]) : Mode{-q[0], 0, degree});
      damping_.push_back(q[1]);
      for (Index p = 0; p < 3; ++p) z_[p](a, a) -= q[p];
    }
  }

  // Keeps the columns of E on which Z acts, each scaled to a size of about 1.
  void drop_idle_columns() {
    std::vector<Index> kept = first_indices(e_.cols());
    std::erase_if(kept, [&](Index a) {
      return largest_part(e_.columns(a, 1)) == 0 || std::ranges::all_of(z_, [&](const auto& z) {
               return largest_part(z.columns(a, 1)) + row_size(z, a) == 0;
             });
    });
    e_ = columns_of(e_, kept);
    const std::vector<int> exponents = normalize_columns(e_);
    for (Matrix<Complex>& z : z_) {
      Matrix<Complex> part(e_.cols(), e_.cols());
      for_each_entry(part, [&](Index a, Index b) {
        part(a, b) = scale2(z(kept[a], kept[b]), exponents[a] + exponents[b]);
      });
      if (!is_finite(largest_part(part)))
        fail(BLOCKTRI_OUT_OF_RANGE, "the device overflows in the structure's units: scale it");
      z = std::move(part);
    }
  }

  // S is the limit of I + Z(s) E^T diag(q)^-1 E for large s.
  void invert_feedthrough() {
    const auto& [modes, e, z] = split_;
    const Index m = e.cols();
    const Matrix<Complex> s = identity<Complex>(m, m);
    const Matrix<double> terms = identity<double>(m, m);
    for (int p = 0; p < 3; ++p) {
      const Matrix<Complex> rows = e;
      for (Index j = 0; j < rows.rows(); ++j) {
        if (modes[j].degree != p) fill(rows.block(j, 0, 1, m), 0.0);
      }
      const Matrix<Complex> gram = inner(rows, rows);
      add_product(1.0, z[p], gram, s);
      add_product(1.0, moduli_of(z[p]), moduli_of(gram), terms);
    }
    inverse_ = m == 0 ? s : right_divide<Complex>(identity<Complex>(m, m), s);
    if (!inverse_) return;
    // A heavy inerter between light unknowns makes S ill-conditioned, however it is scaled.
    const double error = kEps * trace(product(moduli_of(*inverse_), terms));
    if (error > error_unit(n_)) least_error_ = error;
  }

  // -Re s = v^H D v / (2 v^H M v), given the factors of the device's damping and mass.
  double decay_rate(ConstView<Complex> v, ConstView<double> loss, ConstView<double> inertia) const {
    const Matrix<Complex> at_dampers = inner(structure_.dampers(), v.top(n_));
    const Matrix<Complex> motion =
        above<Complex>(at_dampers.top(k_), mixed_product(Op::kPlain, own_shapes_, v.below(n_)));
    double lost =
        sum_squares(at_dampers.below(k_)) + sum_squares(mixed_product(Op::kAdjoint, loss, motion));
    double mass = sum_squares(mixed_product(Op::kAdjoint, inertia, motion));
    for (Index j = 0; j < n_; ++j) {
      lost += damping_[j] * abs2(v(j, 0));
      mass += modes_[j].degree == 2 ? abs2(v(j, 0)) : 0;
    }
    return lost / (2 * mass);
  }

  const ModalStructure& structure_;
  Matrix<Complex> device_;  // in the structure's unit of frequency
  Index n_;
  Index k_;
  Index r_;
  std::vector<Mode> modes_;
  std::vector<double> damping_;
  Matrix<double> own_shapes_;
  Matrix<Complex> e_;
  std::array<Matrix<Complex>, 3> z_;
  std::optional<Matrix<Complex>> inverse_;  // of S, if the secular equation applies
  double least_error_ = 0;
  std::optional<Index> zeros_;
  Terms split_;  // for the partial fractions
};

}  // namespace

std::shared_ptr<const InModes> device_modes(const ModalStructure& structure,
                                            ConstView<Complex> device) {
  return std::make_shared<const DeviceModes>(structure, device);
}

}  // namespace bt
