// Eigenvectors and residues from the null spaces of the modal T, cluster by cluster.
#include "linalg/sets.hpp"
#include "secular/in_modes.hpp"
#include "secular/tree_residues.hpp"

namespace bt {
namespace {

// Below this order the vectors themselves cost as little as their sums.
constexpr Index kSmallestForTree = 64;

// Some copies of one eigenvalue: first those of uncoupled modes, whose vectors are unit vectors.
struct Block {
  std::span<const Index> members;
  Point z;
  std::vector<Index> uncoupled;
  std::optional<Eigenspace> coupled;
};

// The roots of the uncoupled modes, by ascending slant.
class UncoupledRoots {
 public:
  explicit UncoupledRoots(const Modal& modal) {
    for (Index i = 0; i < modal.order(); ++i) {
      const Mode& mode = modal.modes[i];
      if (modal.strengths[i] >= 0 || mode.degree == 0) continue;
      roots_.emplace_back(mode.first, i);
      if (mode.degree == 2) roots_.emplace_back(mode.second, i);
    }
    std::ranges::sort(roots_, {}, key);
  }

  // The modes of at most `most` roots within the radius of z.
  std::vector<Index> near(Complex z, double radius, Index most) const {
    std::vector<Index> modes;
    for (auto root = std::ranges::lower_bound(roots_, slant(z) - radius, {}, key);
         root != roots_.end() && key(*root) <= slant(z) + radius && std::ssize(modes) < most;
         ++root) {
      if (max_part(root->first - z) <= radius) modes.push_back(root->second);
    }
    return modes;
  }

 private:
  static double key(const std::pair<Complex, Index>& root) { return slant(root.first); }

  std::vector<std::pair<Complex, Index>> roots_;
};

// The clusters of the roots.
class Blocks {
 public:
  Blocks(const Modal& modal, const SecularRoots& roots)
      : modal_(modal),
        roots_(roots),
        clusters_(values_of(roots), modal.resolution, roots.errors),
        uncoupled_(modal) {}

  Index count() const { return clusters_.count(); }
  std::span<const Index> members(Index c) const { return clusters_[c]; }

  // Without its coupled vectors, and where to find those.
  std::pair<Block, Site> outline(Index c) const {
    const std::span<const Index> members = clusters_[c];
    const auto error_of = [&](Index i) { return roots_.errors[i]; };
    Block block{members, roots_.points[std::ranges::min(members, {}, error_of)], {}, {}};
    double radius = 0;
    for (const Index i : members) radius = std::max(radius, max_part(roots_.points[i] - block.z));
    radius += modal_.resolution.at(block.z.value());
    block.uncoupled = uncoupled_.near(block.z.value(), radius, std::ssize(members));
    const Index count = std::ssize(members) - std::ssize(block.uncoupled);
    const Site site{block.z, count, members.size() > 1 ? radius : 0};
    return {std::move(block), site};
  }

  // Calls visit(block) with the vectors of cluster c. O(n k^2).
  template <class Visit>
  void solve(Index c, Visit visit) const {
    auto [block, site] = outline(c);
    if (site.count == 0) return visit(block);
    block.coupled = ModalPoint(modal_, site.z, site.radius).null_space(site.count);
    if (site.count == 1 || block.coupled->right.cols() > 1 || !block.uncoupled.empty())
      return visit(block);
    // With a single vector, the roots have split from a defective one. Each has its own.
    for (const Index& i : block.members) {
      const Point& z = roots_.points[i];
      visit(Block{{&i, 1}, z, {}, ModalPoint(modal_, z).null_space(1)});
    }
  }

 private:
  static std::vector<Complex> values_of(const SecularRoots& roots) {
    std::vector<Complex> values(roots.points.size());
    std::ranges::transform(roots.points, values.begin(), &Point::value);
    return values;
  }

  const Modal& modal_;
  const SecularRoots& roots_;
  Clusters clusters_;
  UncoupledRoots uncoupled_;
};

}  // namespace

Eigensystem modal_vectors(const InModes& modes, const SecularRoots& roots,
                          std::span<const Index> which, Sides sides, const Context& context) {
  const Modal modal = modes.modal();
  const Index count = std::ssize(which);
  // A root may be chosen more than once, so each has a chain of the columns that want it.
  std::vector<Index> first_column(roots.points.size(), -1);
  std::vector<Index> next_column(count);
  for (Index j = 0; j < count; ++j) next_column[j] = std::exchange(first_column[which[j]], j);
  Matrix<Complex> left(modal.order(), sides.left ? count : 0);
  Matrix<Complex> right(modal.order(), sides.right ? count : 0);
  const auto is_wanted = [&](Index root) { return first_column[root] >= 0; };
  const auto write = [&](const Block& block) {
    std::optional<Matrix<Complex>> paired;
    if (sides.left && block.coupled && block.coupled->left.cols() > 1)
      paired = paired_left(block.coupled->left, block.coupled->overlap);
    Index taken = 0;
    for (const Index root : block.members) {
      if (!is_wanted(root)) continue;
      const Index beyond = taken++ - std::ssize(block.uncoupled);
      for (Index j = first_column[root]; j >= 0; j = next_column[j]) {
        if (beyond < 0) {
          if (sides.left) left(block.uncoupled[taken - 1], j) = 1;
          if (sides.right) right(block.uncoupled[taken - 1], j) = 1;
          continue;
        }
        const Eigenspace& space = block.coupled.value();
        const Index own = beyond % space.right.cols();
        if (sides.left) copy((paired ? *paired : space.left).columns(own, 1), left.columns(j, 1));
        if (sides.right) copy(space.right.columns(own, 1), right.columns(j, 1));
      }
    }
  };
  const Blocks blocks(modal, roots);
  context.parallel("eigenvectors", blocks.count(), [&](Index c, Index) {
    if (std::ranges::any_of(blocks.members(c), is_wanted)) blocks.solve(c, write);
  });
  return {{},
          modes.from_modal(Op::kAdjoint, std::move(left), context),
          modes.from_modal(Op::kPlain, std::move(right), context)};
}

Matrix<Complex> modal_residues(const InModes& modes, const SecularRoots& roots,
                               ConstView<Complex> b, ConstView<Complex> c, const Context& context) {
  const Modal modal = modes.modal();
  const Matrix<Complex> inputs = modes.to_modal(Op::kAdjoint, Matrix<Complex>(b), context);
  const Matrix<Complex> outputs = modes.to_modal(Op::kPlain, adjoint(c), context);
  scale2(inputs, (1 - modal.degree) * modal.exponent);
  const Index m = b.cols();
  Matrix<Complex> residues(c.rows(), m * std::ssize(roots.points));
  if (residues.empty()) return residues;
  // Adds the block's part to `sum`, and shares that among its members.
  const auto write = [&](const Block& block, View<Complex> sum) {
    for (const Index mode : block.uncoupled) {
      const Complex weight = 1.0 / modal.modes[mode].slope(block.z);
      for_each_entry(sum, [&](Index i, Index j) {
        sum(i, j) += conj(outputs(mode, i)) * weight * inputs(mode, j);
      });
    }
    if (const std::optional<Eigenspace>& space = block.coupled) {
      const auto weights = paired_left(inner(inputs, space->left), space->overlap);
      if (!weights) fill(sum, Complex{kNaN, kNaN});
      if (weights) add(1.0, outer(inner(outputs, space->right), *weights), sum);
    }
    scale(sum, ratio(1, std::ssize(block.members)));
    for (const Index root : block.members) copy(sum, residues.columns(root * m, m));
  };
  const Blocks blocks(modal, roots);
  std::vector<Index> rest = first_indices(blocks.count());
  if (modal.degree == 1 && modal.order() >= kSmallestForTree) {
    std::vector<Site> sites(blocks.count());
    context.each(blocks.count(), [&](Index i) { sites[i] = blocks.outline(i).second; });
    const Matrix<Complex> sums(c.rows(), m * blocks.count());
    tree_residues(modal, sites, inputs, outputs, sums, context);
    const auto is_found = [&](Index i) { return is_finite(sum_squares(sums.columns(i * m, m))); };
    std::erase_if(rest, is_found);
    context.each(blocks.count(), [&](Index i) {
      if (is_found(i)) write(blocks.outline(i).first, sums.columns(i * m, m));
    });
  }
  context.parallel("residues", std::ssize(rest), [&](Index i, Index) {
    blocks.solve(rest[i], [&](const Block& block) { write(block, Matrix<Complex>(c.rows(), m)); });
  });
  return residues;
}

}  // namespace bt
