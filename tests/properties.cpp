// Seeded property tests over every entry point: each case meets the documented bounds.
//
//   properties COUNT [FIRST_SEED]
#include <fmt/format.h>

#include <cstdlib>
#include <map>

#include "support/families.hpp"
#include "support/ratios.hpp"

namespace test {
namespace {

std::map<std::string, std::pair<double, Index>> worst;  // each ratio's maximum, and its seed

class Case {
 public:
  explicit Case(Index seed) : seed_(seed), random_(seed) {
    random_.is_real = random_.one_in(3);
    n_ = random_.one_in(40)  ? 60 + random_.below(120)
         : random_.one_in(3) ? random_.below(10)
                             : 10 + random_.below(40);
    k_ = random_.below(4);
    size_ = random_.one_in(4) ? random_.decades(-270, 270) : 1;
    options_.threads = 1 + random_.below(2);
  }

  std::string label;

  void run() {
    const Index kind = random_.below(23);
    if (kind < 3) return roots();
    if (kind < 4) {
      // The drivers look for structure only in larger matrices.
      if (random_.one_in(8)) n_ = 170 + random_.below(70);
      return driver(matrix().a());
    }
    if (kind < 7) return model();
    const Form form = kind < 11 ? compact() : dense();
    const FormRatios ratios = form_ratios(a_, form);
    if (slack_ == 1) record("residual of the form", ratios.residual, kAllowed);
    require(ratios.residual <= slack_ * kAllowed, "more than the tolerance was dropped");
    record("orthogonality of U", ratios.orthogonality, kAllowed);
    require(ratios.zero_outside, "T is not zero outside its profile");
    require(ratios.residual * unit(n_) <= 2 * form.report().backward_error + 5 * unit(n_),
            "the report hides error");
    // With a coarse tolerance the answers are those of the form's own matrix.
    if (slack_ > 1) a_ = outer(times(form.u(), form.t()), form.u());
    if (form.report().c_rank >= 0 && slack_ == 1 && n_ > 0) {
      record("commutator identity", commutator_ratio(a_, outer(form.c().first, form.c().second)),
             4 * kAllowed);
    }
    spectrum(form);
    if (n_ > 0) resolvent(form);
  }

 private:
  static void require(bool holds, const char* fault) {
    if (!holds) throw std::logic_error(fault);
  }

  void record(const char* name, double ratio, double limit) const {
    if (!(ratio <= limit))
      throw std::logic_error(fmt::format("{} is {}, above {}", name, ratio, limit));
    worst[name] = std::max(worst[name], {ratio, seed_});
  }

  Dense factor() {
    Dense x = random_.matrix(n_, k_);
    const Index kind = random_.below(8);
    const double apart = random_.decades(-17, -2);
    label += fmt::format(", factor {}", kind);
    return build(n_, k_, [&](Index i, Index j) {
      if (kind == 0) return x(i, j) * std::pow(1e-14, fraction(i, n_));
      if (kind == 1) return random_.one_in(4) ? x(i, j) : 0;
      if (kind == 2) return x(i, 0) + apart * x(i, j);
      return kind == 3 ? x(i, j) * std::pow(apart, j) : x(i, j);
    });
  }

  Values points() {
    const Family& kind = families()[random_.below(std::ssize(families()))];
    class_ = random_.is_real ? BLOCKTRI_CLASS_LINE : kind.matrix_class;
    label += fmt::format(", {}", kind.name);
    const Complex turn = random_.one_in(2) ? 1 : std::polar(1.0, 3 * random_.uniform());
    const Complex shift = random_.one_in(2) ? 0 : random_.number() * random_.decades(-2, 8);
    const bool graded = random_.one_in(8) && kind.matrix_class == BLOCKTRI_CLASS_LINE;
    Values d = kind.spectrum(n_, random_);
    for (Complex& z : d) {
      if (graded) z = z.real() * random_.decades(-15, 0);
      z = size_ * (random_.is_real ? (turn * z + shift).real() : turn * z + shift);
    }
    return d;
  }

  Problem term(Dense normal) {
    const double strength = random_.one_in(2) ? 1 : random_.decades(-17, 12);
    label += fmt::format(", strength {:.1e}", strength);
    Problem p{std::move(normal), scaled(factor(), size_ * strength), factor()};
    if (random_.one_in(6)) p.x = scaled(p.y, size_ * strength * random_.number());
    return p;
  }

  Problem matrix() {
    label += fmt::format("n = {}, k = {}, real {}, size {:.1e}", n_, k_, random_.is_real, size_);
    if (random_.one_in(10) && !random_.is_real) {
      const int kind = 1 + static_cast<int>(random_.below(21));
      label += fmt::format(", zdrvev {}", kind);
      return {zdrvev_matrix(kind, n_, random_), Dense(n_, k_), Dense(n_, k_)};
    }
    if (random_.one_in(12)) {
      label += ", shift matrix";
      const Complex corner = random_.one_in(2) ? 0 : random_.decades(-20, 3);
      return term(build(n_, n_, [&](Index i, Index j) {
        return size_ * (i == j + 1 ? 1 : j == i + n_ - 1 ? corner : 0);
      }));
    }
    if (random_.is_real && random_.one_in(2)) {
      const Index kind = random_.below(3);
      class_ = kind == 2 ? BLOCKTRI_CLASS_CIRCLE : BLOCKTRI_CLASS_LINE;
      return term(scaled(real_normal(kind, n_, random_), size_));
    }
    const Dense d = diagonal(points());
    return term(random_.one_in(5) ? d : random_.rotate(d));
  }

  // Calls reduce(convert) with a conversion to the arrays of this case's scalar type.
  template <class Reduce>
  Form typed(Reduce reduce) const {
    if (random_.is_real) return reduce([](const Dense& a) { return real(a); });
    return reduce([](const Dense& a) { return a; });
  }

  template <class S>
  static std::vector<S> list(const blocktri::Matrix<S>& a) {
    return {a.data(), a.data() + a.rows() * a.cols()};
  }

  Form dense() {
    Problem p = matrix();
    a_ = p.a();
    if (random_.one_in(5)) {
      options_.tolerance = random_.decades(-12, -3);
      slack_ = std::max(1.000001, (options_.tolerance / unit(n_) + 4) / kAllowed);
    }
    if (random_.one_in(3)) {
      const double tolerance = options_.tolerance > 0 ? options_.tolerance : 8 * unit(n_);
      const double noise = tolerance * random_.decades(-1.5, 1);
      label += fmt::format(", noise {:.2f} tolerances", noise / tolerance);
      a_ = plus(a_, random_.matrix(n_, n_), noise * norm(a_) / std::sqrt(fraction(n_ + 1, 1)));
    }
    options_.route = random_.one_in(5) ? BLOCKTRI_ROUTE_LANCZOS : BLOCKTRI_ROUTE_AUTO;
    const Index entry = random_.below(10);
    label += fmt::format(", dense entry {}, route {}, tolerance {:.1e}", entry, options_.route,
                         options_.tolerance);
    if (entry == 0) p.y = factor();
    if (entry == 1) class_ = 1 + static_cast<int>(random_.below(4));
    if (entry == 4) a_ = scaled(plus(a_, adjoint(a_)), 0.5);
    if (entry == 5 && !random_.is_real) {
      return blocktri::reduce_operator(
          applying(a_), (random_.one_in(2) ? p.y : Dense(n_, 0)).view(), 0, options_);
    }
    return typed([&](auto to) {
      if (entry < 3)
        return blocktri::reduce_known(to(a_).view(), class_, to(p.x).view(), to(p.y).view(),
                                      options_);
      if (entry == 3)
        return blocktri::reduce_from(to(a_).view(), to(beside(p.x, p.y)).view(), options_);
      if (entry == 4) return blocktri::block_lanczos(to(a_).view(), to(p.x).view(), true, options_);
      require(blocktri::classify(to(a_).view(), options_).block_bound <= std::max<Index>(n_, 1),
              "the bound exceeds n");
      return blocktri::reduce(to(a_).view(), options_);
    });
  }

  Values coefficients() {
    const Index kind = random_.below(6);
    const double decades = random_.uniform(0, 60);
    label += fmt::format(", coefficients {}", kind);
    Values c = entries(build(n_ + 1, 1, [&](Index i, Index) {
      if (kind == 0) return random_.number() * random_.decades(-decades, decades);
      if (kind == 1) return random_.number() * std::pow(10.0, -decades * fraction(i, n_ + 1));
      return kind == 2 && i < n_ && !random_.one_in(5) ? 0 : random_.number();
    }));
    if (kind == 3 && n_ < 60) {
      c.assign(1, 1);
      for (Complex root = 1; std::ssize(c) <= n_;
           root = random_.one_in(3) ? random_.number() : root) {
        c.insert(c.begin(), 0);
        for (std::size_t i = 0; i + 1 < c.size(); ++i) c[i] -= root * c[i + 1];
      }
    }
    return c;
  }

  Form compact() {
    const Index entry = random_.below(6);
    label += fmt::format("n = {}, k = {}, real {}, size {:.1e}, compact entry {}", n_, k_,
                         random_.is_real, size_, entry);
    if (entry == 0) {
      const Dense c = adjoint(column(coefficients()));
      a_ = companion(c);
      return typed([&](auto to) { return blocktri::reduce_companion(to(c).view(), options_); });
    }
    if (entry == 1) {
      const Values c = coefficients();
      a_ = colleague(c);
      return typed(
          [&](auto to) { return blocktri::reduce_colleague(list(to(column(c))), options_); });
    }
    if (entry == 2) {
      const Dense lower = build(1 + random_.below(6), n_, [&](Index d, Index) {
        return size_ * (random_.one_in(5) ? 0 : d == 0 ? random_.uniform() : random_.number());
      });
      const Problem p = term(hermitian_band(lower));
      a_ = p.a();
      return typed([&](auto to) {
        return blocktri::reduce_band('L', to(lower).view(), to(p.x).view(), to(p.y).view(),
                                     options_);
      });
    }
    const Values d = points();
    const Problem p = term(diagonal(d));
    if (entry == 3 && k_ > 0 && n_ > 0) {
      const Dense row = part(p.x, 1, 0, n_ - 1, 1);
      const Dense col = scaled(part(p.y, 1, 0, n_ - 1, 1), size_);
      a_ = arrow(d, entries(row), entries(col));
      return typed([&](auto to) {
        return blocktri::reduce_arrow(list(to(column(d))), list(to(row)), list(to(col)), options_);
      });
    }
    a_ = p.a();
    return typed([&](auto to) {
      return blocktri::reduce_diagonal(list(to(column(d))), to(p.x).view(), to(p.y).view(),
                                       options_);
    });
  }

  void check_values(const Values& values) {
    record("eigenvalues", eigenvalue_ratio(a_, values, 2), kAllowed);
    require(!random_.is_real || in_conjugate_pairs(values), "the pairs are not exact");
    Complex drift = 0;
    for (Index i = 0; i < n_; ++i) drift += values[i] - a_(i, i);
    require(std::abs(drift) <= kAllowed * unit(n_) * norm(a_) * std::sqrt(fraction(n_, 1)),
            "the values miss the trace");
  }

  void spectrum(const Form& form) {
    options_.method = random_.one_in(2) ? BLOCKTRI_METHOD_ABERTH : BLOCKTRI_METHOD_AUTO;
    label += fmt::format(", method {}", options_.method);
    const Values values = form.eigenvalues(options_);
    check_values(values);
    const blocktri::Eigen eigen = random_.one_in(3)
                                      ? form.eigenvectors(values, {true, true, true}, options_)
                                      : form.eigen({true, true, true}, options_);
    record("eigenvectors",
           std::max(vector_ratio(a_, eigen.values, eigen.right, false),
                    vector_ratio(a_, eigen.values, eigen.left, true)),
           kAllowed);
    // Where LAPACK's values are well conditioned, ours must be the same ones.
    const blocktri::Eigen reference = form.eigen({false, false, true}, [] {
      Options o;
      o.method = BLOCKTRI_METHOD_LAPACK;
      return o;
    }());
    const double condition = n_ > 0 ? std::ranges::max(reference.condition) : 1;
    require(condition > 1e6 ||
                match(values, reference.values) <= 4 * kAllowed * condition * unit(n_) * norm(a_),
            "an eigenvalue is lost");
  }

  void resolvent(const Form& form) {
    const double size = norm(a_) > 0 ? norm(a_) : 1;
    const Complex shift =
        a_(0, 0) + size * Complex{random_.uniform(), random_.uniform()} * random_.decades(-3, 1);
    const Dense b = scaled(random_.matrix(n_, 1), std::sqrt(size));
    const double sigma = singular_values(shifted(a_, shift)).back();
    const double noise = kAllowed * unit(n_) * (size + std::abs(shift));
    require(std::abs(form.sigma_min({shift})[0] - sigma) <= 1e-2 * sigma + noise,
            "sigma_min is off");
    const bool conjugate = random_.one_in(2);
    const auto x = form.solve(b.view(), Values{shift}, conjugate, false, options_);
    if (!x.singular.empty())
      return require(sigma <= 2 * noise, "a regular shift is called singular");
    record("solves",
           solve_ratio(conjugate ? adjoint(a_) : a_, conjugate ? conj(shift) : shift, b, x.values),
           kAllowed);
    const Complex g = form.response(b.view(), adjoint(b).view(), {shift}, options_).values(0, 0);
    const Complex expected = times(adjoint(b), x.values)(0, 0);
    require(std::abs(g - (conjugate ? conj(expected) : expected)) <=
                noise / sigma * std::max(norm(b) / sigma, norm(x.values)) * norm(b),
            "the response is off");
    double log_modulus = 0;
    for (const double s : singular_values(shifted(a_, shift))) log_modulus += std::log(s);
    require(sigma < 1e3 * noise || std::abs(form.logdet({shift})[0].real() - log_modulus) <=
                                       fraction(n_, 1) * (noise / sigma + 1e-12),
            "logdet is off");
    if (!random_.one_in(8)) return;
    blocktri::QrProcess process(form, static_cast<int>(random_.below(2)));
    for (int step = 0; step < 3; ++step) process.step();
    require(std::abs(norm(process.iterate().a) - norm(a_)) <= noise && process.state().rank <= n_,
            "QR changed the norm");
  }

  void driver(Dense a) {
    a_ = std::move(a);
    Values w(n_);
    Dense vr(n_, n_);
    if (random_.is_real) {
      Real parts(n_, 2);
      blocktri::detail::check(blocktri_dgeev(BLOCKTRI_COL_MAJOR, 'N', 'N', n_, real(a_).data(),
                                             a_.ld(), parts.data(), parts.data() + n_, nullptr, 1,
                                             nullptr, 1));
      for (Index i = 0; i < n_; ++i) w[i] = {parts(i, 0), parts(i, 1)};
    } else {
      blocktri::detail::check(blocktri_zgeev(BLOCKTRI_COL_MAJOR, 'N', 'V', n_, a_.data(), a_.ld(),
                                             w.data(), nullptr, 1, vr.data(), vr.ld()));
      record("eigenvectors", vector_ratio(a_, w, vr, false), kAllowed);
    }
    check_values(w);
  }

  void model() {
    const bool is_dense = random_.one_in(3);
    // Smaller dense models go straight to LAPACK.
    if (is_dense) n_ += 30 * random_.below(3);
    label += fmt::format("model, dense {}, n = {}, k = {}, ", is_dense, n_, k_);
    const Values d = is_dense ? Values() : points();
    const Problem p = is_dense ? matrix() : term(diagonal(d));
    const Dense gain = random_.one_in(3) ? identity(k_) : random_.matrix(k_, k_);
    a_ = plus(p.normal, outer(times(p.x, gain), p.y));
    const blocktri::Model made =
        is_dense ? blocktri::model(p.normal.view(), p.x.view(), p.y.view(), options_)
                 : blocktri::model_diagonal(d, p.x.view(), p.y.view(), options_);
    check_values(made.eigenvalues(gain, options_));
    const blocktri::Eigen eigen = made.eigen(gain, {true, true, true}, options_);
    record("eigenvectors",
           std::max(vector_ratio(a_, eigen.values, eigen.right, false),
                    vector_ratio(a_, eigen.values, eigen.left, true)),
           kAllowed);
  }

  void roots() {
    const int basis = static_cast<int>(random_.below(2));
    label += fmt::format("roots, degree {}, basis {}, real {}", n_, basis, random_.is_real);
    const Values c = entries(scaled(column(coefficients()), std::sqrt(size_)));
    const Values found = blocktri::roots(c, basis, options_).values;
    require(std::ssize(found) == n_ && (!random_.is_real || in_conjugate_pairs(found)),
            "the count or the pairs are off");
    record("roots", root_ratio(c, basis, found), 4);
  }

  Index seed_;
  Random random_;
  Index n_;
  Index k_;
  double size_;
  int class_ = BLOCKTRI_CLASS_CIRCLE;
  double slack_ = 1;  // the bound on the residual, over that of the default tolerance
  Options options_;
  Dense a_;
};

}  // namespace
}  // namespace test

int main(int argc, char** argv) {
  const test::Index count = argc > 1 ? std::strtoll(argv[1], nullptr, 10) : 1000;
  const test::Index first = argc > 2 ? std::strtoll(argv[2], nullptr, 10) : 0;
  test::Index failed = 0;
  for (test::Index seed = first; seed < first + count; ++seed) {
    test::Case one(seed);
    try {
      one.run();
    } catch (const std::exception& failure) {
      ++failed;
      fmt::print("FAILED, repeat with '{} 1 {}': {} [{}]\n", argv[0], seed, failure.what(),
                 one.label);
      std::fflush(stdout);
    }
  }
  for (const auto& [name, entry] : test::worst)
    fmt::print("worst ratio: {:<22}{:6.2f} at seed {}\n", name, entry.first, entry.second);
  fmt::print("properties: {} passed, {} failed\n", count - failed, failed);
  return failed == 0 ? 0 : 1;
}
