// Pictures of complex values along a real axis, each returned as SVG text.
#pragma once

#include "plot/svg.hpp"

namespace cli {

inline constexpr std::size_t kMostCurves = kColors.size();

struct Series {
  std::string label;
  std::vector<double> at;
  std::vector<Point> values;
};

// Without jumps of a whole turn. A jump of half a turn goes down at a peak and up at a notch, as it
// would with a little damping.
std::vector<double> unwrapped_degrees(const std::vector<Point>& values);

std::string bode_plot(const Axis& axis, const std::vector<Series>& series, bool decibels,
                      const std::string& title, const std::string& subtitle);

// A panel for each shape, which is scaled so that its largest value is 1.
std::string shapes_plot(const std::vector<Series>& shapes, const std::string& title,
                        const std::string& subtitle);

}  // namespace cli
