#include "properties/motions.hpp"

namespace test {
namespace {

using Long = std::complex<long double>;

// The reference takes about |A t| n^2 operations in each term of its series, and has this many.
constexpr double kMostWork = 2e4;
// An H2 norm is documented with nine digits, and its reference has about as many.
constexpr double kNormDigits = 1e-8;

// exp(time A) b or its integral, by Taylor steps in extended precision.
Dense moved(const Dense& a, const Dense& b, Complex time, bool step) {
  constexpr int kTerms = 22;
  const Index n = a.rows();
  const auto steps = static_cast<Index>(1 + norm(a) * std::abs(time));
  const Long h = Long(time) / static_cast<long double>(steps);
  Dense result(n, b.cols());
  for (Index col = 0; col < b.cols(); ++col) {
    std::vector<Long> x(&b(0, col), &b(0, col) + n);
    std::vector<Long> integral(n);
    for (Index done = 0; done < steps; ++done) {
      std::vector<Long> term = x;
      for (int power = 1; power <= kTerms; ++power) {
        std::vector<Long> next(n);
        for (Index j = 0; j < n; ++j) {
          term[j] *= h / static_cast<long double>(power);
          integral[j] += term[j];
          for (Index i = 0; i < n; ++i) next[i] += Long(a(i, j)) * term[j];
        }
        for (Index i = 0; i < n; ++i) x[i] += next[i];
        term = std::move(next);
      }
    }
    for (Index i = 0; i < n; ++i) result(i, col) = Complex(step ? integral[i] : x[i]);
  }
  return result;
}

// The root of trace(C P C^H) for A P + P A^H + B B^H = 0, and its largest possible value |C|
// |P|^1/2.
std::pair<double, double> by_lyapunov(const Dense& a, const Dense& b, const Dense& c) {
  const int n = static_cast<int>(a.rows());
  const double factor = rescaling(a);
  // With room for OpenBLAS to read past the ends.
  const auto padded = [&](const Dense& m) { return beside(m, Dense(n, 2)); };
  Dense t = padded(scaled(a, factor));
  Dense q = padded(Dense(n, n));
  Values w(n);
  int none = 0;
  LAPACKE_zgees(LAPACK_COL_MAJOR, 'V', 'N', nullptr, n, t.data(), n, &none, w.data(), q.data(), n);
  q = part(q, 0, 0, n, n);
  const Dense in = times(adjoint(q), scaled(b, 1 / norm(b)));
  const Dense out = times(scaled(c, 1 / norm(c)), q);
  Dense p = padded(scaled(outer(in, in), -1));
  double scale = 1;
  LAPACKE_ztrsyl(LAPACK_COL_MAJOR, 'N', 'C', 1, n, n, t.data(), n, t.data(), n, p.data(), n,
                 &scale);
  const Dense square = outer(times(out, part(p, 0, 0, n, n)), out);
  double sum = 0;
  for (Index i = 0; i < square.rows(); ++i) sum += square(i, i).real();
  const double size = norm(b) * std::sqrt(factor / scale) * norm(c);
  return {size * std::sqrt(std::abs(sum)), size * std::sqrt(norm(p))};
}

void check_h2_norm(Case& c, Subject& s, const Transfer& t, bool mobility,
                   const std::function<double()>& call) {
  for (Index i = 0; i < s.n(); ++i) {
    if (!(s.lapack().values[i].real() < -s.radii()[i])) return;
  }
  const auto found = c.ask(
      "H2 norm", [&] { return s.may_be_defective(); }, call);
  if (!found) return;
  const auto peer = [&](int trial) {
    const Dense a = s.trial(trial);
    return by_lyapunov(a, t.state_b, mobility ? times(t.state_c, a) : t.state_c);
  };
  const auto [value, most] = peer(0);
  // The reference is the root of a sum, which may cancel.
  double bound = kNormDigits + kBesideLapack * unit(s.n()) * std::pow(most / value, 2);
  const double error = quotient(std::abs(*found - value), value);
  for (int trial = 1; trial < kTrials && error > bound; ++trial)
    bound = std::max(bound, kBesideLapack * std::abs(peer(trial).first / value - 1));
  if (bound < 1) c.at_most("H2 norm beside Lyapunov's equation", error, bound);
}

void check_grid(Case& c, Subject& s) {
  // Beside its width, a point this near to a peak shows it.
  constexpr double kWidths = 1;
  const double low = s.size * c.random.decades(-6, -2);
  if (!(low > 0)) return;
  c.begin("frequency grid");
  const std::vector<double> grid = blocktri::frequency_grid(
      s.lapack().values, low, s.size, 2 + c.random.below(50), c.random.one_in(2));
  c.require("it ascends between its ends",
            grid.front() == low && grid.back() == s.size && std::ranges::is_sorted(grid));
  c.require("it shows each peak", std::ranges::all_of(s.lapack().values, [&](Complex p) {
              const double width = kWidths * std::abs(p.real()) + 1e-12 * std::abs(p);
              return p.imag() < low || p.imag() > s.size ||
                     std::ranges::any_of(grid,
                                         [&](double w) { return std::abs(w - p.imag()) <= width; });
            }));
}

// One shift has the subject's gain, and the others have multiples of it.
void check_gains(Case& c, Subject& s, const Transfer& t, const blocktri::Model& model,
                 const Dense& gain) {
  Transfer one = t;
  one.shifts = {t.shifts.back()};
  const Index own = c.random.below(3);
  std::vector<blocktri::Gain> gains{scaled(gain, 0.5), scaled(gain, 3), scaled(gain, 0)};
  gains[own] = gain;
  Values shifts(3, 4 * (s.size + norm(s.sizes)) * kI + one.shifts[0]);
  shifts[own] = one.shifts[0];
  c.note("a gain for each shift");
  check_response(c, s, one, [&] {
    auto all = model.responses(gains, t.b.view(), t.c.view(), shifts, c.options);
    all.values = part(all.values, 0, own * t.b.cols(), t.c.rows(), t.b.cols());
    all.singular.assign(std::ranges::count(all.singular, own), 0);
    return all;
  });
}

}  // namespace

void check_motion(Case& c, Subject& s, const Transfer& t,
                  const std::function<Dense(const Values&, bool)>& call) {
  const double longest = kMostWork / fraction(s.n() * s.n() + 16, 1);
  if (longest < 1) return;
  const bool step = c.random.one_in(2);
  const double reach = c.random.decades(-2, std::log10(longest));
  const Complex direction = one_of<Complex>(c.random, {1, 1, 1, -1, -kI, {0.6, 0.8}});
  const Complex time = direction * (s.size > 0 ? reach / s.size : 1);
  c.note(fmt::format("time {} {}, step {}", time.real(), time.imag(), step));
  const Dense state = moved(s.a, t.state_b, time, step);
  const double size =
      norm(t.state_c) * (norm(state) + norm(t.state_b) * (step ? std::abs(time) : 1));
  // The motion may leave the range of doubles.
  if (!(size > 1e-280 && size < 1e280 && norm(state) < 1e100 * norm(t.state_b))) return;
  const Index m = t.b.cols();
  const auto found = c.ask("motion", never, [&] { return call({time / 3.0, time, 0}, step); });
  if (!found) return;
  // Rounding A in norm moves the result, so the peers are the motions of such neighbours.
  const auto peer = [&](int trial) {
    Random random(trial);
    const Dense near = plus(s.a, random.matrix(s.n(), s.n()), kEps * s.slack * s.size);
    return entries(times(t.state_c, moved(near, t.state_b, time, step)));
  };
  const auto apart = [&](const Values& x, const Values& y) {
    return quotient(norm(minus(column(x), column(y))), size);
  };
  check_beside(c, "error of a motion", entries(part(*found, 0, m, found->rows(), m)),
               {apart, entries(times(t.state_c, state)), peer, [] { return Values(); }});
}

void check_design(Case& c, Subject& s, const Transfer& t, const blocktri::Model& model,
                  const Dense& gain, bool is_structure) {
  const Index kind = c.random.below(3);
  if (kind == 0) return check_gains(c, s, t, model, gain);
  if (kind == 1) {
    return check_motion(c, s, t, [&](const Values& at, bool step) {
      return times(t.c, model.evolve(gain, t.b.view(), at, step, c.options));
    });
  }
  const bool mobility = is_structure && c.random.one_in(2);
  if (mobility) c.note("mobility");
  check_h2_norm(c, s, t, mobility,
                [&] { return model.h2_norm(gain, t.b.view(), t.c.view(), mobility, c.options); });
  check_grid(c, s);
}

}  // namespace test
