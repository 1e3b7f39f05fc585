#include "driver/driver.hpp"

#include "reduce/dense.hpp"
#include "structure/components.hpp"

namespace bt {
namespace {

// Below this order, looking for structure costs a tenth of what LAPACK needs for the whole job.
template <class S>
constexpr Index kSmallestOrder = kIsComplex<S> ? 170 : 200;
// Below this order, our idle threads would take a noticeable part of LAPACK's time. So the first
// look is with BLAS alone, and ours start only if there is work for them.
constexpr Index kQuietOrder = 1500;

Index widest_line(Index n) { return n / 20; }

// Whether the form and its eigenvalues together are faster than LAPACK.
template <class S>
bool pays(Index n, const Structure& structure) {
  if (structure.matrix_class == BLOCKTRI_CLASS_LINE) return structure.bound <= widest_line(n);
  // On a pair of lines the blocks grow, but only after most of the work is done.
  if (structure.curve.is_pair_of_lines()) return false;
  const Index band =
      structure.matrix_class == BLOCKTRI_CLASS_CONIC ? structure.rank : structure.bound;
  const Index effort = (kIsComplex<S> ? 4 : 10) * band * band;
  return structure.has_curve() && effort <= n + 32 && band_is_narrow(n, band, band);
}

template <class S>
bool promising(ConstView<S> a, const Scaling& scaling, const Context& context) {
  const Operator<S> by_blas{a.rows(), scaling.norm, [&](ConstView<S> v) {
                              Products<S> images{product(a, v), inner(a, v)};
                              scale2(images.plain, -scaling.exponent);
                              scale2(images.adjoint, -scaling.exponent);
                              return images;
                            }};
  return pays<S>(a.rows(), find_structure(by_blas, context));
}

// In real storage, a conjugate pair's columns hold the real and the imaginary part of its first
// vector.
template <class S>
void pack(const std::vector<Complex>& values, ConstView<Complex> vectors, View<S> to) {
  copy(vectors, to);
  for (Index j = 0; !kIsComplex<S> && j < to.cols(); ++j) {
    for (Index i = 0; values[j].imag() < 0 && i < to.rows(); ++i)
      to(i, j) = vectors(i, j - 1).imag();
  }
}

template <class S>
std::vector<Complex> by_the_faster(ConstView<S> a, const Scaling& scaling, View<S> left,
                                   View<S> right, Context context) {
  const Index n = a.rows();
  context.max_rank = std::clamp<Index>(n / 16, 1, 128);
  context.small_enough = widest_line(n);
  if (n >= kSmallestOrder<S> && std::abs(scaling.exponent) < 980 &&
      (n >= kQuietOrder || promising<S>(Matrix<S>(a), scaling, context))) {
    const auto worthwhile = [n](const Structure& structure) { return pays<S>(n, structure); };
    if (const std::optional<Form> form =
            DenseReducer<S>(a, scaling, context).reduce_if(worthwhile)) {
      Eigen eigen = all_eigen(*form, {!left.empty(), !right.empty()}, context);
      pack(eigen.values, eigen.left, left);
      pack(eigen.values, eigen.right, right);
      return std::move(eigen.values);
    }
  }
  return packed_eigen(a, left, right);
}

template <class S>
std::vector<Complex> values_by_parts(ConstView<S> a, const Components& split,
                                     const Context& context) {
  std::vector<Complex> values;
  values.reserve(a.rows());
  for (const Range part : split.parts) {
    const Index* index = &split.order[part.first];
    if (part.size == 1) {
      values.emplace_back(a(*index, *index));
      continue;
    }
    Matrix<S> block(part.size, part.size, Uninitialized{});
    for_each_entry(block, [&](Index i, Index j) { block(i, j) = a(index[i], index[j]); });
    const std::vector<Complex> found =
        part.size < kSmallestOrder<S>
            ? dense_eigen(block, false, false).values
            : by_the_faster<S>(block, measure(block, context).value(), {}, {}, context);
    values.insert(values.end(), found.begin(), found.end());
  }
  return values;
}

}  // namespace

// LAPACK has little to do on a reducible matrix, and a look at the whole of it would not pay.
template <class S>
std::vector<Complex> dense_driver(ConstView<S> a, const Scaling& scaling, View<S> left,
                                  View<S> right, const Context& context) {
  const bool vectors = !left.empty() || !right.empty();
  if (vectors && a.rows() < kSmallestOrder<S>) return packed_eigen(a, left, right);
  const Components split = components(a);
  if (split.parts.size() <= 1) return by_the_faster(a, scaling, left, right, context);
  if (!vectors) return values_by_parts(a, split, context);
  if (2 * std::ranges::max(split.parts, {}, &Range::size).size > a.rows())
    return by_the_faster(a, scaling, left, right, context);
  return packed_eigen(a, left, right);
}

template std::vector<Complex> dense_driver(ConstView<double>, const Scaling&, View<double>,
                                           View<double>, const Context&);
template std::vector<Complex> dense_driver(ConstView<Complex>, const Scaling&, View<Complex>,
                                           View<Complex>, const Context&);

}  // namespace bt
