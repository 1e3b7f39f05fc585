#include "solve/gains.hpp"

#include "band/gained.hpp"
#include "linalg/sets.hpp"
#include "solve/certify.hpp"

namespace bt {
namespace {

// B and C^H in the coordinates of the modes, which cost O(n^2) and do not depend on the gain.
using ModalPorts = std::array<std::optional<Matrix<Complex>>, 2>;

// Modes for the responses of one B and C.
class PortedModes final : public InModes {
 public:
  PortedModes(std::shared_ptr<const InModes> modes, ModalPorts& ports)
      : modes_(std::move(modes)), ports_(ports) {}

  Factored first_order() const override { return modes_->first_order(); }
  std::optional<SecularRoots> roots(std::span<const Complex> start, Effort effort,
                                    const Context& context) const override {
    return modes_->roots(start, effort, context);
  }
  Modal modal() const override { return modes_->modal(); }
  Matrix<Complex> from_modal(Op side, Matrix<Complex> v, const Context& context) const override {
    return modes_->from_modal(side, std::move(v), context);
  }
  Matrix<Complex> to_modal(Op side, Matrix<Complex> v, const Context& context) const override {
    std::optional<Matrix<Complex>>& known = ports_[side == Op::kPlain ? 0 : 1];
    if (!known) known = modes_->to_modal(side, std::move(v), context);
    return *known;
  }
  bool is_exact() const override { return modes_->is_exact(); }

 private:
  std::shared_ptr<const InModes> modes_;
  ModalPorts& ports_;
};

ShiftOutcome at_one(const Model& model, Gain gain, ConstView<Complex> b, ConstView<Complex> c,
                    const Complex& shift, View<Complex> g, ModalPorts& ports,
                    const Context& context) {
  Problem problem = model.at(gain);
  if (!problem.make_modes) return model.response(gain, b, c, {&shift, 1}, g, context);
  problem.make_modes = [make = problem.make_modes,
                        &ports](bool merged) -> std::shared_ptr<const InModes> {
    std::shared_ptr<const InModes> modes = make(merged);
    return modes && !merged ? std::make_shared<const PortedModes>(modes, ports) : modes;
  };
  return response(problem, b, c, {&shift, 1}, g, context);
}

}  // namespace

ShiftOutcome response_at_gains(const Model& model, ConstView<Complex> gains, ConstView<Complex> b,
                               ConstView<Complex> c, std::span<const Complex> shifts,
                               View<Complex> g, const Context& context) {
  const Index n = model.report().n;
  const Index k = gains.rows();
  const Index m = b.cols();
  ShiftOutcome outcome;
  std::vector<Index> open = first_indices(std::ssize(shifts));
  if (open.empty()) return outcome;
  const OpenSum* sum = n > 0 ? model.sparse_sum() : nullptr;
  const std::optional<GainedBand> band =
      sum != nullptr ? GainedBand::of(*sum, gains) : std::nullopt;
  if (band && lanes_pay(band->ordering(), context)) {
    const std::vector<SolveError> errors = band->respond(b, c, shifts, g, context);
    std::erase_if(open, [&](Index i) {
      return is_sound(n, errors[i].backward, errors[i].condition, g.columns(i * m, m));
    });
    outcome.from_matrix = std::ssize(shifts) - std::ssize(open);
    if (open.empty()) return outcome;
  }
  const Model& own =
      model.for_shifts(band ? &band->ordering() : nullptr, std::ssize(open), context);
  Context quiet = context;
  quiet.progress = nullptr;
  ModalPorts ports;
  for (const Index i : open) {
    context.report("response", ratio(i, std::ssize(shifts)));
    const ShiftOutcome one =
        at_one(own, gains.columns(i * k, k), b, c, shifts[i], g.columns(i * m, m), ports, quiet);
    if (!one.singular.empty()) outcome.singular.push_back(i);
    outcome.from_matrix += one.from_matrix;
    outcome.untrusted += one.untrusted;
  }
  return outcome;
}

}  // namespace bt
