// Minimizes a cost over viscosities within bounds. The cost has kinks and several minima, so
// NLopt's DIRECT-L searches the whole box, and two simplex methods then polish the best point.
#pragma once

#include <nlopt.hpp>

#include "formats/array.hpp"

namespace cli {

// Evaluations for each damper, in each of the searches.
inline constexpr int kEvaluations = 150;
// The search runs on the logarithm of the viscosity. A lower bound of 0 lies this far below the
// upper.
inline constexpr double kFloor = 1e-6;
// Of that logarithm.
inline constexpr double kTolerance = 1e-7;
inline constexpr double kFirstStep = 0.2;
class Search {
 public:
  using Cost = std::function<double(const std::vector<double>&)>;

  Search(const std::vector<double>& bounds, Index k, Cost cost) : cost_(std::move(cost)) {
    if (bounds.size() != 2 && std::ssize(bounds) != 2 * k)
      throw std::runtime_error("give --bounds once, or once for each damper");
    for (Index i = 0; i < k; ++i) {
      low_.push_back(bounds[2 * i % bounds.size()]);
      high_.push_back(bounds[(2 * i + 1) % bounds.size()]);
      if (!(low_[i] >= 0 && low_[i] < high_[i] && std::isfinite(high_[i])))
        throw std::runtime_error("--bounds takes LOW HIGH, with LOW at least 0 and below HIGH");
    }
  }

  std::vector<double> run() {
    std::vector<double> lower;
    std::vector<double> upper;
    for (std::size_t i = 0; i < low_.size(); ++i) {
      lower.push_back(std::log(low_[i] + shift(i)));
      upper.push_back(std::log(high_[i] + shift(i)));
    }
    // DIRECT never tries the edge of the box.
    evaluate(upper);
    evaluate(lower);
    for (const nlopt::algorithm algorithm :
         {nlopt::GN_DIRECT_L, nlopt::LN_SBPLX, nlopt::LN_NELDERMEAD}) {
      nlopt::opt optimizer(algorithm, low_.size());
      optimizer.set_lower_bounds(lower);
      optimizer.set_upper_bounds(upper);
      optimizer.set_maxeval(kEvaluations * static_cast<int>(low_.size()));
      if (algorithm != nlopt::GN_DIRECT_L) optimizer.set_xtol_abs(kTolerance);
      optimizer.set_initial_step(kFirstStep);
      optimizer.set_min_objective(relay, this);
      std::vector<double> start = best_;
      try {
        double reached = 0;
        optimizer.optimize(start, reached);
      } catch (const std::runtime_error&) {
        // Otherwise rounding stopped NLopt, and the best point so far stands.
        if (failure_) std::rethrow_exception(failure_);
      }
    }
    return viscosities(best_);
  }

  Index evaluations = 0;

  bool at_bound(std::size_t i, double viscosity) const {
    return viscosity == low_[i] || viscosity == high_[i];
  }

 private:
  double shift(std::size_t i) const { return low_[i] > 0 ? 0 : kFloor * high_[i]; }

  std::vector<double> viscosities(std::vector<double> x) const {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto near = [&](double bound) {
        return std::abs(x[i] - std::log(bound + shift(i))) <= kTolerance;
      };
      x[i] = near(low_[i]) ? low_[i] : near(high_[i]) ? high_[i] : std::exp(x[i]) - shift(i);
    }
    return x;
  }

  double evaluate(const std::vector<double>& x) {
    ++evaluations;
    const double cost = cost_(viscosities(x));
    if (best_.empty() || cost < least_) std::tie(best_, least_) = std::pair(x, cost);
    return cost;
  }

  static double relay(const std::vector<double>& x, std::vector<double>& /*gradient*/, void* data) {
    Search& search = *static_cast<Search*>(data);
    try {
      return search.evaluate(x);
    } catch (...) {
      search.failure_ = std::current_exception();
      throw;
    }
  }

  Cost cost_;
  std::vector<double> low_;
  std::vector<double> high_;
  std::vector<double> best_;
  double least_ = 0;
  std::exception_ptr failure_;
};

}  // namespace cli
