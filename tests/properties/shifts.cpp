#include "properties/shifts.hpp"

#include "properties/spectrum.hpp"

namespace test {
namespace {

// An entry that is smaller than this may have lost digits to underflow.
constexpr double kNearUnderflow = 1e-280;
// An answer may be untrusted where the peer's error is above this.
constexpr double kTroubled = 1e-8;

// A residue this large beside |B| |C| is the documented sign of a defective eigenvalue.
constexpr double kHuge = 1e3;

using Error = std::function<double(const Values&, const Values&)>;

template <class Block>
Values for_shifts(const Transfer& t, Block block) {
  Values all;
  for (const Complex s : t.shifts) {
    const Values one = entries(block(s));
    all.insert(all.end(), one.begin(), one.end());
  }
  return all;
}

Values by_lu(const Transfer& t, int trial) {
  Random random(trial);
  return for_shifts(t, [&](Complex s) {
    const Dense p = trial == 0 ? t.at(s) : jittered(t.at(s), t.sizes_at(s), random);
    return times(t.c, solve_or_nan(p, t.b));
  });
}

Values by_hessenberg(const Subject& s, const Transfer& t, int trial) {
  return entries(times(t.state_c, hessenberg_solutions(s.trial(trial), t.shifts, t.state_b)));
}

Values in_quadruple(const Transfer& t) {
  return for_shifts(t, [&](Complex s) {
    const Dense a = scaled(t.at(s), -1);
    Dense x(a.rows(), 0);
    for (Index j = 0; j < t.b.cols(); ++j)
      x = beside(x, true_solution(a, 0, part(t.b, 0, j, a.rows(), 1)));
    return times(t.c, x);
  });
}

Values summed(const Transfer& t, const blocktri::Residues& r) {
  const Index m = t.b.cols();
  return for_shifts(t, [&](Complex s) {
    return build(t.c.rows(), m, [&](Index i, Index j) {
      Complex sum = 0;
      for (Index l = 0; l < std::ssize(r.poles); ++l)
        sum += r.values(i, l * m + j) / (s - r.poles[l]);
      return sum;
    });
  });
}

// C V (s I - W)^-1 V^-1 B. The neighbours are also shuffled, since in some orders the QR iteration
// happens to keep the tiny entries of localized vectors.
Values by_vectors(Subject& s, const Transfer& t, int trial) {
  Random random(trial);
  const std::vector<Index> order = random.permutation(s.n());
  const auto rows = [&](const Dense& x) { return trial == 0 ? x : rows_in(order, x); };
  const auto cols = [&](const Dense& x) { return adjoint(rows(adjoint(x))); };
  const blocktri::Eigen e = trial == 0 ? s.lapack() : geev_eigen(rows(cols(s.trial(trial))), false);
  const Dense in = solve_or_nan(e.right, rows(t.state_b));
  const Dense out = times(cols(t.state_c), e.right);
  return for_shifts(t, [&](Complex z) {
    return times(out, build(s.n(), in.cols(),
                            [&](Index i, Index j) { return in(i, j) / (z - e.values[i]); }));
  });
}

// The worst relative error of the runs of `length` entries.
Error in_runs(Index length) {
  return [length](const Values& answer, const Values& right) {
    const Dense x = column(answer);
    const Dense y = column(right);
    double worst = 0;
    for (Index i = 0; i < y.rows(); i += length) {
      const Dense run = part(y, i, 0, length, 1);
      if (norm(run) < kNearUnderflow) continue;
      worst = std::max(worst, quotient(norm(minus(part(x, i, 0, length, 1), run)), norm(run)));
    }
    return worst;
  };
}

// Whether relative changes of 4 sqrt(m) eps could make P(s) singular, with a margin. For changes in
// single entries the distance is at least 1 / rho(|P^-1| |P|), and rho is bounded from above.
bool may_be_singular(const Subject& s, const Transfer& t, Complex shift) {
  const double factor = rescaling(t.sizes_at(shift));
  const Dense p = scaled(t.at(shift), factor);
  const Dense sizes = scaled(t.sizes_at(shift), factor);
  const Index n = p.rows();
  const double change = kAllowed * unit(n);
  if (singular_values(p).back() > change * norm(sizes)) return false;
  if (!s.banded || !s.forward) return true;
  const Dense growth = times(moduli(solve_or_nan(p, identity(n))), sizes);
  Dense x = column(Values(n, 1.0));
  constexpr int kPowerSteps = 4;
  for (int step = 0; step < kPowerSteps; ++step) x = times(growth, x);
  const Dense y = times(growth, x);
  for (Index i = 0; i < n; ++i) {
    if (!(change * y(i, 0).real() < x(i, 0).real())) return true;
  }
  return false;
}

std::optional<Dense> check_at_shifts(Case& c, Subject& s, const Transfer& t, const AtShifts& call,
                                     const std::string& question, Index run) {
  Case::dump(question + "_b", t.b);
  Case::dump(question + "_c", t.c);
  Case::dump(question + "_shifts", column(t.shifts));
  const bool by_band = s.banded || t.state_b.cols() == 0;
  const Comparison how{
      in_runs(run), by_lu(t, 0),
      [&](int trial) { return by_band ? by_lu(t, trial) : by_hessenberg(s, t, trial); },
      [&] { return in_quadruple(t); }};
  const auto troubled = [&] { return how.error(how.peer(1), how.rough) > kTroubled; };
  const auto answer = c.ask(question, troubled, call);
  if (!answer) return std::nullopt;
  for (const Index i : answer->singular)
    c.excuse("a singular shift", may_be_singular(s, t, t.shifts[i]));
  if (!answer->singular.empty() || !all_finite(how.rough)) return std::nullopt;
  if (s.forward) {
    check_beside(c, by_band ? "forward error beside LU" : "forward error beside Hessenberg",
                 entries(answer->values), how);
  }
  // What a backward error within the bound can do, whatever the peers' errors are.
  const Index i = c.random.below(std::ssize(t.shifts));
  const Index m = t.b.cols();
  const Dense apart = minus(part(answer->values, 0, i * m, t.c.rows(), m),
                            build(t.c.rows(), m, [&](Index row, Index col) {
                              return how.rough[row + (i * m + col) * t.c.rows()];
                            }));
  const double sigma = singular_values(t.at(t.shifts[i])).back();
  const double first_order =
      2 * kAllowed * unit(t.b.rows()) * norm(t.sizes_at(t.shifts[i])) / sigma;
  if (first_order < 0.1)
    c.at_most("normwise error", quotient(norm(apart), norm(t.c) * (norm(t.b) / sigma)),
              first_order);
  return answer->values;
}

}  // namespace

Values some_shifts(const Values& eigenvalues, double size, Random& random) {
  const auto any = [&] { return eigenvalues[random.below(std::ssize(eigenvalues))]; };
  const auto turned = [&](double length) { return std::polar(length, kPi * random.uniform()); };
  const Complex center = any();
  double width = std::abs(farthest(eigenvalues, {center}) - center);
  // The width of a single cluster is no scale.
  if (!(width > 1e-6 * std::abs(center)) || width < 1e-12 * size) width = size > 0 ? size : 1;
  const Complex resonance = any();
  const Complex between = any();
  Values shifts{resonance + turned(width * random.decades(-4, -1)),
                (center + between) / 2.0 + turned(width * random.decades(-2, 0)),
                center + turned(width * random.uniform(1.1, 3))};
  // An ill-conditioned shift hides the errors at the others, so some cases take just one.
  if (random.one_in(2)) return {shifts[random.below(3)]};
  return shifts;
}

Dense some_ports(Index n, Random& random) {
  const Index count = random.one_in(4) ? 2 : 1;
  if (random.one_in(2)) return random.matrix(n, count);
  Dense ports(n, count);
  for (Index j = 0; j < count; ++j)
    ports(one_of<Index>(random, {0, n - 1, random.below(n)}), j) = 1;
  return ports;
}

Transfer transfer(const Subject& s, const Dense& b, const Dense& c, const Values& shifts) {
  return {b,
          c,
          shifts,
          [&s](Complex z) { return shifted(s.a, z); },
          [&s](Complex z) { return shifted(scaled(moduli(s.sizes), -1), std::abs(z)); },
          b,
          c};
}

Transfer some_transfer(Subject& s, Random& random) {
  // The input is scaled so that neither it nor the response comes near the ends of the range.
  const Dense b = scaled(some_ports(s.n(), random), 1 / rescaling(column({std::sqrt(s.size)})));
  const Dense c = adjoint(some_ports(s.n(), random));
  return transfer(s, b, c, some_shifts(s.lapack().values, s.size, random));
}

void check_response(Case& c, Subject& s, const Transfer& t, const AtShifts& call) {
  check_at_shifts(c, s, t, call, "response", 1);
}

void check_six_digits(Case& c, const Transfer& t, const AtShifts& call) {
  constexpr double kSixDigits = 1e-6;
  Case::dump("response_b", t.b);
  Case::dump("response_c", t.c);
  Case::dump("response_shifts", column(t.shifts));
  const Values rough = by_lu(t, 0);
  const Error error = in_runs(t.b.cols() * t.c.rows());
  const double theirs = error(by_lu(t, 1), rough);
  const auto answer = c.ask(
      "response", [&] { return theirs > kTroubled; }, call);
  if (!answer || !(theirs <= kTroubled)) return;
  c.at_most("error of a sparse response", error(entries(answer->values), rough),
            kSixDigits + kBesideLapack * theirs);
}

void check_solve(Case& c, Subject& s, const Transfer& t, const AtShifts& call) {
  const auto x = check_at_shifts(c, s, t, call, "solve", s.n());
  const Index m = t.b.cols();
  for (Index i = 0; x && i < std::ssize(t.shifts); ++i) {
    c.at_most("residual of a solve",
              solve_ratio(s.a, t.shifts[i], t.b, part(*x, 0, i * m, s.n(), m)), kAllowed);
  }
}

void check_residues(Case& c, Subject& s, const Transfer& t,
                    const std::function<blocktri::Residues()>& call) {
  const auto troubled = [&] { return s.may_be_defective(); };
  const auto found = c.ask("residues", troubled, call);
  if (!found || !check_set(c, s, found->poles)) return;
  if (!all_finite(entries(found->values))) return c.excuse("no finite residue", troubled());
  if (norm(found->values) > kHuge * norm(t.state_b) * norm(t.state_c) && s.has_jordan_block())
    return c.excuse("a huge residue", true);
  const Values rough = by_lu(t, 0);
  if (!all_finite(rough)) return;
  check_beside(
      c, "their sum beside LAPACK's vectors", summed(t, *found),
      {in_runs(std::ssize(rough)), rough, [&](int trial) { return by_vectors(s, t, trial); },
       [&] { return in_quadruple(t); }});
}

}  // namespace test
