#include "solve/vectors.hpp"

#include "linalg/sets.hpp"
#include "solve/certify.hpp"

namespace bt {
namespace {

// A basis whose least singular value is above this stays as it is, unless the matrix is normal.
constexpr double kIndependentEnough = 0.5;
// A new basis is kept if its residuals are within this part of the limit.
constexpr double kKept = 0.5;
// Left and right vectors pair off already if they overlap by less than this part of their own.
constexpr double kPaired = 1e-12;
// Values farther apart than 2 to this power times the widened resolution pair off to 1e-9 anyway.
constexpr int kPairedReach = 5;
// Rounding turns two vectors of a normal matrix by about eps times the width of the spectrum over
// their distance. Those within this part of the width are made orthogonal first.
constexpr double kNeighbours = 1.0 / 32;
// Columns that are made orthogonal to their neighbours at a time.
constexpr Index kPanel = 128;
// Each step squares the departure from orthonormality, which after the clusters is below a tenth.
constexpr int kMostSteps = 5;
// Entries whose scaling outweighs the start of a thread.
constexpr Index kWorthThreads = 100000;

class Settler {
 public:
  Settler(const Problem& problem, Eigensystem& found) : problem_(problem), found_(found) {}

  // Gives each cluster a better basis, if there is one with small residuals.
  void choose_bases(const Clusters& clusters, Op side, bool always) const {
    const View<Complex> all = side == Op::kPlain ? found_.right : found_.left;
    for (const auto unsorted :
         all.empty() ? decltype(clusters.multiple())() : clusters.multiple()) {
      // An undamped rigid mode has two zeros and one shape, so those vectors cannot be independent.
      const bool rigid = problem_.degree > 1 && found_.values[unsorted[0]] == 0.0;
      if (std::ssize(unsorted) > (rigid ? problem_.rigid.cols() : all.rows())) continue;
      const std::vector<Index> cluster = ascending(unsorted);
      const std::vector<Complex> values = picked(found_.values, cluster);
      const Matrix<Complex> given = columns_of(all, cluster);
      const bool real = problem_.real && is_self_conjugate(values);
      const Matrix<Complex> x{ConstView<Complex>(given)};
      if (real) respect_conjugation(values, x);
      if (always ? is_orthonormal(1 / kIndependentEnough, x)
                 : are_independent(x, kIndependentEnough)) {
        set_columns<Complex>(x, cluster, all);
        continue;
      }
      const auto keep = [&](const std::optional<Matrix<Complex>>& basis) {
        const bool good =
            basis && count_residuals_above(kKept, problem_, side, values, *basis) == 0;
        if (good) set_columns<Complex>(*basis, cluster, all);
        return good;
      };
      if (!keep(nearest_orthonormal(x)) && real) keep(real_basis(values, given));
    }
  }

  void pair_off(const Clusters& clusters) const {
    if (found_.left.empty() || found_.right.empty()) return;
    for (const auto cluster : clusters.multiple()) {
      const std::vector<Complex> values = picked(found_.values, cluster);
      const Matrix<Complex> y = columns_of(found_.left, cluster);
      const Matrix<Complex> overlap =
          inner(y, problem_.slopes(values, columns_of(found_.right, cluster)));
      bool paired = true;
      for_each_entry(overlap, [&](Index i, Index j) {
        paired = paired && (i == j || max_part(overlap(i, j)) <= kPaired * max_part(overlap(j, j)));
      });
      const std::optional<Matrix<Complex>> better = paired ? std::nullopt : paired_left(y, overlap);
      if (!better) continue;
      normalize_vectors(*better);
      if (count_residuals_above(1, problem_, Op::kAdjoint, values, *better) == 0)
        set_columns<Complex>(*better, cluster, found_.left);
    }
  }

  // Steps V <- V (I - E / 2), with E = V^H V - I taken among neighbours, and among all if that is
  // not enough. Unlike Gram-Schmidt, it keeps real vectors real and conjugate ones conjugate.
  void make_all_orthonormal() const {
    const std::vector<Complex>& values = found_.values;
    const auto key = [&](Index j) {
      return slant(problem_.real ? Complex(values[j].real(), std::abs(values[j].imag()))
                                 : values[j]);
    };
    const std::vector<Index> order = order_by(std::ssize(values), key);
    double reach = kNeighbours * (key(order.back()) - key(order.front()));
    const bool in_order = std::ranges::is_sorted(order);
    Matrix<Complex> v = in_order ? std::move(found_.right) : columns_of(found_.right, order);
    for (int step = 0; step < kMostSteps && !is_orthonormal(kKept, v); ++step) {
      Matrix<Complex> next = v;
      double largest = 0;
      for (Index first = 0; first < v.cols(); first += kPanel) {
        const Index size = std::min(kPanel, v.cols() - first);
        const auto low = std::ranges::lower_bound(order, key(order[first]) - reach, {}, key);
        const auto high =
            std::ranges::upper_bound(order, key(order[first + size - 1]) + reach, {}, key);
        const ConstView<Complex> near = v.columns(low - order.begin(), high - low);
        const Matrix<Complex> excess = inner(near, v.columns(first, size));
        add_to_diagonal(excess.below(first - (low - order.begin())), -1.0);
        add_product(-0.5, near, excess, next.columns(first, size));
        largest = std::max(largest, largest_part(excess));
      }
      v = std::move(next);
      if (abs2(largest) < kEps) reach = kInfinity;
    }
    if (in_order) {
      found_.right = std::move(v);
    } else {
      set_columns<Complex>(v, order, found_.right);
    }
  }

 private:
  const Problem& problem_;
  Eigensystem& found_;
};

}  // namespace

std::optional<Eigensystem> vectors_of(const Problem& problem, const Candidate& candidate,
                                      std::span<const Index> which, Sides sides,
                                      const Context& context) {
  if (candidate.is_lapack && !which.empty() && which.size() < candidate.values.size()) {
    // All the vectors are at hand, and a part of a cluster cannot be paired off by itself.
    std::optional<Eigensystem> all =
        vectors_of(problem, candidate, first_indices(std::ssize(candidate.values)), sides, context);
    if (!all) return {};
    return Eigensystem{picked(all->values, which), columns_of(all->left, which),
                       columns_of(all->right, which)};
  }
  const bool normal = !candidate.is_lapack && !which.empty() && problem.is_normal();
  std::vector<Complex> values = picked(candidate.values, which);
  if (which.empty()) return Eigensystem();
  std::optional<Eigensystem> found =
      candidate.vectors(which, values, normal ? Sides{false, true} : sides);
  if (!found) return {};
  found->values = std::move(values);
  const auto tidy = [&](bool conjugates) {
    for (const View<Complex> side : {View<Complex>(found->left), View<Complex>(found->right)}) {
      if (conjugates) respect_conjugation(found->values, side);
      context.parallel_if(side.rows() * side.cols() > kWorthThreads, side.cols(),
                          [&](Index j, Index) { normalize_vectors(side.columns(j, 1)); });
    }
  };
  tidy(false);
  if (!is_finite(sum_squares(found->left) + sum_squares(found->right))) return {};
  const Settler settler(problem, *found);
  const Resolution resolution = problem.resolution(found->values);
  const Clusters tight(found->values, resolution);
  const Clusters wide(found->values, resolution.widened());
  // A new basis is right only in norm, and LAPACK's of a graded problem is better than that.
  if (!candidate.is_lapack || (problem.degree == 1 && problem.grading().even)) {
    for (const Op side : {Op::kPlain, Op::kAdjoint}) {
      settler.choose_bases(tight, side, normal);
      if (problem.degree == 1) settler.choose_bases(wide, side, normal);
    }
  }
  if (problem.real) respect_conjugation(found->values, found->right);
  if (normal) settler.make_all_orthonormal();
  if (!normal && sides.left && sides.right) {
    // Pairing changes nothing where vectors are accurate, so it is safe for a graded matrix too.
    const Resolution reach = problem.resolution(found->values, true).widened();
    settler.pair_off(Clusters(found->values, reach.times(kPairedReach)));
  }
  if (problem.real || normal || sides.left || wide.count() < std::ssize(which)) tidy(problem.real);
  if (normal && sides.left)
    found->left = sides.right ? found->right : std::exchange(found->right, {});
  return found;
}

}  // namespace bt
