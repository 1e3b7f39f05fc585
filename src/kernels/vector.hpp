// Dot products and updates of contiguous vectors, with no demand on alignment.
#pragma once

#include <complex>
#include <cstdint>

namespace bt::kernels {

// x^H y
double dot(std::int64_t n, const double* x, const double* y);
std::complex<double> dot(std::int64_t n, const std::complex<double>* x,
                         const std::complex<double>* y);

// y += alpha x
void axpy(std::int64_t n, double alpha, const double* x, double* y);
void axpy(std::int64_t n, std::complex<double> alpha, const std::complex<double>* x,
          std::complex<double>* y);

// Copies x into `count` packs, one every `stride` doubles; and adds such packs to y.
void to_packs(std::int64_t count, const double* x, double* packs, std::int64_t stride);
void to_packs(std::int64_t count, const std::complex<double>* x, double* packs,
              std::int64_t stride);
void add_packs(std::int64_t count, const double* packs, std::int64_t stride, double* y);
void add_packs(std::int64_t count, const double* packs, std::int64_t stride,
               std::complex<double>* y);

}  // namespace bt::kernels
