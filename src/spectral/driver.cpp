#include "spectral/driver.hpp"

#include "reduce/dense.hpp"

namespace bt {
namespace {

// Below this order, looking for structure costs a tenth of what LAPACK needs for the whole job.
template <class S>
constexpr Index kSmallestOrder = kIsComplex<S> ? 64 : 100;

}  // namespace

template <class S>
Eigensystem dense_driver(ConstView<S> a, const Scaling& scaling, Wanted wanted, Context context) {
  const Index n = a.rows();
  if (n >= kSmallestOrder<S> && std::abs(scaling.exponent) < 1020) {
    context.max_rank = std::min<Index>(n / 12, 128);
    const auto worthwhile = [&](const Structure& structure) {
      return structure.matrix_class == BLOCKTRI_CLASS_LINE
                 ? structure.bound <= std::max<Index>(n / 16, 2)
                 : band_is_narrow(n, structure.bound, structure.bound);
    };
    if (const std::optional<Form> form =
            DenseReducer<S>(a, scaling, context).reduce_if(worthwhile)) {
      return all_eigen(*form, wanted, context);
    }
  }
  return dense_eigen(Matrix<S>(a), wanted.left, wanted.right);
}

template Eigensystem dense_driver(ConstView<double>, const Scaling&, Wanted, Context);
template Eigensystem dense_driver(ConstView<Complex>, const Scaling&, Wanted, Context);

}  // namespace bt
