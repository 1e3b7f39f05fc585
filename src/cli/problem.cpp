#include "problem.hpp"

#include <fmt/format.h>

#include "formats/number.hpp"

namespace cli {
namespace {

template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> words, Values&&... values) {
  throw std::runtime_error(fmt::format(words, std::forward<Values>(values)...));
}

// An array with n rows, or with `as_rows` n columns. One vector may lie either way.
Array fitted(Array given, const std::string& source, Index n, bool as_rows) {
  const auto [rows, cols] = size_of(given);
  if ((as_rows ? cols : rows) == n) return given;
  if (rows * cols != n || std::min(rows, cols) != 1)
    refuse("{}: the array is {} by {}, but needs {} {}", source, rows, cols, n,
           as_rows ? "columns" : "rows");
  Array turned = zeros(cols, rows, !is_real(given));
  for (Index i = 0; i < n; ++i) set(turned, i, 0, get(given, i, 0));
  return turned;
}

// A number, which stands for that multiple of the identity, or a file.
Matrix<Complex> number_or_file(Job& job, const std::string& argument, const char* role, Index rows,
                               Index cols) {
  Matrix<Complex> a(rows, cols);
  if (NumberReader::is_number(argument)) {
    const Complex value = NumberReader(Decimal::kPoint).read(argument, 0).value;
    if (rows != cols && value != 0.0)
      refuse("{} must be {} by {}, so it needs a file and not a number", role, rows, cols);
    for (Index i = 0; i < std::min(rows, cols); ++i) a(i, i) = value;
    return a;
  }
  a = converted<Complex>(job.read(argument, role, Shape::kAny));
  if (a.rows() != rows || a.cols() != cols)
    refuse("{}: {} is {} by {}, but must be {} by {}", argument, role, a.rows(), a.cols(), rows,
           cols);
  return a;
}

// UNKNOWN[,OTHER][:VISCOSITY]
Damper place_damper(const std::string& text, Index column, Array& b) {
  const std::size_t colon = text.find(':');
  Damper damper{text.substr(0, colon), {}};
  const std::size_t comma = damper.place.find(',');
  const auto unknown = [&](const std::string& digits) {
    const Index i = read_count(digits, "the damper's unknown", 0);
    if (i < 1 || i > size_of(b).first)
      refuse("--damper {}: the unknowns run from 1 to {}", text, size_of(b).first);
    return i - 1;
  };
  set(b, unknown(damper.place.substr(0, comma)), column, 1);
  if (comma != std::string::npos) {
    const Index other = unknown(damper.place.substr(comma + 1));
    if (get(b, other, column) != 0.0) refuse("--damper {}: its two ends are one unknown", text);
    set(b, other, column, -1);
  }
  if (colon == std::string::npos) return damper;
  const Number viscosity = NumberReader(Decimal::kPoint).read(text.substr(colon + 1), 0);
  if (viscosity.is_complex) refuse("--damper {}: a viscosity is real", text);
  damper.viscosity = viscosity.value.real();
  return damper;
}

void read_dampers(Job& job, Problem& problem) {
  const Arguments& args = job.args;
  if (!args.dampers.empty()) {
    problem.x = fitted(job.read(args.dampers, "B", Shape::kAny), args.dampers, problem.n, false);
    for (Index j = 0; j < problem.rank(); ++j)
      problem.dampers.push_back({fmt::format("column {}", j + 1), 1});
    return;
  }
  Array b = zeros(problem.n, std::ssize(args.damper), false);
  for (const std::string& text : args.damper)
    problem.dampers.push_back(place_damper(text, std::ssize(problem.dampers), b));
  problem.x = std::move(b);
}

// The main file, if its variables are to be found by their names.
const File* named_file(Job& job) {
  if (job.args.file.empty()) return nullptr;
  const auto [path, name] = path_and_name(job.args.file);
  return name.empty() && job.open(path).variables().size() > 1 ? &job.open(path) : nullptr;
}

bool is_square(const Variable* variable, Index n) {
  return variable != nullptr &&
         (variable->rows < 0 || (variable->rows == n && variable->cols == n));
}

void read_structure(Job& job, const File* file, Problem& problem) {
  const Arguments& args = job.args;
  const auto matrix = [&](const std::string& flag, const char* role) {
    if (!flag.empty()) return job.read(flag, role, Shape::kSquare);
    const char* remedy = "a structure needs variables M and K, or --mass and --stiffness";
    if (file == nullptr) refuse("{}", remedy);
    if (file->find(role) == nullptr) file->refuse(remedy);
    return file->read(*file->find(role), job.reading(Shape::kSquare));
  };
  if (file == nullptr && !args.file.empty())
    job.open(path_and_name(args.file).first)
        .refuse("FILE must hold the structure's M and K; otherwise leave it out");
  problem.is_structure = true;
  problem.mass = matrix(args.mass, "M");
  problem.stiffness = matrix(args.stiffness, "K");
  const Index n = problem.n = size_of(problem.mass).first;
  const bool has_d = file != nullptr && is_square(file->find("D"), n);
  const bool has_c = file != nullptr && is_square(file->find("C"), n);
  if (args.damping.empty() && has_d && has_c)
    file->refuse("both D and C could be the damping: pass --damping FILE:NAME");
  if (args.damping.empty() && !has_d && !has_c && file != nullptr && file->find("D") != nullptr)
    file->refuse("D is not of the size of M: pass --damping FILE:NAME");
  if (!args.damping.empty() || has_d || has_c) {
    const File* own = args.damping.empty() ? file : &job.open(path_and_name(args.damping).first);
    problem.damping = matrix(args.damping, is_square(own->find("D"), n) ? "D" : "C");
  }
  const Index order = size_of(problem.damping).first;
  if (size_of(problem.stiffness).first != n || (order != 0 && order != n))
    refuse("the mass, the damping and the stiffness have the orders {}, {} and {}", n, order,
           size_of(problem.stiffness).first);
  read_dampers(job, problem);
}

void read_matrix(Job& job, const File* file, Problem& problem) {
  const Arguments& args = job.args;
  if (file != nullptr && file->find("A") != nullptr &&
      is_square(file->find("E"), file->find("A")->rows))
    file->refuse("beside A there is an E, which no subcommand takes: pass FILE:A to do without it");
  problem.a = job.read(args.file, "A", args.x.empty() ? Shape::kSquare : Shape::kAny);
  const auto [rows, cols] = size_of(problem.a);
  if (rows != cols && std::min(rows, cols) != 1)
    refuse("{}: the array is {} by {}, and neither square nor a diagonal", args.file, rows, cols);
  problem.n = rows == cols ? rows : rows * cols;
  if (file != nullptr && problem.n > 1 && is_square(file->find("B"), problem.n) &&
      is_square(file->find("C"), problem.n)) {
    file->refuse(
        "A, B and C are all square, as a structure's would be: pass FILE:A for the matrix A, "
        "or --mass, --damping and --stiffness");
  }
  if (args.x.empty()) return;
  problem.x = fitted(job.read(args.x, "X", Shape::kAny), args.x, problem.n, false);
  problem.y = fitted(job.read(args.y, "Y", Shape::kAny), args.y, problem.n, false);
  if (size_of(*problem.x) != size_of(*problem.y))
    refuse("--x has {} columns, and --y has {}", problem.rank(), size_of(*problem.y).second);
}

// B, or for C its adjoint, with the numbers of its columns.
std::pair<Matrix<Complex>, std::vector<Index>> port(Job& job, const std::string& flag,
                                                    const std::optional<Array>& held,
                                                    std::optional<Index> pick, Index n,
                                                    bool is_output) {
  const std::optional<Array> given =
      flag.empty() ? held : job.read(flag, is_output ? "C" : "B", Shape::kAny);
  Matrix<Complex> all;
  if (given)
    all = converted<Complex>(fitted(*given, flag.empty() ? job.args.file : flag, n, is_output));
  if (is_output) all = adjoint(all);
  std::vector<Index> numbers;
  if (given && !pick) {
    for (Index j = 0; j < all.cols(); ++j) numbers.push_back(j + 1);
    return {all, numbers};
  }
  const Index number = pick.value_or(1);
  if (number > (given ? all.cols() : n)) {
    refuse("{} is {}, but {} {}", is_output ? "--output" : "--input", number,
           given ? "the file's last is" : "the matrix has order", given ? all.cols() : n);
  }
  Matrix<Complex> one(n, 1);
  for (Index i = 0; i < n; ++i) one(i, 0) = given ? all(i, number - 1) : i + 1 == number ? 1 : 0;
  return {one, {number}};
}

}  // namespace

Problem read_problem(Job& job, Accepts accepts, bool with_ports) {
  const Arguments& args = job.args;
  const File* file = named_file(job);
  const auto has = [&](const char* role) { return file != nullptr && file->find(role) != nullptr; };
  const bool flagged = !args.mass.empty() || !args.stiffness.empty() || !args.damping.empty() ||
                       !args.damper.empty() || !args.dampers.empty() || args.damping_ratio > 0;
  const bool holds_structure = has("M") && has("K") && accepts != Accepts::kMatrix;
  if (holds_structure && has("A") && !flagged && accepts == Accepts::kAnything)
    file->refuse("it holds a matrix and a structure: pass FILE:A, or --mass and --stiffness");
  Problem problem;
  if (flagged || holds_structure || accepts == Accepts::kStructure) {
    if (!args.x.empty()) refuse("a structure takes --damper or --dampers, and not --x and --y");
    read_structure(job, file, problem);
  } else if (args.file.empty()) {
    refuse("give FILE, or --mass and --stiffness");
  } else {
    read_matrix(job, file, problem);
  }
  const auto held = [&](const char* role, const std::string& flag) -> std::optional<Array> {
    if (!with_ports || !flag.empty() || !has(role)) return {};
    if (problem.is_structure && is_square(file->find(role), problem.n)) return {};
    return file->read(*file->find(role), job.reading(Shape::kAny));
  };
  problem.b = held("B", args.b);
  problem.c = held("C", args.c);
  if (problem.b && problem.c && !problem.is_structure) problem.d = held("D", args.d);
  if (!problem.x && !args.gain.empty() && args.command != run_sweep)
    refuse("--gain needs --x and --y, or dampers");
  return problem;
}

Matrix<Complex> given_gain(Job& job, Index rows, Index cols) {
  return number_or_file(job, job.args.gain.empty() ? "1" : job.args.gain, "G", rows, cols);
}

Matrix<Complex> gain_of(Job& job, const Problem& problem, std::optional<double> otherwise) {
  Matrix<Complex> gain = given_gain(job, problem.rank(), problem.rank());
  for (Index i = 0; i < std::ssize(problem.dampers); ++i) {
    const std::optional<double> viscosity =
        problem.dampers[i].viscosity ? problem.dampers[i].viscosity : otherwise;
    if (!viscosity) refuse("--damper {0} needs a viscosity, as in {0}:5", problem.dampers[i].place);
    for (Index j = 0; j < gain.cols(); ++j) gain(i, j) *= *viscosity;
  }
  return gain;
}

Ports read_ports(Job& job, const Problem& problem) {
  const Arguments& args = job.args;
  Ports ports;
  std::tie(ports.b, ports.inputs) = port(job, args.b, problem.b, args.input, problem.n, false);
  std::tie(ports.c, ports.outputs) = port(job, args.c, problem.c, args.output, problem.n, true);
  ports.c = adjoint(ports.c);
  ports.d = number_or_file(job, args.d.empty() ? "0" : args.d, "D", ports.c.rows(), ports.b.cols());
  if (!problem.d) return ports;
  // MATLAB takes a lone zero for a feedthrough of any size.
  const auto [rows, cols] = size_of(*problem.d);
  if (rows * cols == 0 || (rows * cols == 1 && get(*problem.d, 0, 0) == 0.0)) return ports;
  const auto count = [&](const std::optional<Array>& held) {
    return size_of(held.value()).first * size_of(held.value()).second /
           std::max<Index>(problem.n, 1);
  };
  if (rows != count(problem.c) || cols != count(problem.b))
    refuse("{}: D is {} by {}, but must be {} by {}", args.file, rows, cols, count(problem.c),
           count(problem.b));
  for (Index j = 0; j < ports.d.cols(); ++j) {
    for (Index i = 0; i < ports.d.rows(); ++i)
      ports.d(i, j) = get(*problem.d, ports.outputs[i] - 1, ports.inputs[j] - 1);
  }
  return ports;
}

}  // namespace cli
