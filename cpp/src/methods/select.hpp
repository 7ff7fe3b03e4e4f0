// The one place that chooses a method. A method says what it does not take by an `Objection`:
// from the analysis alone where it can, and else while it sets up, before it integrates.
#pragma once

#include <vector>

#include "dimreg/black_box.hpp"
#include "dimreg/result.hpp"
#include "integrand/bound.hpp"
#include "support/memory.hpp"
#include "support/parallel.hpp"

namespace dimreg {

/// The time limit counts from `start`.
Result solve(Bound integrand, const Options& options, Memory& memory,
             Runner::Clock::time_point start);
/// One result per output.
std::vector<Result> solve(const BlackBox& integrand, const Options& options);

} // namespace dimreg
