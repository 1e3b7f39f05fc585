// The Matrix Market exchange format.
#include <fmt/core.h>

#include "formats/formats.hpp"
#include "formats/number.hpp"
#include "formats/text.hpp"

namespace cli {
namespace {

enum class Symmetry { kGeneral, kSymmetric, kSkew, kHermitian };

// Moves to the banner, which may follow a few lines of title.
bool find_banner(Lines& lines) {
  for (int tries = 0; tries < 10 && lines.next(); ++tries) {
    if (lowercase(lines.line().substr(0, 32)).find("%matrixmarket") != std::string::npos)
      return true;
  }
  return false;
}

class Reader {
 public:
  Reader(std::string_view text, const ReadOptions& options)
      : lines_(text), numbers_(options.decimal) {
    find_banner(lines_);
    read_banner();
    if (!lines_.next_data()) fail("the file ends before the line with the size");
    split(coordinate_ ? 3 : 2, coordinate_ ? "rows, columns and entries" : "rows and columns");
    rows_ = read_count(cells_[0], "the number of rows", lines_.number());
    cols_ = read_count(cells_[1], "the number of columns", lines_.number());
    check_size(rows_, cols_, lines_.number(), options);
    if (symmetry_ != Symmetry::kGeneral && rows_ != cols_)
      fail("a matrix with a symmetry must be square");
    count_ = symmetry_ == Symmetry::kGeneral
                 ? rows_ * cols_
                 : rows_ * (rows_ + (symmetry_ == Symmetry::kSkew ? -1 : 1)) / 2;
    if (coordinate_) count_ = read_count(cells_[2], "the number of entries", lines_.number());
  }

  Array read() {
    // The entries are counted first, so that a short file cannot claim a large allocation.
    Lines ahead = lines_;
    Index present = 0;
    while (ahead.next_data()) {
      if (++present > count_)
        throw BadFile(ahead.number(),
                      fmt::format("there are more entries than the {} declared", count_));
    }
    if (present < count_) {
      throw BadFile(ahead.number(),
                    fmt::format("the file ends after {} of {} entries", present, count_));
    }
    Array array = zeros(rows_, cols_, values_ == 2);
    const Index skip = symmetry_ == Symmetry::kSkew ? 1 : 0;
    for (Index i = skip, j = 0; lines_.next_data();) {
      if (coordinate_) {
        read_coordinate(array);
        continue;
      }
      split(values_, values_ == 2 ? "a real and an imaginary part" : "one value");
      store(array, i, j, value(0));
      if (++i == rows_) {
        ++j;
        i = symmetry_ == Symmetry::kGeneral ? 0 : j + skip;
      }
    }
    numbers_.finish();
    return array;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw BadFile(lines_.number(), cause); }

  void read_banner() {
    std::string banner = lowercase(lines_.line());
    std::ranges::replace_if(
        banner, [](char c) { return c == ',' || c == ';' || c == '"'; }, ' ');
    split_cells(trimmed(banner), ' ', cells_);
    if (cells_.size() != 5 || cells_[1] != "matrix")
      fail("the banner must read: %%MatrixMarket matrix FORMAT FIELD SYMMETRY");
    const auto choose = [&](std::string_view word, const std::vector<std::string_view>& known) {
      const auto found = std::ranges::find(known, word);
      if (found == known.end()) fail("the banner has the unknown word " + excerpt(word));
      return found - known.begin();
    };
    coordinate_ = choose(cells_[2], {"array", "coordinate"}) == 1;
    const Index field = choose(cells_[3], {"pattern", "real", "complex", "integer", "double"});
    values_ = field > 2 ? 1 : field;
    symmetry_ = static_cast<Symmetry>(
        choose(cells_[4], {"general", "symmetric", "skew-symmetric", "hermitian"}));
    if (values_ == 0 && !coordinate_) fail("a pattern matrix must be in coordinate format");
  }

  // The format says how many cells a line has, which settles what its commas are.
  void split(Index wanted, const char* what) {
    const char separator =
        separator_of(lines_.line(), wanted == 1 ? Decimal::kComma : Decimal::kGuess);
    split_cells(lines_.line(), separator == 0 ? ' ' : separator, cells_);
    const bool one_complex = values_ == 2 && count_ >= 0 && std::ssize(cells_) + 1 == wanted &&
                             cells_.size() > (coordinate_ ? 2U : 0U) &&
                             cells_.back().find_first_of("(ijIJ") != std::string_view::npos;
    if (std::ssize(cells_) != wanted && !one_complex)
      fail(fmt::format("expected {}, but found {}", what, excerpt(lines_.line())));
  }

  Complex value(Index first) {
    if (values_ == 0) return 1;
    const Number re = numbers_.read(cells_[first], lines_.number());
    if (values_ == 2 && first + 1 == std::ssize(cells_)) return re.value;
    const Number im =
        values_ == 2 ? numbers_.read(cells_[first + 1], lines_.number()) : Number{0, false};
    if (re.is_complex || im.is_complex)
      fail("a complex number stands where the banner calls for a real one");
    return {re.value.real(), im.value.real()};
  }

  void read_coordinate(Array& array) {
    split(2 + values_, values_ == 0   ? "a row and a column"
                       : values_ == 1 ? "a row, a column and a value"
                                      : "a row, a column and two parts");
    const Index i = read_count(cells_[0], "the row", lines_.number()) - 1;
    const Index j = read_count(cells_[1], "the column", lines_.number()) - 1;
    if (i < 0 || j < 0 || i >= rows_ || j >= cols_) {
      fail(fmt::format("the index ({}, {}) is out of range for {} by {}; indices start at 1", i + 1,
                       j + 1, rows_, cols_));
    }
    (i > j ? seen_lower_ : seen_upper_) |= i != j;
    if (symmetry_ != Symmetry::kGeneral && seen_lower_ && seen_upper_) {
      fail(
          "entries lie on both sides of the diagonal: give one triangle, or declare the matrix "
          "general");
    }
    const Complex old = get(array, i, j);
    const Complex sum = old == 0.0 ? value(2) : old + value(2);
    if (!std::isfinite(std::abs(sum / 2.0))) fail("the sum of duplicate entries overflows");
    store(array, i, j, sum);
  }

  void store(Array& array, Index i, Index j, Complex z) const {
    if (i == j && symmetry_ == Symmetry::kSkew && z != 0.0)
      fail("a skew-symmetric matrix has a zero diagonal");
    if (i == j && symmetry_ == Symmetry::kHermitian && z.imag() != 0)
      fail("a Hermitian matrix has a real diagonal");
    if (symmetry_ != Symmetry::kGeneral) {
      set(array, j, i,
          symmetry_ == Symmetry::kSkew        ? -z
          : symmetry_ == Symmetry::kHermitian ? conj(z)
                                              : z);
    }
    set(array, i, j, z);
  }

  Lines lines_;
  NumberReader numbers_;
  std::vector<std::string_view> cells_;
  bool coordinate_ = false;
  Index values_ = 1;  // numbers in an entry
  Symmetry symmetry_ = Symmetry::kGeneral;
  Index rows_ = 0;
  Index cols_ = 0;
  Index count_ = -1;
  bool seen_lower_ = false;
  bool seen_upper_ = false;
};

}  // namespace

bool is_matrix_market(std::string_view text) {
  Lines lines(text);
  return find_banner(lines);
}

Array parse_matrix_market(std::string_view text, const ReadOptions& options) {
  return Reader(text, options).read();
}

void write_matrix_market(const Array& array, const Sink& sink) {
  const auto [rows, cols] = size_of(array);
  const bool is_complex = std::holds_alternative<Matrix<Complex>>(array);
  sink(fmt::format("%%MatrixMarket matrix array {} general\n{} {}\n",
                   is_complex ? "complex" : "real", rows, cols));
  for (Index at = 0; at < rows * cols; ++at) {
    const Complex z = get(array, at % rows, at / rows);
    sink(is_complex ? fmt::format("{} {}\n", z.real(), z.imag()) : fmt::format("{}\n", z.real()));
  }
}

}  // namespace cli
