#include "vibration/sparse_structure.hpp"

namespace bt {
namespace {

// Assembly adds the same terms to a_ij and a_ji, perhaps in another order.
constexpr double kAsymmetry = 64 * kEps;

// The median spring over the mean mass, which huge supports and tiny masses do not move. Unknowns
// in small units do, so it is at least the least w^2 of a single unknown.
double typical_square_of(const std::vector<Sparse>& kdm) {
  const Index n = kdm[kMass].order();
  std::vector<double> springs;
  double mass = 0;
  double least = kInfinity;
  for (Index i = 0; i < n; ++i) {
    const double k = std::abs(kdm[kStiffness].at(i, i));
    const double m = std::abs(kdm[kMass].at(i, i));
    if (k > 0) springs.push_back(k);
    if (k > 0 && m > 0) least = std::min(least, k / m);
    mass += m / static_cast<double>(n);
  }
  if (springs.empty() || mass == 0) return 1;
  const auto middle = springs.begin() + std::ssize(springs) / 2;
  std::ranges::nth_element(springs, middle);
  return std::max(*middle / mass, least < kInfinity ? least : 0);
}

}  // namespace

SparseStructure::SparseStructure(std::vector<Sparse> kdm, Matrix<double> dampers,
                                 CallerSolver solver, const Context& context)
    : kdm_(std::move(kdm)),
      dampers_(std::move(dampers)),
      solver_(std::move(solver)),
      typical_square_(typical_square_of(kdm_)) {
  double printed = 0;
  for (const Power p : {kStiffness, kDamping, kMass}) {
    kdm_[p].for_each([&](Index i, Index j, double value) { digits_[p].add(i, j, value); });
    norms_[p] = kdm_[p].norm();
    symmetric_[p] = kdm_[p].is_symmetric(kAsymmetry + 2 * digits_[p].rounding());
    printed = std::max(printed, digits_[p].rounding());
  }
  split_ = split_damping(kdm_[kMass], kdm_[kDamping], kdm_[kStiffness], 0, context);
  if (!split_.complete && printed > 0)
    split_ = split_damping(kdm_[kMass], kdm_[kDamping], kdm_[kStiffness], printed, context);
}

Matrix<double> SparseStructure::times(Power power, Op op, ConstView<double> x,
                                      const Context& context) const {
  if (power != kDamping || !split_.complete)
    return kdm_[power].times(symmetric_[power] ? Op::kPlain : op, x, context);
  const Damping& terms = split_.terms;
  Matrix<double> image = product(terms.dampers, inner(terms.dampers, x));
  for (const auto& [p, weight] : {std::pair(kMass, terms.alpha), {kStiffness, terms.beta}}) {
    if (weight != 0) add(weight, kdm_[p].times(symmetric_[p] ? Op::kPlain : op, x, context), image);
  }
  return image;
}

Inverse SparseStructure::factor(Weights weights, Factoring how) const {
  const bool symmetric = has_symmetric_pencil() && (weights.damping == 0 || symmetric_[kDamping]);
  if (solver_) {
    const std::scoped_lock lock(calling_);
    const Index negatives = solver_(weights, Op::kPlain, Matrix<double>(order(), 0));
    return {symmetric || negatives == kSingularMatrix ? negatives : kUnknownInertia,
            [this, weights, symmetric](Op op, View<double> x) {
              const std::scoped_lock one_call(calling_);
              if (!x.empty()) solver_(weights, symmetric ? Op::kPlain : op, x);
            }};
  }
  Triplets<double> a{order()};
  const std::array<double, 3> factors{1, weights.damping, weights.mass};
  for (const Power p : {kStiffness, kDamping, kMass}) {
    if (factors[p] == 0) continue;
    kdm_[p].for_each([&](Index i, Index j, double value) {
      if (!symmetric || i >= j) a.add(i, j, factors[p] * value);
    });
  }
  const std::scoped_lock lock(ordering_);
  const auto found = std::make_shared<const SparseFactor<double>>(
      std::move(a), symmetric ? how : Factoring::kGeneral, order_);
  if (found->is_singular()) return {};
  return {symmetric ? found->negatives() : kUnknownInertia,
          [found](Op op, View<double> x) { found->solve(op, x); }};
}

std::vector<int> SparseStructure::elimination_order() const {
  const std::scoped_lock lock(ordering_);
  return order_;
}

}  // namespace bt
