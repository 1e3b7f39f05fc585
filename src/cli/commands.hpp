// The subcommands. Each fills a Result and stages its files; main prints and commits them.
#pragma once

#include <optional>

#include "gallery.hpp"
#include "output.hpp"
#include "result.hpp"

namespace cli {

// Every flag of every subcommand. An empty path means that the flag was not given.
struct Arguments {
  std::string file;
  std::string plot;
  bool json = false;
  double tolerance = 0;
  Index threads = 0;
  Index max_rank = 0;
  Index max_size = kDefaultMaxSize;
  std::string decimal;
  std::string route = "auto";
  // reduce
  std::string t;
  std::string u;
  // eig and roots
  std::string method = "auto";
  std::string values;
  std::string right;
  std::string left;
  bool condition = false;
  std::string basis = "monomial";
  bool descending = false;
  // response
  std::string b;
  std::string c;
  std::string shifts;
  Index input = 1;
  Index output = 1;
  std::optional<double> from;
  std::optional<double> to;
  Index points = 400;
  bool linear = false;
  // pseudospectrum
  int grid = 80;
  std::vector<double> box;
  // qr
  Index steps = 30;
  bool hessenberg = false;
  // gallery
  std::string name;
  Recipe recipe;
  std::string out = "-";
};

// What the subcommands share.
class Job {
 public:
  Job(const Arguments& arguments, Outputs& staged);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job() { clear_progress(); }

  Array read(const std::string& path, Shape shape) const;
  // Reads and reduces the input, real or complex as it is, and describes the form in the result.
  blocktri::Form reduce(bool keep_u);
  // The input's name, for a title.
  std::string name() const;
  // Adds the seconds spent in the library to the result.
  void stop_clock();

  const Arguments& args;
  Outputs& outputs;
  blocktri::Options options;
  Result result;

  void start_clock();

 private:
  static int show_progress(void* job, const char* stage, double fraction);
  void clear_progress();

  double started_ = 0;
  double drawn_ = 0;
};

void run_reduce(Job& job);
void run_eig(Job& job);
void run_response(Job& job);
void run_pseudospectrum(Job& job);
void run_qr(Job& job);
void run_roots(Job& job);

}  // namespace cli
