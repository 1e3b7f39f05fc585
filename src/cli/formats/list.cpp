// Nested lists: {{1, 2}, {3, 4}}, [[1, 2], [3, 4]] and [1 2; 3 4].
#include <fmt/format.h>

#include <utility>

#include "formats/formats.hpp"
#include "formats/number.hpp"
#include "formats/text.hpp"

namespace cli {
namespace {

constexpr auto kNone = std::string_view::npos;

// Past blanks and comments, Mathematica's among them.
std::size_t start_of(std::string_view text) {
  std::size_t at = text.find_first_not_of(" \t\r\n");
  while (at != kNone && (text[at] == '#' || text[at] == '%' || text.substr(at, 2) == "(*")) {
    at = text[at] == '(' ? text.find("*)", at) : text.find_first_of("\r\n", at);
    if (at != kNone) at = text.find_first_not_of(" \t\r\n", at + (text[at] == '*' ? 2 : 1));
  }
  return at;
}

class Reader {
 public:
  explicit Reader(const ReadOptions& options) : options_(options) {}

  Array read(std::string_view text) {
    const std::size_t start = start_of(text);
    line_ += std::ranges::count(text.substr(0, start), '\n');
    const bool braces = text[start] == '{';
    int depth = 0;
    bool nested = false;
    std::size_t at = start;
    do {
      const char c = text[at];
      const bool line_end = c == '\n' || c == '\r';
      if (c == '{' || c == '[') {
        if (++depth > 2) fail("the lists are nested more than two deep");
        nested = nested || depth == 2;
        if (row_.find_first_not_of(", \t") != kNone) fail("a number stands beside a list");
        row_.clear();
      } else if (c == '}' || c == ']') {
        if (nested && depth == 1 && row_.find_first_not_of(", \t") != kNone)
          fail("a number stands beside a list");
        end_row();
        --depth;
      } else if (line_end && row_.ends_with('\\')) {
        row_.pop_back();  // Mathematica breaks long numbers so.
      } else if (!braces && !nested && (c == ';' || (line_end && !trimmed(row_).ends_with(',')))) {
        end_row();
      } else {
        row_ += line_end ? ' ' : c;
      }
      line_ += c == '\n' ? 1 : 0;
    } while (++at < text.size() && depth > 0);
    if (depth > 0) fail("the file ends inside a list");
    if (text.find_first_not_of("; \t\r\n", at) != kNone) fail("more follows the end of the list");
    check_size(rows_, cols_, line_, options_);
    return by_rows(values_, rows_, cols_, is_complex_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw BadFile(line_, cause); }

  void end_row() {
    const std::string row = std::exchange(row_, "");
    split_cells(trimmed(row), row.find(',') != kNone ? ',' : ' ', cells_);
    if (cells_.empty()) return;
    if (rows_++ == 0) cols_ = std::ssize(cells_);
    check_size(rows_, cols_, line_, {Shape::kAny, options_.max_size});
    if (std::ssize(cells_) != cols_)
      fail(fmt::format("this row has {} entries, but the first has {}", cells_.size(), cols_));
    for (const std::string_view cell : cells_) {
      // An exact fraction, such as -1/3.
      const std::size_t slash =
          cell.find_first_not_of("0123456789/", 1) == kNone ? cell.find('/') : kNone;
      Number number = numbers_.read(cell.substr(0, slash), line_);
      if (slash != kNone) number.value /= numbers_.read(cell.substr(slash + 1), line_).value.real();
      if (!std::isfinite(number.value.real())) fail(excerpt(cell) + " is not finite");
      values_.push_back(number.value);
      is_complex_ = is_complex_ || number.is_complex;
    }
  }

  ReadOptions options_;
  NumberReader numbers_{Decimal::kPoint};
  std::vector<Complex> values_;
  std::vector<std::string_view> cells_;
  std::string row_;
  bool is_complex_ = false;
  Index line_ = 1;
  Index rows_ = 0;
  Index cols_ = 0;
};

}  // namespace

bool is_list(std::string_view text) {
  const std::size_t start = start_of(text);
  if (start == kNone || (text[start] != '{' && text[start] != '[')) return false;
  const std::size_t first = text.find_first_not_of("{[ \t\r\n", start);
  return first != kNone && std::string_view("0123456789+-.(I").find(text[first]) != kNone;
}

Array parse_list(std::string_view text, const ReadOptions& options) {
  return Reader(options).read(text);
}

}  // namespace cli
