/* A chain of masses and springs, fixed at one end, with a damper at the other: how fast does its
 * slowest mode die, and how high is its resonance, as the damper grows? */
#include <blocktri/blocktri.h>
#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

enum { MASSES = 100, N = 2 * MASSES, SHIFTS = 500 };

static void check(int status) {
  if (status == BLOCKTRI_OK) return;
  fprintf(stderr, "%s\n", blocktri_error_message());
  exit(1);
}

int main(void) {
  /* The state is the springs' extensions, then the masses' velocities. Its length is the energy, so
   * A is skew-symmetric but for the damper. */
  static double a[N][N]; /* a[column][row] */
  for (int i = 0; i < MASSES; ++i) {
    a[MASSES + i][i] = 1;
    a[i][MASSES + i] = -1;
    if (i == 0) continue;
    a[MASSES + i - 1][i] = -1;
    a[i][MASSES + i - 1] = 1;
  }
  double tip[N] = {0};
  tip[N - 1] = 1;
  double complex shifts[SHIFTS];
  for (int i = 0; i < SHIFTS; ++i) shifts[i] = 1e-4 * (i + 1) * I;

  for (int step = 1; step <= 3; ++step) {
    a[N - 1][N - 1] = -0.3 * step;
    blocktri_form* form = NULL;
    double complex w[N];
    double complex g[SHIFTS];
    check(blocktri_dreduce(N, a[0], N, NULL, &form));
    check(blocktri_eigenvalues(form, NULL, w));
    check(blocktri_dresponse(form, 1, tip, N, 1, tip, 1, SHIFTS, shifts, NULL, g));
    blocktri_free(form);

    double complex slowest = w[0];
    for (int i = 1; i < N; ++i) slowest = cabs(w[i]) < cabs(slowest) ? w[i] : slowest;
    double peak = 0;
    for (int i = 0; i < SHIFTS; ++i) peak = cabs(g[i]) > peak ? cabs(g[i]) : peak;
    printf("damper %.1f: decay rate %.5f, peak mobility %.2f\n", 0.3 * step, -creal(slowest), peak);
  }
  return 0;
}
