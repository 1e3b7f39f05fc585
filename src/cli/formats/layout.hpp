// What surrounds the numbers of a table: titles, a header row, row labels, and the separator.
#pragma once

#include <span>

#include "formats/text.hpp"

namespace cli {

struct Layout {
  Lines rows;   // at the first row of numbers
  Lines title;  // at the last line that was skipped, if there is one
  char separator = ' ';
  bool labelled = false;  // the first cell of each row is no entry
  // The cells that hold a real and an imaginary part, where a table of ours is read as a vector.
  Index real_part = -1;
};

Layout layout_of(std::string_view text, const ReadOptions& options, Notes& notes);

// Not a name such as i or nan, which would also pass for one.
bool is_plainly_a_number(std::string_view cell);

// Whether the cells read first, first + 1, ... as plain whole numbers.
bool counts_from(std::span<const std::string_view> cells, Index first);

// A first row whose first entry is spoiled looks like a title, but the rest of it fits the data.
void refuse_if_data(const Lines& title, char separator, Index cols);

}  // namespace cli
