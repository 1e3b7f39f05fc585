#include "solve/equivalents.hpp"

#include "classify/chain.hpp"
#include "classify/first_order.hpp"
#include "linalg/sets.hpp"
#include "reduce/as_given.hpp"
#include "reduce/dense.hpp"
#include "secular/matrix_modes.hpp"
#include "solve/certify.hpp"
#include "solve/methods.hpp"
#include "vibration/modal_structure.hpp"

namespace bt {
namespace {

// Scales within this many binary places of each other magnify a residual by no more than its bound
// has to spare.
constexpr Index kHarmlessSpread = 3;

// Takes one side's vectors from B to A. Their tails are only rounding, which D can magnify. Such a
// vector is found again by inverse iteration on A, whose rounding in a band is local.
bool scale_vectors(const Job& job, const Scales& scales, Op side, Eigensystem& found) {
  const Problem& a = job.problem;
  const bool left = side == Op::kAdjoint;
  const View<Complex> v = left ? found.left : found.right;
  scales.apply(v, left);
  if (scales.spread() <= kHarmlessSpread) return true;
  normalize_vectors(v);
  // A residual beyond the rounding of a unitary reduction is far from LAPACK's.
  const double part = rounding_estimate(a.n) / residual_limit(a.n);
  const std::vector<Complex> values = scale2(found.values, a.matrix().exponent());
  std::vector<Index> spoiled = first_indices(v.cols());
  std::erase_if(spoiled, [&](Index j) {
    return count_residuals_above(part, a, side, {&values[j], 1}, v.columns(j, 1)) == 0;
  });
  if (spoiled.empty()) return true;
  const Scaling scaling{a.n, a.invariants.exponent, a.invariants.norm};
  const Form band = as_given(a.matrix(), a.ordering(), scaling, {}, job.context);
  Vectors again = inverse_iteration(
      band, band.all(), scale2(picked(values, spoiled), -scaling.exponent), left, job.context);
  if (again.first_failure >= 0) return false;
  set_columns<Complex>(
      band.u.apply(Op::kPlain, std::move(left ? again.left : again.right), job.context), spoiled,
      v);
  return true;
}

template <class S>
std::optional<Candidate> by_symmetrizing(Job& job, ConstView<S> a) {
  std::optional<Scales> scales = symmetrizing_scales(a);
  const auto is_one = [&](Index i) {
    return scales->exponents[i] >= -1 && scales->exponents[i] <= 0 &&
           std::abs(scale2(scales->mantissas[i], static_cast<int>(scales->exponents[i])) - 1) <=
               error_unit(a.rows());
  };
  if (!scales || std::ranges::all_of(first_indices(a.rows()), is_one)) return {};
  const std::optional<Matrix<S>> b = symmetrized(a, *scales);
  if (!b) return {};
  Problem similar = Problem::of_matrix<S>(*b, measure<S>(*b, job.context).value());
  similar.tolerance = job.problem.tolerance;
  // An eigenvalue of a normal B is within its residual of the true one. Otherwise D can magnify
  // that, and a vector has to show the residual in A.
  const bool proven = scales->spread() <= kHarmlessSpread || similar.is_normal();
  const Sides sides = job.sides();
  Eigen found = solve_eigen(
      similar, {{sides.left, sides.right || !proven || (sides.left && job.problem.is_normal())}},
      job.context);
  if (!scale_vectors(job, *scales, Op::kPlain, found) ||
      !scale_vectors(job, *scales, Op::kAdjoint, found))
    return {};
  Candidate candidate = holding(job, {found.values, std::move(found.left), std::move(found.right)},
                                job.problem.matrix().exponent(), false);
  candidate.method = static_cast<int>(found.outcome.method);
  // Balancing does not find the scales of a drift, since its rows and columns are alike.
  candidate.beats_lapack = static_cast<double>(scales->spread()) > std::log2(kAllowedFactor) &&
                           similar.is_normal() && job.problem.grading().even;
  inherit(job, found, candidate);
  return candidate;
}

// A split that holds to the rounding of A's entries. A shift has rounded the diagonal of D.
std::optional<Damping> damping_of(const FirstOrder& form, Context context) {
  // The fit and the dampers may magnify that rounding by this much.
  constexpr double kGrowth = 8;
  const Matrix<double>& d = form.damping;
  const Index n = d.rows();
  const double rounding = kGrowth * kEps * std::abs(form.shift);
  context.tolerance = 0;
  for (Index i = 0; i < n; ++i)
    context.tolerance = std::max(context.tolerance, d(i, i) > 0 ? rounding / d(i, i) : 0);
  std::optional<Damping> split = split_damping(identity<double>(n, n), d, form.stiffness, context);
  if (!split || split->data_error == 0) return split;
  const Matrix<double> rest = combine(1.0, d, -split->beta, form.stiffness);
  add_to_diagonal(rest, -split->alpha);
  add_product(-1.0, Op::kPlain, split->dampers, Op::kAdjoint, split->dampers, rest);
  return frobenius(rest) <= rounding * root(n) ? split : std::nullopt;
}

// Those of s^2 I + K, or nothing if K has a negative eigenvalue beyond rounding.
std::optional<Modes> modes_of(Matrix<double> stiffness) {
  const Index n = stiffness.rows();
  Modes modes;
  const Original entries(stiffness, Original::Hold::kRefer);
  const std::optional<Ordering> chain =
      entries.is_sparse() ? std::optional(for_elimination(entries)) : std::nullopt;
  if (chain && chain->lower <= 1) {
    const Ordering& ordering = *chain;
    std::vector<double> off(n);
    for (Index i = 0; i < n; ++i) {
      modes.frequencies.push_back(stiffness(ordering.order[i], ordering.order[i]));
      if (i > 0) off[i - 1] = stiffness(ordering.order[i], ordering.order[i - 1]);
    }
    modes.shapes = tridiagonal_vectors(modes.frequencies, std::move(off));
    permutation_factor(ordering.order)(Op::kPlain, modes.shapes, {});
  } else {
    modes.frequencies = symmetric_eigen(stiffness);
    modes.shapes = std::move(stiffness);
  }
  const double noise = rounding_estimate(n) * modes.frequencies.back();
  if (!(modes.frequencies[0] >= -noise)) return {};
  for (double& square : modes.frequencies) {
    modes.rigid += square <= noise ? 1 : 0;
    square = square <= noise ? 0 : std::sqrt(square);
  }
  return modes;
}

// From the shapes q, and the left ones p, of s^2 I + s D + K to the vectors of [0 W; P Q]. With E
// the scales, the right one is (E q, s W^-1 E q), and the left one (E^-1 (s I + D)^H p, W E^-1 p).
Matrix<Complex> with_velocities(const FirstOrder& form, const Original& damping, Op side,
                                std::span<const Complex> s, ConstView<Complex> shapes) {
  const Index n = shapes.rows();
  const bool right = side == Op::kPlain;
  if (shapes.cols() == 0) return {};
  const Matrix<Complex> damped = right ? Matrix<Complex>() : damping.times(side, shapes, 0);
  std::vector<double> scales(n);
  const Index top = std::ranges::max(form.scales.exponents);
  for (Index i = 0; i < n; ++i)
    scales[i] = scale2(form.scales.mantissas[i], static_cast<int>(form.scales.exponents[i] - top));
  Matrix<Complex> v(2 * n, shapes.cols(), Uninitialized{});
  for_each_entry(shapes, [&](Index i, Index j) {
    const Complex q = shapes(i, j);
    Complex position = right ? scales[i] * q : (conj(s[j]) * q + damped(i, j)) / scales[i];
    Complex velocity = right ? s[j] * position / form.weights[i] : form.weights[i] / scales[i] * q;
    v(form.positions[i], j) = form.transposed ? conj(position) : position;
    v(form.velocities[i], j) = form.transposed ? conj(velocity) : velocity;
  });
  return v;
}

// Those of the part of A that lies on the form's line, with the rest of T's corner as the term.
MatrixModes modes_of_line(const Job& job, const Form& form) {
  const Problem& problem = job.problem;
  const Index n = problem.n;
  const Curve& line = form.classification.curve;
  const Complex phase = std::sqrt(line.omega());
  const Matrix<Complex> corner = form.t.dense<Complex>({0, form.corner}, {0, form.corner});
  add_to_diagonal(corner, -line.center);
  Matrix<Complex> y =
      form.basis().apply(Op::kPlain, identity<Complex>(n, form.corner), job.context);
  Matrix<Complex> x =
      product(y, combine<Complex>(0.5, corner, -0.5 * conj(line.omega()), adjoint(corner)));

  const Complex half = scale2(phase / 2.0, problem.matrix().exponent() - form.scaling.exponent);
  std::vector<double> levels;
  Basis shapes;
  with_entries(problem, [&](auto a) {
    const auto entry = [&](Index i, Index j) { return half * a(i, j) + conj(half * a(j, i)); };
    Matrix<double> real(n, n, Uninitialized{});
    double imaginary = 0;
    for_each_entry(real, [&](Index i, Index j) {
      real(i, j) = entry(i, j).real();
      imaginary += abs2(entry(i, j).imag());
    });
    if (imaginary <= abs2(kEps * form.norm)) {
      levels = symmetric_eigen(real);
      return shapes.append(dense_factor(0, std::move(real)));
    }
    real = {};
    Matrix<Complex> part(n, n, Uninitialized{});
    for_each_entry(part, [&](Index i, Index j) { part(i, j) = entry(i, j); });
    HermitianEigen found = hermitian_eigen(std::move(part));
    levels = std::move(found.values);
    shapes.append(dense_factor(0, std::move(found.vectors)));
  });
  std::vector<Complex> poles(n);
  for (Index i = 0; i < n; ++i)
    poles[i] = conj(phase) * Complex(levels[i], (phase * line.center).imag());
  const MatrixModes modes(std::move(poles), std::move(shapes), {std::move(x), std::move(y)},
                          job.context);
  return modes.merged().value_or(modes);
}

}  // namespace

std::optional<Candidate> by_line_modes(Job& job, const Form& form) {
  std::optional<Candidate> candidate =
      by_band(job, form, std::vector(form.t.segments().size(), BandMethod::kQr));
  if (!candidate) return {};
  candidate->vectors =
      [&job, &form, values = candidate->values, modes = std::shared_ptr<const InModes>()](
          std::span<const Index> which, std::span<const Complex> at, Sides sides) mutable {
        if (!modes) {
          modes = MatrixModes::at(std::make_shared<const MatrixModes>(modes_of_line(job, form)),
                                  identity<Complex>(form.corner, form.corner), false, form.norm, 0);
        }
        for (std::size_t j = 0; j < which.size(); ++j) values[which[j]] = at[j];
        SecularRoots roots;
        roots.exponent = modes->first_order().exponent;
        for (const Complex z : scale2(values, -form.scaling.exponent - roots.exponent))
          roots.points.push_back({z});
        roots.errors.resize(values.size());
        return modal_vectors(*modes, roots, which, sides, job.context);
      };
  return candidate;
}

std::optional<Candidate> by_symmetrizing(Job& job) {
  return with_entries(job.problem, [&](auto a) { return by_symmetrizing(job, a); });
}

std::optional<Candidate> by_structure(Job& job) {
  // Beyond this the scales' squares would leave the range of doubles.
  constexpr Index kWidestSpread = 200;
  std::optional<FirstOrder> found = find_first_order(job.problem.entries<double>());
  if (!found || found->scales.spread() > kWidestSpread || job.problem.matrix().exponent() != 0)
    return {};
  const Index n = found->stiffness.rows();
  const std::optional<Damping> split = damping_of(*found, job.context);
  if (!split || !secular_pays(2 * n, split->dampers.cols())) return {};
  std::optional<Modes> modes = modes_of(std::move(found->stiffness));
  if (!modes || !holds_for_modes(*split, modes->shapes, modes->frequencies)) return {};
  const auto structure =
      std::make_shared<const ModalStructure>(std::move(*modes), *split, Matrix<double>(n, 0), 0);
  if (!structure->has_secular_equation()) return {};
  std::optional<Candidate> candidate = by_secular(job, structure->at({}));
  if (!candidate) return {};
  const std::vector<Complex> roots = candidate->values;
  for (Complex& z : candidate->values) z += found->shift;
  candidate->source = Source::kMatrix;
  candidate->residues = nullptr;
  candidate->recognized = true;
  if (found->scales.spread() > kHarmlessSpread) candidate->residuals.clear();
  const auto form = std::make_shared<const FirstOrder>(std::move(*found));
  candidate->vectors = [structure, form, roots, shapes = std::move(candidate->vectors)](
                           std::span<const Index> which, std::span<const Complex> at, Sides sides) {
    if (form->transposed) std::swap(sides.left, sides.right);
    std::optional<Eigensystem> both = shapes(which, at, sides);
    if (!both) return both;
    const Original damping(form->damping, Original::Hold::kRefer);
    const std::vector<Complex> s = picked(roots, which);
    both->right = with_velocities(*form, damping, Op::kPlain, s, both->right);
    both->left = with_velocities(*form, damping, Op::kAdjoint, s, both->left);
    if (form->transposed) std::swap(both->left, both->right);
    return both;
  };
  return candidate;
}

std::optional<Candidate> by_chain(Job& job, Index most, Index pieces) {
  const Problem& problem = job.problem;
  std::optional<ChainSum> sum = find_chain(problem.matrix(), most);
  if (!sum) return {};
  Basis shapes;
  if (!std::ranges::is_sorted(sum->order)) shapes.append(permutation_factor(sum->order));
  std::vector<Complex> poles;
  for (Index piece = 1; piece <= pieces; ++piece) {
    const Index first = std::ssize(poles);
    // Pieces of different lengths share few poles, even if the chain is uniform.
    const Index end = problem.n * piece / pieces - piece * (pieces - piece);
    sum->cut(end - 1);
    std::vector levels(sum->diagonal.begin() + first, sum->diagonal.begin() + end);
    shapes.append(dense_factor(
        first, tridiagonal_vectors(levels, {sum->off.begin() + first, sum->off.begin() + end})));
    poles.insert(poles.end(), levels.begin(), levels.end());
  }
  const Index rank = sum->x.cols();
  MatrixModes modes(std::move(poles), std::move(shapes), {std::move(sum->x), std::move(sum->y)},
                    job.context);
  std::optional<Candidate> candidate = by_secular(
      job, MatrixModes::at(std::make_shared<const MatrixModes>(modes.merged().value_or(modes)),
                           identity<Complex>(rank, rank), problem.real, problem.invariants.norm,
                           problem.invariants.exponent));
  if (!candidate) return {};
  candidate->source = Source::kMatrix;
  candidate->noise = rounding_noise(problem.n);
  candidate->needs_correction = true;
  // The correction against A also mends a small root whose error is within that noise.
  if (candidate->rough < problem.n && std::ranges::max(candidate->residuals) <= candidate->noise)
    candidate->rough = 0;
  return candidate;
}

}  // namespace bt
