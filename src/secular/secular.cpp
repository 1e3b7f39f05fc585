#include "secular/secular.hpp"

#include "iterate/aberth.hpp"
#include "iterate/conjugates.hpp"
#include "linalg/clusters.hpp"
#include "linalg/tolerance.hpp"
#include "secular/bordered.hpp"
#include "secular/deflation.hpp"

namespace bt {
namespace {

using kernels::kPack;

// A root of multiplicity m gains a digit in about m iterations, and the last few cost little.
constexpr Index kMostIterations = 1000;
constexpr Index kMostCorrections = 100;
// With work for fewer evaluations a root than this, the iteration seldom ends.
constexpr double kFewestCorrections = 8;
// A guess that needs more than this was too poor for its root to be told from the others.
constexpr Index kMostFollowing = 40;
// No eigenvalue lies beyond this radius.
constexpr double kRim = 4;
// A step below this part of the offset keeps its pole, which stays the nearest to within a tenth
// even if every iteration takes such a step.
constexpr double kCreep = 0.1 / kMostIterations;
// A start moves by up to this part of its offset, so that none is real or equal to another.
constexpr double kShake = 0.05;
// Packs of points in a task for k = 1, and the fewest tasks that share a job well.
constexpr Index kTaskSize = 64;
// A guess is cut down to this, whose square is finite.
constexpr double kFarthestGuess = 1e100;
// Leaves of the tree that matches guesses to poles.
constexpr Index kGuessLeaf = 16;
// A root is rough if its error is above the forward promise, and above this many roundings of its
// offset, which is what its entries allow any method.
constexpr double kRoughRoundings = 1e3;
// An imaginary part below this part of the offset is taken from the vector instead. That formula
// errs by the square of the ratio, and the offset by eps over it.
constexpr double kNarrow = 1e-4;

class Secular : public Equation {
 public:
  Secular(const Factored& a, Index uses, const Context& context)
      : a_(a),
        k_(a.x.cols()),
        context_(context),
        sum_(a.d, a.x, a.y, uses, context),
        clear_(a.order()) {}

  // The poles, each moved by its first-order change, but not far past its neighbours.
  std::vector<Point> cold_start() {
    std::vector<Point> poles;
    poles.reserve(a_.order());
    for (const Index i : sum_.tree().order()) poles.push_back({0, a_.d[i], group_of(i).first});
    std::vector<Point> start = poles;
    for_each(poles, [&](Index at, const Local& local) {
      const Index i = sum_.tree().order()[at];
      const Index j = k_ + i - local.group.first;
      const double gap = 1 / local.pack.crowd(local.lane).nearness;
      clear_[i] = gap / 2;
      const double unit = 1 / local.m.left(j) / local.m.right(j);
      Complex offset = unit / local.m.inverse()(j, j);
      if (!is_finite(offset) || max_part(offset) < kEps * unit) offset = unit;
      const double size = std::abs(offset);
      const double shake = local.group.size > 1 ? kShake : kShake * std::min(1.0, size / gap);
      offset *= std::min(1.0, static_cast<double>(k_) * gap / size);
      start[at].offset =
          offset * (1.0 + std::polar(shake, kGoldenAngle * static_cast<double>(at + 1)));
    });
    context_.each(a_.order(), [&](Index at) { start[at] = moved(start[at], 0); });
    return start;
  }

  Point moved(const Point& from, Complex step) const override {
    Point to{from.offset - step, from.base, from.anchor};
    if (!(max_part(to.value()) <= kRim))
      return anchored({std::polar(kRim, std::arg(is_finite(step) ? to.value() : from.value()))});
    const bool creeps = step != 0.0 && max_part(step) < kCreep * max_part(to.offset);
    return creeps || 2 * max_part(to.offset) < clear_[to.anchor] ? to : anchored(to);
  }

  void evaluate(std::span<const Point> points, Correction* corrections) override {
    for_each(points, [&](Index i, const Local& local) {
      const Bordered& m = local.m;
      // p' / p = trace(M^-1 M') + the sum over the other poles, times a unit that keeps it finite.
      Complex outside = local.pack.crowd(local.lane).sum;
      for (Index a = 0; a < k_; ++a) {
        for (Index b = 0; b < k_; ++b)
          outside +=
              m.inverse()(b, a) * (local.pack.squared(local.lane, a, b) * m.left(a) * m.right(b));
      }
      double unit = 1;
      for (Index j = k_; j < m.order(); ++j) unit = std::min(unit, 1 / m.left(j) / m.right(j));
      Complex slope = unit * outside;
      for (Index j = k_; j < m.order(); ++j)
        slope -= m.inverse()(j, j) * (unit * m.left(j) * m.right(j));
      const double resolution = 2 * kEps * max_part(points[i].offset);
      const double singularity = 2 * kEps * m.inverse_norm();
      const Complex newton = unit / slope;
      corrections[i] = is_finite(newton)
                           ? Correction{newton, singularity * std::abs(newton), resolution}
                           : Correction{kRim, 0, resolution};
    });
  }

  // With X = Y G and c = Y^H v, Im z = Im(c^H G c) / |v|^2, which has no cancellation. Where z is
  // nearly real beside its distance from the poles, |v|^2 comes from the sum for F'.
  void sharpen_widths(std::span<Point> points) const {
    const Matrix<Complex> loss = combine<Complex>(-0.5 * kI, a_.core, 0.5 * kI, adjoint(a_.core));
    for_each(points, [&](Index i, const Local& local) {
      const Bordered& m = local.m;
      const Index col = m.peak().first;
      Matrix<Complex> v(m.order(), 1);
      for (Index j = 0; j < m.order(); ++j)
        v(j, 0) = m.inverse()(j, col) / m.inverse_norm() * m.right(j);
      normalize(v);
      const ConstView<Complex> c = v.top(k_);
      const Matrix<Complex> image = product(a_.core, c);
      double squares = sum_squares(v.below(k_));
      for (Index a = 0; a < k_; ++a) {
        for (Index b = 0; b < k_; ++b)
          squares += (conj(image(a, 0)) * local.pack.squared(local.lane, a, b) * c(b, 0)).real();
      }
      const double width = inner(c, product(loss, c))(0, 0).real() / squares;
      if (std::abs(width) <= 2 * kNarrow * max_part(points[i].offset)) points[i].offset.imag(width);
    });
  }

 private:
  // What is known at one point.
  struct Local {
    const CauchySum::Pack& pack;
    Index lane;
    Range group;
    const Bordered& m;
  };

  Point anchored(const Point& z) const {
    const Index i = sum_.tree().order()[sum_.tree().nearest(z)];
    return {z - a_.d[i], a_.d[i], group_of(i).first};
  }

  Range group_of(Index i) const {
    Range group{i, 1};
    while (group.first > 0 && a_.d[group.first - 1] == a_.d[i]) --group.first;
    while (group.end() < a_.order() && a_.d[group.end()] == a_.d[i]) ++group.size;
    return group;
  }

  void assemble(const Local& local, const Point& z, Bordered& m) const {
    m.reset(k_, local.group.size);
    const View<Complex> to = m.entries();
    for (Index a = 0; a < k_; ++a) {
      m.size(a) = 1 + local.pack.size(local.lane, a);
      for (Index b = 0; b < k_; ++b)
        to(a, b) = (a == b ? 1.0 : 0.0) - local.pack.weighted(local.lane, a, b);
    }
    for (Index j = k_, i = local.group.first; j < m.order(); ++j, ++i) {
      to(j, j) = -z.offset;
      for (Index a = 0; a < k_; ++a)
        std::tie(to(j, a), to(a, j)) = std::pair(a_.x(i, a), -conj(a_.y(i, a)));
    }
    m.equilibrate();
    m.invert();
  }

  // Calls visit(i, local) for each point, from many threads.
  template <class Visit>
  void for_each(std::span<const Point> points, Visit visit) const {
    const Index count = std::ssize(points);
    const Index size =
        kPack * std::clamp<Index>(std::min(kTaskSize / k_, count / kTaskSize), 1, kTaskSize);
    context_.parallel(divide_up(count, size), [&](Index task, Index) {
      CauchySum::Pack pack(sum_);
      Bordered m;
      for (Index first = task * size; first < std::min(count, (task + 1) * size); first += kPack) {
        const Index lanes = std::min(kPack, count - first);
        pack.evaluate(points.subspan(first, lanes));
        for (Index lane = 0; lane < lanes; ++lane) {
          const Local local{pack, lane, group_of(points[first + lane].anchor), m};
          assemble(local, points[first + lane], m);
          visit(first + lane, local);
        }
      }
    });
  }

  const Factored& a_;
  Index k_;
  const Context& context_;
  CauchySum sum_;
  std::vector<double> clear_;  // within this distance of a pole no other is nearer; 0 if not known
};

// The guesses in a's units, each constant eigenvalue in place of the guess nearest to it. `places`
// receives where the others are.
std::vector<Complex> spend_on_constants(const Factored& a, const Deflated& parts,
                                        std::span<const Complex> guesses,
                                        std::vector<Index>& places, const Context& context) {
  std::vector<Complex> values(guesses.size());
  std::ranges::transform(guesses, values.begin(), [&](Complex z) {
    z = scale2(z, -a.exponent);
    return max_part(z) < kFarthestGuess ? z : kFarthestGuess;
  });
  places = first_indices(a.order());
  if (parts.constant.empty()) return values;
  PointTree tree(values, kGuessLeaf, context);
  for (const Index i : parts.constant) {
    const Index spent = tree.order()[tree.take_nearest(a.d[i])];
    values[spent] = a.d[i];
    places[spent] = -1;
  }
  std::erase(places, -1);
  return values;
}

std::vector<Point> warm_start(const Secular& secular, const Factored& a, const Deflated& parts,
                              std::span<const Complex> guesses, const Context& context) {
  std::vector<Index> places;
  const std::vector<Complex> values = spend_on_constants(a, parts, guesses, places, context);
  std::vector<Point> start(places.size());
  context.each(std::ssize(places), [&](Index i) {
    start[i] = secular.moved({scale2(values[places[i]], -parts.rest.exponent)}, 0);
  });
  return start;
}

// The operations in one evaluation at each root. The sums run in SIMD lanes, and the bordered
// matrix has a row for each of the equal poles.
double work_of_pass(const Factored& a) {
  Index group = 1;
  for (Index i = 1, run = 1; i < a.order(); ++i) {
    run = a.d[i] == a.d[i - 1] ? run + 1 : 1;
    group = std::max(group, run);
  }
  const double n = ratio(a.order(), 1);
  return n * (2 * abs2(ratio(a.x.cols(), 1)) * n + 10 * std::pow(a.x.cols() + group, 3));
}

void sharpen_narrow(const Secular& secular, std::vector<Point>& z) {
  const auto narrow = [](const Point& root) {
    return std::abs(root.offset.imag()) < kNarrow * std::abs(root.offset.real());
  };
  std::vector<Point> chosen;
  std::ranges::copy_if(z, std::back_inserter(chosen), narrow);
  secular.sharpen_widths(chosen);
  auto next = chosen.begin();
  for (Point& root : z) root = narrow(root) ? *next++ : root;
}

}  // namespace

void SecularRoots::pair_up() {
  std::vector<Complex> values(points.size());
  std::ranges::transform(points, values.begin(), &Point::value);
  const std::vector<Index> partner = conjugate_partners(values);
  SecularRoots paired{exponent, rank, {}, {}, {}, rough};
  for (Index i = 0; i < std::ssize(points); ++i) {
    Point z = points[i];
    if (partner[i] == i ||
        std::max(std::abs(values[i].imag()), std::abs(values[partner[i]].imag())) <=
            Clusters::kErrors * std::min(errors[i], errors[partner[i]])) {
      z.offset.imag(-z.base.imag());
      paired.points.push_back(z);
      paired.errors.push_back(errors[i] + std::abs(values[i].imag()));
    } else if (!std::signbit(values[i].imag())) {
      paired.points.insert(paired.points.end(), {z, {conj(z.offset), conj(z.base)}});
      paired.errors.insert(paired.errors.end(), 2, errors[i]);
    }
  }
  *this = std::move(paired);
}

bool follow_roots(const Factored& a, std::span<Complex> all, std::span<const Index> rows,
                  Index& steps, const Context& context) {
  const Deflated parts = deflate(a);
  const Factored& rest = parts.rest;
  std::vector<Index> places;
  std::vector<Complex> values = spend_on_constants(a, parts, all, places, context);
  std::vector<Point> start;
  std::vector<Index> active;
  for (const Index place : places) {
    if (std::ranges::binary_search(rows, place)) active.push_back(std::ssize(start));
    start.push_back({scale2(values[place], -rest.exponent)});
  }
  if (!active.empty()) {
    Secular secular(rest, std::ssize(active), context);
    for (const Index i : active) start[i] = secular.moved(start[i], 0);
    Aberth iteration(std::move(start), context);
    const bool converged = iteration
                               .run(secular,
                                    {.most_iterations = kMostFollowing,
                                     .most_corrections = kMostFollowing,
                                     .knows_noise = true},
                                    active)
                               .empty();
    steps += iteration.steps();
    if (!converged) return false;
    for (const Index i : active)
      values[places[i]] = scale2(iteration.points()[i].value(), rest.exponent);
  }
  for (const Index row : rows) all[row] = scale2(values[row], a.exponent);
  return true;
}

std::optional<SecularRoots> secular_roots(const Factored& a, std::span<const Complex> start,
                                          Effort effort, const Context& context) {
  const Deflated parts = deflate(a);
  const Factored& rest = parts.rest;
  SecularRoots roots{a.exponent, a.x.cols(), {}, {}, {}, parts.blurred ? 1 : 0};
  roots.points.reserve(a.order());
  for (const Index i : parts.constant) roots.points.push_back({0, a.d[i]});
  roots.errors.resize(roots.points.size());
  if (rest.order() == 0) return roots;
  const double norm = rest.norm();
  const double passes = effort.most_work / work_of_pass(rest);
  if (passes < kFewestCorrections) return {};
  const double needed = ratio(kMostCorrections + rest.x.cols() * kMostIterations / rest.order(), 1);

  Secular secular(rest, rest.order(), context);
  Aberth iteration(
      start.empty() ? secular.cold_start() : warm_start(secular, a, parts, start, context),
      context);
  const bool found =
      iteration.find_all(secular, {.most_iterations = kMostIterations,
                                   .most_corrections = static_cast<Index>(std::min(passes, needed)),
                                   .stage = "eigenvalues",
                                   .knows_noise = true});
  effort.steps += iteration.steps();
  if (!found) return start.empty() ? std::nullopt : secular_roots(a, {}, effort, context);

  std::vector<Point> z = iteration.points();
  if (!rest.core.empty()) sharpen_narrow(secular, z);
  for (Index i = 0; i < rest.order(); ++i) {
    const double rounding = kEps * max_part(z[i].offset);
    const double error = iteration.state(i).error + iteration.state(i).noise + rounding;
    if (error > kForwardError * max_part(z[i].value()) && error > kRoughRoundings * rounding &&
        error > kEps * kEps * norm)
      ++roots.rough;
    roots.points.push_back({scale2(z[i].offset, rest.exponent), a.d[parts.origin[z[i].anchor]]});
    roots.errors.push_back(scale2(error, rest.exponent));
  }
  return roots;
}

}  // namespace bt
