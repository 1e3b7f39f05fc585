// What is promised of motions in time, and of the figures that a designer takes from a response.
#pragma once

#include "properties/shifts.hpp"

namespace test {

// call(times, step) gives t.state_c exp(time A) t.state_b for each time, or its integral.
void check_motion(Case& c, Subject& s, const Transfer& t,
                  const std::function<Dense(const Values&, bool)>& call);

// With a gain for each shift, the motion, or the H2 norm and the frequency grid: one of them.
void check_design(Case& c, Subject& s, const Transfer& t, const blocktri::Model& model,
                  const Dense& gain, bool is_structure);

}  // namespace test
