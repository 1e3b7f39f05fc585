// One reader and one writer for each file format. What is written reads back to the same bits.
#pragma once

#include <functional>

#include "formats/array.hpp"

namespace cli {

using Sink = std::function<void(std::string_view)>;

bool is_npy(std::string_view bytes);
Array parse_npy(std::string_view bytes, const ReadOptions& options);
void write_npy(const Array& array, const Sink& sink);

bool is_matrix_market(std::string_view text);
Array parse_matrix_market(std::string_view text, const ReadOptions& options);
void write_matrix_market(const Array& array, const Sink& sink);

Array parse_table(std::string_view text, const ReadOptions& options,
                  std::vector<std::string>& notes);
void write_table(const Array& array, char separator, const Sink& sink);

// In the format that the path's extension names: .npy, .mtx or .mm, .csv, .tsv, or else a table
// with spaces. "-" is Matrix Market.
void write_array(const Array& array, const std::string& path, const Sink& sink);

}  // namespace cli
