#include "roots/roots.hpp"

#include <numeric>

#include "iterate/simultaneous.hpp"
#include "linalg/tolerance.hpp"
#include "roots/polynomial.hpp"

namespace bt {
namespace {

constexpr Index kMostIterations = 300;
// A root whose condition number is above this goes on in twice the precision.
constexpr double kIllConditioned = 100;

class RootFinder {
 public:
  RootFinder(const Polynomial& p, const Context& context)
      : p_(p),
        context_(context),
        z_(p.starting_points()),
        error_(z_.size(), kInfinity),
        rough_(z_.size(), 1) {}

  // Iterates on the roots that are still rough.
  void iterate(bool careful) {
    std::vector<Index> active;
    for (Index i = 0; i < p_.degree(); ++i) {
      if (rough_[i] != 0) active.push_back(i);
    }
    std::vector<Complex> next(z_.size());
    std::vector<char> done(z_.size());
    for (Index iteration = 0; iteration < kMostIterations && !active.empty(); ++iteration) {
      context_.report(careful ? "refine roots" : "roots",
                      1 - ratio(std::ssize(active), p_.degree()));
      const Index inside = std::stable_partition(active.begin(), active.end(),
                                                 [&](Index i) { return !p_.outside(z_[i]); }) -
                           active.begin();
      const Index size = careful ? 1 : Polynomial::kBatch;
      const Index first_batches = divide_up(inside, size);
      const Index batches = first_batches + divide_up(std::ssize(active) - inside, size);
      const bool worth_threads = batches * p_.degree() > 2000;
      (worth_threads ? context_ : Context()).parallel(batches, [&](Index batch, Index) {
        const Index first =
            batch < first_batches ? batch * size : inside + (batch - first_batches) * size;
        const Index end =
            std::min(first + size, batch < first_batches ? inside : std::ssize(active));
        step(std::span(active).subspan(first, end - first), careful, iteration, next, done);
      });
      for (const Index i : active) z_[i] = next[i];
      std::erase_if(active, [&](Index i) { return done[i] != 0; });
    }
    for (const Index i : active) {
      if (careful && !is_root(z_[i])) give_up();
    }
  }

  std::vector<Root> roots() const {
    std::vector<Root> result(p_.degree());
    for (Index i = 0; i < p_.degree(); ++i) result[i] = {z_[i], error_[i]};
    return result;
  }

  // For real coefficients. A conjugate has the residual of its partner, so only values that are
  // moved onto the real axis need a check.
  std::vector<Root> paired_roots() const {
    std::vector<Root> result;
    std::vector<Root> real;
    std::vector<Root> unpaired;
    const auto add_pair = [&](Root root, Root other) {
      const Complex upper{root.value.real(), std::abs(root.value.imag())};
      const double error =
          std::min(root.error, other.error + std::abs(root.value - conj(other.value)));
      result.insert(result.end(),
                    {{upper, error}, {upper.imag() == 0 ? upper : conj(upper), error}});
    };
    const std::vector<Index> partner = conjugate_partners(z_);
    for (Index i = 0; i < p_.degree(); ++i) {
      const Root root{z_[i], error_[i]};
      const double moved = std::abs(z_[i].imag());
      if (partner[i] > i) add_pair(root, {z_[partner[i]], error_[partner[i]]});
      if (partner[i] != i) continue;
      if (moved <= kEps * std::abs(z_[i]) / 4 || is_root(z_[i].real())) {
        real.push_back({z_[i].real(), error_[i] + moved});
      } else {
        unpaired.push_back(root);
      }
    }
    // Where twice the precision resolves nothing, a cloud of values can be lopsided.
    if (unpaired.size() % 2 != 0) {
      if (real.empty()) give_up();
      const auto vaguest = std::ranges::max_element(real, {}, &Root::error);
      unpaired.push_back(*vaguest);
      real.erase(vaguest);
    }
    for (std::size_t i = 0; i < unpaired.size(); i += 2) add_pair(unpaired[i], unpaired[i + 1]);
    result.insert(result.end(), real.begin(), real.end());
    return result;
  }

 private:
  [[noreturn]] static void give_up() {
    fail(BLOCKTRI_NO_CONVERGENCE, "the roots did not converge in ", kMostIterations, " iterations");
  }

  // Whether z is well within the documented bound on the residual.
  bool is_root(Complex z) const {
    const Value value = p_.evaluate_carefully(z);
    return value.residual <=
           3 * error_unit(p_.degree()) + (p_.chebyshev() ? kEps * value.slope : 0);
  }

  // The kernel squares distances, which roots of extreme size would overflow.
  Crowd careful_crowd(Index i) const {
    Crowd crowd{0, 0};
    for (Index j = 0; j < p_.degree(); ++j) {
      if (j == i || z_[j] == z_[i]) continue;
      const Complex term = 1.0 / (z_[i] - z_[j]);
      crowd = {crowd.sum + term, std::max(crowd.nearness, 2 * max_part(term))};
    }
    return crowd;
  }

  void step(std::span<const Index> batch, bool careful, Index iteration, std::vector<Complex>& next,
            std::vector<char>& done) {
    std::array<Complex, Polynomial::kBatch> storage;
    std::array<Value, Polynomial::kBatch> values{};
    std::array<Crowd, Polynomial::kBatch> around{};
    const std::span<Complex> points(storage.data(), batch.size());
    std::ranges::transform(batch, points.begin(), [&](Index i) { return z_[i]; });
    if (careful) {
      values[0] = p_.evaluate_carefully(points[0]);
    } else {
      p_.evaluate(points, values.data());
    }
    if (p_.is_moderate()) {
      crowds(z_, points, batch, around.data());
    } else {
      around[0] = careful_crowd(batch[0]);
    }
    for (std::size_t j = 0; j < batch.size(); ++j) {
      next[batch[j]] = z_[batch[j]];
      done[batch[j]] = static_cast<char>(
          advance(batch[j], values[j], around[j], careful, iteration, next[batch[j]]));
    }
  }

  // Moves z, the approximation i. Returns whether it is done at this precision.
  bool advance(Index i, const Value& value, const Crowd& crowd, bool careful, Index iteration,
               Complex& z) {
    const auto n = static_cast<double>(p_.degree());
    const double size = max_part(z);
    const double scale = p_.chebyshev() ? std::max(size, 1.0) : size;
    const double noise = careful ? 4 * n * kEps * kEps : 2 * kEps;
    const bool converged = value.residual <= noise + (careful ? 1 : 2) * kEps * value.slope;
    // Some root lies within n |p / p'|, and within about |p / p'| if the others are far away.
    const double blur =
        value.residual == 0 && careful ? 0 : (value.residual + std::sqrt(n) * noise) * value.unit;
    const bool isolated = crowd.isolated(blur);
    error_[i] = (isolated ? 2 : n) * blur + 2 * kEps * size;
    if (converged) {
      rough_[i] = static_cast<char>(!isolated || !(value.unit <= kIllConditioned * scale));
      if (isolated && is_finite(value.newton)) z -= value.newton;
      return true;
    }
    // At a critical point any push will do.
    const Complex newton = is_finite(value.newton) ? value.newton : scale;
    const Complex moved = z - aberth_step(newton, crowd, i, iteration);
    const bool usable = is_finite(moved) && moved != 0.0 && (careful || max_part(moved) < 1e100);
    z = usable ? moved : z * Complex{0.3, 0.4};
    return false;
  }

  const Polynomial& p_;
  const Context& context_;
  std::vector<Complex> z_;
  std::vector<double> error_;
  std::vector<char> rough_;
};

}  // namespace

std::vector<Root> polynomial_roots(std::vector<Complex> coefficients, bool chebyshev,
                                   const Context& context) {
  const auto nonzero = [](Complex a) { return a != 0.0; };
  while (!nonzero(coefficients.back())) coefficients.pop_back();
  const auto first = chebyshev ? coefficients.begin() : std::ranges::find_if(coefficients, nonzero);
  std::vector<Root> roots(first - coefficients.begin(), Root{0, 0});
  coefficients.erase(coefficients.begin(), first);
  if (coefficients.size() == 1) return roots;

  const bool real = std::ranges::all_of(coefficients, [](Complex a) { return a.imag() == 0; });
  const Polynomial p(std::move(coefficients), chebyshev);
  RootFinder finder(p, context);
  if (p.is_moderate()) finder.iterate(false);
  finder.iterate(true);
  const std::vector<Root> others = real ? finder.paired_roots() : finder.roots();
  roots.insert(roots.end(), others.begin(), others.end());
  return roots;
}

}  // namespace bt
