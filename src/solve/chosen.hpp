// Eigenvalues that the caller chose. Vectors are found for a method's own values, which keep the
// rules of a whole spectrum, and are judged at the caller's.
#pragma once

#include "solve/candidate.hpp"

namespace bt {

// For a real problem, values that are real or in adjacent conjugate pairs, and have among them the
// chosen ones to rounding. For a complex one, the chosen ones themselves.
std::vector<Complex> with_conjugates(const Problem& problem, std::span<const Complex> chosen);

// The index of the value that each chosen one stands for; a different copy while there are any. It
// ends at the first that stands for none.
std::vector<Index> matches(const Problem& problem, std::span<const Complex> chosen,
                           const std::vector<Complex>& values, const Context& context);

// Throws for the value that the job could not match.
[[noreturn]] void refuse_chosen(const Job& job);

}  // namespace bt
