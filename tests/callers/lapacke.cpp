// A LAPACKE program with one name changed, and with LAPACKE's default complex type.
#include <blocktri/blocktri.h>
#include <lapacke.h>

int main() {
  lapack_complex_double a[4] = {2, 0, 1, 3};
  lapack_complex_double w[2];
  lapack_complex_double vr[4];
  const lapack_int info = blocktri_zgeev(LAPACK_COL_MAJOR, 'N', 'V', 2, a, 2, w, nullptr, 1, vr, 2);
  const auto function = &blocktri_zgeev;
  const int empty =
      function(LAPACK_COL_MAJOR, 'N', 'N', 0, nullptr, 1, nullptr, nullptr, 1, nullptr, 1) +
      blocktri_zgeev(LAPACK_COL_MAJOR, 'N', 'N', 0, nullptr, 1, nullptr, nullptr, 1, nullptr, 1);
  return info == 0 && empty == 0 && w[0] + w[1] == 5.0 && w[0] * w[1] == 6.0 ? 0 : 1;
}
