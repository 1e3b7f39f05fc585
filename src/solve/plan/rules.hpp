// What the parts of the plan share. n is the order, b a block size, and kl and ku are bandwidths.
// The constants are crossovers that `./dev bench` measured on two cores.
//
//   LAPACK's eigenvalues  about 25 n^3 operations, at a fifth of the speed of a product
//   a dense reduction     4/3 n^3 on a line and 8/3 n^3 otherwise, near the speed of a product
//   Aberth on the band    about 10 n^2 row steps of 12 kl (kl + ku) operations, in SIMD lanes
//   structured QR         2 n^2 rotations, each of kl numbers in SIMD lanes
//   the secular equation  5 evaluations a root, each 8 k^2 a pole in SIMD lanes, and 10 k^3
//   a band LU             n kl (kl + ku) a shift; on a Hessenberg form n^2 / 2, after 5/3 n^3
#pragma once

#include "band/segments.hpp"
#include "solve/plan.hpp"

namespace bt {

// Up to this order LAPACK takes microseconds.
inline constexpr Index kTinyOrder = 24;
// Beyond this order LAPACK takes minutes and gigabytes.
inline constexpr Index kLargestFormed = 5000;

// From this order a look at the entries for a cheaper problem costs little beside LAPACK.
inline constexpr Index kSmallestRecognized = 40;

// Where balancing divides the squared norm by more than this, the eigenvalues of T are likely to
// need more than a correction.
inline constexpr double kHopelessImbalance = 100;

// Attempts 0 and 1 take each segment's first and second iteration, and LAPACK where it has none.
// The next two take LAPACK throughout: the Schur form of a normal T, and then geev.
inline constexpr int kSchurAttempt = 2;

// The form that the job works on, if it has one. With `circle`, a matrix that is better inverted
// gets no form, and its class is written there.
const Form* form_of(Job& job, std::optional<Classification>* circle = nullptr);

// A method for each segment of T. Empty if the attempt would repeat an earlier one, or if LAPACK
// would do better on A itself.
std::vector<BandMethod> methods_for(const Job& job, const Form& form, int attempt);

bool structured_qr_pays(Index n, Index kl, bool hermitian);

// The bandwidths of A in its narrowest order, if an LU in that order fits in memory.
std::optional<std::pair<Index, Index>> own_band(const Problem& problem);

}  // namespace bt
