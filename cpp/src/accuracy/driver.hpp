// The one driver: it steps a job until the tolerance is met, no step would help, or the time is
// up. It then returns the best answer so far, and says what a longer run would buy.
#pragma once

#include <vector>

#include "accuracy/job.hpp"

namespace dimreg {

/// One result per output.
std::vector<Result> drive(const Recipe& recipe, const Context& context, std::size_t outputs = 1);

} // namespace dimreg
