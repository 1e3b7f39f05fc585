// CMocka from C++: tests that register themselves, and checks that say which case failed.
#pragma once

#include <fmt/format.h>

#include <functional>

#include "support/families.hpp"
#include "support/ratios.hpp"

namespace test {

bool register_test(const char* name, void (*body)()) noexcept;

// `full`, or `quick` where BLOCKTRI_TEST_QUICK is set. The suite is repeated in builds that are
// many times slower, and those runs take the same tests at smaller sizes.
Index sized(Index full, Index quick);

// Options that keep the outcome.
struct Recorded : Options {
  explicit Recorded(int how = BLOCKTRI_METHOD_AUTO) {
    seen.size = sizeof seen;
    outcome = &seen;
    method = how;
  }
  blocktri_outcome seen{};
};

// Names the case that the checks after it belong to.
void now_testing(const std::string& label);

// These throw, and the runner hands the failure to CMocka once the stack has unwound.
void check(bool holds, const char* what, int line);
void check_at_most(double value, double limit, const char* what, int line);
// The call must throw this status, with `words` in its message.
void check_refused(const std::function<void()>& call, int status, const char* words, int line);

// Both bounds of the reduction at `limit`, and T's zeros.
void check_form(const Dense& a, const Form& form, double limit, int line);

}  // namespace test

#define TEST(name)                                                       \
  void name();                                                           \
  [[maybe_unused]] const bool name##_known = register_test(#name, name); \
  void name()
#define CHECK(condition) check((condition), #condition, __LINE__)
#define CHECK_AT_MOST(value, limit) \
  check_at_most(static_cast<double>(value), static_cast<double>(limit), #value, __LINE__)
#define CHECK_REFUSED(call, status, words) check_refused([&] { call; }, status, words, __LINE__)
#define CHECK_FORM(a, form, limit) check_form(a, form, limit, __LINE__)
