// Diagonal, dense and sparse models, and sweeps.
#include "properties/entries.hpp"
#include "properties/motions.hpp"
#include "properties/spectrum.hpp"

namespace test {
namespace {

// Sweeps cost a solve at each of many gains, so only small cases take them.
constexpr Index kLargestSwept = 24;
// LAPACK follows the branches in this many steps, and loses one that moves by over a fifth of its
// distance to the next.
constexpr int kFineSteps = 24;
constexpr double kSafeMove = 0.2;
// The ABI lets branches change places where they come closer than about this.
constexpr double kMeeting = 1e-3;

// Follows the values w from the gain `from` to the gain `to`. A lost branch becomes NaN.
Values followed(Values w, const Dense& from, const Dense& to,
                const std::function<Subject(const Dense&)>& subject_at) {
  Values before = w;
  for (int step = 1; step <= kFineSteps; ++step) {
    const Subject s = subject_at(plus(from, minus(to, from), fraction(step, kFineSteps)));
    const Values now = geev_eigenvalues(s.a);
    const double move = match(before, now);
    for (Complex& z : w) {
      if (std::isnan(z.real())) continue;
      const double reach = std::max(move / kSafeMove, kMeeting * s.size);
      const auto is_near = [&](Complex other) { return std::abs(other - z) <= reach; };
      const bool alone =
          std::ranges::count_if(now, is_near) == 1 && std::ranges::count_if(before, is_near) == 1;
      z = alone ? now[nearest(z, now)] : NAN;
    }
    before = now;
  }
  return w;
}

// Real diag(d) - i W W^H
bool is_dissipative(const Sample& sample) {
  const Dense& g = sample.gain;
  for (Index j = 0; j < g.cols(); ++j) {
    for (Index i = 0; i < g.rows(); ++i) {
      if (g(i, j).real() != 0 || (i == j ? g(i, j).imag() > 0 : g(i, j).imag() != 0)) return false;
    }
  }
  return is_real(sample.fixed) && entries(sample.x) == entries(sample.y);
}

enum class Storage { kDiagonal, kDense, kSparse };

void check_model(Case& c, const Sample& sample, Storage storage) {
  const bool is_diagonal = storage == Storage::kDiagonal;
  Subject s = sample.subject();
  Case::dump("a", s.a);
  const bool real_parts =
      is_real(sample.fixed) && is_real(sample.x) && is_real(sample.y) && !c.random.one_in(4);
  s.paired = real_parts && is_real(sample.gain);
  c.note(real_parts ? "real" : "complex");
  const Dense d = build(s.n(), 1, [&](Index i, Index) { return sample.fixed(i, i); });
  const auto made = c.ask("model", never, [&] {
    return typed(real_parts, [&](auto to) {
      const auto x = to(sample.x);
      const auto y = to(sample.y);
      if (storage == Storage::kSparse) {
        return blocktri::model_entries(sparse(real(sample.fixed)),
                                       sparse(real(scaled(sample.fixed, -kI))), x.view(), y.view(),
                                       c.options);
      }
      return is_diagonal ? blocktri::model_diagonal(list(to(d)), x.view(), y.view(), c.options)
                         : blocktri::model(to(sample.fixed).view(), x.view(), y.view(), c.options);
    });
  });
  if (!made) return;
  const blocktri::Model& model = *made;
  const Dense& gain = sample.gain;
  const auto check_decay = [&](const Values& w) {
    if (!is_diagonal || !is_dissipative(sample) || w.empty()) return;
    c.at_most("growth of a dissipative model",
              std::ranges::max(w, {}, [](Complex z) { return z.imag(); }).imag(), 0);
  };
  check_spectrum(c, s,
                 {[&] {
                    Values w = model.eigenvalues(gain, c.options);
                    check_decay(w);
                    return w;
                  },
                  [&](blocktri::Wanted wanted) {
                    blocktri::Eigen e = model.eigen(gain, wanted, c.options);
                    check_decay(e.values);
                    return e;
                  },
                  [&](const Values& w, blocktri::Wanted wanted) {
                    return model.eigenvectors(gain, w, wanted, c.options);
                  }});
  if (s.n() == 0) return;
  const Transfer t = some_transfer(s, c.random);
  check_response(c, s, t,
                 [&] { return model.response(gain, t.b.view(), t.c.view(), t.shifts, c.options); });
  check_residues(c, s, t, [&] { return model.residues(gain, t.b.view(), t.c.view(), c.options); });
  if (c.random.one_in(6)) {
    check_sweep(c, model, gain, [&](const Dense& g) {
      return Sample{sample.fixed, sample.x, sample.y, g}.subject();
    });
  }
  if (storage == Storage::kSparse || c.random.one_in(3)) check_design(c, s, t, model, gain, false);
}

}  // namespace

void check_dense_model(Case& c, const Sample& sample) { check_model(c, sample, Storage::kDense); }
void check_diagonal_model(Case& c, const Sample& sample) {
  check_model(c, sample, Storage::kDiagonal);
}
void check_sparse_model(Case& c, const Sample& sample) { check_model(c, sample, Storage::kSparse); }

void check_sweep(Case& c, const blocktri::Model& model, const Dense& gain,
                 const std::function<Subject(const Dense&)>& subject_at) {
  if (gain.rows() == 0 || model.report().room > kLargestSwept) return;
  const std::vector<Dense> gains{scaled(gain, 0), scaled(gain, 0.5), gain, scaled(gain, 2)};
  c.begin("sweep");
  Dense w;
  try {
    w = model.sweep({gains.begin(), gains.end()}, c.options);
  } catch (const blocktri::Error& error) {
    return c.refused(error, std::ranges::any_of(gains, [&](const Dense& g) {
                       return subject_at(g).may_be_defective();
                     }));
  }
  std::vector<Values> columns;
  for (const Dense& g : gains) {
    Subject s = subject_at(g);
    Values one = entries(part(w, 0, std::ssize(columns), w.rows(), 1));
    std::erase_if(one, [](Complex z) { return std::isinf(z.real()); });
    if (!check_set(c, s, one)) return;
    columns.push_back(one);
  }
  // Here `untrusted` counts the meetings of branches. If there is one, every step is followed, to
  // see that some branch does come near another.
  const Index only = c.outcome.untrusted > 0 ? -1 : c.random.below(3);
  bool met = false;
  Index strayed = 0;
  for (Index j = 0; j < 3 && !met; ++j) {
    if (only >= 0 && j != only) continue;
    const Values ends = followed(columns[j], gains[j], gains[j + 1], subject_at);
    met = !all_finite(ends);
    for (Index i = 0; i < std::ssize(ends); ++i) {
      if (!std::isnan(ends[i].real()) && nearest(ends[i], columns[j + 1]) != i) ++strayed;
    }
  }
  c.at_most("rows that leave their branch", fraction(strayed, 1), 0);
  if (only < 0) c.excuse("untrusted", met);
}

}  // namespace test
