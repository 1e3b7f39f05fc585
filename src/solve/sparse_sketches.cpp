#include "solve/sparse_sketches.hpp"

#include "vibration/device.hpp"

namespace bt {
namespace {

// The gain's part in the coefficient of s^p.
Matrix<Complex> part_of(Gain gain, Power p) {
  if (is_device(gain)) return Matrix<Complex>(device_part(gain, p));
  return p == kDamping ? Matrix<Complex>(gain) : Matrix<Complex>(gain.rows(), gain.rows());
}

}  // namespace

double norm_with(const SparseStructure& structure, Gain gain, Power p, const Context& context) {
  const Matrix<Complex> g = part_of(gain, p);
  if (largest_part(g) == 0) return structure.norm(p);
  const Matrix<double>& b = structure.dampers();
  const Index k = b.cols();
  const Matrix<Complex> gram(with_own<double>(inner(b, b), g.rows() - k));
  const Matrix<Complex> within(inner(b, structure.times(p, Op::kPlain, b, context)));
  const double squares = abs2(structure.norm(p)) +
                         2 * trace(inner(within, g.block(0, 0, k, k))).real() +
                         trace(inner(product(gram, g), product(g, gram))).real();
  return std::sqrt(std::max(squares, 0.0));
}

std::vector<ScaledSketch> sketches_with(const SparseStructure& structure, const Bases& bases,
                                        const Projection& level, Gain gain,
                                        const Context& context) {
  const Index n = structure.dampers().rows();
  const Index r = gain.rows() - structure.dampers().cols();
  const Matrix<double> z = probes<double>(n + r);
  const Matrix<double> b = with_own<double>(structure.dampers(), r);
  const Matrix<Complex> modal = bases.modal_damping_times(level, z.top(n), context);
  std::vector<ScaledSketch> all;
  for (const Power p : {kStiffness, kDamping, kMass}) {
    const double norm = norm_with(structure, gain, p, context) +
                        (p == kDamping ? safe_frobenius(modal) / root(kProbes) : 0);
    const int exponent = exponent_of(norm);
    const auto image = [&](Op op) {
      Matrix<Complex> found = mixed_product(
          Op::kPlain, b, product(op, part_of(gain, p), Op::kPlain, Matrix<Complex>(inner(b, z))));
      add(1.0, Matrix<Complex>(structure.part(p).times(op, z.top(n), context)), found.top(n));
      if (p == kDamping) add(1.0, modal, found.top(n));
      scale2(found, -exponent);
      return found;
    };
    all.push_back({{Matrix<Complex>(z), image(Op::kPlain), image(Op::kAdjoint)},
                   exponent,
                   scale2(norm, -exponent)});
  }
  return all;
}

}  // namespace bt
