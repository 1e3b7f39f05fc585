/* A chain of masses and springs, fixed at one end, with a damper at the other: how fast does its
 * slowest mode die as the damper grows? */
#include <blocktri/blocktri.h>
#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 100 };

static void check(int status) {
  if (status == BLOCKTRI_OK) return;
  fprintf(stderr, "%s\n", blocktri_error_message());
  exit(1);
}

int main(void) {
  static double mass[N][N];
  static double stiffness[N][N];
  for (int i = 0; i < N; ++i) {
    mass[i][i] = 1;
    stiffness[i][i] = i + 1 < N ? 2 : 1;
    if (i > 0) stiffness[i][i - 1] = stiffness[i - 1][i] = -1;
  }
  double tip[N] = {0};
  tip[N - 1] = 1;

  blocktri_model* chain = NULL;
  check(blocktri_dmodel_structure(N, 1, mass[0], N, NULL, N, stiffness[0], N, tip, N, 0, NULL,
                                  &chain));
  for (int step = 1; step <= 3; ++step) {
    const double complex viscosity = 0.3 * step;
    double complex s[2 * N];
    int64_t count = 0;
    check(blocktri_model_eigenvalues(chain, &viscosity, NULL, s, &count));
    double complex slowest = s[0];
    for (int i = 1; i < count; ++i) slowest = cabs(s[i]) < cabs(slowest) ? s[i] : slowest;
    printf("damper %.1f: decay rate %.5f\n", creal(viscosity), -creal(slowest));
  }
  blocktri_model_free(chain);
  return 0;
}
