/* A reduced model of an operator of order one million, which is never stored: a square lattice of
 * 1000 by 1000 sites, with one impurity in the middle that absorbs. */
#include <blocktri/blocktri.h>
#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 1000, N = SIDE * SIDE, MIDDLE = N / 2 + SIDE / 2, COLUMNS = 20 };

static int apply(void* data, int adjoint, int64_t cols, const double complex* x, int64_t ldx,
                 double complex* y, int64_t ldy) {
  const double complex impurity = *(const double complex*)data;
  for (int64_t j = 0; j < cols; ++j, x += ldx, y += ldy) {
    for (int i = 0; i < N; ++i) {
      y[i] = (i % SIDE > 0 ? x[i - 1] : 0) + (i % SIDE < SIDE - 1 ? x[i + 1] : 0) +
             (i >= SIDE ? x[i - SIDE] : 0) + (i < N - SIDE ? x[i + SIDE] : 0);
    }
    y[MIDDLE] += (adjoint ? conj(impurity) : impurity) * x[MIDDLE];
  }
  return 0;
}

int main(void) {
  static double complex site[N];
  site[MIDDLE] = 1;
  double complex impurity = 5 - 0.5 * I;
  const double complex energy = 1 + 2 * I;
  double complex w[COLUMNS];
  double complex green = 0;
  double residuals[COLUMNS];

  /* The start block holds the perturbation, so the blocks keep its size, 1. */
  blocktri_form* form = NULL;
  int status = blocktri_zreduce_operator(N, apply, &impurity, 1, site, N, COLUMNS, NULL, &form);
  if (status == BLOCKTRI_OK) status = blocktri_ritz(form, NULL, w, residuals);
  if (status == BLOCKTRI_OK)
    status = blocktri_zresponse(form, 1, site, N, 1, site, 1, 1, &energy, NULL, &green);
  blocktri_free(form);
  if (status != BLOCKTRI_OK) {
    fprintf(stderr, "%s\n", blocktri_error_message());
    return 1;
  }

  int best = 0;
  for (int i = 1; i < COLUMNS; ++i) best = residuals[i] < residuals[best] ? i : best;
  printf("bound state %.6f%+.6fi, residual %.0e\n", creal(w[best]), cimag(w[best]),
         residuals[best]);
  printf("Green's function at 1+2i: %.6f%+.6fi\n", creal(green), cimag(green));
  return 0;
}
