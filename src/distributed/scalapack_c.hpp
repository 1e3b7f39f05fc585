// The routines of BLACS, PBLAS and ScaLAPACK that we call. They come without a header.
#pragma once

#include <complex>

// NOLINTBEGIN(readability-identifier-naming): their names.
extern "C" {
void Cblacs_gridinfo(int context, int* rows, int* cols, int* row, int* col);
void Cblacs_get(int context, int what, int* value);
void Cblacs_gridinit(int* context, const char* order, int rows, int cols);
void Cblacs_gridexit(int context);
void Cdgsum2d(int context, const char* scope, const char* top, int m, int n, double* a, int lda,
              int row, int col);
void Cdgamx2d(int context, const char* scope, const char* top, int m, int n, double* a, int lda,
              int* rows, int* cols, int ld, int row, int col);

void Cpdgemr2d(int m, int n, const double* a, int ia, int ja, const int* desca, double* b, int ib,
               int jb, const int* descb, int context);
void Cpzgemr2d(int m, int n, const std::complex<double>* a, int ia, int ja, const int* desca,
               std::complex<double>* b, int ib, int jb, const int* descb, int context);

void pdtran_(const int* m, const int* n, const double* alpha, const double* a, const int* ia,
             const int* ja, const int* desca, const double* beta, double* c, const int* ic,
             const int* jc, const int* descc);
void pztranc_(const int* m, const int* n, const std::complex<double>* alpha,
              const std::complex<double>* a, const int* ia, const int* ja, const int* desca,
              const std::complex<double>* beta, std::complex<double>* c, const int* ic,
              const int* jc, const int* descc);
void pdswap_(const int* n, double* x, const int* ix, const int* jx, const int* descx,
             const int* incx, double* y, const int* iy, const int* jy, const int* descy,
             const int* incy);
void pzswap_(const int* n, std::complex<double>* x, const int* ix, const int* jx, const int* descx,
             const int* incx, std::complex<double>* y, const int* iy, const int* jy,
             const int* descy, const int* incy);

void pdgehrd_(const int* n, const int* ilo, const int* ihi, double* a, const int* ia, const int* ja,
              const int* desca, double* tau, double* work, const int* lwork, int* info);
void pzgehrd_(const int* n, const int* ilo, const int* ihi, std::complex<double>* a, const int* ia,
              const int* ja, const int* desca, std::complex<double>* tau,
              std::complex<double>* work, const int* lwork, int* info);
void pdlahqr_(const int* wantt, const int* wantz, const int* n, const int* ilo, const int* ihi,
              double* a, const int* desca, double* wr, double* wi, const int* iloz, const int* ihiz,
              double* z, const int* descz, double* work, const int* lwork, int* iwork,
              const int* ilwork, int* info);
void pzlahqr_(const int* wantt, const int* wantz, const int* n, const int* ilo, const int* ihi,
              std::complex<double>* a, const int* desca, std::complex<double>* w, const int* iloz,
              const int* ihiz, std::complex<double>* z, const int* descz,
              std::complex<double>* work, const int* lwork, int* iwork, const int* ilwork,
              int* info);
}
// NOLINTEND(readability-identifier-naming)
