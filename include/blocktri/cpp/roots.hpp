// Part of blocktri.hpp: polynomials.
#pragma once

#include <blocktri/cpp/base.hpp>

namespace blocktri {

struct Roots {
  std::vector<Complex> values;
  std::vector<double> errors;
};

template <class S>
Roots roots(const std::vector<S>& coefficients, int basis = BLOCKTRI_MONOMIAL,
            const Options& options = {}) {
  Roots found{std::vector<Complex>(coefficients.size()), std::vector<double>(coefficients.size())};
  Index count = 0;
  detail::check(detail::pick<S>(blocktri_zrootsx, blocktri_drootsx)(
      detail::length(coefficients) - 1, coefficients.data(), basis, &options, found.values.data(),
      found.errors.data(), &count));
  found.values.resize(static_cast<size_t>(count));
  found.errors.resize(static_cast<size_t>(count));
  return found;
}

// The finite eigenvalues of a matrix polynomial. coefficients is [C_0, C_1, ...].
template <class S>
std::vector<Complex> polyeig(View<S> coefficients, const Options& options = {}) {
  const Index p = coefficients.rows;
  detail::require(p > 0 && coefficients.cols % p == 0,
                  "coefficients must be square blocks side by side");
  auto values = detail::room<Complex>(coefficients.cols);
  Index count = 0;
  detail::check(detail::pick<S>(blocktri_zpolyeig, blocktri_dpolyeig)(
      coefficients.cols / p - 1, p, coefficients.data, coefficients.ld, &options, values.data(),
      &count));
  values.resize(static_cast<size_t>(count));
  return values;
}

}  // namespace blocktri
