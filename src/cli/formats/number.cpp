#include "formats/number.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstdlib>

#include "formats/text.hpp"

namespace cli {
namespace {

constexpr auto kNone = std::string_view::npos;

bool all_digits(std::string_view text) { return text.find_first_not_of("0123456789") == kNone; }

// Removes i, j, im or *im from the end. Returns whether there was one.
bool strip_imaginary_unit(std::string_view& text) {
  const auto ends = [&](std::size_t back, const char* letters) {
    return text.size() >= back && std::string_view(letters).find(text[text.size() - back]) != kNone;
  };
  const std::size_t length = ends(1, "ijIJ") ? 1 : ends(1, "mM") && ends(2, "iI") ? 2 : 0;
  text.remove_suffix(length);
  if (length > 0 && ends(1, "*")) text.remove_suffix(1);
  return length > 0;
}

// Fortran's fixed fields touch where a sign fills the blank: 1.25E+00-2.00E+00. Returns the length
// of the first, or kNone if the cell is no such run.
std::size_t first_field(std::string_view cell) {
  const std::size_t point = cell.find('.');
  const std::size_t next = point == kNone ? kNone : cell.find('.', point + 1);
  if (next == kNone || cell.find_first_not_of("0123456789+-.eEdD") != kNone) return kNone;
  const std::size_t sign = cell.find_last_not_of("0123456789", next - 1);
  return cell[sign] == '-' || cell[sign] == '+' ? sign : kNone;
}

}  // namespace

void NumberReader::note_mark(std::string_view text, Index line) {
  const std::size_t comma = text.find(',');
  if (text.find('.') != kNone && point_line_ == 0) point_line_ = line;
  if (comma == kNone) return;
  if (comma_line_ == 0) {
    comma_line_ = line;
    first_comma_ = excerpt(text);
  }
  const std::size_t first = text.find_first_not_of("+-");
  const bool grouped = comma > first && comma - first <= 3 && text[first] != '0' &&
                       text.size() == comma + 4 && all_digits(text.substr(comma + 1));
  comma_is_certain_ = comma_is_certain_ || !grouped;
}

std::optional<double> NumberReader::parse_real(std::string_view text, Index line) {
  text = trimmed(text);
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text = trimmed(text.substr(1));
  if (text.empty() || text[0] == '-' || text[0] == '+') return {};
  scratch_.assign(text);
  // Mathematica writes 1.5`20*^-3: a precision, and then the exponent.
  if (const std::size_t power = scratch_.find("*^"); power != kNone)
    scratch_.erase(power, 1)[power] = 'e';
  if (const std::size_t tick = scratch_.find('`'); tick != kNone && scratch_.find('.') < tick)
    scratch_.erase(tick, scratch_.find_first_not_of("`0123456789.", tick) - tick);
  for (char& c : scratch_) {
    if (c == 'd' || c == 'D' || c == 'q' || c == 'Q') c = 'e';
    if (c == ',' && decimal_ != Decimal::kPoint) c = '.';
  }
  // Fortran leaves the letter out of an exponent of three digits: 0.1-119.
  if (const std::size_t sign = scratch_.find_first_of("+-");
      sign != kNone && sign + 4 == scratch_.size() && scratch_.find('.') < sign &&
      scratch_.find_first_of("eE") == kNone) {
    scratch_.insert(sign, 1, 'e');
  }
  double value = 0;
  const char* end = scratch_.data() + scratch_.size();
  const auto [stop, error] = std::from_chars(scratch_.data(), end, value);
  if (stop != end || error == std::errc::invalid_argument) return {};
  // Too small is zero; too large is infinite, and refused as such.
  if (error == std::errc::result_out_of_range) value = std::strtod(scratch_.c_str(), nullptr);
  note_mark(text, line);
  return negative ? -value : value;
}

std::optional<Number> NumberReader::parse(std::string_view cell, Index line) {
  const auto both = [](std::optional<double> re, std::optional<double> im) {
    return re && im ? std::optional(Number{{*re, *im}, true}) : std::nullopt;
  };
  const bool bracketed = cell.size() > 2 && cell.front() == '(' && cell.back() == ')';
  if (bracketed) cell = trimmed(cell.substr(1, cell.size() - 2));
  if (strip_imaginary_unit(cell)) {
    std::size_t sign = cell.find_last_of("+-");
    while (sign != kNone && sign > 0 && std::string_view("eEdDqQ^").find(cell[sign - 1]) != kNone) {
      sign = cell.find_last_of("+-", sign - 1);
    }
    if (sign == kNone) sign = 0;
    const std::string_view im = trimmed(cell.substr(sign));
    const bool unit = im.empty() || im == "+" || im == "-";
    return both(sign == 0 ? 0 : parse_real(cell.substr(0, sign), line),
                unit ? (im == "-" ? -1 : 1) : parse_real(im, line));
  }
  if (bracketed) {
    // Fortran's pair. A lone number in parentheses is an accountant's negative, or else anything.
    const std::size_t middle = cell.find(';') != kNone ? cell.find(';') : cell.find(',');
    if (middle == kNone) return {};
    return both(parse_real(cell.substr(0, middle), line),
                parse_real(cell.substr(middle + 1), line));
  }
  const std::optional<double> value = parse_real(cell, line);
  return value ? std::optional(Number{*value, false}) : std::nullopt;
}

bool NumberReader::take_plain(std::string_view& text, double& value, Index line) {
  const char* begin = text.data();
  const char* end = begin + text.size();
  const auto [stop, error] = std::from_chars(begin, end, value);
  if (error != std::errc() || !std::isfinite(value) ||
      (stop != end && *stop != ' ' && *stop != '\t'))
    return false;
  if (point_line_ == 0 && std::find(begin, stop, '.') != stop) point_line_ = line;
  text = trimmed({stop, end});
  return true;
}

bool NumberReader::append(std::string_view cell, Index line, Index most,
                          std::vector<Complex>& values) {
  double plain = 0;
  if (std::string_view rest = cell; take_plain(rest, plain, line) && rest.empty()) {
    values.emplace_back(plain);
    return false;
  }
  Index copies = 1;
  if (const std::size_t star = cell.find('*');
      star != kNone && star > 0 && all_digits(cell.substr(0, star)) && !is_number(cell) &&
      is_number(cell.substr(star + 1))) {
    copies = read_count(cell.substr(0, star), "the repeat count", line);
    if (copies > most)
      throw BadFile(line, excerpt(cell) + " repeats too often; --max-size raises the limit");
    cell.remove_prefix(star + 1);
  }
  for (std::size_t length = 0; (length = first_field(cell)) != kNone; cell.remove_prefix(length))
    values.push_back(read(cell.substr(0, length), line).value);
  const Number number = read(cell, line);
  values.insert(values.end(), copies, number.value);
  return number.is_complex;
}

Number NumberReader::read(std::string_view cell, Index line) {
  if (cell.empty()) throw BadFile(line, "an entry is empty: write 0 for a zero");
  const std::optional<Number> number = parse(cell, line);
  if (!number) {
    throw BadFile(
        line,
        excerpt(cell) + " is not a number" +
            (cell == "*" ? ": if it scales the table, save the numbers and not their display"
             : cell.find_first_not_of('*') == kNone ? ": it overflowed its Fortran field"
             : std::ranges::count(cell, '.') > 1    ? ": if it is several, put blanks between them"
                                                    : ""));
  }
  if (!std::isfinite(number->value.real()) || !std::isfinite(number->value.imag())) {
    throw BadFile(line, excerpt(cell) + " is not finite in double precision");
  }
  return *number;
}

void NumberReader::finish() const {
  if (point_line_ > 0 && (comma_line_ > 0 || decimal_ == Decimal::kComma)) {
    throw BadFile(std::max(point_line_, comma_line_),
                  fmt::format("decimal commas are mixed with a point on line {}: use one mark, and "
                              "do not group thousands",
                              point_line_));
  }
  if (comma_line_ > 0 && !comma_is_certain_ && decimal_ == Decimal::kGuess) {
    throw BadFile(comma_line_, first_comma_ +
                                   " may have a decimal comma or group thousands: pass --decimal "
                                   "comma, or remove the grouping");
  }
}

std::optional<Complex> NumberReader::value_of(std::string_view cell) {
  const std::optional<Number> number = NumberReader(Decimal::kGuess).parse(cell, 1);
  return number ? std::optional(number->value) : std::nullopt;
}

std::uint64_t unsigned_at(const char* bytes, Index size, bool little) {
  std::uint64_t bits = 0;
  for (Index b = 0; b < size; ++b)
    bits = bits << 8 | static_cast<unsigned char>(bytes[little ? size - 1 - b : b]);
  return bits;
}

bool take_index(std::string_view& text, Index& index) {
  const char* begin = text.data();
  const char* end = begin + text.size();
  const auto [stop, error] = std::from_chars(begin, end, index);
  if (error != std::errc() || index < 0 || (stop != end && *stop != ' ' && *stop != '\t'))
    return false;
  text = trimmed({stop, end});
  return true;
}

Index read_count(std::string_view cell, const char* what, Index line) {
  std::string_view digits = cell.starts_with('+') ? cell.substr(1) : cell;
  // Some programs write every number as a float.
  if (const std::size_t point = digits.find('.');
      point != kNone && digits.find_first_not_of('0', point + 1) == kNone) {
    digits = digits.substr(0, point);
  }
  Index value = 0;
  const auto [stop, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc::result_out_of_range)
    throw BadFile(line, fmt::format("{} {} is too large", what, excerpt(cell)));
  if (digits.empty() || !all_digits(digits))
    throw BadFile(line,
                  fmt::format("{} {} is not a whole number of at least 0", what, excerpt(cell)));
  return value;
}

}  // namespace cli
