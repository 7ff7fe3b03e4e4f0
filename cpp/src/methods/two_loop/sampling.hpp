// Three and four external directions: Gauss rules in x, y and c, and randomised Sobol points for
// the plane. The error is that of the Gauss rules plus three standard deviations.
#pragma once

#include <cstddef>
#include <vector>

#include "methods/context.hpp"
#include "methods/two_loop/cell.hpp"

namespace dimreg::twoloop {

/// One result per output. A tolerance that is out of reach is given up early.
std::vector<Result> sample_cells(const Cells& cells, std::size_t outputs, Context& context);

/// Results that say nothing, for a budget that allows no estimate.
std::vector<Result> unaffordable(std::size_t outputs, const Context& context);

} // namespace dimreg::twoloop
