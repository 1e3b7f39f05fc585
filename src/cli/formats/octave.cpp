// Octave's text format: for each variable a few lines "# key: value", and then its entries.
#include <fmt/format.h>

#include <map>

#include "formats/formats.hpp"
#include "formats/number.hpp"
#include "formats/text.hpp"

namespace cli {
namespace {

// The name and the type come within so many lines: a comment on the version is before them.
constexpr int kMostLeadingLines = 6;
// A range ends within this many roundings of its limit, as in Octave.
constexpr double kRangeSlack = 3 * std::numeric_limits<double>::epsilon();

// For a line "# key: value"; otherwise empty. A spreadsheet may have padded it with separators.
std::pair<std::string, std::string> keyword(std::string_view line) {
  const std::size_t colon = line.find(':');
  if (line.empty() || (line[0] != '#' && line[0] != '%') || colon == std::string_view::npos)
    return {};
  line = line.substr(0, line.find_last_not_of(",; \t") + 1);
  return {lowercase(trimmed(line.substr(1, colon - 1))),
          std::string(trimmed(line.substr(colon + 1)))};
}

class Block {
 public:
  // `lines` is at the variable's name.
  explicit Block(Lines lines) : first_line_(lines.number()), data_(lines) {
    while (lines.next() && (lines.line()[0] == '#' || lines.line()[0] == '%')) {
      const auto [key, value] = keyword(lines.line());
      if (key == "name") break;
      keys_[key] = lowercase(value);
      data_ = lines;
    }
  }

  bool is(const char* word) const { return text("type").find(word) != std::string::npos; }
  bool is_numeric() const {
    return !is("struct") && (is("matrix") || is("scalar") || is("range") || is("bool"));
  }
  std::string text(const char* key) const { return keys_.contains(key) ? keys_.at(key) : ""; }
  Index count(const char* key) const { return read_count(text(key), key, first_line_); }

  // How many variables after it are its parts.
  Index parts() const {
    if (is("struct") || is("class")) return count("length");
    if (!is("cell") || !keys_.contains("rows")) return 0;
    return std::min<Index>(count("rows"), INT32_MAX) * std::min<Index>(count("columns"), INT32_MAX);
  }

  std::pair<Index, Index> declared_size() const {
    if (keys_.contains("rows")) return {count("rows"), count("columns")};
    if (is("permutation")) return {count("size"), count("size")};
    return is("matrix") || is("range") ? std::pair<Index, Index>(-1, -1)
                                       : std::pair<Index, Index>(1, 1);
  }

  Array read(const ReadOptions& options) const {
    std::vector<Complex> values = entries(options);
    if (is("range")) return range(values, options);
    auto [rows, cols] = declared_size();
    const bool by_columns = rows < 0;
    if (by_columns) {
      if (count("ndims") != 2 || values.size() < 2) fail("it is not an array of two dimensions");
      rows = index(values[0], 0, INT32_MAX);
      cols = index(values[1], 0, INT32_MAX);
      values.erase(values.begin(), values.begin() + 2);
    }
    check_size(rows, cols, first_line_, options);
    const Index wanted = is("sparse") ? 3 * std::min(count("nnz"), rows * cols)
                         : is("diagonal") || is("permutation") ? std::min(rows, cols)
                                                               : rows * cols;
    if (std::ssize(values) != wanted)
      fail(fmt::format("its header calls for {} numbers, but {} follow", wanted, values.size()));
    Array array = zeros(rows, cols, is("complex") || std::ranges::any_of(values, [](Complex z) {
                                      return z.imag() != 0;
                                    }));
    if (is("sparse")) {
      for (Index at = 0; at < wanted; at += 3)
        set(array, index(values[at], 1, rows) - 1, index(values[at + 1], 1, cols) - 1,
            values[at + 2]);
    } else if (is("permutation")) {
      const bool of_columns = text("orient") == "c";
      for (Index at = 0; at < wanted; ++at) {
        const Index other = index(values[at], 1, rows) - 1;
        set(array, of_columns ? other : at, of_columns ? at : other, 1);
      }
    } else if (is("diagonal")) {
      for (Index at = 0; at < wanted; ++at) set(array, at, at, values[at]);
    } else {
      for (Index at = 0; at < wanted; ++at)
        set(array, by_columns ? at % rows : at / cols, by_columns ? at / rows : at % cols,
            values[at]);
    }
    return array;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw BadFile(first_line_, cause); }

  Index index(Complex z, Index least, Index most) const {
    if (!(z.real() >= static_cast<double>(least) && z.real() <= static_cast<double>(most)) ||
        z != std::floor(z.real()))
      fail(fmt::format("the index {} is out of range", z.real()));
    return static_cast<Index>(z.real());
  }

  std::vector<Complex> entries(const ReadOptions& options) const {
    NumberReader reader(options.decimal);
    std::vector<Complex> values;
    std::vector<std::string_view> cells;
    for (Lines lines = data_; lines.next() && keyword(lines.line()).first != "name";) {
      if (lines.line()[0] == '#' || lines.line()[0] == '%') continue;
      split_cells(lines.line(), ' ', cells);
      for (const std::string_view cell : cells)
        values.push_back(reader.read(cell, lines.number()).value);
    }
    reader.finish();
    return values;
  }

  Array range(const std::vector<Complex>& values, const ReadOptions& options) const {
    if (values.size() != 3 || values[2] == 0.0)
      fail("a range needs a base, a limit and an increment");
    const double steps = (values[1] - values[0]).real() / values[2].real();
    const auto length =
        static_cast<Index>(std::clamp(std::floor(steps * (1 + kRangeSlack)) + 1, 0.0, 0x1p62));
    check_size(1, length, first_line_, options);
    Matrix<double> row(1, length);
    for (Index j = 0; j < length; ++j)
      row(0, j) = values[0].real() + static_cast<double>(j) * values[2].real();
    require_finite(row);
    return row;
  }

  Index first_line_;
  Lines data_;
  std::map<std::string, std::string> keys_;
};

}  // namespace

bool is_octave(std::string_view text) {
  Lines lines(text);
  for (int tries = 0; tries < kMostLeadingLines && lines.next(); ++tries) {
    if (keyword(lines.line()).first != "name") continue;
    const Block block(lines);
    return block.is_numeric() || block.is("string") || block.is("struct") || block.is("cell") ||
           block.is("function");
  }
  return false;
}

Variables parse_octave(std::string text) {
  const auto kept = std::make_shared<const std::string>(std::move(text));
  Variables variables;
  std::vector<std::pair<std::string, Index>> open;  // each container's name, and its parts to come
  for (Lines lines(*kept); lines.next();) {
    auto [key, name] = keyword(lines.line());
    if (key != "name") continue;
    while (!open.empty() && open.back().second == 0) open.pop_back();
    if (!open.empty()) {
      --open.back().second;
      name = fmt::format("{:.64}.{}", open.back().first, name);
    }
    // A struct has its length after its dimensions.
    Block block(lines);
    if (Lines ahead = lines; block.is("struct") && block.text("length").empty()) {
      while (ahead.next() && keyword(ahead.line()).first != "length") {
      }
      open.emplace_back(name, read_count(keyword(ahead.line()).second, "length", ahead.number()));
    } else if (block.parts() > 0) {
      open.emplace_back(name, block.parts());
    } else if (!block.is_numeric()) {
      variables.push_back(unreadable(name, "of the type " + excerpt(block.text("type"))));
    } else {
      const auto [rows, cols] = block.declared_size();
      variables.push_back({name, rows, cols, [kept, block](const ReadOptions& options, Notes&) {
                             return block.read(options);
                           }});
    }
  }
  return variables;
}

}  // namespace cli
