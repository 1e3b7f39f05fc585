// What surrounds the numbers of a table: titles, a header row, row labels, and the separator.
#pragma once

#include <optional>
#include <span>

#include "formats/text.hpp"

namespace cli {

struct Layout {
  Lines rows;                                  // at the first row of numbers
  std::vector<Lines> headings;                 // at each line that was skipped
  std::optional<Lines> header = std::nullopt;  // the last of those, or the one that heads an index
  char separator = ' ';
  bool labelled = false;  // the first cell of each row is no entry
  bool indexed = false;   // a header says so, and the labels may then be numbers
  // The cells that hold a real and an imaginary part, where such a table is read as a vector.
  Index real_part = -1;
};

Layout layout_of(std::string_view text, const ReadOptions& options, Notes& notes);

// Not a name such as i or nan, which would also pass for one.
bool is_plainly_a_number(std::string_view cell);

// The label without its digits, or nothing if it has none.
std::optional<std::string> stem_of(std::string_view label);

// Whether the cells read first, first + 1, ... as plain whole numbers.
bool counts_from(std::span<const std::string_view> cells, Index first);

// A row with a spoiled entry or a stray label looks like a title. Throws if a skipped line may be
// such a row, now that the table is known. `complete`: it is the square matrix that was wanted.
void refuse_skipped_data(const Layout& layout, Index rows, Index cols, bool complete);

}  // namespace cli
