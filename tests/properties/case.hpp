// One seeded case: its draws, its questions to the library, and the figures measured on the
// answers.
#pragma once

#include <fmt/format.h>

#include <functional>
#include <optional>

#include "support/ratios.hpp"

namespace test {

struct Figure {
  std::string question;
  std::string quantity;
  double value;
  double bound;

  bool fails() const { return !(value <= bound); }
};

class Case {
 public:
  explicit Case(Index seed);
  Case(const Case&) = delete;
  Case& operator=(const Case&) = delete;

  // Records a figure of the last question, and says whether it is within its bound.
  bool at_most(const std::string& quantity, double value, double bound);
  bool require(const std::string& quantity, bool holds) {
    return at_most(quantity, holds ? 0 : 1, 0);
  }

  // Makes a call that takes `options`. A documented status or an untrusted answer gives nothing,
  // and fails unless troubled() says that the problem is hard for LAPACK too.
  template <class Call>
  auto ask(const std::string& name, const std::function<bool()>& troubled, const Call& call)
      -> std::optional<decltype(call())> {
    begin(name);
    try {
      auto answer = call();
      fallbacks += outcome.fallbacks;
      if (outcome.untrusted == 0) return answer;
      excuse("untrusted", troubled());
    } catch (const blocktri::Error& error) {
      refused(error, troubled());
    }
    return std::nullopt;
  }
  void begin(const std::string& name);
  void excuse(const std::string& what, bool troubled);
  void refused(const blocktri::Error& error, bool troubled);

  void note(const std::string& words) { notes += ", " + words; }
  // Writes an input as NAME.mtx in the folder that BLOCKTRI_TEST_DUMP names, if it is set.
  static void dump(const std::string& name, const Dense& a);

  Random random;
  Index n = 0;  // the order that is asked of the family, and then the one that it gave
  Index k = 0;  // the rank that is asked of the family
  Options options;
  blocktri_outcome outcome{};
  Index fallbacks = 0;  // of all the questions
  std::string notes;
  std::vector<Figure> figures;
  std::vector<std::string> excuses;

 private:
  std::string question_;
};

inline bool never() { return false; }

// Calls make(convert), with a conversion to the arrays of the d functions or of the z functions.
template <class Make>
auto typed(bool is_real, Make make) {
  if (is_real) return make([](const Dense& a) { return real(a); });
  return make([](const Dense& a) { return a; });
}

template <class S>
std::vector<S> list(const blocktri::Matrix<S>& a) {
  return {a.data(), a.data() + a.rows() * a.cols()};
}

template <class T>
T one_of(Random& random, std::initializer_list<T> choices) {
  return choices.begin()[random.below(std::ssize(choices))];
}

}  // namespace test
