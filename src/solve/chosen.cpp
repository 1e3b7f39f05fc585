#include "solve/chosen.hpp"

#include "iterate/point_tree.hpp"
#include "linalg/tolerance.hpp"

namespace bt {
namespace {

// A chosen value must lie this near to an eigenvalue, beside the largest. Two runs can differ by
// that much at a double eigenvalue.
constexpr double kChosenReach = 1e-7;
constexpr Index kSearchLeaf = 16;

}  // namespace

std::vector<Complex> with_conjugates(const Problem& problem, std::span<const Complex> chosen) {
  std::vector<Complex> values(chosen.begin(), chosen.end());
  if (!problem.real) return values;
  const Resolution resolution = problem.resolution(chosen);
  for (Complex& z : values) z.imag(std::abs(z.imag()) > resolution.at(z) ? std::abs(z.imag()) : 0);
  const Clusters clusters(values, resolution);
  std::vector<Complex> closed;
  for (Index c = 0; c < clusters.count(); ++c) {
    // Those from the two half-planes are each other's conjugates, so the larger number is kept.
    std::array<std::vector<Complex>, 2> halves;
    for (const Index i : clusters[c])
      (values[i].imag() == 0 ? closed : halves[chosen[i].imag() > 0 ? 0 : 1]).push_back(values[i]);
    for (const Complex z : halves[halves[0].size() < halves[1].size() ? 1 : 0])
      closed.insert(closed.end(), {z, conj(z)});
  }
  return closed;
}

std::vector<Index> matches(const Problem& problem, std::span<const Complex> chosen,
                           const std::vector<Complex>& values, const Context& context) {
  const int exponent = exponent_of(largest_part(as_column(values)));
  const Resolution resolution = problem.resolution(values, true).times(-exponent);
  PointTree tree(scale2(values, -exponent), kSearchLeaf, context);
  std::vector<Index> which;
  for (const Complex z : scale2(chosen, -exponent)) {
    const auto distance = [&](Index at) {
      return at < 0 ? kInfinity : max_part(tree.points()[at] - z);
    };
    const Index nearest = max_part(z) < 1 / kEps ? tree.nearest({z}) : -1;
    if (!(distance(nearest) <= kChosenReach)) break;
    const Index untaken = tree.take_nearest(z);
    const bool same =
        distance(untaken) <=
        std::min(kChosenReach, kAllowedFactor * distance(nearest) + 2 * resolution.at(z));
    which.push_back(tree.order()[same ? untaken : nearest]);
  }
  return which;
}

void refuse_chosen(const Job& job) {
  fail(BLOCKTRI_BAD_ARGUMENT, "w[", job.unmatched,
       "] = ", job.question.chosen.value()[job.unmatched],
       job.problem.kind == Problem::Kind::kModel
           ? " is not an eigenvalue at this gain: pass values from blocktri_model_eigenvalues"
           : " is not an eigenvalue to working precision: pass values from blocktri_eigenvalues");
}

}  // namespace bt
