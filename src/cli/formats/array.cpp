#include "formats/array.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "formats/formats.hpp"
#include "formats/text.hpp"

namespace cli {
namespace {

std::string slurp(const std::string& path) {
  const auto close = [](std::FILE* file) { return file == stdin ? 0 : std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rb"), close);
  if (!file) throw BadFile(0, std::generic_category().message(errno));
  constexpr std::size_t kChunk = 1 << 16;
  std::string bytes;
  for (std::size_t got = kChunk; got == kChunk;) {
    const std::size_t before = bytes.size();
    bytes.resize(before + kChunk);
    got = std::fread(&bytes[before], 1, kChunk, file.get());
    bytes.resize(before + got);
    // Refuse an endless stream of something else at its start.
    if (before == 0 && got == kChunk && !is_npy(bytes)) decode(bytes.substr(0, 4096));
  }
  if (std::ferror(file.get()) != 0) throw BadFile(0, std::generic_category().message(errno));
  return bytes;
}

}  // namespace

void check_size(Index rows, Index cols, Index line, const ReadOptions& options) {
  const double most = static_cast<double>(options.max_size) * static_cast<double>(options.max_size);
  if (static_cast<double>(std::max<Index>(rows, 1)) *
          static_cast<double>(std::max<Index>(cols, 1)) >
      most) {
    throw BadFile(
        line, fmt::format("{} by {} is beyond the limit of {} by {} entries; --max-size raises it",
                          rows, cols, options.max_size, options.max_size));
  }
  if (options.shape == Shape::kSquare && rows != cols) {
    throw BadFile(line, fmt::format("the matrix is {} by {}, not square", rows, cols));
  }
  if (options.shape == Shape::kVector && rows > 1 && cols > 1) {
    throw BadFile(
        line, fmt::format("expected one row or one column, but the array is {} by {}", rows, cols));
  }
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::string safe(text.substr(0, kLongest));
  std::ranges::replace_if(
      safe, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return "'" + safe + (text.size() > kLongest ? "...'" : "'");
}

Array parse_array(std::string bytes, const ReadOptions& options, std::vector<std::string>& notes) {
  if (is_npy(bytes)) return parse_npy(bytes, options);
  const std::string text = decode(std::move(bytes));
  return is_matrix_market(text) ? parse_matrix_market(text, options)
                                : parse_table(text, options, notes);
}

Array read_array(const std::string& path, const ReadOptions& options) {
  try {
    std::vector<std::string> notes;
    Array array = parse_array(slurp(path), options, notes);
    for (const std::string& note : notes) fmt::print(stderr, "blocktri: {}:{}\n", path, note);
    return array;
  } catch (const BadFile& bad) {
    throw std::runtime_error(bad.line > 0 ? fmt::format("{}:{}: {}", path, bad.line, bad.what())
                                          : fmt::format("{}: {}", path, bad.what()));
  }
}

void write_array(const Array& array, const std::string& path, const Sink& sink) {
  const std::string extension = lowercase(std::filesystem::path(path).extension().string());
  if (extension == ".npy") return write_npy(array, sink);
  if (extension == ".mtx" || extension == ".mm" || path == "-")
    return write_matrix_market(array, sink);
  write_table(array, extension == ".csv" ? ',' : extension == ".tsv" ? '\t' : ' ', sink);
}

}  // namespace cli
