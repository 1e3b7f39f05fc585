#include "solve/residues.hpp"

#include "linalg/sets.hpp"
#include "solve/resolvent.hpp"
#include "solve/vectors.hpp"

namespace bt {
namespace {

// Residue j is column j of `outputs` times row j of `inputs`.
Matrix<Complex> products(ConstView<Complex> outputs, ConstView<Complex> inputs) {
  const Index m = inputs.cols();
  Matrix<Complex> residues(outputs.rows(), m * outputs.cols());
  for_each_entry(residues, [&](Index i, Index j) {
    residues(i, j) = outputs(i, j / m) * inputs(j / m, j % m);
  });
  return residues;
}

// V^-1 B, for the vectors V of the first-order system. Unlike left vectors, that has the errors of
// V itself, so they cancel in the response however ill-conditioned the poles are.
std::optional<Matrix<Complex>> by_inverse(const Problem& problem, const Eigensystem& found,
                                          ConstView<Complex> b) {
  const Index n = problem.n;
  if (found.right.cols() != problem.degree * n) return {};
  Matrix<Complex> v = found.right;
  Matrix<Complex> weights(b);
  if (problem.degree > 1) {
    const int unit = problem.sketches()[2].exponent;
    const Matrix<Complex> momenta = problem.coefficients()[2].times(Op::kPlain, v, unit);
    for (Index j = 0; j < v.cols(); ++j) scale(momenta.columns(j, 1), found.values[j]);
    scale2(weights, -unit);
    v = above(v, momenta);
    weights = above(Matrix<Complex>(n, b.cols()), weights);
  }
  for (Index i = 0; i < v.rows(); ++i)
    scale2(weights.block(i, 0, 1, b.cols()), -normalize(v.block(i, 0, 1, v.cols())));
  const DenseLU lu(std::move(v));
  if (lu.is_singular()) return {};
  lu.solve(Op::kPlain, weights);
  return weights;
}

// y^H B / y^H T' x for each pair.
Matrix<Complex> by_left_vectors(const Problem& problem, const Eigensystem& found,
                                ConstView<Complex> b) {
  Matrix<Complex> weights = inner(found.left, b);
  const Matrix<Complex> slopes = problem.slopes(found.values, found.right);
  for (Index j = 0; j < weights.rows(); ++j) {
    scale(weights.block(j, 0, 1, b.cols()),
          1.0 / kernels::dot(problem.n, found.left.col(j), slopes.col(j)));
  }
  return weights;
}

// An undamped rigid mode has two zeros and one shape, so vectors cannot give the residue at zero.
// It is what the other poles leave of the response. If the ports move that mode, the response also
// has a term in 1 / s^2, and the check fails.
void fill_in_zeros(std::span<const Complex> poles, const Probed& probed, View<Complex> residues) {
  const Index m = residues.cols() / std::ssize(poles);
  const auto zeros = static_cast<double>(std::ranges::count(poles, Complex(0)));
  for_each_entry(residues.columns(0, m), [&](Index i, Index j) {
    // The difference of two shifts is free of the constant that massless unknowns add.
    const auto change = [&](Complex pole) {
      return 1.0 / (probed.shifts[0] - pole) - 1.0 / (probed.shifts[1] - pole);
    };
    Complex rest = probed.response(i, j) - probed.response(i, m + j);
    for (Index p = 0; p < std::ssize(poles); ++p)
      rest -= poles[p] == 0.0 ? 0 : residues(i, p * m + j) * change(poles[p]);
    for (Index p = 0; p < std::ssize(poles); ++p) {
      if (poles[p] == 0.0) residues(i, p * m + j) = rest / (zeros * change(0));
    }
  });
}

// About |T(s)^-1| at each shift, from the response between the probes.
std::vector<double> inverse_norms(const Job& job, std::span<const Complex> shifts) {
  const Matrix<Complex> z(probes(job.problem.n));
  const Matrix<Complex> g(kProbes, kProbes * std::ssize(shifts));
  response(job.problem, z, adjoint(z), shifts, g, job.context);
  std::vector<double> norms;
  for (Index first = 0; first < g.cols(); first += kProbes)
    norms.push_back(safe_frobenius(g.columns(first, kProbes)) / kProbes);
  return norms;
}

}  // namespace

Residues residues_of(const Job& job, const Candidate& candidate, std::span<const Index> which) {
  const Problem& problem = job.problem;
  const auto [b, c] = job.question.ports.value();
  const Index count = std::ssize(which);
  const Index m = b.cols();
  Matrix<Complex> residues(c.rows(), m * count);
  if (residues.empty()) return {std::move(residues), 0, {}};
  const std::vector<Complex> poles = picked(candidate.values, which);
  Probed probed{probe_shifts(problem, poles), {}, {}, {}, {}};
  probed.response = Matrix<Complex>(c.rows(), m * std::ssize(probed.shifts));
  response(problem, b, c, probed.shifts, probed.response, job.context);
  for (Index j = 0; j < m; ++j) probed.inputs.push_back(safe_frobenius(b.columns(j, 1)));
  for (Index i = 0; i < c.rows(); ++i)
    probed.outputs.push_back(safe_frobenius<Complex>(adjoint(c.block(i, 0, 1, c.cols()))));
  const bool defective =
      problem.degree > 1 && std::ranges::count(poles, Complex(0)) > problem.rigid.cols();
  double least = kInfinity;
  const auto consider = [&](Matrix<Complex> found) {
    if (defective) fill_in_zeros(poles, probed, found);
    const double own = residue_miss(problem, poles, found, probed, false);
    // Where none passes, the first has errors that cancel at more shifts than these.
    if (least == kInfinity || own <= 1)
      std::tie(least, residues) = std::pair(own, std::move(found));
  };
  if (candidate.residues) {
    const Matrix<Complex> found = candidate.residues(b, c);
    Matrix<Complex> ordered(c.rows(), m * count);
    for (Index j = 0; j < count; ++j)
      copy(found.columns(which[j] * m, m), ordered.columns(j * m, m));
    consider(std::move(ordered));
  } else if (const auto found = vectors_of(problem, candidate, which, {true, true}, job.context)) {
    const Matrix<Complex> outputs = product(c, found->right);
    if (const auto weights = defective ? std::nullopt : by_inverse(problem, *found, b))
      consider(products(outputs, *weights));
    if (least > 1) consider(products(outputs, by_left_vectors(problem, *found, b)));
  } else {
    return {std::move(residues), kInfinity, {count, 0}};
  }
  const double miss = least;
  if (least > 1 && candidate.is_lapack) {
    if (problem.degree > 1) probed.inverse_norms = inverse_norms(job, probed.shifts);
    least = residue_miss(problem, poles, residues, probed, true);
  }
  return {std::move(residues), miss, {0, least <= 1 ? 0 : count}};
}

}  // namespace bt
