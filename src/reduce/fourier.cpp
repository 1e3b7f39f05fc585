#include "reduce/fourier.hpp"

#include <numbers>

namespace bt {
namespace {

Complex root_of_unity(Index k, Index length) {
  return std::polar(1.0, 2 * std::numbers::pi * ratio(2 * k > length ? k - length : k, length));
}

// Columns first, first + 1, ... of the basis for one coordinate.
void fill_columns(const std::vector<Complex>& roots, Index first, View<double> columns) {
  const Index length = std::ssize(roots);
  for (Index c = 0; c < columns.cols(); ++c) {
    const Index frequency = (first + c + 1) / 2;
    const bool sine = first + c > 0 && (first + c) % 2 == 0;
    const double weight = std::sqrt(ratio(2 * frequency % length == 0 ? 1 : 2, length));
    for (Index j = 0, k = 0; j < length;
         ++j, k += frequency - (k + frequency >= length ? length : 0)) {
      columns(j, c) = weight * (sine ? roots[k].imag() : roots[k].real());
    }
  }
}

}  // namespace

Factor<double> fourier_factor(Index length, Index p) {
  std::vector<Complex> roots(length);
  for (Index k = 0; k < length; ++k) roots[k] = root_of_unity(k, length);
  return [roots, length, p](Op op, Matrix<double>& b, const Context& context) {
    // Coordinates are interleaved in A's basis and one after another in the Fourier basis.
    const Matrix<double> signal(length, p * b.cols());
    const View<double> spectrum(b.col(0), length, p * b.cols(), length);
    const auto at = [&](Index i, Index j) -> double& { return signal(i / p, i % p + j * p); };
    if (op == Op::kAdjoint) {
      for_each_entry(b, [&](Index i, Index j) { at(i, j) = std::exchange(b(i, j), 0); });
    }
    const Matrix<double> columns(length, std::clamp<Index>(b.cols(), 8, 64));
    for (Index first = 0; first < length; first += columns.cols()) {
      if (first % 256 == 0) context.report("Fourier", ratio(first, length));
      const View<double> part = columns.columns(0, std::min(columns.cols(), length - first));
      const View<double> rows = spectrum.block(first, 0, part.cols(), spectrum.cols());
      fill_columns(roots, first, part);
      add_product<double>(1.0, op, part, Op::kPlain, op == Op::kPlain ? rows : signal,
                          op == Op::kPlain ? signal : rows);
    }
    if (op == Op::kPlain) for_each_entry(b, [&](Index i, Index j) { b(i, j) = at(i, j); });
  };
}

template <class S>
std::vector<Node<S>> shift_nodes(Index length, Index p) {
  std::vector<Node<S>> nodes;
  for (Index coordinate = 0; coordinate < p; ++coordinate) {
    nodes.push_back({1, {S{1}}});
    for (Index k = 1; 2 * k < length; ++k) {
      const Complex z = root_of_unity(k, length);
      nodes.push_back({2, {z.real(), z.imag(), -z.imag(), z.real()}});
    }
    if (length % 2 == 0) nodes.push_back({1, {S{-1}}});
  }
  return nodes;
}

template std::vector<Node<double>> shift_nodes(Index, Index);
template std::vector<Node<Complex>> shift_nodes(Index, Index);

}  // namespace bt
