#include "solve/sparse_model.hpp"

#include <map>

#include "linalg/sets.hpp"
#include "solve/certify.hpp"
#include "solve/sparse_sketches.hpp"
#include "solve/structure_model.hpp"
#include "vibration/modes.hpp"
#include "vibration/sparse_response.hpp"

namespace bt {
namespace {

// Eigenvalues this near, relative to their size, are taken for one.
constexpr double kSameValue = 1e-7;
// With beta K in D, the high modes are overdamped, and each has an eigenvalue near -1 / beta. Real
// eigenvalues from this near to it on are left out.
constexpr double kNearPileUp = 1e-3;

// The small structure's answer on one level.
struct Climb {
  const Projection* level = nullptr;
  Index index = 0;
  Eigen small;
  std::vector<Index> which;  // the eigenvalues that the caller gets
  double verified = 0;       // the modulus up to which all pass
  Index untrusted = 0;
};

class SparseModel : public Model {
 public:
  SparseModel(std::vector<Sparse> kdm, const Matrix<double>& b, double ratio, Index count,
              CallerSolver solver, const Context& context)
      // A damper adds at most two branches that come in from far away, and a pair is not split.
      : Model(b.rows(), 2 * (count + b.cols() + 1), b.cols(), true),
        structure_(std::move(kdm), b, std::move(solver), context),
        ratio_(ratio),
        count_(count),
        bases_(structure_, count, ratio, context) {
    const SparseDamping& split = structure_.split();
    report_.route = BLOCKTRI_MODEL_SPARSE;
    if (split.complete) {
      report_.alpha = split.terms.alpha;
      report_.beta = split.terms.beta;
      report_.damper_rank = split.terms.dampers.cols();
    }
    report_.data_error = std::max(bases_.data_error(), split.terms.data_error);
    for (Index i = 0; i < report_.n; ++i)
      report_.massless_modes += structure_.part(kMass).at(i, i) == 0 ? 1 : 0;
    const Climb undamped = climb(bases_, Matrix<Complex>(report_.k, report_.k), {}, context);
    first_level_ = undamped.index;
    report_.rigid_modes = undamped.level->rigid;
    note_ = bases_.is_modal()                      ? ""
            : !structure_.is_symmetric(kMass)      ? kUnsymmetricMass
            : !structure_.is_symmetric(kStiffness) ? kUnsymmetricStiffness
            : !bases_.has_modes()                  ? "M or K is indefinite"
            : !structure_.is_symmetric(kDamping)   ? kUnsymmetricDamping
                                                   : "D is not alpha M + beta K plus a few dampers";
  }

  bool is_structure() const override { return true; }

  // Only for the certifier, which needs no more than the sketches.
  Problem at(Gain gain) const override {
    Problem problem = problem_at(gain);
    problem.degree = 2;
    problem.tolerance = std::max(report_.data_error, ratio_ > 0 ? kRatioBackward / 3 : 0);
    return problem;
  }

  Eigen eigen(Gain gain, const Question& question, const Context& context) const override {
    const Wanted& wanted = question.wanted;
    const bool needs_left = wanted.sides().left || question.ports;
    const Bases& bases = needs_left && !structure_.is_symmetric() ? two_sided(context) : bases_;
    Climb found = climb(bases, gain, {{.left = needs_left}, {}, {}, question.ports}, context);
    if (question.chosen) found.which = matches(found, *question.chosen);
    const std::vector<Index>& which = found.which;
    const Index count = std::ssize(which);
    Eigen eigen;
    eigen.values = picked(found.small.values, which);
    eigen.outcome = found.small.outcome;
    eigen.outcome.from_matrix = std::min(eigen.outcome.from_matrix, count);
    eigen.outcome.fallbacks = std::min(eigen.outcome.fallbacks, count);
    if (wanted.condition) eigen.condition = condition_numbers(found, gain, context);
    if (wanted.left || wanted.right) {
      Problem whole = at(gain);
      whole.make_sketches = [&] {
        return sketches_with(structure_, bases, *found.level, gain, context);
      };
      for (const Op side : {Op::kPlain, Op::kAdjoint}) {
        const bool right = side == Op::kPlain;
        if (!(right ? wanted.right : wanted.left)) continue;
        Matrix<Complex>& vectors = right ? eigen.right : eigen.left;
        vectors = bases.expand(*found.level,
                               columns_of(right ? found.small.right : found.small.left, which));
        if (whole.real) respect_conjugation(eigen.values, vectors);
        normalize_vectors(vectors);
        found.untrusted =
            std::max(found.untrusted, count_residuals_above(1, whole, side, eigen.values, vectors));
      }
    }
    if (question.ports) {
      const Index m = question.ports->first.cols();
      eigen.residues = Matrix<Complex>(question.ports->second.rows(), m * count);
      for (Index j = 0; j < count; ++j)
        copy(found.small.residues.columns(which[j] * m, m), eigen.residues.columns(j * m, m));
    }
    eigen.outcome.untrusted = eigen.uncertified = std::min(found.untrusted, count);
    return eigen;
  }

  ShiftOutcome response(Gain gain, ConstView<Complex> b, ConstView<Complex> c,
                        std::span<const Complex> shifts, View<Complex> g,
                        const Context& context) const override {
    const Index m = b.cols();
    fill(g, 0.0);
    if (g.empty() || largest_part(b) == 0) return {};
    const bool can_factor = structure_.has_own_solver() && ratio_ == 0;
    std::vector<double> errors =
        projected_response(*for_loads(loads_of(b.top(report_.n), c.columns(0, report_.n)), context),
                           gain, b, c, shifts, g, !can_factor, context);
    std::vector<Index> again;
    for (Index at = 0; at < std::ssize(shifts); ++at) {
      if (report_.rigid_modes > 0 && shifts[at] == 0.0 && is_free(gain, context)) {
        errors[at] = kInfinity;
      } else if (can_factor && errors[at] > kResponseError) {
        again.push_back(at);
      }
    }
    ShiftOutcome outcome{{}, std::ssize(again)};
    if (!again.empty()) {
      const std::vector<Complex> points = picked(std::vector(shifts.begin(), shifts.end()), again);
      const Matrix<Complex> better(g.rows(), m * std::ssize(again));
      const std::vector<double> direct =
          factored_response(structure_, gain, b, c, points, better, context);
      for (Index a = 0; a < std::ssize(again); ++a) {
        errors[again[a]] = direct[a];
        copy(better.columns(a * m, m), g.columns(again[a] * m, m));
      }
    }
    for (Index at = 0; at < std::ssize(shifts); ++at) {
      if (errors[at] == kInfinity) {
        outcome.singular.push_back(at);
        fill(g.columns(at * m, m), Complex{kNaN, kNaN});
      } else if (errors[at] > kResponseError) {
        ++outcome.untrusted;
      }
    }
    return outcome;
  }

  // All the branches of one small structure are followed, and those are kept that are among the
  // lowest at some gain.
  blocktri_outcome sweep(ConstView<Complex> gains, View<Complex> w,
                         const Context& context) const override {
    const Index k = gains.cols() / std::max<Index>(w.cols(), 1);
    std::vector<double> lowest;
    std::vector<double> verified;
    Index index = first_level_;
    Index untrusted = 0;
    for (Index step = 0; step < w.cols(); ++step) {
      context.report("check", ratio(step, w.cols()));
      const Climb found = climb(bases_, gains.columns(step * k, k), {}, context, index);
      index = found.index;
      untrusted += found.untrusted;
      lowest.push_back(found.which.empty() ? 0 : std::abs(found.small.values[found.which.back()]));
      verified.push_back(std::max(lowest.back(), found.verified));
    }
    const Model& small = small_model(*bases_.level(index, context), context);
    const Matrix<Complex> all(small.report().room + 2 * (gains.rows() - report_.k), w.cols());
    blocktri_outcome outcome = small.sweep(gains, all, inner_context(context));
    outcome.untrusted += untrusted;
    std::vector<double> least(all.rows(), kInfinity);
    for_each_entry(all, [&](Index i, Index j) {
      const double size = std::abs(all(i, j)) / (1 + kSameValue);
      if (size > verified[j] || is_piled_up(all(i, j))) {
        all(i, j) = kInfinity;
      } else if (size <= lowest[j]) {
        least[i] = std::min(least[i], size);
      }
    });
    const std::vector<Index> rows = order_by(all.rows(), [&](Index i) { return least[i]; });
    for_each_entry(w, [&](Index i, Index j) {
      w(i, j) = i < all.rows() && least[rows[i]] < kInfinity ? all(rows[i], j) : kInfinity;
    });
    return outcome;
  }

 private:
  // What the caller said of its own matrices does not hold for the small ones.
  static Context inner_context(Context context) {
    context.tolerance = 0;
    context.rigid_modes = 0;
    context.check_condition = false;
    return context;
  }

  const Model& small_model(const Projection& level, const Context& context) const {
    const std::scoped_lock lock(mutex_);
    std::unique_ptr<const Model>& model = small_models_[&level];
    if (!model) {
      model = structure_model(level.kdm[kMass], level.kdm[kDamping], level.kdm[kStiffness],
                              level.dampers, level.damping_ratio, inner_context(context));
    }
    return *model;
  }

  const Bases& two_sided(const Context& context) const {
    const std::scoped_lock lock(mutex_);
    if (!two_sided_) two_sided_.emplace(bases_, Matrix<double>(report_.n, 0), context);
    return *two_sided_;
  }

  // The last ones are kept, since a caller asks for one response at many gains.
  std::shared_ptr<const Bases> for_loads(Matrix<double> loads, const Context& context) const {
    const std::scoped_lock lock(mutex_);
    if (!for_loads_ || loads.cols() != loads_.cols() ||
        largest_part(combine(1.0, loads, -1.0, loads_)) != 0) {
      for_loads_.reset();
      for_loads_ = std::make_shared<const Bases>(bases_, loads, context);
      loads_ = std::move(loads);
    }
    return for_loads_;
  }

  // Whether a rigid mode is left, which a device's spring to the ground may hold.
  bool is_free(Gain gain, const Context& context) const {
    return !small_model(*bases_.level(first_level_, context), context).at(gain).rigid.empty();
  }

  bool is_piled_up(Complex s) const {
    const double beta = structure_.split().terms.beta;
    return beta > 0 && -s.real() * beta >= 1 - kNearPileUp &&
           std::abs(s.imag()) <= kNearPileUp * -s.real();
  }

  // The least modulus of an eigenvalue that a mode outside the level can have.
  double reach_of(const Projection& level) const {
    const double omega = level.reach;
    const double half = (report_.alpha + report_.beta * omega * omega) / 2 + ratio_ * omega;
    if (omega == kInfinity || half <= omega) return omega;
    const double slow = omega * omega / (half + std::sqrt((half - omega) * (half + omega)));
    return is_piled_up(-slow) ? kInfinity : slow;
  }

  // Chooses the eigenvalues of least modulus and counts the doubtful. Returns the worst miss.
  double judge(Climb& found) const {
    const Projection& level = *found.level;
    const std::vector<Complex>& values = found.small.values;
    const double tolerance = level.damping_ratio > 0 ? kRatioForward : vector_tolerance(structure_);
    std::vector<double> misses = level.misses(Op::kPlain, values, found.small.right, tolerance);
    if (!found.small.left.empty()) {
      std::ranges::transform(misses,
                             level.misses(Op::kAdjoint, values, found.small.left, tolerance),
                             misses.begin(), [](double a, double b) { return std::max(a, b); });
    }
    const double reach = reach_of(level);
    double worst = 0;
    bool full = false;
    for (Index j = 0; j < std::ssize(values) && std::abs(values[j]) < level.finite_below; ++j) {
      if (is_piled_up(values[j])) continue;
      const double size = std::abs(values[j]);
      const double miss = size < reach && level.proven ? misses[j] : kInfinity;
      const Index have = std::ssize(found.which);
      const bool tied = have > 0 && size <= (1 + kSameValue) * std::abs(values[found.which.back()]);
      full = full || (have >= 2 * count_ &&
                      !(tied && have + (values[j].imag() > 0 ? 2 : 1) <= report_.room));
      if (!full) {
        found.which.push_back(j);
        worst = std::max(worst, miss);
        if (!is_sound_miss(miss)) ++found.untrusted;
      } else if (!is_sound_miss(miss)) {
        break;
      }
      found.verified = size;
    }
    found.untrusted = std::max(found.untrusted, found.small.uncertified);
    return worst;
  }

  // The first level whose answer passes, or else the last.
  Climb climb(const Bases& bases, Gain gain, const Question& question, const Context& context,
              Index from = 0) const {
    Climb found;
    double before = kInfinity;
    for (Index index = std::max(from, &bases == &bases_ ? first_level_ : 0);; ++index) {
      const Projection* level = bases.level(index, context);
      if (level == nullptr) break;
      Question small{{.left = question.wanted.left, .right = true}};
      Matrix<Complex> inputs;
      Matrix<Complex> outputs;
      if (question.ports) {
        inputs = bases.reduce(*level, question.ports->first);
        outputs = adjoint(bases.reduce(*level, adjoint(question.ports->second)));
        small.ports = {inputs, outputs};
      }
      found = {level,
               index,
               small_model(*level, context).eigen(gain, small, inner_context(context)),
               {}};
      const double worst = judge(found);
      if (!larger_basis_pays(before, worst)) break;
      before = worst;
    }
    if (found.level == nullptr)
      fail(BLOCKTRI_NO_CONVERGENCE, "no basis was found: check that mass has a nonzero entry");
    return found;
  }

  // The eigenvalue that each chosen value stands for; a different copy while there are any.
  static std::vector<Index> matches(const Climb& found, std::span<const Complex> chosen) {
    const std::vector<Complex>& values = found.small.values;
    const double reach = kSameValue * largest_part(as_column(picked(values, found.which)));
    std::vector<Index> which;
    for (const Complex z : chosen) {
      const auto rank = [&](Index j) {
        const double distance = std::abs(values[j] - z);
        return std::tuple(distance > reach, std::ranges::count(which, j), distance);
      };
      const auto best = std::ranges::min_element(found.which, {}, rank);
      if (best == found.which.end() || std::get<0>(rank(*best))) {
        fail(BLOCKTRI_BAD_ARGUMENT, "w[", which.size(), "] = ", z,
             " is not an eigenvalue at this gain: pass values from blocktri_model_eigenvalues");
      }
      which.push_back(*best);
    }
    return which;
  }

  // For changes in M, D and K relative to their norms, as for a dense structure.
  std::vector<double> condition_numbers(const Climb& found, Gain gain,
                                        const Context& context) const {
    const std::vector<Complex> values = picked(found.small.values, found.which);
    const Matrix<Complex> right = columns_of(found.small.right, found.which);
    const Matrix<Complex> left = columns_of(found.small.left, found.which);
    const Matrix<Complex> slopes =
        small_model(*found.level, context).at(gain).slopes(values, right);
    std::array<double, 3> norms{};
    for (const Power p : {kStiffness, kDamping, kMass})
      norms[p] = norm_with(structure_, gain, p, context);
    std::vector<double> numbers;
    for (Index j = 0; j < right.cols(); ++j) {
      const auto length = [&](const Matrix<Complex>& v) {
        return safe_frobenius(found.level->in_subspace(v.columns(j, 1)));
      };
      const double size = std::abs(values[j]);
      numbers.push_back((norms[kStiffness] / size + norms[kDamping] + size * norms[kMass]) *
                        length(left) * length(right) /
                        std::abs(kernels::dot(left.rows(), left.col(j), slopes.col(j))));
    }
    return numbers;
  }

  SparseStructure structure_;
  double ratio_;
  Index count_;
  Bases bases_;
  Index first_level_ = 0;  // lower ones fail even without dampers
  mutable std::mutex mutex_;
  mutable std::map<const Projection*, std::unique_ptr<const Model>> small_models_;
  mutable std::optional<Bases> two_sided_;
  mutable std::shared_ptr<const Bases> for_loads_;
  mutable Matrix<double> loads_;
};

}  // namespace

std::unique_ptr<Model> sparse_model(std::vector<Sparse> kdm, const Matrix<double>& b, double ratio,
                                    Index count, CallerSolver solver, const Context& context) {
  const Index n = b.rows();
  if (sparse_basis_pays(n, count, b.cols()))
    return std::make_unique<SparseModel>(std::move(kdm), b, ratio, count, std::move(solver),
                                         context);
  require_room_for_all_modes(n, sizeof(double));
  return structure_model(kdm[kMass].dense(), kdm[kDamping].dense(), kdm[kStiffness].dense(), b,
                         ratio, context);
}

}  // namespace bt
