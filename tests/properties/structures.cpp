// Structures. Residuals are taken in M, D and K as given. LAPACK's answers come from the
// first-order form, after the unknowns that have neither mass nor damping are condensed out.
#include <array>

#include "properties/entries.hpp"
#include "properties/motions.hpp"
#include "properties/spectrum.hpp"

namespace test {
namespace {

Dense stacked(const Dense& a, const Dense& b) {
  return transposed(beside(transposed(a), transposed(b)));
}

// The state is [q; q' / rate], so that its two halves are of one size.
class FirstOrder {
 public:
  explicit FirstOrder(const Structure& s) : whole_(s) {
    for (Index i = 0; i < s.mass.rows(); ++i) {
      (s.mass(i, i) == 0.0 ? static_ : moving_).push_back(i);
      exists_ = exists_ && (s.mass(i, i) != 0.0 || s.damping(i, i) == 0.0);
    }
    const double mass = norm(s.mass);
    rate_ = 1 / rescaling(column({std::max(std::sqrt(quotient(norm(s.stiffness), mass)),
                                           quotient(norm(s.damping), mass))}));
  }

  bool exists() const { return exists_; }
  double rate() const { return rate_; }

  Subject subject() const {
    Subject s(matrix(whole_));
    const Dense mass = renumbered(moving_, whole_.mass);
    if (mass.rows() > 0)
      s.slack = std::max(1.0, quotient(size_of_terms() / singular_values(mass).back(), s.size));
    s.neighbour = [*this](Random& random) {
      const auto near = [&](const Dense& a) { return jittered(a, a, random); };
      return matrix({near(whole_.mass), near(whole_.damping), near(whole_.stiffness)});
    };
    return s;
  }
  // Ports are on the unknowns that have mass, since elsewhere the response has a constant term.
  Dense some_forces(Random& random) const {
    return times(sites(whole_.mass.rows(), moving_), some_ports(std::ssize(moving_), random));
  }
  Dense input(const Dense& b) const {
    const Dense force = solve(renumbered(moving_, whole_.mass), rows_in(moving_, b));
    return stacked(Dense(force.rows(), b.cols()), scaled(force, 1 / rate_));
  }
  Dense output(const Dense& c) const {
    return beside(transposed(rows_in(moving_, transposed(c))),
                  Dense(c.rows(), std::ssize(moving_)));
  }
  // The states of these modes, with unit length.
  Dense states(const blocktri::Eigen& e) const {
    const Dense q = rows_in(moving_, e.right);
    Dense v = stacked(q, times(q, scaled(diagonal(e.values), 1 / rate_)));
    for (Index j = 0; j < v.cols(); ++j) {
      const double length = norm(part(v, 0, j, v.rows(), 1));
      for (Index i = 0; i < v.rows(); ++i) v(i, j) /= length;
    }
    return v;
  }

 private:
  double size_of_terms() const {
    return rate_ * norm(whole_.mass) + norm(whole_.damping) + norm(whole_.stiffness) / rate_;
  }
  Dense matrix(const Structure& s) const {
    const auto block = [&](const std::vector<Index>& rows, const std::vector<Index>& cols) {
      return transposed(rows_in(cols, transposed(rows_in(rows, s.stiffness))));
    };
    const Dense k = minus(
        block(moving_, moving_),
        times(block(moving_, static_), solve(block(static_, static_), block(static_, moving_))));
    const Structure slow{renumbered(moving_, s.mass),
                         scaled(renumbered(moving_, s.damping), 1 / rate_),
                         scaled(k, 1 / rate_ / rate_)};
    return scaled(slow.first_order(), rate_);
  }

  Structure whole_;
  std::vector<Index> moving_;
  std::vector<Index> static_;
  double rate_;
  bool exists_ = true;
};

// M Phi diag(2 ratio w) Phi^T M, for a diagonal M.
Dense modal_damping(const Damped& s, double ratio) {
  const Index n = s.mass.rows();
  const auto root = [&](Index i) { return std::sqrt(s.mass(i, i).real()); };
  blocktri::Eigen modes = hermitian_eigen(
      build(n, n, [&](Index i, Index j) { return s.stiffness(i, j) / (root(i) * root(j)); }));
  const Dense f = build(n, n, [&](Index i, Index j) {
    const double omega = j < s.rigid ? 0 : std::sqrt(modes.values[j].real());
    return root(i) * modes.right(i, j) * std::sqrt(2 * ratio * omega);
  });
  const Dense d = outer(f, f);
  return scaled(plus(d, adjoint(d)), 0.5);
}

// Each damper gets a tuned mass, an inerter, or a spring in series with a dashpot. The result has
// the device's M, D and K.
Structure some_device(Case& c, const Damped& s) {
  const Index k = s.b.cols();
  std::vector<Index> kinds(k);
  for (Index& kind : kinds) kind = one_of<Index>(c.random, {0, 0, 0, 1, 1, 2});
  const Index order = 2 * k - std::ranges::count(kinds, 1);
  Structure device{Dense(order, order), Dense(order, order), Dense(order, order)};
  const double rate = FirstOrder(s).rate();
  for (Index j = 0, own = k; j < k; ++j) {
    const Dense b = part(s.b, 0, j, s.b.rows(), 1);
    const double weight = norm(times(adjoint(b), times(s.mass, b))) / std::pow(norm(b), 4);
    const double mass = one_of(c.random, {0.01, 0.1, 1.0}) * (weight > 0 ? weight : norm(s.mass));
    const double omega = rate * one_of(c.random, {0.03, 0.2, 1.0});
    const double viscosity = 2 * mass * omega * one_of(c.random, {0.01, 0.1, 0.1, 1.0});
    c.note(std::array{"tuned mass", "inerter", "Maxwell element"}[kinds[j]]);
    device.damping(j, j) = s.gain(j, j);
    if (kinds[j] == 1) {
      device.mass(j, j) = mass;
      continue;
    }
    const Dense link = minus(sites(order, {j}), sites(order, {own}));
    device.stiffness = plus(device.stiffness, outer(link, link), mass * omega * omega);
    if (kinds[j] == 0) device.damping = plus(device.damping, outer(link, link), viscosity);
    (kinds[j] == 0 ? device.mass : device.damping)(own, own) += kinds[j] == 0 ? mass : viscosity;
    ++own;
  }
  return device;
}

// The structure with the device's own unknowns after its own.
Structure joined(const Damped& s, const Structure& device) {
  const Index n = s.mass.rows();
  const Index k = s.b.cols();
  const Index r = device.mass.rows() - k;
  const Dense e = stacked(beside(s.b, Dense(n, r)), beside(Dense(r, k), identity(r)));
  const auto sum = [&](const Dense& own, const Dense& added) {
    return plus(stacked(beside(own, Dense(n, r)), Dense(r, n + r)), outer(times(e, added), e));
  };
  return {sum(s.mass, device.mass), sum(s.damping, device.damping),
          sum(s.stiffness, device.stiffness)};
}

// What the caller passes, and the M, D and K that it stands for.
struct Fitted {
  Structure whole;
  blocktri::Gain gain;
  double ratio = 0;
};

Fitted fitted(Case& c, const Damped& s, Fitting fitting) {
  Fitted f{{s.mass, s.whole_damping(), s.stiffness}, s.gain};
  if (fitting == Fitting::kDevice && s.b.cols() > 0) {
    const Structure device = some_device(c, s);
    Case::dump("device", beside(device.mass, beside(device.damping, device.stiffness)));
    f.whole = joined(s, device);
    f.gain = blocktri::Device(device.mass.view(), device.damping.view(), device.stiffness.view());
  }
  bool lumped = is_real(s.stiffness) && s.mass.rows() > 0;
  for (Index i = 0; i < s.mass.rows(); ++i)
    lumped =
        lumped && s.mass(i, i) != 0.0 && norm(part(s.mass, 0, i, s.mass.rows(), 1)) == s.mass(i, i);
  if (lumped && fitting == Fitting::kRatio) {
    f.ratio = one_of(c.random, {1e-3, 0.01, 0.05, 1.0});
    c.note(fmt::format("damping ratio {}", f.ratio));
    f.whole.damping = plus(f.whole.damping, modal_damping(s, f.ratio));
  }
  return f;
}

class StructureCheck {
 public:
  StructureCheck(Case& c, const Damped& given, const Fitted& fit)
      : c_(c),
        given_(given),
        gain_(fit.gain),
        ratio_(fit.ratio),
        s_(fit.whole),
        first_(s_),
        subject_(first_.exists() ? first_.subject() : Subject(Dense())) {
    subject_.banded = given.banded && ratio_ == 0;
    passive_ = is_real(s_.stiffness) && entries(s_.damping) == entries(adjoint(s_.damping));
  }

  void run() {
    const bool real_parts = is_real(s_.stiffness) && is_real(s_.damping) && !c_.random.one_in(6);
    c_.note(real_parts ? "real" : "complex");
    subject_.paired = real_parts;
    const auto made = c_.ask("model", never, [&] {
      return typed(real_parts, [&](auto to) {
        return blocktri::model_structure(to(given_.mass).view(), to(given_.damping).view(),
                                         to(given_.stiffness).view(), to(given_.b).view(), ratio_,
                                         c_.options);
      });
    });
    if (!made) return;
    const Values w = spectrum(*made);
    if (w.empty()) return;
    const Transfer t = some_transfer(first_.exists() ? subject_.lapack().values : w);
    check_response(c_, subject_, t, [&] { return response(*made, t); });
    if (!first_.exists()) return;
    check_residues(c_, subject_, t,
                   [&] { return made->residues(gain_, t.b.view(), t.c.view(), c_.options); });
    if (gain_.device_order() > 0) return;
    if (FirstOrder(given_).exists() && ratio_ == 0 && c_.random.one_in(6)) {
      check_sweep(c_, *made, given_.gain, [&](const Dense& gain) {
        Damped other = given_;
        other.gain = gain;
        return FirstOrder({other.mass, other.whole_damping(), other.stiffness}).subject();
      });
    }
    if (c_.random.one_in(2)) check_design(c_, subject_, t, *made, given_.gain, true);
  }

  void run_sparse() {
    const Index count = 1 + c_.random.below(2);
    c_.note(fmt::format("count {}", count));
    const auto made = c_.ask("model", never, [&] {
      return blocktri::model_sparse(sparse(real(given_.mass)), sparse(real(given_.damping)),
                                    sparse(real(given_.stiffness)), real(given_.b).view(), count, 0,
                                    c_.options);
    });
    if (!made) return;
    const blocktri::Wanted wanted{true, c_.random.one_in(3)};
    const auto e = c_.ask(
        "lowest modes", [&] { return troubled(); },
        [&] { return made->eigen(gain_, wanted, c_.options); });
    if (!e || !c_.require("finite values", all_finite(e->values))) return;
    c_.require("exact conjugate pairs", in_conjugate_pairs(e->values));
    if (!residuals(*e)) return;
    if (first_.exists()) lowest(e->values, count, made->report().beta);
    if (e->values.empty()) return;
    const Transfer t = some_transfer(first_.exists() ? subject_.lapack().values : e->values);
    check_six_digits(c_, t, [&] { return response(*made, t); });
  }

 private:
  bool troubled() { return !first_.exists() || subject_.may_be_defective(); }
  Dense at(Complex z) const { return plus(plus(s_.stiffness, s_.damping, z), s_.mass, z * z); }

  void values(const Values& w) {
    if (first_.exists() ? !check_set(c_, subject_, w)
                        : !c_.require("finite values", all_finite(w) && !w.empty()))
      return;
    const Dense coefficients = beside(s_.stiffness, beside(s_.damping, s_.mass));
    const Complex any = w[c_.random.below(std::ssize(w))];
    for (const Complex z :
         {any, first_.exists() ? farthest(w, subject_.lapack().values) : w.back()})
      c_.at_most("backward error of a value", polynomial_ratio(coefficients, z), kAllowed);
    if (!passive_) return;
    c_.at_most("growth of a passive structure",
               std::ranges::max(w, {}, [](Complex z) { return z.real(); }).real(), 0);
    const Index zeros = std::ranges::count(w, Complex(0));
    c_.require("rigid modes are the exact zeros",
               zeros >= given_.rigid && zeros <= 2 * given_.rigid);
  }

  // The modes of a quadratic problem are orthogonal in y_i^H ((s_i + s_j) M + D) x_j.
  void pairs(const blocktri::Eigen& e) {
    const Dense m = times(adjoint(e.left), times(s_.mass, e.right));
    const Dense d = times(adjoint(e.left), times(s_.damping, e.right));
    const Dense p = build(m.rows(), m.cols(), [&](Index i, Index j) {
      return (e.values[i] + e.values[j]) * m(i, j) + d(i, j);
    });
    check_paired_off(c_, subject_, p);
    const std::array sizes{norm(s_.stiffness), norm(s_.damping), norm(s_.mass)};
    double worst = 0;
    for (Index i = 0; i < std::ssize(e.condition); ++i) {
      // Zero has no relative condition.
      const double z = std::abs(e.values[i]);
      if (z <= subject_.radii()[nearest(e.values[i], subject_.lapack().values)]) continue;
      const double expected = (sizes[0] + z * (sizes[1] + z * sizes[2])) / (z * std::abs(p(i, i)));
      worst = std::max(worst, quotient(std::abs(e.condition[i] - expected), expected));
    }
    c_.at_most("relative condition from the vectors", worst, kConditionDigits);
  }

  // No eigenvalue below the largest is missing, but for those that pile up near -1 / beta.
  void lowest(Values w, Index count, double beta) {
    const double reach = std::ssize(w) < 2 * count ? INFINITY : std::abs(farthest(w, {0}));
    Index missing = 0;
    for (Index i = 0; i < subject_.n(); ++i) {
      const Complex z = subject_.lapack().values[i];
      const double radius = subject_.radii()[i];
      if (std::abs(z) + radius >= (1 - 1e-6) * reach || (radius - z.real()) * beta > 0.99) continue;
      const auto partner = w.empty() ? w.end() : w.begin() + nearest(z, w);
      if (partner == w.end() || std::abs(*partner - z) > radius) {
        ++missing;
      } else {
        w.erase(partner);
      }
    }
    c_.at_most("missing low modes", fraction(missing, 1), 0);
  }

  // False if a vector is not finite.
  bool residuals(const blocktri::Eigen& e) {
    const Index n = s_.mass.rows();
    const std::array sizes{norm(s_.stiffness), norm(s_.damping), norm(s_.mass)};
    for (const bool left : {false, true}) {
      const Dense& v = left ? e.left : e.right;
      if (v.cols() == 0) continue;
      if (!c_.require("finite vectors", all_finite(entries(v)))) return false;
      const auto image = [&](const Dense& a) { return times(left ? adjoint(a) : a, v); };
      const std::array images{image(s_.stiffness), image(s_.damping), image(s_.mass)};
      double worst = 0;
      for (Index j = 0; j < v.cols(); ++j) {
        const Complex z = left ? conj(e.values[j]) : e.values[j];
        const Dense r = build(n, 1, [&](Index i, Index) {
          return images[0](i, j) + z * (images[1](i, j) + z * images[2](i, j));
        });
        const double size = sizes[0] + std::abs(z) * (sizes[1] + std::abs(z) * sizes[2]);
        worst = std::max({worst, quotient(norm(r), size * unit(n)),
                          std::abs(norm(part(v, 0, j, n, 1)) - 1) / unit(n)});
      }
      c_.at_most("residual of a vector", worst, kAllowed);
    }
    return true;
  }

  void vectors(const blocktri::Eigen& e) {
    if (!residuals(e)) return;
    // A defective zero or a critically damped mode has one vector for two values.
    if (e.right.cols() > 0 && !troubled()) check_independent(c_, subject_, first_.states(e), false);
    if (e.left.cols() > 0 && e.right.cols() > 0 && !troubled()) pairs(e);
    if (!e.condition.empty())
      c_.require("conditions are not NaN or negative",
                 std::ranges::all_of(e.condition, [](double x) { return x >= 0; }));
  }

  Values spectrum(const blocktri::Model& model) {
    const auto hard = [&] { return troubled(); };
    const auto w = c_.ask("values", hard, [&] { return model.eigenvalues(gain_, c_.options); });
    if (!w) return {};
    values(*w);
    if (!all_finite(*w)) return {};
    const blocktri::Wanted wanted = some_wanted(c_.random);
    if (c_.random.one_in(3)) {
      const Values some = some_of(*w, c_.random);
      Case::dump("chosen", column(some));
      const auto e = c_.ask("chosen", hard,
                            [&] { return model.eigenvectors(gain_, some, wanted, c_.options); });
      if (e) vectors(*e);
    } else if (const auto e =
                   c_.ask("eigen", hard, [&] { return model.eigen(gain_, wanted, c_.options); })) {
      if (e->values != *w) values(e->values);
      vectors(*e);
    }
    return *w;
  }

  blocktri::AtShifts<Complex> response(const blocktri::Model& model, const Transfer& t) const {
    return model.response(gain_, t.b.view(), t.c.view(), t.shifts, c_.options);
  }

  Transfer some_transfer(const Values& w) {
    const Dense b = first_.some_forces(c_.random);
    const Dense c = adjoint(first_.some_forces(c_.random));
    Values where = some_shifts(w, first_.rate(), c_.random);
    // Most users ask on the frequency axis.
    if (const double omega = std::abs(w[c_.random.below(std::ssize(w))]);
        omega > 1e-4 * first_.rate())
      where.back() = kI * omega * c_.random.uniform(0.5, 1.5);
    const auto sizes_at = [&](Complex z) {
      return plus(plus(moduli(s_.stiffness), moduli(s_.damping), std::abs(z)), moduli(s_.mass),
                  std::norm(z));
    };
    Transfer t{b, c, where, [&](Complex z) { return at(z); }, sizes_at, {}, {}};
    if (first_.exists()) {
      t.state_b = first_.input(b);
      t.state_c = first_.output(c);
    }
    return t;
  }

  Case& c_;
  const Damped& given_;
  blocktri::Gain gain_;
  double ratio_;
  Structure s_;  // with the dampers, the device and the damping ratio
  FirstOrder first_;
  Subject subject_;
  bool passive_ = false;
};

}  // namespace

void check_structure(Case& c, const Damped& structure, Fitting fitting) {
  Case::dump("mass", structure.mass);
  Case::dump("damping", structure.damping);
  Case::dump("stiffness", structure.stiffness);
  Case::dump("dampers", structure.b);
  Case::dump("gain", structure.gain);
  StructureCheck check(c, structure, fitted(c, structure, fitting));
  fitting == Fitting::kSparse&& is_real(structure.stiffness) ? check.run_sparse() : check.run();
}

}  // namespace test
