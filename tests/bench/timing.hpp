// How the benchmarks time a call, ours or LAPACK's.
#pragma once

#include <functional>

#include "bench/jobs.hpp"

namespace test {

using Call = std::function<void()>;

// Throws that the result is wrong.
void require(bool holds);
double best_time(
    const Call& call, const Call& prepare = [] {});
// With the memory that the call takes.
Timing time_ours(const Input& input, const std::function<void(const Options&)>& call);
double time_lapack(const Dense& a, const std::function<int(int, Complex*)>& call);
double time_zgeev(const Dense& a, Values& w, Dense* vectors = nullptr);
double time_dgeev(const Real& a, Values& w, Real* vectors = nullptr);

}  // namespace test
