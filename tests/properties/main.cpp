// Seeded property tests: every answer of every entry point keeps the documented promises.
//
//   properties COUNT [FIRST_SEED] [WORD]
//   properties --listed FILE
//
// One seed in kExtraOneIn has a second case, for the entry points that are less used or dearer.
// With WORD, only those of the seeds run whose entry point or family contains it.
// BLOCKTRI_TEST_DUMP=FOLDER writes a case's inputs there as Matrix Market files, and prints its
// name and all its figures.
#include <array>
#include <cctype>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <map>
#include <utility>

#include "properties/entries.hpp"

namespace test {
namespace {

struct Plan {
  std::string entry;
  std::string family;
  std::function<void()> run;
};

template <class Family>
const Family& any_of(std::span<const Family> all, Random& random) {
  return all[random.below(std::ssize(all))];
}

struct MatrixEntry {
  const char* name;
  Index share;  // of kAllShares
  Shape needs;
  void (*check)(Case&, const Sample&);
};
constexpr std::array<MatrixEntry, 12> kMatrixEntries{{
    {"geev", 14, Shape::kAny, check_geev},
    {"form-dense", 12, Shape::kAny, check_dense},
    {"form-large", 1, Shape::kHermitian, check_report},
    {"form-known", 6, Shape::kAny, check_known},
    {"form-from", 3, Shape::kAny, check_from},
    {"form-lanczos", 2, Shape::kAny, check_lanczos},
    {"form-operator", 3, Shape::kAny, check_operator},
    {"form-diagonal", 5, Shape::kDiagonal, check_diagonal},
    {"form-arrow", 2, Shape::kDiagonal, check_arrow},
    {"form-band", 4, Shape::kHermitian, check_band},
    {"model-dense", 9, Shape::kAny, check_dense_model},
    {"model-diagonal", 10, Shape::kDiagonal, check_diagonal_model},
}};
// The rest of the shares go to the entry points that take no matrix family.
constexpr Index kAllShares = 100;
constexpr Index kStructureShare = 14;
constexpr Index kPolyeigShare = 4;
constexpr Index kExtraOneIn = 6;
// No seed is this large, so a second case shares its draws with no other.
constexpr Index kExtraSeeds = Index{1} << 48;

Plan matrix_plan(Case& c, const MatrixEntry& entry) {
  const MatrixFamily* family = nullptr;
  const auto fits = [&](Shape shape) {
    return entry.needs == Shape::kAny || shape == entry.needs || shape == Shape::kHermitian;
  };
  while (family == nullptr || !fits(family->shape))
    family = &any_of(c.random.below(5) < 2 ? class_families() : network_families(), c.random);
  return {entry.name, family->name, [&c, &entry, family] {
            // The drivers and dense models leave small matrices to LAPACK.
            const bool leaves_small = entry.check == check_geev || entry.check == check_dense_model;
            if (leaves_small && c.n < 48 && c.random.one_in(8)) c.n += 48;
            if (entry.check == check_geev && c.random.one_in(100)) c.n = 170 + c.random.below(40);
            // Rounding errors that grow along a chain show only in long ones.
            if (entry.check == check_report) c.n = 170 + c.random.below(60);
            Sample s = family->draw(c);
            if (entry.needs == Shape::kDiagonal && family->shape == Shape::kHermitian) {
              const blocktri::Eigen modes = hermitian_eigen(s.fixed);
              s = {diagonal(modes.values), times(adjoint(modes.right), s.x),
                   times(adjoint(modes.right), s.y), s.gain};
            }
            s = disguised(c, s, entry.needs);
            c.note(fmt::format("rank {}", s.x.cols()));
            Case::dump("fixed", s.fixed);
            Case::dump("x", s.x);
            Case::dump("y", s.y);
            Case::dump("gain", s.gain);
            entry.check(c, s);
          }};
}

Plan structure_plan(Case& c, bool as_polynomial) {
  if (as_polynomial && c.random.one_in(2))
    return {"polyeig", "random-blocks", [&c] { check_polyeig(c, some_matrix_polynomial(c)); }};
  const StructureFamily& family = any_of(structure_families(), c.random);
  return {as_polynomial ? "polyeig" : "structure", family.name, [&c, &family, as_polynomial] {
            // Each unknown brings two eigenvalues.
            if (c.n > 3) c.n /= 2;
            const Damped s = disguised(c, family.draw(c));
            if (!as_polynomial) return check_structure(c, s);
            check_polyeig(c, beside(s.stiffness, beside(s.whole_damping(), s.mass)));
          }};
}

Plan polynomial_plan(Case& c) {
  const PolynomialFamily& family = any_of(polynomial_families(), c.random);
  const std::string entry = one_of(
      c.random, {"roots", "roots", "roots", "roots-chebyshev", "form-companion", "form-colleague"});
  return {entry, family.name, [&c, &family, entry] {
            Values p = family.draw(c);
            if (c.random.one_in(4) && p.front() != 0.0) std::ranges::reverse(p);
            if (c.random.one_in(4)) p = entries(scaled(column(p), c.random.decades(-135, 135)));
            c.n = std::ssize(p) - 1;
            Case::dump("coefficients", column(p));
            if (entry == "form-companion") return check_companion(c, p);
            if (entry == "form-colleague") return check_colleague(c, p);
            check_roots(c, p, entry == "roots" ? BLOCKTRI_MONOMIAL : BLOCKTRI_CHEBYSHEV);
          }};
}

Plan plan(Case& c) {
  Index share = c.random.below(kAllShares);
  for (const MatrixEntry& entry : kMatrixEntries) {
    if (share < entry.share) return matrix_plan(c, entry);
    share -= entry.share;
  }
  if (share < kStructureShare + kPolyeigShare) return structure_plan(c, share >= kStructureShare);
  return polynomial_plan(c);
}

Plan extra_plan(Case& c) {
  static constexpr MatrixEntry kSparse{"model-sparse", 0, Shape::kAny, check_sparse_model};
  static constexpr MatrixEntry kPartial{"form-partial", 0, Shape::kAny, check_partial};
  // A sparse structure has a basis of its own from this order on.
  constexpr Index kSparseOrder = 62;
  c.n = std::min<Index>(c.n, 48);
  const Index share = c.random.below(20);
  if (share < 4) return matrix_plan(c, kSparse);
  if (share < 7) return matrix_plan(c, kPartial);
  if (share < 9) {
    return {"form-block-companion", "random-blocks",
            [&c] { check_block_companion(c, some_matrix_polynomial(c)); }};
  }
  const Fitting fitting = share < 15   ? Fitting::kDevice
                          : share < 19 ? Fitting::kRatio
                                       : Fitting::kSparse;
  c.n = fitting == Fitting::kSparse ? kSparseOrder : c.n > 3 ? c.n / 2 : c.n;
  if (fitting == Fitting::kDevice) c.k = std::max<Index>(c.k, 1);
  const StructureFamily& family = any_of(structure_families(), c.random);
  return {share < 15   ? "structure-device"
          : share < 19 ? "structure-ratio"
                       : "structure-sparse",
          family.name,
          [&c, &family, fitting] { check_structure(c, disguised(c, family.draw(c)), fitting); }};
}

class Tally {
 public:
  void add(const char* program, Index seed, const Plan& what, const Case& c, double seconds) {
    const std::string group = what.entry.substr(0, what.entry.find('-'));
    std::map<std::string, bool> failed;
    for (const Figure& f : c.figures) {
      const std::string kind = fmt::format("{}, {}: {}", group, f.question, f.quantity);
      if (f.bound > 0)
        worst_[f.quantity] = std::max(worst_[f.quantity], {quotient(f.value, f.bound), seed});
      if (!f.fails() || std::exchange(failed[kind], true)) continue;
      ++failures_.try_emplace(kind, 0, seed).first->second.first;
      fmt::print("FAILED {} | {}, {}, n = {} | {:.3g} > {:.3g} | {} 1 {} | {}\n", kind, what.family,
                 what.entry, c.n, f.value, f.bound, program, seed,
                 c.notes.substr(std::min<std::size_t>(2, c.notes.size())));
      std::fflush(stdout);
    }
    for (const std::string& excuse : c.excuses) ++excuses_[fmt::format("{}, {}", group, excuse)];
    ++(failed.empty() ? passed_ : failed_);
    seconds_ += seconds;
    slowest_ = std::max(slowest_, {seconds, seed});
  }

  // True if some cases ran, and all passed.
  bool finish() const {
    for (const auto& [quantity, worst] : worst_)
      fmt::print("worst over its bound: {:<44}{:9.3g} at seed {}\n", quantity, worst.first,
                 worst.second);
    for (const auto& [kind, count] : excuses_)
      fmt::print("hard for LAPACK too: {:6}  {}\n", count, kind);
    for (const auto& [kind, seen] : failures_)
      fmt::print("failures: {:6}  {} (first at seed {})\n", seen.first, kind, seen.second);
    fmt::print("properties: {} passed, {} failed, in {:.1f} s of CPU time; seed {} took {:.1f} s\n",
               passed_, failed_, seconds_, slowest_.second, slowest_.first);
    return failed_ == 0 && passed_ > 0;
  }

 private:
  std::map<std::string, std::pair<double, Index>> worst_;
  std::map<std::string, std::pair<Index, Index>> failures_;  // the count, and the first seed
  std::map<std::string, Index> excuses_;
  std::pair<double, Index> slowest_;
  double seconds_ = 0;
  Index passed_ = 0;
  Index failed_ = 0;
};

void run(const char* program, Index seed, bool extra, const std::string& word, Tally& tally,
         bool fast = false) {
  Case c(extra ? kExtraSeeds + seed : seed);
  const Plan what = extra ? extra_plan(c) : plan(c);
  if ((what.entry + ' ' + what.family).find(word) == std::string::npos) return;
  const bool verbose = std::getenv("BLOCKTRI_TEST_DUMP") != nullptr;
  if (verbose) fmt::print(stderr, "seed {}: {}, {}\n", seed, what.family, what.entry);
  const std::clock_t start = std::clock();
  try {
    what.run();
  } catch (const std::exception& failure) {
    c.note(fmt::format("\"{}\"", failure.what()));
    c.require("an exception", false);
  }
  if (fast) c.at_most("fallbacks", fraction(c.fallbacks, 1), 0);
  tally.add(program, seed, what, c, fraction(std::clock() - start, CLOCKS_PER_SEC));
  if (!verbose) return;
  fmt::print("n = {}{}\n", c.n, c.notes);
  for (const Figure& f : c.figures)
    fmt::print("  {}: {} {:.3g}, bound {:.3g}\n", f.question, f.quantity, f.value, f.bound);
}

bool run_listed(const char* program, const char* path) {
  Tally tally;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with('#')) continue;
    const Index seed = std::stoll(line);
    const bool fast = line.find(" fast:") != std::string::npos;
    run(program, seed, false, "", tally, fast);
    if (!fast && seed % kExtraOneIn == 1) run(program, seed, true, "", tally);
  }
  return tally.finish();
}

}  // namespace
}  // namespace test

int main(int argc, char** argv) {
  if (argc == 3 && std::string_view(argv[1]) == "--listed")
    return test::run_listed(argv[0], argv[2]) ? 0 : 1;
  std::vector<test::Index> numbers;
  std::string word;
  for (int i = 1; i < argc; ++i) {
    if (std::isdigit(static_cast<unsigned char>(argv[i][0])) != 0) {
      numbers.push_back(std::strtoll(argv[i], nullptr, 10));
    } else {
      word = argv[i];
    }
  }
  const test::Index count = numbers.empty() ? 1000 : numbers[0];
  const test::Index first = numbers.size() > 1 ? numbers[1] : 0;
  test::Tally tally;
  for (test::Index seed = first; seed < first + count; ++seed) {
    test::run(argv[0], seed, false, word, tally);
    if (seed % test::kExtraOneIn == 1) test::run(argv[0], seed, true, word, tally);
  }
  return tally.finish() ? 0 : 1;
}
