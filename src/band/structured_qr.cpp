#include "band/structured_qr.hpp"

#include "linalg/hermitian_band.hpp"
#include "linalg/lapack.hpp"

namespace bt {
namespace {

constexpr Index kMostSteps = 60;  // for one eigenvalue

// phase * (T - center I) on the segment.
template <class S>
HermitianBand<S> rotated(const Form& form, Range segment, Complex phase) {
  const Complex center = form.classification.curve.center;
  HermitianBand<S> m(segment.size, std::max<Index>(form.t.bandwidths(segment).first, 1));
  for (Index j = segment.first; j < segment.end(); ++j) {
    for (Index i = j; i < form.t.rows_of(j).end(); ++i) {
      m(i - segment.first, j - segment.first) =
          as<S>(phase * (form.t(i, j) - (i == j ? center : 0)));
    }
  }
  return m;
}

// The same with the generators of its corner.
HermitianBand<Complex> rotated(const Form& form, Range segment, Complex phase, Index corner) {
  const Complex center = form.classification.curve.center;
  HermitianBand<Complex> m = rotated<Complex>(form, segment, phase);
  const Matrix<Complex> block =
      form.t.dense<Complex>({segment.first, corner}, {segment.first, corner});
  add_to_diagonal(block, -center);
  HermitianEigen excess =
      hermitian_eigen(combine<Complex>(-kI * phase, block, kI * conj(phase), adjoint(block)));
  Matrix<Complex> generators(corner, segment.size);
  for_each_entry(excess.vectors,
                 [&](Index i, Index l) { generators(l, i) = excess.vectors(i, l); });
  m.set_generators(std::move(generators), excess.values);
  return m;
}

template <class S>
void narrow(HermitianBand<S>& m, const Context& context) {
  const Index n = m.order();
  for (Index j = 0; j < n && m.bandwidth() > 1; ++j) {
    if (j % 64 == 0) context.report("Hessenberg", 1 - abs2(ratio(n - j, n)));
    m.narrow_column(j, 1, [](Index, Rotation<S>) {});
  }
  m.set_bandwidth(1);
}

template <class S>
std::vector<double> hermitian_values(HermitianBand<S> m, const Context& context) {
  narrow(m, context);
  std::vector<double> diagonal(m.order());
  std::vector<double> off(m.order());
  for (Index i = 0; i < m.order(); ++i) {
    diagonal[i] = std::real(m(i, i));
    off[i] = std::abs(m(i + 1, i));
  }
  return tridiagonal_eigenvalues(std::move(diagonal), std::move(off));
}

bool iterate(HermitianBand<Complex>& m, double negligible, Index& steps, const Context& context) {
  Index tries = 0;
  for (Index last = m.order() - 1; last > 0;) {
    Index first = last;
    while (first > 0 && max_part(m(first, first - 1)) > negligible) --first;
    if (first > 0) m(first, first - 1) = 0;
    if (first == last) {
      if (--last % 64 == 0) context.report("eigenvalues", 1 - abs2(ratio(last, m.order())));
      tries = 0;
      continue;
    }
    if (++tries > kMostSteps) return false;
    ++steps;
    const Complex shift =
        wilkinson_shift(m(last - 1, last - 1), m.upper(last - 1), m(last, last - 1), m(last, last));
    m.rotate(first, Rotation<Complex>::zeroing(m(first, first) - shift, m(first + 1, first)));
    m.chase(first + 2, first, [](Index, Rotation<Complex>) {});
  }
  return true;
}

}  // namespace

Complex wilkinson_shift(Complex a, Complex b, Complex c, Complex d) {
  const Complex half = (a - d) / 2.0;
  const Complex spread = std::sqrt(half * half + b * c);
  const Complex larger = abs2(half + spread) > abs2(half - spread) ? half + spread : half - spread;
  return larger == 0.0 ? d : d - b * c / larger;
}

bool has_structured_qr(const Form& form) {
  return form.classification.matrix_class == BLOCKTRI_CLASS_LINE && form.corner >= 0;
}

double distance_from_line(const Form& form, Range segment) {
  const Curve& line = form.classification.curve;
  const Complex omega = line.omega();
  const auto [kl, ku] = form.t.bandwidths(segment);
  double squares = 0;
  for (Index j = std::max(segment.first, form.corner); j < segment.end(); ++j) {
    for (Index i = std::max(j - std::max(kl, ku), segment.first); i <= j; ++i) {
      const Complex center = i == j ? line.center : 0;
      squares += abs2(conj(form.t(j, i) - center) - omega * (form.t(i, j) - center));
    }
  }
  return std::sqrt(squares);
}

std::optional<std::vector<Complex>> structured_qr(const Form& form, Range segment, Index& steps,
                                                  const Context& context) {
  const Index n = segment.size;
  const Curve& line = form.classification.curve;
  const Complex phase = std::sqrt(line.omega());
  const Index corner = std::clamp<Index>(form.corner - segment.first, 0, n);
  std::vector<Complex> values(n);
  if (corner == 0) {
    const bool real = form.t.is_real() && phase == 1.0;
    std::ranges::copy(real ? hermitian_values(rotated<double>(form, segment, phase), context)
                           : hermitian_values(rotated<Complex>(form, segment, phase), context),
                      values.begin());
  } else {
    HermitianBand<Complex> m = rotated(form, segment, phase, corner);
    narrow(m, context);
    if (!iterate(m, kEps * form.norm / root(n), steps, context)) return {};
    for (Index i = 0; i < n; ++i) values[i] = m(i, i);
  }
  for (Complex& value : values) value = line.center + conj(phase) * value;
  return values;
}

Eigensystem tridiagonal_eigen(const Form& form, Range segment) {
  const Index n = segment.size;
  const Curve& line = form.classification.curve;
  const Complex phase = std::sqrt(line.omega());
  const HermitianBand<Complex> m = rotated<Complex>(form, segment, phase);
  // A diagonal matrix of phases makes the subdiagonal real.
  std::vector<Complex> phases(n, 1);
  std::vector<double> diagonal(n);
  std::vector<double> off(n);
  for (Index i = 0; i < n; ++i) diagonal[i] = m(i, i).real();
  for (Index i = 0; i + 1 < n; ++i) {
    off[i] = std::abs(m(i + 1, i));
    const Complex next = phases[i] * m(i + 1, i);
    if (next != 0.0) phases[i + 1] = next / std::abs(next);
  }
  const Matrix<double> q = tridiagonal_vectors(diagonal, std::move(off));
  Eigensystem found{std::vector<Complex>(n), {}, Matrix<Complex>(n, n, Uninitialized{})};
  for (Index i = 0; i < n; ++i) found.values[i] = line.center + conj(phase) * diagonal[i];
  for_each_entry(q, [&](Index i, Index j) { found.right(i, j) = phases[i] * q(i, j); });
  return found;
}

}  // namespace bt
