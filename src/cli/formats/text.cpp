#include "formats/text.hpp"

#include <array>

namespace cli {
namespace {

using namespace std::string_view_literals;

bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }
bool is_sign(char c) { return c == '+' || c == '-'; }

// The ASCII character that stands for a code point.
char plain(std::uint32_t code) {
  if (code == 0x2212 || code == 0x2013) return '-';
  if (code == 0xA0 || code == 0x202F || code == 0x2009 || code == 0xFEFF || code == 0x1A)
    return ' ';
  return code < 0x80 ? static_cast<char>(code) : '?';
}

std::string from_units(std::string_view bytes, std::size_t width, bool little) {
  if (bytes.size() % width != 0)
    throw BadFile(0, "the file ends inside a character: it is cut short");
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    std::uint32_t code = 0;
    for (std::size_t b = 0; b < width; ++b) {
      code = code << 8 | static_cast<unsigned char>(bytes[at + (little ? width - 1 - b : b)]);
    }
    text.push_back(plain(code));
  }
  return text;
}

// Whether nothing needs decoding. Without an early exit, so that it is vectorized.
bool is_plain(std::string_view bytes) {
  unsigned char special = 0;
  for (const unsigned char c : bytes) special |= (c & 0x80) | (c == 0x1A ? 1 : 0);
  return special == 0;
}

// In place. A byte that begins no UTF-8 sequence is taken as Latin-1.
void from_utf8(std::string& text) {
  std::size_t out = 0;
  for (std::size_t at = 0; at < text.size();) {
    std::uint32_t code = static_cast<unsigned char>(text[at++]);
    if (code >= 0xC2) {
      const int more = code >= 0xF0 ? 3 : code >= 0xE0 ? 2 : 1;
      code &= 0x3FU >> more;
      int seen = 0;
      for (; seen < more && at < text.size() && (text[at] & 0xC0) == 0x80; ++seen)
        code = code << 6 | (text[at++] & 0x3F);
      if (seen < more || code < 0x80) code = '?';
    }
    text[out++] = plain(code);
  }
  text.resize(out);
}

// Calls visit(i) for each character of the line outside parentheses and quotes.
template <class Visit>
void outside_groups(std::string_view line, Visit visit) {
  bool in_quotes = false;
  bool in_parentheses = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') in_quotes = !in_quotes;
    if (line[i] == '(' || line[i] == ')') in_parentheses = line[i] == '(';
    if (!in_quotes && !in_parentheses) visit(i);
  }
}

// Whether the blanks that start at i lie inside a number such as "1 + 2im".
bool joins_parts(std::string_view line, std::size_t i, std::size_t end) {
  if (i == 0 || end == line.size()) return false;
  return is_sign(line[i - 1]) ||
         (is_sign(line[end]) && end + 1 < line.size() && is_blank(line[end + 1]));
}

// Calls visit(first, end) for each run of blanks between two cells.
template <class Visit>
void gaps(std::string_view line, Visit visit) {
  std::size_t end = 0;
  outside_groups(line, [&](std::size_t i) {
    if (i < end || !is_blank(line[i])) return;
    for (end = i; end < line.size() && is_blank(line[end]);) ++end;
    if (!joins_parts(line, i, end)) visit(i, end);
  });
}

}  // namespace

std::string decode(std::string bytes) {
  const std::string_view start = std::string_view(bytes).substr(0, 4);
  constexpr std::array<std::pair<std::string_view, const char*>, 6> kForeign{
      {{"BZh9", "compressed with bzip2: unpack it"},
       {"\xFD\x37zXZ", "compressed with xz: unpack it"},
       {"\x28\xB5\x2F\xFD", "compressed with zstd: unpack it"},
       {"\xD0\xCF\x11\xE0", "a workbook: save it as CSV"},
       {"\x89HDF", "HDF5, but not MATLAB's: save it as .mat or .npz"},
       {"Octave-1-", "in Octave's binary format: save it with -text or -v7"}}};
  for (const auto& [magic, cause] : kForeign) {
    if (bytes.starts_with(magic)) throw BadFile(0, std::string("the file is ") + cause);
  }
  const auto zeros_at = [&](std::size_t i) {
    return start.size() == 4 && start[i] == 0 && start[i + 2] == 0;
  };
  if (start == "\xFF\xFE\0\0"sv || start == "\0\0\xFE\xFF"sv) {
    bytes = from_units(bytes, 4, start[0] != 0);
  } else if (start.starts_with("\xFF\xFE") || zeros_at(1)) {
    bytes = from_units(bytes, 2, true);
  } else if (start.starts_with("\xFE\xFF") || zeros_at(0)) {
    bytes = from_units(bytes, 2, false);
  } else if (!is_plain(bytes)) {
    from_utf8(bytes);
  }
  if (bytes.find('\0') != std::string::npos) {
    throw BadFile(0, "the file is binary, and not .mat, .npy, .npz or .gz");
  }
  return bytes;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

bool Lines::next() {
  while (!rest_.empty()) {
    // Within a window, so that a file with the other line end is not searched to its end each time.
    constexpr std::size_t kWindow = 256;
    std::size_t length = 0;
    for (bool found = false; !found && length < rest_.size();) {
      const std::string_view window = rest_.substr(length, kWindow);
      std::string_view part = window.substr(0, window.find('\n'));
      part = part.substr(0, part.find('\r'));
      found = part.size() < window.size();
      length += part.size();
    }
    raw_ = rest_.substr(0, length);
    line_ = trimmed(raw_);
    rest_.remove_prefix(length);
    rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<std::size_t>(rest_.size(), 1));
    ++number_;
    // A spreadsheet saves an empty row as its separators.
    if (std::ranges::any_of(line_, [](char c) { return c != ',' && c != ';' && !is_blank(c); }))
      return true;
  }
  return false;
}

bool Lines::next_data() {
  while (next()) {
    if (line_[0] != '%' && line_[0] != '#') return true;
    // A spreadsheet's error, such as #N/A or #DIV/0!, is a bad entry and not a comment.
    const bool error =
        line_.starts_with("#N/A") ||
        (line_.size() > 4 && line_[1] >= 'A' && line_[1] <= 'Z' && line_[2] >= 'A' &&
         line_[2] <= 'Z' && line_.substr(0, 8).find_first_of("!?") != std::string_view::npos);
    if (line_[0] == '#' && error) return true;
  }
  return false;
}

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  std::size_t first = 0;
  const auto cut = [&](std::size_t at, std::size_t next) {
    std::string_view cell = trimmed(line.substr(first, at - first));
    if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"')
      cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
    first = next;
  };
  if (separator == ' ') {
    gaps(line, cut);
  } else {
    outside_groups(line, [&](std::size_t i) {
      if (line[i] == separator) cut(i, i + 1);
    });
  }
  cut(line.size(), line.size());
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

char separator_of(std::string_view line, Decimal decimal) {
  bool semicolon = false;
  bool comma = false;
  bool blank = false;
  outside_groups(line, [&](std::size_t i) {
    semicolon = semicolon || line[i] == ';';
    comma = comma || line[i] == ',';
  });
  gaps(line, [&](std::size_t i, std::size_t end) {
    blank = blank || (i > 0 && end < line.size() && line[i - 1] != ',' && line[end] != ',');
  });
  if (semicolon) return ';';
  if (blank) return ' ';
  return comma && decimal != Decimal::kComma ? ',' : 0;
}

}  // namespace cli
