// The Ehrlich-Aberth iteration, for the band, for models and for polynomials. With N = p / p' at
// z_i,
//
//   z_i <- z_i - N / (1 - N sum_(j != i) 1 / (z_i - z_j)),
//
// which is Newton's method on p with all the other approximations divided out. It converges
// cubically to simple roots. Here are the step, the rules for stopping and the check of the count.
#pragma once

#include "iterate/cauchy_sum.hpp"
#include "linalg/sets.hpp"

namespace bt {

// No two of its multiples are close modulo 2 pi, so they serve as scattered directions.
inline constexpr double kGoldenAngle = 2.399963229728653;

// What one evaluation of p tells of a point.
struct Correction {
  Complex newton;     // p / p'
  double noise;       // how far rounding in p may move a root that lies here
  double resolution;  // the spacing of the numbers that the point can hold
};

// A function p with as many roots as there are approximations.
class Equation {
 public:
  Equation() = default;
  Equation(const Equation&) = delete;
  Equation& operator=(const Equation&) = delete;
  virtual ~Equation() = default;

  virtual void evaluate(std::span<const Point> points, Correction* corrections) = 0;
  // The point from - step, or a better one if no root can lie there. Called from many threads.
  virtual Point moved(const Point& from, Complex step) const = 0;
};

struct Rules {
  Index most_iterations;
  Index most_corrections;       // for each root, on average
  const char* stage = nullptr;  // of the progress reports, if there are to be any
  // If not 0 the result is only a start, and a step ends the iteration once it is this part of the
  // distance to the others.
  double rough_reach = 0;
  // The noise includes each root's condition number, and is not just that of a well-conditioned
  // one.
  bool knows_noise = false;
  bool may_stall = true;  // an approximation that stops gaining is done
  bool extreme = false;   // squares of distances may overflow
  // Where p is flat, an approximation starts again at this radius. 0: it does not.
  double restart_radius = 0;
  // Long steps are turned a little now and then, from this iteration on, to break any symmetry of
  // the start. That also disorders evenly spaced rings, whose forces on each other nearly cancel.
  Index first_shake = 0;
};

class Aberth {
 public:
  // What is known of an approximation, as of its last evaluation.
  struct State {
    double size = kInfinity;   // of the Newton correction
    double error = kInfinity;  // what the step may have left of that, apart from the noise
    double noise = 0;
    double nearness = 0;  // of the others
    int stalls = 0;
  };

  Aberth(std::vector<Point> start, const Context& context);

  const std::vector<Point>& points() const { return z_; }
  const State& state(Index i) const { return states_[i]; }
  Index steps() const { return steps_; }
  std::vector<Index> everything() const { return first_indices(std::ssize(z_)); }

  // Iterates on `active`. Returns those that did not converge.
  std::vector<Index> run(Equation& equation, const Rules& rules, std::vector<Index> active);
  // Iterates on all. Returns whether every root, at most about 1 in modulus, was found once.
  bool find_all(Equation& equation, const Rules& rules);

 private:
  // Reorders `indices` so that neighbours in the plane are together.
  std::vector<Crowd> crowds_at_own(std::vector<Index>& indices, bool extreme) const;
  std::vector<Crowd> crowds_at(const CauchySum& sum, std::span<const Point> points) const;
  std::vector<Point> points_at(std::span<const Index> indices) const;
  std::vector<Correction> corrections_at(Equation& equation, std::span<const Point> points);
  bool advance(const Equation& equation, const Rules& rules, Index i, const Correction& correction,
               const Crowd& crowd, Index iteration);
  bool lost_in_noise(Equation& equation, std::span<const Index> active);
  bool count(Equation& equation, std::vector<Index>& released);
  // Of a disc about approximation i that holds a root.
  double radius(Index i) const;

  const Context& context_;
  std::vector<Point> z_;
  std::vector<State> states_;
  Index steps_ = 0;
};

}  // namespace bt
