// The order of the methods for motions.
#include "band/contour.hpp"
#include "band/exponential.hpp"
#include "solve/plan/rules.hpp"

namespace bt {
namespace {

// Whether the quadrature holds on every ray, and costs fewer multiplications than `rival`.
bool contour_pays(const Problem& problem, const std::vector<Ray>& rays, Index m, double rival) {
  // Its nodes for each time, and what a refined solve costs for each row beside its band.
  constexpr double kSolves = 28;
  constexpr double kRowOverhead = 100;
  if (moves_on_form(problem) || !problem.matrix().is_sparse()) return false;
  const std::optional<std::pair<Index, Index>> band = own_band(problem);
  if (!band) return false;
  const auto [kl, ku] = *band;
  // The other methods keep the slow motions of a triangular matrix to the last digit.
  if (std::min(kl, ku) == 0 && problem.n <= kLargestFormed) return false;
  const double row = ratio((kl + 4 * m) * (kl + ku), 1) + kRowOverhead * ratio(m, 1);
  double cost = 0;
  for (const Ray& ray : rays) cost += kSolves * ratio(std::ssize(ray.members) * problem.n, 1) * row;
  return cost < rival && std::ranges::all_of(rays, [&](const Ray& ray) {
           return ray.length <=
                  quadrature_reach(problem.matrix(), problem.invariants.exponent, ray.direction);
         });
}

}  // namespace

std::vector<TimeMethod> time_plan(const Problem& problem, const Generator& a,
                                  std::span<const Complex> times, Index m) {
  using enum TimeMethod;
  // Costs are in complex multiplications of a band product. A step has this many products, and each
  // an overhead.
  constexpr double kTerms = 25;
  constexpr double kOverhead = 300;
  // Over n^3: a real and a complex dense product, and the eigenvectors with and without structure.
  constexpr double kRealProduct = 0.1;
  constexpr double kProduct = 0.4;
  constexpr double kFastModes = 2;
  constexpr double kSlowModes = 20;
  constexpr double kProductsInSeries = 8;
  // About ten hours, and for a second method a minute.
  constexpr double kEndless = 1e14;
  constexpr double kPatience = 1e11;
  // Below this order squaring takes milliseconds, and it errs least.
  constexpr Index kSmallestForModes = 200;
  const double cube = std::pow(problem.n, 3);
  double steps = 0;
  double squaring = 0;
  const std::vector<Ray> rays = rays_of(times);
  for (const Ray& ray : rays) {
    const double reach = a.norm() * ray.length;
    steps += (reach / kStepNorm + ratio(std::ssize(ray.members), 1)) * kTerms * ratio(m, 1) *
             (a.cost() + kOverhead);
    squaring += (std::log2(1 + reach) + kProductsInSeries) * cube *
                (problem.real && ray.direction.imag() == 0 ? kRealProduct : kProduct);
  }
  std::vector<TimeMethod> plan;
  if (problem.n >= kSmallestForModes &&
      contour_pays(problem, rays, m, std::min({steps, squaring, kFastModes * cube})))
    plan.push_back(kContour);
  if (!may_form(problem, false) || (problem.n > kLargestFormed && !plan.empty())) {
    if (steps < (plan.empty() ? kEndless : kPatience)) plan.push_back(kSteps);
    return plan;
  }
  const bool structured = problem.form != nullptr
                              ? problem.form->report().matrix_class != BLOCKTRI_CLASS_NONE
                              : problem.make_modes || problem.is_normal();
  if (problem.n >= kSmallestForModes &&
      cube * (structured ? kFastModes : kSlowModes) < std::min(steps, squaring) &&
      problem.grading().even)
    plan.push_back(kModes);
  if (steps < squaring) plan.push_back(kSteps);
  if (steps >= squaring || problem.n <= kLargestFormed) plan.push_back(kSquaring);
  return plan;
}

bool steps_beat_contour(double reach) { return reach * kEps < kQuadratureError; }

// That is where the structure has rigid modes, or massless ones that are no single unknowns. In the
// caller's coordinates, rounding gives the first a stiffness and the second a mass of either sign.
bool moves_in_modes(const Problem& problem, const Modal& modal) {
  std::vector<bool> has_mass(problem.n);
  problem.coefficients()[2].for_each_of_s([&](Index i, Index, Complex) { has_mass[i] = true; });
  return modal.device.empty() &&
         (!problem.rigid.empty() ||
          std::ranges::count(modal.modes, 2, &Mode::degree) < std::ranges::count(has_mass, true));
}

// A form keeps A wherever T may answer worse.
bool moves_on_form(const Problem& problem) {
  return problem.form != nullptr && !problem.form->original;
}

}  // namespace bt
