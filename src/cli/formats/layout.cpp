#include "formats/layout.hpp"

#include <fmt/format.h>

#include <array>
#include <map>
#include <utility>

#include "formats/number.hpp"

namespace cli {
namespace {

using Cells = std::vector<std::string_view>;

constexpr auto kNone = std::string_view::npos;
constexpr std::size_t kMostTitles = 10;
// Enough lines for the rows of a table to outnumber its titles.
constexpr int kSampledLines = 32;

Cells cells_of(std::string_view line, char separator) {
  Cells cells;
  split_cells(line, separator, cells);
  return cells;
}

// What programs and people write where they have no number.
bool is_placeholder(std::string_view cell) {
  constexpr std::array<std::string_view, 20> kWords{
      "na",    "n/a",       "n.a.",    "n.a", "k.a.", "null", "none",  "nil",  "missing", "tbd",
      "error", "undefined", "unknown", "?",   "-",    "--",   "false", "true", "pi",      "π"};
  const std::string word = lowercase(cell);
  // A bare i or j heads a column more often than it stands for the imaginary unit.
  return std::ranges::count(kWords, word) > 0 || word.starts_with("err:") ||
         (word.size() > 2 && !is_plainly_a_number(word) && NumberReader::is_number(word));
}

// A title or a header row begins with a word. A line that begins like a number is data, and if it
// is a bad one the reader must say so rather than skip it.
bool is_title(std::string_view line) {
  line = line.substr(std::min(line.find_first_not_of(",; \t"), line.size()));
  const std::size_t start = line.find_first_not_of("\"'( ");
  if (start == kNone) return false;
  const std::string_view word = line.substr(start, line.find_first_of("\"',; \t", start) - start);
  // "Error matrix" is a title.
  const bool alone = line.find(' ', start) != start + word.size() ||
                     NumberReader::is_number(cells_of(line, ' ').back());
  return !(alone && is_placeholder(word)) && !begins_with_symbol(line.substr(start)) &&
         std::string_view("0123456789+-.[#$?~<>`").find(line[start]) == kNone;
}

// A number, or what stands in the place of one.
bool is_entry(std::string_view cell) {
  return cell.empty() || is_plainly_a_number(cell) || is_placeholder(cell) || cell[0] == '#';
}

// A header such as x,y or name,value. Prose has a blank after its comma.
bool is_header(std::string_view line, char separator, std::size_t width) {
  const Cells cells = cells_of(line, separator);
  return separator != ' ' && cells.size() == width && line.find(", ") == kNone &&
         std::ranges::none_of(cells, is_plainly_a_number);
}

// The strongest separator on any line, since one line alone may have only decimal commas.
char table_separator(const Layout& layout, const ReadOptions& options) {
  Lines lines = layout.rows;
  char separator = 0;
  bool two_whole_numbers =
      layout.headings.empty() || !is_header(layout.headings.back().line(), ',', 2);
  const Lines first = lines;
  do {
    const std::string_view line = lines.line();
    const char own = separator_of(line, options.decimal);
    if (own == ';') return own;
    // In a file with commas, a blank on a later line is a fault in that line.
    if (separator == 0) separator = own;
    two_whole_numbers = two_whole_numbers && std::ranges::count(line, ',') <= 1 &&
                        line.find('.') == kNone && line.find(", ") == kNone;
  } while (lines.next_data());
  if (separator == ',' && two_whole_numbers && options.decimal == Decimal::kGuess &&
      options.shape != Shape::kSquare) {
    throw BadFile(first.number(),
                  "the commas may separate two columns or be decimal commas: pass --decimal point "
                  "or --decimal comma");
  }
  return separator == 0 ? ' ' : separator;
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

// The rows of a table whose first column holds words.
struct Labelled {
  char separator = 0;
  std::size_t width = 0;  // with the label
  int rows = 0;
  bool has_commas = false;
};

// The width that most lines have, of those with a label and then numbers.
Labelled labelled_rows(Lines lines, char separator) {
  std::map<std::size_t, int> widths;
  Labelled best{separator};
  for (int seen = 0; seen < kSampledLines && lines.next_data(); ++seen) {
    const Cells cells = cells_of(lines.line(), separator);
    // A label that holds a stronger separator, or ends in one, has taken in a part of a number.
    const bool fits = is_title(lines.line()) && cells.size() > 1 && !cells[0].empty() &&
                      cells[0].find_first_of(";\t") == kNone && !cells[0].ends_with(',') &&
                      std::all_of(cells.begin() + 1, cells.end(),
                                  [](std::string_view cell) {
                                    return NumberReader::is_number(cell) || is_placeholder(cell);
                                  }) &&
                      std::any_of(cells.begin() + 1, cells.end(), is_plainly_a_number);
    if (!fits) continue;
    ++widths[cells.size()];
    best.has_commas = best.has_commas || lines.line().find(',') != kNone;
  }
  for (const auto& [width, rows] : widths) {
    if (rows >= best.rows) std::tie(best.width, best.rows) = std::pair(width, rows);
  }
  return best;
}

// Whether the rows have labels is decided by most of them, so that one bad row or a footer is
// blamed, and does not turn the others into titles.
Labelled labelled_table(std::string_view text, Decimal decimal) {
  int unlabelled = 0;
  Lines last(text);
  for (Lines lines(text); lines.next_data(); last = lines)
    unlabelled += is_title(lines.line()) ? 0 : 1;
  if (!is_title(last.line()) && unlabelled > 1) return {};
  Labelled best;
  for (const char separator : {';', '\t', ',', ' '}) {
    if (separator == ',' && decimal == Decimal::kComma) continue;
    const Labelled own = labelled_rows(Lines(text), separator);
    if (own.has_commas && own.rows <= best.rows && best.separator == ',' &&
        decimal == Decimal::kGuess)
      throw BadFile(last.number(),
                    "the comma may end the label or be a decimal comma: pass --decimal point or "
                    "--decimal comma");
    if (own.rows > best.rows) best = own;
  }
  // Lines such as "rows 1" and "columns 3" may head a single row of numbers.
  if (!is_title(last.line()) && best.separator == ' ' && best.width == 2) return {};
  return best.rows > unlabelled ? best : Labelled{};
}

// Such as c0 and c1, or a and b.
bool are_in_series(std::string_view label, std::string_view next) {
  if (label.size() == 1 && next.size() == 1 && next[0] == label[0] + 1) return true;
  return stem_of(label) && stem_of(label) == stem_of(next);
}

// Whether this line is the first row of a labelled table, even if none of its entries is a number.
bool begins_table(const Layout& layout, const Labelled& table, Shape shape) {
  const std::string_view raw = layout.rows.raw();
  const Cells cells = cells_of(layout.rows.line(), table.separator);
  if (cells.empty()) return true;
  const auto entries = std::span(cells).subspan(1);
  const bool strong = table.separator != ' ';
  const bool full =
      cells.size() == table.width ||
      (strong && std::cmp_equal(std::ranges::count(raw, table.separator) + 1, table.width));
  if (full && std::ranges::any_of(entries, is_entry) && !cells[0].empty()) return true;
  if (cells.size() > 2 && std::ranges::all_of(entries, is_plainly_a_number)) return true;
  Lines next = layout.rows;
  if (!next.next_data()) return true;
  const Cells below = cells_of(next.line(), table.separator);
  if (below.size() < 2 || !std::all_of(below.begin() + 1, below.end(), is_entry)) return false;
  if (are_in_series(cells[0], below[0]) && (full || entries.empty())) return true;
  const bool units = cells[0].empty() || lowercase(cells[0]).starts_with("unit") ||
                     cells.back().ends_with(']') || cells.back().ends_with(')');
  if (!full || units || shape == Shape::kSquare) return false;
  // Below a header, or with its entries left empty. A title may be padded so, but then it differs
  // from labels that are numbered.
  return (!layout.headings.empty() &&
          is_header(layout.headings.back().line(), table.separator, table.width)) ||
         (entries.empty() && !stem_of(below[0]));
}

// pandas and R head their index column with an empty cell, or with none. Returns the separator of
// such a header, or 0.
char index_header(const Lines& header) {
  Lines next = header;
  if (!next.next_data()) return 0;
  std::string_view line = header.line();
  if (line.starts_with("\"\"")) line.remove_prefix(2);
  // A tab may also indent a title, so the row below must then begin with a word.
  const bool tabbed = header.raw()[0] == '\t' && next.raw()[0] != '\t' && is_title(next.line());
  if (tabbed) line = header.raw();
  const char separator = tabbed || line.starts_with(',') || line.starts_with(';') ? line[0] : ' ';
  Cells names;
  Cells row;
  split_cells(trimmed(line.substr(separator == ' ' ? 0 : 1)), separator, names);
  split_cells(next.line(), separator, row);
  if (names.empty() || row.empty() || row[0].empty()) return 0;
  const bool fits = row.size() == names.size() + 1 &&
                    std::all_of(row.begin() + 1, row.end(), NumberReader::is_number);
  const bool words = std::ranges::none_of(
      names, [](std::string_view name) { return name.empty() || is_plainly_a_number(name); });
  // A first row of data whose first cell is empty may happen to count, too.
  const bool counted = is_numbered(names) &&
                       (!NumberReader::is_number(row[0]) || is_numbered(std::span(row).first(1)) ||
                        (names.size() > 1 && counts_from(names, 0)));
  if (separator != ' ') return counted || (words && fits) ? separator : '\0';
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
    for (std::size_t at = 0, end = 0; end != kNone; at = end + 1) {
      end = lines.raw().find('\t', at);
      empty.push_back(trimmed(lines.raw().substr(at, end - at)).empty());
    }
    if (first.empty()) first = empty;
    rectangular = rectangular && empty.size() == first.size();
    if (uneven == 0 && empty != first) uneven = lines.number();
    if (gap == 0 && std::ranges::count(empty, true) > 0) gap = lines.number();
    if (!rectangular && lines.line().find("\t\t") != kNone) {
      notes.push_back(fmt::format("{}: note: tabs in a row count as one; write 0 for an empty cell",
                                  lines.number()));
      return;
    }
  } while (lines.next_data());
  if (rectangular && uneven > 0)
    throw BadFile(gap, "a cell between tabs is empty: write 0 for a zero");
}

// The place of "re im" in the header, or in the comment that heads a table which we printed; or -1.
Index real_part_in(std::string_view text, const Layout& layout) {
  std::string_view heading;
  for (Lines lines(text); lines.next() && lines.number() < layout.rows.number();)
    heading = lines.line();
  const std::string header = lowercase(trimmed(heading.substr(heading.starts_with('#') ? 1 : 0)));
  const Cells names = cells_of(header, layout.separator);
  const auto found =
      std::ranges::adjacent_find(names, [](std::string_view re, std::string_view im) {
        return (re == "re" && im == "im") || (re == "real" && im.starts_with("imag"));
      });
  return found == names.end() ||
                 names.size() != cells_of(layout.rows.line(), layout.separator).size()
             ? -1
             : found - names.begin() - (layout.labelled ? 1 : 0);
}

// What a skipped line has of a row's numbers.
struct Suspect {
  Cells cells;
  Index numbers = 0;
  bool fits = false;  // it has a row's width, and half of it is numbers
};

std::optional<Suspect> suspect(std::string_view line, const Layout& layout) {
  const auto width = cells_of(layout.rows.line(), layout.separator).size();
  for (const char separator : {layout.separator, ';', ',', ' '}) {
    Suspect one{cells_of(line, separator)};
    one.numbers = std::ranges::count_if(one.cells, is_plainly_a_number);
    const Index size = std::ssize(one.cells);
    const Index last =
        std::find_if_not(one.cells.rbegin(), one.cells.rend(), is_entry) - one.cells.rbegin();
    one.fits =
        separator == layout.separator && one.cells.size() == width && 2 * one.numbers >= size;
    if (one.numbers > 0 && (one.fits || last > 1 || last + 1 == size)) return one;
  }
  return {};
}

// No line is a row of numbers. If one has some, its first other cell is the cause.
[[noreturn]] void refuse_without_rows(const Layout& layout, Decimal decimal) {
  for (const Lines& heading : layout.headings) {
    const char separator = separator_of(heading.line(), decimal);
    const Cells cells = cells_of(heading.line(), separator == 0 ? ' ' : separator);
    if (std::ranges::none_of(cells, is_plainly_a_number)) continue;
    const auto word = std::find_if_not(cells.begin() + 1, cells.end(), NumberReader::is_number);
    if (word != cells.end())
      throw BadFile(heading.number(),
                    excerpt(*word) + " is not a number; only the first column may hold labels");
  }
  throw BadFile(layout.rows.number(), layout.headings.size() < kMostTitles
                                          ? "the file holds no numbers"
                                          : "there are no numbers up to here");
}

// A spreadsheet saves an empty row of one column so. Above a header it is no entry.
bool is_gap(Lines lines) {
  return lines.line() == "\"\"" && lines.next_data() && is_title(lines.line());
}

}  // namespace

bool is_plainly_a_number(std::string_view cell) {
  return NumberReader::is_number(cell) && cell.find_first_of("0123456789") != kNone;
}

std::optional<std::string> stem_of(std::string_view label) {
  std::string stem(label);
  if (std::erase_if(stem, [](char c) { return c >= '0' && c <= '9'; }) == 0) return {};
  return stem;
}

bool counts_from(std::span<const std::string_view> cells, Index first) {
  return std::ranges::all_of(
      cells, [&](std::string_view cell) { return cell == std::to_string(first++); });
}

void refuse_skipped_data(const Layout& layout, Index rows, Index cols, bool complete) {
  int excused = 0;
  for (const Lines& heading : layout.headings) {
    const std::optional<Suspect> found = suspect(heading.line(), layout);
    if (!found) continue;
    // One whole number in a title, as in "Order 3".
    const bool count = found->numbers == 1 && (complete || !found->fits) &&
                       found->cells.back().find_first_not_of("0123456789") == kNone;
    if (count && cols > 1) continue;
    // A single line, where the table does well without it.
    const bool prose = count && heading.line().find_first_of(",;\t") == kNone;
    if ((complete || prose) && rows > 1 && ++excused == 1) continue;
    throw BadFile(
        heading.number(),
        excerpt(found->cells[0]) +
            " is not a number, but its line holds some; if it is a title, begin it with #");
  }
}

Layout layout_of(std::string_view text, const ReadOptions& options, Notes& notes) {
  Layout layout{Lines(text), {}};
  Lines& lines = layout.rows;
  char separator = 0;
  std::optional<Labelled> table;
  while (true) {
    if (!lines.next_data()) refuse_without_rows(layout, options.decimal);
    if (is_gap(lines)) continue;
    if (layout.indexed) break;
    separator = index_header(lines);
    layout.indexed = separator != 0;
    if (!layout.indexed) {
      if (!is_title(lines.line())) break;
      if (!table) table = labelled_table(text, options.decimal);
      if (table->rows > 0 && begins_table(layout, *table, options.shape)) {
        separator = table->separator;
        break;
      }
      if (layout.headings.size() == kMostTitles) refuse_without_rows(layout, options.decimal);
      layout.headings.push_back(lines);
    }
    layout.header = lines;
    notes.push_back(
        fmt::format("{}: note: skipped the heading {}", lines.number(), excerpt(lines.line())));
  }
  layout.labelled = separator != 0;
  layout.separator = separator != 0 ? separator : table_separator(layout, options);
  if (layout.separator == ' ' && text.find('\t') != kNone) {
    refuse_empty_cells(lines, notes);
    // A label may have blanks.
    if (layout.labelled && lines.line().find('\t') != kNone && lines.line().find("\t\t") == kNone)
      layout.separator = '\t';
  }
  if (options.shape == Shape::kVector) layout.real_part = real_part_in(text, layout);
  return layout;
}

}  // namespace cli
