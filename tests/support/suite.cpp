#include "support/suite.hpp"

#include <csetjmp>
#include <cstdarg>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

extern "C" {
#include <cmocka.h>
}

namespace test {
namespace {

std::vector<CMUnitTest>& registered() {
  static std::vector<CMUnitTest> tests;
  return tests;
}

std::string current;

void run(void** state) {
  bool passed = false;
  try {
    current.clear();
    reinterpret_cast<void (*)()> (*state)();
    passed = true;
  } catch (const std::exception& failure) {
    print_error("%s [%s]\n", failure.what(), current.c_str());
  }
  assert_true(passed);
}

}  // namespace

bool register_test(const char* name, void (*body)()) noexcept {
  registered().push_back({name, run, nullptr, nullptr, reinterpret_cast<void*>(body)});
  return true;
}

Index sized(Index full, Index quick) {
  return std::getenv("BLOCKTRI_TEST_QUICK") != nullptr ? quick : full;
}

void now_testing(const std::string& label) { current = label; }

void check(bool holds, const char* what, int line) {
  if (!holds) throw std::logic_error(fmt::format("line {}: {}", line, what));
}

void check_at_most(double value, double limit, const char* what, int line) {
  if (!(value <= limit))
    throw std::logic_error(fmt::format("line {}: {} is {}, above {}", line, what, value, limit));
}

void check_refused(const std::function<void()>& call, int status, const char* words, int line) {
  try {
    call();
  } catch (const blocktri::Error& error) {
    check(error.status() == status && std::string(error.what()).find(words) != std::string::npos,
          error.what(), line);
    return;
  }
  check(false, "the call was not refused", line);
}

void check_form(const Dense& a, const Form& form, double limit, int line) {
  const FormRatios ratios = form_ratios(a, form);
  check_at_most(ratios.residual, limit, "the residual", line);
  // Householder QR alone comes to about one unit in small matrices.
  check_at_most(ratios.orthogonality, a.rows() < 100 ? std::max(limit, 2.0) : limit,
                "the loss of orthogonality", line);
  check(ratios.zero_outside, "T is zero outside its profile", line);
}

}  // namespace test

// An argument selects tests by a pattern with * and ?.
int main(int argc, char** argv) {
  if (argc > 1) cmocka_set_test_filter(argv[1]);
  return _cmocka_run_group_tests(argv[0], test::registered().data(), test::registered().size(),
                                 nullptr, nullptr);
}
