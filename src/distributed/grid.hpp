// The ranks of a process grid, which run the same algorithm in step.
//
// Nothing may deadlock, so every exchange begins with a roll call, and nothing that can fail lies
// between the two. A rank that has failed answers the next roll call with its status, and all stop.
#pragma once

#include <bit>

#include "linalg/error.hpp"
#include "linalg/matrix.hpp"

namespace bt::distributed {

// A failure that every rank already knows of, with its message set. It takes no memory to make.
struct SharedError {
  int status;
};

// Stands for values that must be the same on all ranks.
class Signature {
 public:
  template <class... Parts>
  explicit Signature(const Parts&... parts) {
    (mix(parts), ...);
  }
  // A whole number that a double holds.
  double value() const { return static_cast<double>(hash_ >> kSpareBits); }
  static constexpr int kSpareBits = 12;

 private:
  // Fowler, Noll and Vo's hash, a word at a time, with a turn so that high bits reach the low ones.
  static constexpr std::uint64_t kPrime = 0x100000001b3;
  static constexpr int kTurn = 29;

  void mix(double x) {
    hash_ = std::rotl((hash_ ^ std::bit_cast<std::uint64_t>(x)) * kPrime, kTurn);
  }
  void mix(Complex z) { mix(z.real()), mix(z.imag()); }
  void mix(std::integral auto i) { mix(static_cast<double>(i)); }
  template <class S>
  void mix(const ConstView<S>& a) {
    mix(a.rows()), mix(a.cols());
    for_each_entry(a, [&](Index i, Index j) { mix(a(i, j)); });
  }

  std::uint64_t hash_ = 0xcbf29ce484222325;
};

class Grid {
 public:
  // Throws if this rank is not in that context.
  explicit Grid(int blacs_context);

  Index size() const { return Index{rows} * cols; }
  Index rank() const { return Index{row} * cols + col; }

  // Throws SharedError if any rank has failed or has another signature, which then has this status.
  void roll_call(const Signature& signature = Signature(),
                 int status = BLOCKTRI_INTERNAL_ERROR) const;
  // The roll call of a rank that has failed. Returns the status that all share, and sets the
  // message.
  int announce(int status) const noexcept;

  // Over all ranks, in place.
  template <class S>
  void sum(View<S> a, const Signature& signature = Signature()) const;
  double sum(double x) const;
  double largest(double modulus) const;

  int context;
  int rows = 0;
  int cols = 0;
  int row = 0;
  int col = 0;

 private:
  int call(int failure, double signature, int mismatch) const noexcept;
};

// The same ranks in one row, while it lives.
class Row {
 public:
  explicit Row(const Grid& grid);
  Row(const Row&) = delete;
  Row& operator=(const Row&) = delete;
  ~Row();
  int context() const { return context_; }

 private:
  int context_ = -1;
};

}  // namespace bt::distributed
