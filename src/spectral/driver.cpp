#include "spectral/driver.hpp"

#include "reduce/dense.hpp"

namespace bt {
namespace {

// Below this order, looking for structure costs a tenth of what LAPACK needs for the whole job.
template <class S>
constexpr Index kSmallestOrder = kIsComplex<S> ? 96 : 140;
// Below this order, our idle threads would take a noticeable part of LAPACK's time. So the first
// look is with BLAS alone, and ours start only if there is work for them.
constexpr Index kQuietOrder = 1500;

// LAPACK only has to read the diagonal of such a matrix.
template <class S>
bool is_triangular(ConstView<S> a) {
  bool lower = false;
  bool upper = false;
  for (Index j = 0; j < a.cols() && !(lower && upper); ++j) {
    upper = upper || sum_squares(a.block(0, j, j, 1)) > 0;
    lower = lower || sum_squares(a.columns(j, 1).below(j + 1)) > 0;
  }
  return !(lower && upper);
}

// Whether the form and its eigenvalues together are faster than LAPACK.
template <class S>
bool pays(Index n, const Structure& structure) {
  if (structure.matrix_class == BLOCKTRI_CLASS_LINE) return structure.bound <= n / 20;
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

}  // namespace

template <class S>
Eigensystem dense_driver(ConstView<S> a, const Scaling& scaling, Wanted wanted, Context context) {
  const Index n = a.rows();
  context.max_rank = std::clamp<Index>(n / 16, 1, 128);
  Matrix<S> copy(n < kQuietOrder ? a : ConstView<S>());
  if (n >= kSmallestOrder<S> && std::abs(scaling.exponent) < 980 && !is_triangular(a) &&
      (n >= kQuietOrder || promising<S>(copy, scaling, context))) {
    const auto worthwhile = [n](const Structure& structure) { return pays<S>(n, structure); };
    if (const std::optional<Form> form =
            DenseReducer<S>(a, scaling, context).reduce_if(worthwhile)) {
      return all_eigen(*form, wanted, context);
    }
  }
  return dense_eigen(n < kQuietOrder ? std::move(copy) : Matrix<S>(a), wanted.left, wanted.right);
}

template Eigensystem dense_driver(ConstView<double>, const Scaling&, Wanted, Context);
template Eigensystem dense_driver(ConstView<Complex>, const Scaling&, Wanted, Context);

}  // namespace bt
