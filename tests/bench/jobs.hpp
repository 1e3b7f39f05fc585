// The timed jobs. Each runs us and a peer on one input, and throws if our result is wrong.
#pragma once

#include <string>

#include "support/dense.hpp"

namespace test {

struct Timing {
  double ours = 0;  // seconds, the best of a few runs
  double peer = 0;
  double one_thread = 0;  // ours again; only where asked for
  double megabytes = 0;   // the growth of the resident set during our call
  double gflops = 0;      // only for a reduction
};

// `kind` is "hermitian", "unitary", "symmetric" (real) or "random".
struct Input {
  std::string kind;
  Index n = 2000;
  Index k = 1;
  bool also_one_thread = false;
  bool vectors = false;  // for the drivers: right eigenvectors too
};

Timing reduction(const Input& input);             // against zgehrd
Timing eigenvalues(const Input& input);           // against zgeev or dgeev
Timing eigenvectors(const Input& input);          // against zgeev with right vectors
Timing driver(const Input& input);                // blocktri_zgeev against zgeev
Timing real_driver(const Input& input);           // blocktri_dgeev against dgeev
Timing response(const Input& input);              // 10,000 shifts, against the faster LAPACK way
Timing diagonal_eigenvalues(const Input& input);  // against zgeev on the dense matrix, to n = 4000
Timing polynomial_roots(const Input& input);      // against zgeev on the companion matrix
Timing doubling(const Input& input);              // eigenvalues of a form; the peer is the order 2n
Timing aberth_against_qr(const Input& input);  // eigenvalues of a form; the peer is structured QR

// Inputs without structure to gain from, against what their users call today.
Timing band_solves(const Input& input);       // 2000 shifts with the reduction, against zgbsv
Timing quadratic(const Input& input);         // reduce_companion and eigenvalues, against dgeev
Timing sparse_companion(const Input& input);  // blocktri_dgeev, against dgeev
Timing unstructured(const Input& input);      // as `blocktri eig` calls the library, against geev
Timing unstructured_response(const Input& input);  // 2000 shifts; the peer is the order 2n

// `kind` may also be "disc", for a diagonal on no curve.
Timing secular(const Input& input);         // against zgeev
Timing huge_secular(const Input& input);    // against zgeev at order 3000
Timing sweep_step(const Input& input);      // against a cold solve
Timing beside_mpsolve(const Input& input);  // on the same secular equation
Timing first_structure(
    const Input& input);  // with its set-up, against dgeev on the first-order form
Timing structure_step(const Input& input);  // one more gain of a sweep, against the same

// The reduction, against LAPACK's on the Hermitian part alone.
Timing beside_hetrd(const Input& input);
Timing beside_two_stages(const Input& input);
// blocktri_dgeev with all threads on one core. The peer has all cores.
Timing crowded(const Input& input);

// Measured at each call, since a machine's speed drifts.
double zgemm_gflops();

}  // namespace test
