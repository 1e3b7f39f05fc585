// Host programs that are hard on a library. Each loads the shared library itself, and is one
// process. Usage: host LIBRARY CASE
#include <blocktri/blocktri.h>
#include <dlfcn.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cfenv>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

namespace {

using Complex = blocktri_complex;

// Large enough for our threads and OpenBLAS's to start.
constexpr int64_t kOrder = 400;
constexpr int kTraps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;

const char* path = nullptr;
void* library = nullptr;

#define CALL(function) reinterpret_cast<decltype(&(function))>(dlsym(library, #function))
#define REQUIRE(condition) require((condition), #condition)

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "FAILED: %s\n", what);
  std::_Exit(1);
}

void load() {
  library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  REQUIRE(library != nullptr);
}

blocktri_options two_threads() {
  blocktri_options options{};
  options.size = sizeof options;
  options.threads = 2;
  return options;
}

// A symmetric matrix with a changed first column. No mode of rounding alters its entries.
double entry(int64_t i, int64_t j) {
  return static_cast<double>((i * j + i + j) % 17 - 8 + (j == 0 ? i % 5 : 0) + (i == j ? i : 0));
}

int eigenvalues(const blocktri_options& options, std::vector<Complex>& w) {
  std::vector<double> a(kOrder * kOrder);
  for (int64_t at = 0; at < kOrder * kOrder; ++at) a[at] = entry(at % kOrder, at / kOrder);
  w.resize(kOrder);
  blocktri_form* form = nullptr;
  int status = CALL(blocktri_dreduce)(kOrder, a.data(), kOrder, &options, &form);
  if (status == BLOCKTRI_OK) status = CALL(blocktri_eigenvalues)(form, &options, w.data());
  CALL(blocktri_free)(form);
  return status;
}

std::vector<Complex> checked_eigenvalues() {
  std::vector<Complex> w;
  REQUIRE(eigenvalues(two_threads(), w) == BLOCKTRI_OK);
  Complex excess = 0;
  for (int64_t i = 0; i < kOrder; ++i) excess += w[i] - entry(i, i);
  REQUIRE(std::abs(excess) < 1e-8);
  return w;
}

void forks() {
  const std::vector<Complex> w = checked_eigenvalues();
  const pid_t child = fork();
  REQUIRE(checked_eigenvalues() == w);
  if (child == 0) std::_Exit(0);
  int status = -1;
  REQUIRE(waitpid(child, &status, 0) == child && status == 0);
}

void unloads() {
  for (int round = 0; round < 3; ++round) {
    // The thread ends after the library is closed.
    std::thread([] {
      checked_eigenvalues();
      REQUIRE(CALL(blocktri_dreduce)(-1, nullptr, 1, nullptr, nullptr) != BLOCKTRI_OK);
      REQUIRE(dlclose(library) == 0);
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }).join();
    load();
  }
}

void traps() {
  const std::vector<Complex> usual = checked_eigenvalues();
  std::fesetround(FE_UPWARD);
  std::feclearexcept(FE_ALL_EXCEPT);
  std::feraiseexcept(FE_UNDERFLOW);
  // Some processors cannot trap.
  feenableexcept(kTraps);
  const int enabled = fegetexcept();
  const int flags = std::fetestexcept(FE_ALL_EXCEPT);

  const std::vector<double> coefficients{1, 0, 1};
  const std::vector<double> zeros(3);
  std::vector<Complex> z(3);
  int64_t count = 0;
  blocktri_form* form = nullptr;
  REQUIRE(CALL(blocktri_droots)(2, coefficients.data(), BLOCKTRI_MONOMIAL, nullptr, z.data(),
                                &count) == BLOCKTRI_OK);
  REQUIRE(CALL(blocktri_dreduce_diagonal)(3, 1, coefficients.data(), zeros.data(), 3, zeros.data(),
                                          3, nullptr, &form) == BLOCKTRI_OK);
  CALL(blocktri_free)(form);
  blocktri_options options = two_threads();
  options.progress = [](void*, const char*, double) {
    return std::fegetround() == FE_UPWARD ? 0 : 1;
  };
  std::vector<Complex> w;
  REQUIRE(eigenvalues(options, w) == BLOCKTRI_OK && w == usual);
  REQUIRE(std::fegetround() == FE_UPWARD && fegetexcept() == enabled &&
          std::fetestexcept(FE_ALL_EXCEPT) == flags);
  REQUIRE(count == 2 && std::abs(z[0] - Complex(0, 1)) < 1e-15);
}

// Two threads on one core must not wait out each other's time slices, as a spinning one would.
void shares_a_core() {
  const std::vector<Complex> usual = checked_eigenvalues();
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task"))
    REQUIRE(sched_setaffinity(std::stoi(task.path().filename()), sizeof one, &one) == 0);
  REQUIRE(checked_eigenvalues() == usual);
}

void throws() {
  blocktri_options options = two_threads();
  std::vector<Complex> w;
  options.progress = [](void*, const char*, double) -> int { throw std::runtime_error("enough"); };
  REQUIRE(eigenvalues(options, w) == BLOCKTRI_CALLBACK_FAILED);
  REQUIRE(std::string(CALL(blocktri_error_message)()).ends_with("enough"));
  const blocktri_doperator apply = [](void*, int, int64_t, const double*, int64_t, double*,
                                      int64_t) -> int { throw 1; };
  blocktri_form* form = nullptr;
  REQUIRE(CALL(blocktri_dreduce_operator)(9, apply, nullptr, 0, nullptr, 9, 0, nullptr, &form) ==
          BLOCKTRI_CALLBACK_FAILED);
  REQUIRE(form == nullptr && std::uncaught_exceptions() == 0 && !std::current_exception());
  checked_eigenvalues();
}

// There is room for the matrix, but not for OpenBLAS's buffer.
void limits_memory() {
  constexpr rlim_t kSpare = 60 << 20;
  rlimit usual{};
  getrlimit(RLIMIT_AS, &usual);
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlimit tight{pages * sysconf(_SC_PAGESIZE) + kSpare, usual.rlim_max};
  REQUIRE(setrlimit(RLIMIT_AS, &tight) == 0);
  std::vector<Complex> w;
  const int status = eigenvalues(two_threads(), w);
  REQUIRE(status == (dlsym(library, "openblas_get_num_threads") != nullptr ? BLOCKTRI_NO_MEMORY
                                                                           : BLOCKTRI_OK));
  REQUIRE(setrlimit(RLIMIT_AS, &usual) == 0);
  checked_eigenvalues();
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, void (*)()> cases{
      {"forks", forks},   {"unloads", unloads},
      {"traps", traps},   {"shares_a_core", shares_a_core},
      {"throws", throws}, {"limits_memory", limits_memory}};
  REQUIRE(argc == 3 && cases.contains(argv[2]));
  // A hang is one of the faults.
  constexpr unsigned kSeconds = 120;
  alarm(kSeconds);
  path = argv[1];
  load();
  cases.at(argv[2])();
}
