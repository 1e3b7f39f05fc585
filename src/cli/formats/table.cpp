// Plain tables: one row of the matrix on each line.
#include <fmt/core.h>

#include "formats/formats.hpp"
#include "formats/number.hpp"
#include "formats/text.hpp"

namespace cli {
namespace {

// A title or a header row begins with a word. A line that begins like a number is data, and if it
// is a bad one the reader must say so rather than skip it.
bool is_title(std::string_view line) {
  std::vector<std::string_view> cells;
  line = line.substr(std::min(line.find_first_not_of(",; \t"), line.size()));
  split_cells(line, ' ', cells);
  const std::size_t start = line.find_first_not_of("\"'( ");
  if (cells.empty() || start == std::string_view::npos) return true;
  const std::string_view word = cells[0].substr(0, cells[0].find_first_of(",;"));
  // A bare i or j heads a column more often than it stands for the imaginary unit.
  if (word.size() > 2 && NumberReader::is_number(word)) return false;
  for (const char* missing : {"na", "n/a", "null", "none", "missing"}) {
    if (lowercase(word) == missing) return false;
  }
  // The full-width digits, U+FF10 to U+FF19.
  const std::string_view head = line.substr(start, 3);
  if (head >= "\uFF10" && head <= "\uFF19") return false;
  return std::string_view("0123456789+-.[#$?~<>").find(line[start]) == std::string_view::npos;
}

// A first row whose first entry is spoiled looks like a title, but the rest of it fits the data.
void refuse_if_data(const Lines& title, char separator, Index cols) {
  std::vector<std::string_view> cells;
  split_cells(title.line(), separator, cells);
  if (cols > 1 && std::ssize(cells) == cols &&
      std::all_of(cells.begin() + 1, cells.end(), NumberReader::is_number) &&
      !NumberReader::is_number(cells[0])) {
    throw BadFile(title.number(),
                  excerpt(cells[0]) + " is not a number; if this line is a title, begin it with #");
  }
}

// The strongest separator on any line, since one line alone may have only decimal commas.
char table_separator(Lines lines, const ReadOptions& options) {
  char separator = 0;
  bool two_whole_numbers = true;
  const Lines first = lines;
  do {
    const std::string_view line = lines.line();
    const char own = separator_of(line, options.decimal);
    if (own == ';') return own;
    // In a file with commas, a blank on a later line is a fault in that line.
    if (separator == 0) separator = own;
    two_whole_numbers = two_whole_numbers && std::ranges::count(line, ',') <= 1 &&
                        line.find('.') == std::string_view::npos &&
                        line.find(", ") == std::string_view::npos;
  } while (lines.next_data());
  if (separator == ',' && two_whole_numbers && options.decimal == Decimal::kGuess &&
      options.shape != Shape::kSquare) {
    throw BadFile(first.number(),
                  "the commas may separate two columns or be decimal commas: pass --decimal point "
                  "or --decimal comma");
  }
  return separator == 0 ? ' ' : separator;
}

}  // namespace

Array parse_table(std::string_view text, const ReadOptions& options,
                  std::vector<std::string>& notes) {
  constexpr std::size_t kMostTitles = 10;
  Lines lines(text);
  Lines title = lines;
  while (true) {
    if (!lines.next_data()) throw BadFile(lines.number(), "the file holds no numbers");
    if (!is_title(lines.line())) break;
    title = lines;
    if (notes.size() == kMostTitles)
      throw BadFile(lines.number(), "there are no numbers up to here; rows must not have labels");
    notes.push_back(
        fmt::format("{}: note: skipped the heading {}", lines.number(), excerpt(lines.line())));
  }
  const char separator = table_separator(lines, options);
  NumberReader reader(options.decimal);
  std::vector<Complex> values;
  std::vector<std::string_view> cells;
  bool is_complex = false;
  Index rows = 0;
  Index cols = 0;
  Index last = 0;
  do {
    last = lines.number();
    split_cells(lines.line(), separator, cells);
    if (rows++ == 0) cols = std::ssize(cells);
    check_size(rows, cols, last, {Shape::kAny, options.max_size});
    for (const std::string_view cell : cells) {
      const Number number = reader.read(cell, last);
      values.push_back(number.value);
      is_complex = is_complex || number.is_complex;
    }
    if (std::ssize(cells) != cols) {
      throw BadFile(
          last, fmt::format("this row has {} entries, but the first has {}", cells.size(), cols));
    }
  } while (lines.next_data());
  reader.finish();
  if (cols == 0) throw BadFile(last, "the file holds no numbers");
  // A square matrix that is complete without the title settles the doubt.
  if (options.shape != Shape::kSquare || rows != cols) refuse_if_data(title, separator, cols);
  check_size(rows, cols, last, options);
  Array array = zeros(rows, cols, is_complex);
  for (Index i = 0; i < rows * cols; ++i) set(array, i / cols, i % cols, values[i]);
  return array;
}

void write_table(const Array& array, char separator, const Sink& sink) {
  const auto [rows, cols] = size_of(array);
  const bool is_complex = std::holds_alternative<Matrix<Complex>>(array);
  for (Index i = 0; i < rows; ++i) {
    for (Index j = 0; j < cols; ++j) {
      const Complex z = get(array, i, j);
      const char end = j + 1 < cols ? separator : '\n';
      // Always with a point, so that two columns are never taken for decimal commas.
      sink(is_complex ? fmt::format("{:.16e}{:+.16e}j{}", z.real(), z.imag(), end)
                      : fmt::format("{:.16e}{}", z.real(), end));
    }
  }
}

}  // namespace cli
