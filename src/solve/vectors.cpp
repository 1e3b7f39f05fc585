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

  // Returns whether every cluster could be paired off with small residuals.
  bool pair_off(const Clusters& clusters) const {
    bool all = true;
    for (const auto cluster : clusters.multiple()) {
      const std::vector<Complex> values = picked(found_.values, cluster);
      const Matrix<Complex> y = columns_of(found_.left, cluster);
      const Matrix<Complex> overlap =
          inner(y, problem_.slopes(values, columns_of(found_.right, cluster)));
      bool paired = true;
      for_each_entry(overlap, [&](Index i, Index j) {
        paired = paired && (i == j || max_part(overlap(i, j)) <= kPaired * max_part(overlap(j, j)));
      });
      if (paired) continue;
      const std::optional<Matrix<Complex>> better = paired_left(y, overlap);
      if (better) normalize_vectors(*better);
      paired = better && count_residuals_above(1, problem_, Op::kAdjoint, values, *better) == 0;
      if (paired) set_columns<Complex>(*better, cluster, found_.left);
      all = all && paired;
    }
    return all;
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

// For values that keep the rules of a whole spectrum: each once, and conjugates side by side.
std::optional<Eigensystem> settled(const Problem& problem, const Candidate& candidate,
                                   std::span<const Index> which, Sides sides,
                                   const Context& context) {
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
  const Clusters tight(found->values, problem.resolution(found->values));
  // A new basis is right only in norm, and LAPACK's can be better than that.
  if (!candidate.is_lapack) {
    for (const Op side : {Op::kPlain, Op::kAdjoint}) settler.choose_bases(tight, side, normal);
  }
  if (problem.real) respect_conjugation(found->values, found->right);
  if (normal) settler.make_all_orthonormal();
  if (!normal && sides.left && sides.right) {
    // Pairing changes nothing where vectors are accurate, so it is safe for a graded matrix too.
    const Resolution reach = problem.resolution(found->values, true).widened();
    if (!settler.pair_off(Clusters(found->values, reach.times(kPairedReach))))
      settler.pair_off(tight);
  }
  if (problem.real || normal || sides.left || tight.count() < std::ssize(which)) tidy(problem.real);
  if (normal && sides.left)
    found->left = sides.right ? found->right : std::exchange(found->right, {});
  return found;
}

}  // namespace

std::optional<Eigensystem> vectors_of(const Problem& problem, const Candidate& candidate,
                                      std::span<const Index> which, Sides sides,
                                      const Context& context) {
  const std::vector<Complex>& values = candidate.values;
  // A part of a cluster cannot be paired off by itself, so vectors that are at hand are all taken.
  std::vector<char> needed(values.size(), candidate.holds_vectors && !which.empty() ? 1 : 0);
  bool in_pairs = true;
  for (Index j = 0; j < std::ssize(which); ++j) {
    const double side = problem.real ? values[which[j]].imag() : 0;
    const Index to_partner = side > 0 ? 1 : side < 0 ? -1 : 0;
    needed[which[j]] = needed[which[j] + to_partner] = 1;
    in_pairs = in_pairs && j + to_partner >= 0 && j + to_partner < std::ssize(which) &&
               which[j + to_partner] == which[j] + to_partner;
  }
  std::vector<Index> all = first_indices(std::ssize(values));
  std::erase_if(all, [&](Index i) { return needed[i] == 0; });
  if (in_pairs && all == ascending(which))
    return settled(problem, candidate, which, sides, context);
  std::optional<Eigensystem> found = settled(problem, candidate, all, sides, context);
  if (!found) return {};
  std::vector<Index> places;
  places.reserve(which.size());
  for (const Index i : which) places.push_back(std::ranges::lower_bound(all, i) - all.begin());
  return Eigensystem{picked(values, which), columns_of(found->left, places),
                     columns_of(found->right, places), 1, found->mended};
}

}  // namespace bt
