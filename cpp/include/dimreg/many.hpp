// One integral at many kinematic points.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "dimreg/integrate.hpp"

namespace dimreg {

/// What became of one point: a result, or else the reason why there is none.
struct Outcome {
    std::optional<Result> result;
    std::string failure;
};

/// Evaluates points[count][prepared.width()], spread over the threads of the options.
///
/// A bad point yields its message and the others go on. The outcomes do not depend on the number
/// of threads. The monitor hears of all points together: its fraction is the share of them that
/// is done, and what it throws stops the run and leaves this function.
std::vector<Outcome> evaluate_many(const Prepared& prepared, std::size_t count,
                                   std::span<const Complex> points);
/// The same, with other threads or callbacks. `options` keeps the loops, metric and dim.
std::vector<Outcome> evaluate_many(const Prepared& prepared, std::size_t count,
                                   std::span<const Complex> points, const Options& options);

} // namespace dimreg
