// Plain tables: one row of the matrix on each line.
#include <fmt/format.h>

#include <array>

#include "formats/formats.hpp"
#include "formats/layout.hpp"
#include "formats/number.hpp"

namespace cli {
namespace {

// So many rows that begin 1, 2, 3 are numbered, and do not do so by chance.
constexpr Index kSureCount = 3;

struct Table {
  std::vector<Complex> values;  // row by row
  Index rows = 0;
  Index cols = 0;
  Index last_line = 0;
  bool is_complex = false;
  bool numbered_header = false;                   // the first row reads 0, 1, 2, ...
  std::array<bool, 2> numbered_rows{true, true};  // the first column does, from 0 or from 1
};

// A row of another width than the first. Blames the one that a third row or an empty cell shows to
// be wrong.
[[noreturn]] void refuse_width(const Layout& layout, Lines lines, Index width, const Table& table) {
  const auto cells_in = [&](const Lines& row) {
    std::vector<std::string_view> cells;
    split_cells(row.line(), layout.separator, cells);
    return cells.size();
  };
  const Lines& shorter = width < table.cols ? lines : layout.rows;
  if (layout.separator != ' ' && shorter.raw().ends_with(layout.separator)) {
    throw BadFile(shorter.number(),
                  fmt::format("cell {} is empty: write 0 for a zero", cells_in(shorter) + 1));
  }
  if (width == 0) {
    throw BadFile(lines.number(), excerpt(lines.line()) +
                                      " is no row of numbers; if it is a remark, begin it with #");
  }
  Lines next = lines;
  if (table.rows == 2 &&
      (table.cols == 0 || (next.next_data() && cells_in(next) == cells_in(lines)))) {
    throw BadFile(layout.rows.number(),
                  fmt::format("this row has {} entries, but the next has {}", table.cols, width));
  }
  throw BadFile(lines.number(),
                fmt::format("this row has {} entries, but the first has {}", width, table.cols));
}

void check_label(std::string_view label, const Layout& layout, Index line) {
  constexpr std::array<std::string_view, 6> kSummaries{"total", "totals",  "sum",
                                                       "mean",  "average", "page"};
  // Where labels are words, a row that begins with a number has none.
  if (label.empty() || (!layout.indexed && is_plainly_a_number(label)))
    throw BadFile(line, "this row has no label, as the others do");
  if (std::ranges::count(kSummaries, lowercase(label.substr(0, label.find(':')))) > 0)
    throw BadFile(line, excerpt(label) + " may not label data: begin it with #, or rename it");
}

// A title or a footer such as "Sheet 1" reads like a row of a labelled vector. It shows beside
// labels that are numbered: after them, or before the one with 0.
void refuse_strays(const std::vector<std::string_view>& labels, Index first_line, Index last_line) {
  if (std::ssize(labels) < kSureCount) return;
  const std::optional<std::string> stem = stem_of(labels[1]);
  const auto numbered = [&](std::string_view label) { return stem && stem_of(label) == stem; };
  const bool first = !numbered(labels[0]) && numbered(labels[2]) && labels[1].ends_with('0');
  const bool last =
      !numbered(labels.back()) && std::all_of(labels.begin(), labels.end() - 1, numbered);
  if (!first && !last) return;
  throw BadFile(first ? first_line : last_line,
                excerpt(first ? labels[0] : labels.back()) +
                    " is unlike the other labels: begin it with #, or rename it");
}

// A square table whose columns have the labels of its rows must have them in the same order.
void refuse_other_order(const Layout& layout, const std::vector<std::string_view>& labels) {
  if (!layout.header) return;
  std::vector<std::string_view> names;
  split_cells(layout.header->line(), layout.separator, names);
  if (names.size() < labels.size()) return;
  const auto columns = std::span(names).last(labels.size());
  if (std::ranges::is_permutation(columns, labels) && !std::ranges::equal(columns, labels))
    throw BadFile(layout.header->number(),
                  "the columns have the labels of the rows, in another order: sort both alike");
}

// A spreadsheet saves an empty cell of a single column as a blank line, and a narrow one as #####.
// Returns the first line between the rows, unless all of them are spaced out.
Index gap_in(Lines lines) {
  Index gap = 0;
  bool adjacent = false;
  for (Index last = lines.number(); lines.next_data(); last = lines.number()) {
    if (lines.number() == last + 1) adjacent = true;
    if (lines.number() > last + 1 && gap == 0) gap = last + 1;
  }
  return adjacent ? gap : 0;
}

Table read_rows(const Layout& layout, const ReadOptions& options, Notes& notes) {
  Table table;
  NumberReader reader(options.decimal);
  std::vector<std::string_view> all;
  std::vector<std::string_view> labels;
  const Index longest_row =
      options.max_size * (options.shape == Shape::kSquare ? 1 : options.max_size);
  Lines lines = layout.rows;
  do {
    const Index line = table.last_line = lines.number();
    split_cells(lines.line(), layout.separator, all);
    if (all.empty()) all.emplace_back();
    std::span<const std::string_view> cells = all;
    if (layout.labelled) {
      check_label(cells[0], layout, line);
      labels.push_back(cells[0]);
      cells = cells.subspan(1);
    }
    if (layout.real_part >= 0) {
      if (std::ssize(cells) < layout.real_part + 2) throw BadFile(line, "this row is cut short");
      cells = cells.subspan(layout.real_part, 2);
    }
    if (table.rows == 0)
      table.numbered_header =
          !layout.indexed && (counts_from(cells, 0) || (layout.labelled && counts_from(cells, 1)));
    for (const Index first : {0, 1})
      table.numbered_rows[first] &=
          !cells.empty() && counts_from(cells.first(1), first + table.rows);
    const Index before = std::ssize(table.values);
    for (const std::string_view& cell : cells) {
      if (cell.empty()) {
        const bool corner = table.rows == 0 && &cell == all.data();
        throw BadFile(
            line, fmt::format("cell {} is empty: write 0 for a zero{}", &cell - all.data() + 1,
                              corner ? ", or if this is a header, save without the labels" : ""));
      }
      table.is_complex |= reader.append(
          cell, line, longest_row - (std::ssize(table.values) - before), table.values);
    }
    const Index width = std::ssize(table.values) - before;
    if (table.rows++ == 0) table.cols = width;
    check_size(table.rows, table.cols, line, {Shape::kAny, options.max_size});
    if (width != table.cols) refuse_width(layout, lines, width, table);
  } while (lines.next_data());
  reader.finish();
  if (table.cols == 0) throw BadFile(table.last_line, "the file holds no numbers");
  if (const Index gap = table.cols == 1 && !layout.labelled ? gap_in(layout.rows) : 0; gap > 0)
    notes.push_back(
        fmt::format("{}: warning: skipped this line; if it is an entry, write its number", gap));
  if (layout.labelled) {
    if (table.rows == table.cols) refuse_other_order(layout, labels);
    if (layout.separator == ' ' && table.cols == 1)
      refuse_strays(labels, layout.rows.number(), table.last_line);
    notes.push_back(
        fmt::format("{}: note: skipped the first column, which labels the rows {} to {}",
                    layout.rows.number(), excerpt(labels[0]), excerpt(labels.back())));
  }
  return table;
}

// pandas numbers the columns and the rows from 0. Such numbers go where the shape calls for it.
void settle_numbering(Table& table, const Layout& layout, Shape shape, Notes& notes) {
  const auto note = [&](const char* words) {
    notes.push_back(fmt::format("{}: note: {}", layout.rows.number(), words));
  };
  const bool square = shape == Shape::kSquare;
  if (table.numbered_header && table.rows > 1 && (layout.labelled || layout.headings.empty())) {
    if ((square && table.rows == table.cols + 1 && table.cols > 1) ||
        (shape == Shape::kVector && table.rows == 2 && table.cols >= kSureCount)) {
      table.values.erase(table.values.begin(), table.values.begin() + table.cols);
      --table.rows;
      return note("skipped the first row, which numbers the columns");
    }
    if (!square && (!layout.labelled || table.cols > 1)) {
      note(
          "the first row is read as data, but may be a header that numbers the columns; "
          "if so, begin it with #, or save with header=False");
    }
  }
  const bool from_zero = table.numbered_rows[0] && table.rows > 1;
  if (layout.labelled || table.cols < 2 ||
      !(from_zero || (table.numbered_rows[1] && table.rows >= kSureCount)))
    return;
  if ((square && table.cols == table.rows + 1) ||
      (shape == Shape::kVector && table.cols == 2 && from_zero && table.rows >= kSureCount)) {
    for (Index at = 0; at < table.rows * (table.cols - 1); ++at)
      table.values[at] = table.values[at + 1 + at / (table.cols - 1)];
    --table.cols;
    note("skipped the first column, which numbers the rows");
  } else if (!square && from_zero && table.rows >= kSureCount) {
    note("the first column is read as data, but may number the rows; if so, save with index=False");
  }
}

}  // namespace

Array parse_table(std::string_view text, const ReadOptions& options, Notes& notes) {
  const Layout layout = layout_of(text, options, notes);
  Table table = read_rows(layout, options, notes);
  const bool has_parts = layout.real_part >= 0 && table.cols == 2 && !table.is_complex;
  if (!has_parts) settle_numbering(table, layout, options.shape, notes);
  refuse_skipped_data(layout, table.rows, table.cols,
                      options.shape == Shape::kSquare && table.rows == table.cols);
  if (has_parts) {
    for (Index i = 0; i < table.rows; ++i)
      table.values[i] = {table.values[2 * i].real(), table.values[2 * i + 1].real()};
    return by_rows(table.values, table.rows, 1, true);
  }
  check_size(table.rows, table.cols, table.last_line, options);
  return by_rows(table.values, table.rows, table.cols, table.is_complex);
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
