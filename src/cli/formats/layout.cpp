#include "formats/layout.hpp"

#include <fmt/format.h>

#include <array>

#include "formats/number.hpp"

namespace cli {
namespace {

using Cells = std::vector<std::string_view>;

constexpr std::size_t kMostTitles = 10;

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

Cells cells_of(std::string_view line, char separator) {
  Cells cells;
  split_cells(line, separator, cells);
  return cells;
}

bool is_numbered(std::span<const std::string_view> cells) {
  // By value, since a spreadsheet may have saved them as 0.0 or 1E+00.
  const auto from = [&](double next) {
    return std::ranges::all_of(cells, [&](std::string_view cell) {
      return NumberReader::value_of(cell) == Complex(next++);
    });
  };
  return !cells.empty() && (from(0) || from(1));
}

// The number of cells in a row that has a label and then numbers; otherwise 0.
Index labelled_width(std::string_view line, char separator) {
  const Cells cells = cells_of(line, separator);
  const bool fits = is_title(line) && cells.size() > 1 && !cells[0].empty() &&
                    !is_plainly_a_number(cells[0]) &&
                    std::all_of(cells.begin() + 1, cells.end(), NumberReader::is_number);
  return fits ? std::ssize(cells) : 0;
}

// The separator with which this line and the last are such rows of one width, or 0.
char labelled_by(const Lines& lines, std::string_view last, Decimal decimal) {
  const auto fits = [&](char separator) {
    const Index width = labelled_width(last, separator);
    return width > 0 && width == labelled_width(lines.line(), separator) &&
           !(separator == ',' && decimal == Decimal::kComma);
  };
  if (fits(';')) return ';';
  if (fits('\t')) return '\t';
  if (fits(',') && fits(' ') && decimal == Decimal::kGuess)
    throw BadFile(lines.number(),
                  "the comma may end the label or be a decimal comma: pass --decimal point or "
                  "--decimal comma");
  return fits(',') ? ',' : fits(' ') ? ' ' : '\0';
}

std::string_view last_row(Lines lines) {
  std::string_view last;
  while (lines.next_data()) last = lines.line();
  return last;
}

// pandas and R head their index column with an empty cell, or with none. Returns the separator of
// such a header, or 0.
char index_header(const Lines& header) {
  Lines next = header;
  if (!next.next_data()) return 0;
  std::string_view line = header.line();
  if (line.starts_with("\"\"")) line.remove_prefix(2);
  const char separator = line.starts_with(',') || line.starts_with(';') ? line[0] : ' ';
  Cells names;
  Cells row;
  split_cells(trimmed(line.substr(separator == ' ' ? 0 : 1)), separator, names);
  split_cells(next.line(), separator, row);
  if (names.empty() || row.empty() || row[0].empty()) return 0;
  const bool fits = row.size() == names.size() + 1 &&
                    std::all_of(row.begin() + 1, row.end(), NumberReader::is_number);
  const bool words = std::ranges::none_of(
      names, [](std::string_view name) { return name.empty() || is_plainly_a_number(name); });
  if (separator != ' ') return is_numbered(names) || (words && fits) ? separator : '\0';
  // With blanks, a title could have that many words, and a first row could lack an entry.
  const bool indented = header.raw() != header.line() && header.raw()[0] != header.line()[0];
  const bool marked = (indented && next.raw()[0] == next.line()[0]) || next.line()[0] == '"';
  return fits && marked && (words || counts_from(names, 0)) &&
                 (row[0] == "0" || next.line()[0] == '"' || !NumberReader::is_number(row[0]))
             ? separator
             : 0;
}

// Blanks merge, so the empty cells of a table with tabs would vanish. Tabs that only align the
// columns give rows of different lengths, or leave a column empty throughout.
void refuse_empty_cells(Lines lines, Notes& notes) {
  std::vector<bool> first;
  bool rectangular = true;
  Index uneven = 0;
  Index gap = 0;
  do {
    std::vector<bool> empty;
    for (std::size_t at = 0, end = 0; end != std::string_view::npos; at = end + 1) {
      end = lines.raw().find('\t', at);
      empty.push_back(trimmed(lines.raw().substr(at, end - at)).empty());
    }
    if (first.empty()) first = empty;
    rectangular = rectangular && empty.size() == first.size();
    if (uneven == 0 && empty != first) uneven = lines.number();
    if (gap == 0 && std::ranges::count(empty, true) > 0) gap = lines.number();
    if (!rectangular && lines.line().find("\t\t") != std::string_view::npos) {
      notes.push_back(fmt::format("{}: note: tabs in a row count as one; write 0 for an empty cell",
                                  lines.number()));
      return;
    }
  } while (lines.next_data());
  if (rectangular && uneven > 0)
    throw BadFile(gap, "a cell between tabs is empty: write 0 for a zero");
}

// The place of "re im" in the comment that heads a table which we printed, or -1.
Index real_part_in(std::string_view text, const Lines& rows) {
  std::string_view heading;
  for (Lines lines(text); lines.next() && lines.number() < rows.number();) heading = lines.line();
  if (!heading.starts_with('#')) return -1;
  const Cells names = cells_of(trimmed(heading.substr(1)), ' ');
  const std::array<std::string_view, 2> parts{"re", "im"};
  const auto found = std::search(names.begin(), names.end(), parts.begin(), parts.end());
  return found == names.end() || names.size() != cells_of(rows.line(), ' ').size()
             ? -1
             : found - names.begin();
}

}  // namespace

bool is_plainly_a_number(std::string_view cell) {
  return NumberReader::is_number(cell) &&
         cell.find_first_of("0123456789") != std::string_view::npos;
}

bool counts_from(std::span<const std::string_view> cells, Index first) {
  return std::ranges::all_of(
      cells, [&](std::string_view cell) { return cell == std::to_string(first++); });
}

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

Layout layout_of(std::string_view text, const ReadOptions& options, Notes& notes) {
  Layout layout{Lines(text), Lines(text)};
  Lines& lines = layout.rows;
  char separator = 0;
  std::string_view last;
  for (std::size_t titles = 0;; ++titles) {
    if (!lines.next_data()) throw BadFile(lines.number(), "the file holds no numbers");
    if (separator != 0) break;
    separator = index_header(lines);
    if (separator == 0 && !is_title(lines.line())) break;
    if (separator == 0 && last.empty()) last = last_row(lines);
    if (const char own = separator == 0 ? labelled_by(lines, last, options.decimal) : '\0') {
      const Cells cells = cells_of(lines.line(), own);
      // After a word, 0, 1, 2 number the columns.
      if (cells.size() <= 2 || !counts_from(std::span(cells).subspan(1), 0) ||
          options.shape != Shape::kSquare) {
        separator = own;
        break;
      }
    }
    layout.title = lines;
    if (titles == kMostTitles) throw BadFile(lines.number(), "there are no numbers up to here");
    notes.push_back(
        fmt::format("{}: note: skipped the heading {}", lines.number(), excerpt(lines.line())));
  }
  layout.labelled = separator != 0;
  if (layout.labelled)
    notes.push_back(
        fmt::format("{}: note: skipped the first column, which labels the rows", lines.number()));
  layout.separator = separator != 0 ? separator : table_separator(lines, options);
  if (layout.separator == ' ' && text.find('\t') != std::string_view::npos) {
    refuse_empty_cells(lines, notes);
    // A label may have blanks.
    if (layout.labelled && lines.line().find('\t') != std::string_view::npos)
      layout.separator = '\t';
  }
  if (options.shape == Shape::kVector) layout.real_part = real_part_in(text, lines);
  return layout;
}

}  // namespace cli
