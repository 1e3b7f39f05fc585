#include "secular/matrix_modes.hpp"

#include "linalg/sets.hpp"
#include "linalg/tolerance.hpp"
#include "secular/merge.hpp"

namespace bt {
namespace {

// Entries of all the vectors that may be formed to measure residuals. Beyond that they would cost
// more than the roots.
constexpr Index kMostMeasured = Index{1} << 27;
// Where the gain brings the eigenvalues down to this part of the poles, the rounding in computed
// poles is no longer small beside them.
constexpr double kCancellation = 1.0 / 8;

template <class S>
void scale_rows(View<S> b, const std::vector<double>& scales, bool inverse) {
  for_each_entry(b, [&](Index i, Index j) { b(i, j) *= inverse ? 1 / scales[i] : scales[i]; });
}

}  // namespace

class MatrixModes::AtGain final : public InModes {
 public:
  AtGain(std::shared_ptr<const MatrixModes> modes, ConstView<Complex> gain, bool real, double norm,
         int exponent)
      : modes_(std::move(modes)),
        a_(modes_->coupling_.with(modes_->poles_, 0, gain)),
        real_(real),
        norm_(scale2(norm, exponent - a_.exponent)) {}

  Factored first_order() const override { return a_; }

  std::optional<SecularRoots> roots(std::span<const Complex> start, Effort effort,
                                    const Context& context) const override {
    std::optional<SecularRoots> found = secular_roots(a_, start, effort, context);
    if (!found) return {};
    if (real_) found->pair_up();
    // No other method keeps the small widths that this one gives a symmetric term.
    if (!real_ && !a_.core.empty() && modes_->given_) found->rough = 0;
    double squares = 0;
    for (const Point& z : found->points) squares += abs2(z.value());
    if (modes_->blurred_ ||
        (!modes_->given_ && squares < abs2(kCancellation) * sum_squares(as_column(a_.d))))
      found->rough = a_.order();
    bound_residuals(*found, context);
    return found;
  }

  Modal modal() const override {
    Modal modal(a_);
    const double size = std::max(largest_part(as_column(a_.d)), modal.norms[0] / root(a_.order()));
    modal.resolution = Resolution::of(a_.order(), size, modes_->graded_);
    return modal;
  }

  Matrix<Complex> from_modal(Op side, Matrix<Complex> v, const Context& context) const override {
    return v.empty() ? v : basis(side).apply(Op::kPlain, std::move(v), context);
  }
  Matrix<Complex> to_modal(Op side, Matrix<Complex> v, const Context& context) const override {
    return basis(side).apply(Op::kAdjoint, std::move(v), context);
  }
  bool is_exact() const override { return modes_->given_; }

 private:
  const Basis& basis(Op side) const { return side == Op::kPlain ? modes_->right_ : modes_->left_; }

  // The distance to an eigenvalue bounds the residual. Where that proves nothing, and lengths are
  // the caller's, a vector's residual is measured.
  void bound_residuals(SecularRoots& roots, const Context& context) const {
    const Index n = a_.order();
    roots.residuals = roots.errors;
    std::vector<Index> loose;
    for (Index i = 0; i < n && modes_->unitary_; ++i) {
      if (!(roots.errors[i] <= residual_limit(n) * norm_)) loose.push_back(i);
    }
    if (!loose.empty() && std::ssize(loose) * n <= kMostMeasured) {
      const Modal system = modal();
      context.parallel(std::ssize(loose), [&](Index j, Index) {
        const Point& z = roots.points[loose[j]];
        const Matrix<Complex> v = ModalPoint(system, z).null_space(1).right;
        roots.residuals[loose[j]] = frobenius(system.times(Op::kPlain, z, v));
      });
    }
    const double of_modes = scale2(modes_->error_, -a_.exponent);
    for (double& residual : roots.residuals)
      residual = residual + of_modes == 0 ? 0 : (residual + of_modes) / norm_;
  }

  std::shared_ptr<const MatrixModes> modes_;
  Factored a_;
  bool real_;
  double norm_;
};

MatrixModes::MatrixModes(std::vector<Complex> d, Coupling coupling, bool graded)
    : poles_(std::move(d)), coupling_(std::move(coupling)), graded_(graded) {}

MatrixModes::MatrixModes(std::vector<Complex> d, Basis r, const Coupling& coupling,
                         const Context& context)
    : poles_(std::move(d)),
      coupling_(coupling.in_basis(r.apply(Op::kAdjoint, coupling.x(), context),
                                  r.apply(Op::kAdjoint, coupling.y(), context), true)),
      graded_(false),
      right_(r),
      left_(std::move(r)),
      given_(false) {}

std::optional<MatrixModes> MatrixModes::of(Eigensystem eigen, bool unitary,
                                           std::vector<double> scales, const Coupling& coupling,
                                           bool graded, const Context& context) {
  MatrixModes modes(std::move(eigen.values), {}, graded);
  modes.given_ = false;
  modes.unitary_ = unitary;
  if (!unitary && !scales.empty()) {
    scale_rows<Complex>(eigen.right, scales, true);
    normalize_vectors(eigen.right);
    const auto shared = std::make_shared<const std::vector<double>>(std::move(scales));
    for (const bool inverse : {false, true}) {
      (inverse ? modes.left_ : modes.right_)
          .append(Factor<double>([shared, inverse](Op, Matrix<double>& b, const Context&) {
            scale_rows<double>(b, *shared, inverse);
          }));
    }
  }
  if (!unitary) {
    const auto lu = std::make_shared<const DenseLU>(eigen.right);
    if (lu->is_singular()) return {};
    modes.left_.append([lu](Op op, Matrix<Complex>& b, const Context&) { lu->solve(flip(op), b); });
  }
  if (is_real(eigen.right)) {
    modes.right_.append(dense_factor(0, Matrix<double>(eigen.right)));
  } else {
    modes.right_.append(dense_factor(0, std::move(eigen.right)));
  }
  if (unitary) modes.left_ = modes.right_;
  modes.coupling_ =
      coupling.in_basis(modes.left_.apply(Op::kAdjoint, coupling.x(), context),
                        modes.right_.apply(Op::kAdjoint, coupling.y(), context), unitary);
  return modes;
}

Matrix<Complex> MatrixModes::rebuilt_times(ConstView<Complex> w, int unit,
                                           const Context& context) const {
  const Matrix<Complex> parts = left_.apply(Op::kAdjoint, Matrix<Complex>(w), context);
  const Matrix<Complex> moved{ConstView<Complex>(parts)};
  const std::vector<Complex> poles = scale2(poles_, -unit);
  for_each_entry(moved, [&](Index i, Index j) { moved(i, j) *= poles[i]; });
  return right_.apply(Op::kPlain, beside(moved, parts), context);
}

std::optional<MatrixModes> MatrixModes::merged() const {
  const Index k = coupling_.x().cols();
  std::vector<Complex> poles = poles_;
  const Matrix<Complex> rows =
      coupling_.is_symmetric() ? coupling_.y() : beside(coupling_.x(), coupling_.y());
  std::vector<double> of_x(poles.size());
  std::vector<double> of_y(poles.size());
  double strongest = 0;
  for (Index i = 0; i < rows.rows(); ++i) {
    of_x[i] = row_size(coupling_.x(), i);
    of_y[i] = row_size(coupling_.y(), i);
    strongest = std::max(strongest, of_x[i] * of_y[i]);
  }
  const auto merging = std::make_shared<const Merging<Complex>>(
      poles, Resolution::of(std::ssize(poles), largest_part(as_column(poles)), graded_), rows);
  if (merging->empty()) return {};
  MatrixModes modes = *this;
  modes.poles_ = std::move(poles);
  // Rows in different units do not mix without loss: the long ones of X meet the long ones of Y.
  for (const auto& group : merging->groups()) {
    const double mixed = std::ranges::max(picked(of_x, group.members)) *
                         std::ranges::max(picked(of_y, group.members));
    modes.blurred_ = modes.blurred_ || mixed > kAllowedFactor * strongest;
  }
  modes.coupling_ = coupling_.in_basis(Matrix<Complex>(rows.columns(0, k)),
                                       Matrix<Complex>(rows.columns(rows.cols() - k, k)), true);
  for (Basis* basis : {&modes.left_, &modes.right_})
    basis->append([merging](Op op, Matrix<Complex>& b, const Context&) { merging->apply(op, b); });
  return modes;
}

std::shared_ptr<const InModes> MatrixModes::at(std::shared_ptr<const MatrixModes> modes,
                                               ConstView<Complex> gain, bool real, double norm,
                                               int exponent) {
  return std::make_shared<const AtGain>(std::move(modes), gain, real, norm, exponent);
}

}  // namespace bt
