// What the command reads and writes, and how a reader says that a file is bad.
#pragma once

#include <blocktri/blocktri.hpp>
#include <string>
#include <string_view>
#include <variant>

namespace cli {

using blocktri::Complex;
using blocktri::Index;
using blocktri::Matrix;

using Array = std::variant<Matrix<double>, Matrix<Complex>>;

enum class Shape { kSquare, kVector, kAny };
enum class Decimal { kGuess, kPoint, kComma };

inline constexpr Index kDefaultMaxSize = 20000;

struct ReadOptions {
  Shape shape = Shape::kSquare;
  Index max_size = kDefaultMaxSize;  // an array may have the square of this many entries
  Decimal decimal = Decimal::kGuess;
};

// A fault in a file's contents. Line 0 means the file as a whole.
struct BadFile : std::runtime_error {
  BadFile(Index at, const std::string& cause) : std::runtime_error(cause), line(at) {}
  Index line;
};

// Refuses a wrong shape, or a size beyond the limit, before anything is allocated for it.
void check_size(Index rows, Index cols, Index line, const ReadOptions& options);

// A piece of a file, quoted, shortened and safe to print.
std::string excerpt(std::string_view text);

// Detects the format from the contents. `notes` receives what was skipped.
Array parse_array(std::string bytes, const ReadOptions& options, std::vector<std::string>& notes);

// `path` may be "-". Errors name the file and the line; notes go to standard error.
Array read_array(const std::string& path, const ReadOptions& options);

template <class S>
Matrix<S> converted(const Array& array) {
  return std::visit(
      [](const auto& from) {
        Matrix<S> to(from.rows(), from.cols());
        for (Index i = 0; i < from.rows() * from.cols(); ++i) {
          if constexpr (std::is_same_v<S, double>) {
            to.data()[i] = std::real(from.data()[i]);
          } else {
            to.data()[i] = from.data()[i];
          }
        }
        return to;
      },
      array);
}

inline Array zeros(Index rows, Index cols, bool is_complex) {
  return is_complex ? Array(Matrix<Complex>(rows, cols)) : Array(Matrix<double>(rows, cols));
}

inline Complex get(const Array& array, Index i, Index j) {
  return std::visit([&](const auto& a) { return Complex(a(i, j)); }, array);
}

inline void set(Array& array, Index i, Index j, Complex value) {
  if (auto* real = std::get_if<Matrix<double>>(&array)) {
    (*real)(i, j) = value.real();
  } else {
    std::get<Matrix<Complex>>(array)(i, j) = value;
  }
}

inline std::pair<Index, Index> size_of(const Array& array) {
  return std::visit([](const auto& a) { return std::pair(a.rows(), a.cols()); }, array);
}

}  // namespace cli
