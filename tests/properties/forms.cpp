// Every way to a form, and every answer of a form.
#include "properties/entries.hpp"
#include "properties/motions.hpp"
#include "properties/spectrum.hpp"
#include "support/families.hpp"

namespace test {
namespace {

// The factor by which the true backward error may exceed the reported one.
constexpr double kReported = 10;
// What this test's own products with U and T can add to a backward error.
constexpr double kMeasuring = 4 * kEps;

// |A - U T U^H| / |A|. In doubles, the long sums of equal terms that a star or a ring gives round
// by more than the form itself errs.
double extended_error(const Dense& a, const Form& form) {
  using Long = std::complex<long double>;
  const Index n = a.rows();
  const Dense u = form.u();
  const Dense t = form.t();
  const long double size = norm(a);
  long double squares = 0;
  for (Index i = 0; i < n; ++i) {
    std::vector<Long> row(n);
    for (Index at = 0; at < n * n; ++at) row[at / n] += Long(u(i, at % n)) * Long(t.data()[at]);
    for (Index j = 0; j < n; ++j) {
      Long rest = a(i, j);
      for (Index l = 0; l < n; ++l) rest -= row[l] * Long(std::conj(u(j, l)));
      squares += std::norm(rest / size);
    }
  }
  return static_cast<double>(std::sqrt(squares));
}

void check_reduction(Case& c, Subject& s, const Form& form) {
  const blocktri_report& report = form.report();
  const double m_eps = unit(s.n());
  const FormRatios ratios = form_ratios(s.a, form);
  const double error = ratios.residual * m_eps;
  if (c.options.tolerance == 0) {
    c.at_most("residual of the form", ratios.residual, kAllowed);
  } else {
    c.at_most("dropped at a coarse tolerance", error,
              std::max(c.options.tolerance + 4 * m_eps, kAllowed * m_eps));
  }
  c.at_most("orthogonality of U", ratios.orthogonality, kAllowed);
  c.require("T is zero outside its profile", ratios.zero_outside);
  const double bound = std::min(kReported * report.backward_error + kMeasuring,
                                2 * report.backward_error + 5 * m_eps);
  c.at_most("true backward error beside the reported",
            error <= bound ? error : extended_error(s.a, form), bound);
  if (c.options.tolerance > 0) {
    // The answers are now those of the form's own matrix.
    const bool paired = s.paired;
    s = Subject(outer(times(form.u(), form.t()), form.u()));
    s.paired = paired;
    s.forward = false;
  } else if (report.c_rank >= 0 && s.n() > 0) {
    const auto [x, y] = form.c();
    c.at_most("commutator identity", commutator_ratio(s.a, outer(x, y)), 4 * kAllowed);
  }
}

void check_scalars(Case& c, const Subject& s, const Form& form, Complex shift) {
  const Dense m = shifted(s.a, shift);
  const double sigma = singular_values(m).back();
  const double noise = kAllowed * unit(s.n()) * (s.size + std::abs(shift));
  if (const auto found =
          c.ask("sigma_min", never, [&] { return form.sigma_min({shift}, c.options); }))
    c.at_most("error of sigma_min", std::abs(found->front() - sigma), 1e-2 * sigma + noise);
  if (sigma < 1e3 * noise) return;
  if (const auto found = c.ask("logdet", never, [&] { return form.logdet({shift}, c.options); })) {
    const Complex apart = found->front() - log_determinant(m);
    c.at_most("error of logdet", std::hypot(apart.real(), std::remainder(apart.imag(), 2 * kPi)),
              fraction(s.n(), 1) * (noise / sigma + 1e-12));
  }
}

void check_qr_process(Case& c, const Subject& s, const Form& form) {
  c.begin("QR process");
  blocktri::QrProcess process(form, static_cast<int>(c.random.below(2)));
  for (int step = 0; step < 3; ++step) process.step();
  c.at_most("change of norm",
            quotient(std::abs(norm(process.iterate().a) - s.size), unit(s.n()) * s.size),
            2 * kAllowed);
  c.require("rank at most n", process.state().rank <= s.n());
}

void check_shifts(Case& c, Subject& s, const Form& form) {
  Transfer t = some_transfer(s, c.random);
  const Index kind = c.random.below(5);
  const bool real_call = s.paired && is_real(t.b) && is_real(t.c) && c.random.one_in(2);
  if (real_call) c.note("real ports");
  if (kind < 2) {
    check_response(c, s, t, [&] {
      return typed(real_call, [&](auto to) {
        return form.response(to(t.b).view(), to(t.c).view(), t.shifts, c.options);
      });
    });
  } else if (kind < 4) {
    const bool conjugate = kind == 3;
    if (real_call) t.shifts = entries(widened(real(column(t.shifts))));
    Subject other(adjoint(s.a), adjoint(s.sizes));
    other.banded = s.banded;
    other.forward = s.forward;
    Subject& solved = conjugate ? other : s;
    const Values shifts = conjugate ? entries(adjoint(column(t.shifts))) : t.shifts;
    if (conjugate) c.note("adjoint solve");
    check_solve(c, solved, transfer(solved, t.b, identity(s.n()), shifts), [&] {
      if (!real_call) return form.solve(t.b.view(), t.shifts, conjugate, false, c.options);
      const auto x =
          form.solve(real(t.b).view(), list(real(column(t.shifts))), conjugate, false, c.options);
      return blocktri::AtShifts<Complex>{widened(x.values), x.singular};
    });
  } else {
    check_scalars(c, s, form, t.shifts.front());
    if (c.random.one_in(2)) check_qr_process(c, s, form);
  }
}

// The input of a dense route, at times with a coarse tolerance, or noise near the tolerance.
Subject dense_subject(Case& c, const Sample& sample) {
  Subject s = sample.subject();
  if (c.random.one_in(8)) c.options.tolerance = c.random.decades(-12, -3);
  if (c.random.one_in(6)) {
    const double tolerance = c.options.tolerance > 0 ? c.options.tolerance : 8 * unit(s.n());
    const double noise = c.random.decades(-1.5, 1);
    c.note(fmt::format("noise of {:.2f} tolerances", noise));
    s = Subject(plus(s.a, c.random.matrix(s.n(), s.n()),
                     noise * tolerance * s.size / std::sqrt(fraction(s.n() + 1, 1))));
  }
  if (c.random.one_in(6)) c.options.route = BLOCKTRI_ROUTE_LANCZOS;
  c.note(fmt::format("route {}, tolerance {:.17g}", c.options.route, c.options.tolerance));
  s.forward = c.options.route == BLOCKTRI_ROUTE_AUTO;
  s.paired = is_real(s.a) && is_real(sample.x) && is_real(sample.y) && is_real(sample.gain) &&
             !c.random.one_in(4);
  return s;
}

// For a compact input. The gain goes into X, and the subject is real only if all the parts are.
std::pair<Subject, Dense> compact_subject(Case& c, const Sample& sample) {
  std::pair both(sample.subject(), times(sample.x, sample.gain));
  both.first.paired =
      is_real(sample.fixed) && is_real(both.second) && is_real(sample.y) && !c.random.one_in(4);
  return both;
}

void check_polynomial_form(Case& c, const Dense& a, const Values& coefficients, bool chebyshev) {
  Subject s(a);
  const Dense row = transposed(column(coefficients));
  s.paired = is_real(row);
  check_form_answers(c, s, [&] {
    return typed(s.paired, [&](auto to) {
      return chebyshev ? blocktri::reduce_colleague(list(to(row)), c.options)
                       : blocktri::reduce_companion(to(row).view(), c.options);
    });
  });
}

}  // namespace

void check_form_answers(Case& c, Subject& s, const std::function<Form()>& reduce) {
  Case::dump("a", s.a);
  c.note(s.paired ? "real" : "complex");
  const auto made = c.ask("form", never, reduce);
  if (!made) return;
  const Form& form = *made;
  // A compact form may put off its reduction, so in half the cases the values are asked first.
  const bool values_first = c.options.tolerance == 0 && c.random.one_in(2);
  if (!values_first) check_reduction(c, s, form);
  const bool forward = s.forward;
  if (c.random.one_in(4)) {
    c.options.method = BLOCKTRI_METHOD_ABERTH;
    c.note("Aberth");
    s.forward = false;
  }
  check_spectrum(c, s,
                 {[&] { return form.eigenvalues(c.options); },
                  [&](blocktri::Wanted wanted) { return form.eigen(wanted, c.options); },
                  [&](const Values& w, blocktri::Wanted wanted) {
                    return form.eigenvectors(w, wanted, c.options);
                  }});
  c.options.method = BLOCKTRI_METHOD_AUTO;
  s.forward = forward;
  c.begin("form");
  if (values_first) check_reduction(c, s, form);
  if (s.n() == 0) return;
  check_shifts(c, s, form);
  if (!c.random.one_in(8)) return;
  const Transfer t = some_transfer(s, c.random);
  check_motion(c, s, t, [&](const Values& at, bool step) {
    return times(t.c, form.evolve(t.b.view(), at, step, c.options));
  });
}

void check_dense(Case& c, const Sample& sample) {
  Subject s = dense_subject(c, sample);
  check_form_answers(c, s, [&] {
    return typed(s.paired, [&](auto to) {
      c.require(
          "block bound at most n",
          blocktri::classify(to(s.a).view(), c.options).block_bound <= std::max<Index>(s.n(), 1));
      return blocktri::reduce(to(s.a).view(), c.options);
    });
  });
}

void check_report(Case& c, const Sample& sample) {
  Subject s = sample.subject();
  Case::dump("a", s.a);
  if (const auto form = c.ask("form", never, [&] { return reduce(s.a, is_real(s.a), c.options); }))
    check_reduction(c, s, *form);
}

void check_known(Case& c, const Sample& sample) {
  Subject s = dense_subject(c, sample);
  // Some claims are wrong.
  const Dense x = times(sample.x, sample.gain);
  const Dense y = c.random.one_in(4) ? c.random.matrix(s.n(), x.cols()) : sample.y;
  const int claim =
      c.random.one_in(4) ? 1 + static_cast<int>(c.random.below(4)) : sample.matrix_class;
  c.note(fmt::format("class {}", claim));
  Case::dump("claimed_x", x);
  Case::dump("claimed_y", y);
  check_form_answers(c, s, [&] {
    return typed(s.paired, [&](auto to) {
      return blocktri::reduce_known(to(s.a).view(), claim, to(x).view(), to(y).view(), c.options);
    });
  });
}

void check_from(Case& c, const Sample& sample) {
  Subject s = dense_subject(c, sample);
  const Dense start = beside(sample.x, sample.y);
  check_form_answers(c, s, [&] {
    return typed(s.paired, [&](auto to) {
      return blocktri::reduce_from(to(s.a).view(), to(start).view(), c.options);
    });
  });
}

void check_lanczos(Case& c, const Sample& sample) {
  const Subject given = dense_subject(c, sample);
  Subject s(scaled(plus(given.a, adjoint(given.a)), 0.5));
  s.normal = true;
  s.paired = given.paired;
  s.forward = given.forward;
  check_form_answers(c, s, [&] {
    return typed(s.paired, [&](auto to) {
      return blocktri::block_lanczos(to(s.a).view(), to(sample.x).view(), true, c.options);
    });
  });
}

void check_operator(Case& c, const Sample& sample) {
  Subject s = dense_subject(c, sample);
  const Dense start = c.random.one_in(2) ? sample.y : Dense(s.n(), 0);
  c.note(fmt::format("{} start columns", start.cols()));
  const auto apply_real = [&](bool conjugate, blocktri::View<double> x, double* y, Index ldy) {
    Dense out(x.rows, x.cols);
    applying(s.a)(conjugate, blocktri::detail::widened(x).view(), out.data(), out.ld());
    for (Index j = 0; j < x.cols; ++j) {
      for (Index i = 0; i < x.rows; ++i) y[i + j * ldy] = out(i, j).real();
    }
  };
  check_form_answers(c, s, [&] {
    return s.paired ? blocktri::reduce_operator(apply_real, real(start).view(), 0, c.options)
                    : blocktri::reduce_operator(applying(s.a), start.view(), 0, c.options);
  });
}

void check_diagonal(Case& c, const Sample& sample) {
  auto both = compact_subject(c, sample);
  const Dense d = build(sample.fixed.rows(), 1, [&](Index i, Index) { return sample.fixed(i, i); });
  check_form_answers(c, both.first, [&] {
    return typed(both.first.paired, [&](auto to) {
      return blocktri::reduce_diagonal(list(to(d)), to(both.second).view(), to(sample.y).view(),
                                       c.options);
    });
  });
}

// The sample's diagonal, first row and first column.
void check_arrow(Case& c, const Sample& sample) {
  const Dense a = sample.a();
  const Index border = std::max<Index>(a.rows() - 1, 0);
  const Dense d =
      build(a.rows(), 1, [&](Index i, Index) { return (i == 0 ? a : sample.fixed)(i, i); });
  const Dense row = part(a, 0, 1, 1, border);
  const Dense col = part(a, 1, 0, border, 1);
  Subject s(arrow(entries(d), entries(row), entries(col)));
  s.normal = entries(s.a) == entries(adjoint(s.a));
  s.paired = is_real(s.a);
  check_form_answers(c, s, [&] {
    return typed(s.paired, [&](auto to) {
      return blocktri::reduce_arrow(list(to(d)), list(to(row)), list(to(col)), c.options);
    });
  });
}

void check_band(Case& c, const Sample& sample) {
  auto both = compact_subject(c, sample);
  const Dense& h = sample.fixed;
  const Index n = h.rows();
  Index width = 0;
  for (Index at = 0; at < n * n; ++at) {
    if (h.data()[at] != 0.0) width = std::max(width, at % n - at / n);
  }
  const char uplo = c.random.one_in(2) ? 'L' : 'U';
  c.note(fmt::format("uplo {}", uplo));
  const Dense band = build(width + 1, n, [&](Index d, Index j) {
    const Index i = j + d - (uplo == 'L' ? 0 : width);
    return i >= 0 && i < n ? h(i, j) : 0;
  });
  check_form_answers(c, both.first, [&] {
    return typed(both.first.paired, [&](auto to) {
      return blocktri::reduce_band(uplo, to(band).view(), to(both.second).view(),
                                   to(sample.y).view(), c.options);
    });
  });
}

void check_partial(Case& c, const Sample& sample) {
  const Subject whole = sample.subject();
  const Index most = 2 * sample.y.cols() + 2 + c.random.below(whole.n() + 1);
  c.note(fmt::format("at most {} columns", most));
  const auto form = c.ask("form", never, [&] {
    return blocktri::reduce_operator(applying(whole.a), sample.y.view(), most, c.options);
  });
  if (!form || form->columns() == 0) return;
  const Dense u = form->u();
  const double rounding = unit(whole.n()) * whole.size;
  c.at_most("orthogonality of U",
            norm(minus(times(adjoint(u), u), identity(u.cols()))) / unit(whole.n()), kAllowed);
  const double error = norm(minus(times(adjoint(u), times(whole.a, u)), form->t()));
  c.at_most("true backward error beside the reported", quotient(error, whole.size),
            kReported * form->report().backward_error + kMeasuring);
  if (u.cols() == whole.n()) return;
  Subject s(form->t());
  s.forward = false;
  const auto troubled = [&] { return s.may_be_defective(); };
  const auto ritz = c.ask("ritz", troubled, [&] { return form->ritz(c.options); });
  if (!ritz) return;
  check_values(c, s, ritz->first);
  // A value with a residual r is an eigenvalue of a matrix within r of A.
  const Index i = c.random.below(u.cols());
  c.at_most("sigma_min beside a Ritz residual",
            singular_values(shifted(whole.a, ritz->first[i])).back(),
            ritz->second[i] + kAllowed * rounding + error);
}

void check_block_companion(Case& c, const Dense& coefficients) {
  const Index p = coefficients.rows();
  const Dense lower = part(coefficients, 0, 0, p, coefficients.cols() - p);
  if (lower.cols() == 0) return;
  const Dense all = beside(lower, scaled(rows_in(c.random.permutation(p), identity(p)), -4));
  Case::dump("coefficients", all);
  Subject s(companion(all));
  c.n = s.n();
  s.paired = is_real(all);
  check_form_answers(c, s, [&] {
    return typed(s.paired,
                 [&](auto to) { return blocktri::reduce_companion(to(all).view(), c.options); });
  });
}

void check_companion(Case& c, const Values& coefficients) {
  check_polynomial_form(c, companion(transposed(column(coefficients))), coefficients, false);
}

void check_colleague(Case& c, const Values& coefficients) {
  check_polynomial_form(c, colleague(coefficients), coefficients, true);
}

}  // namespace test
