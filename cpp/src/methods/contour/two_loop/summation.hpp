// Adds up the cells of an integral to the tolerance, or as far as the budget reaches.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "accuracy/context.hpp"
#include "methods/contour/two_loop/cell.hpp"

namespace dimreg::two_loops {

/// Results that say nothing, for a budget that allows no estimate.
std::vector<Result> unaffordable(std::size_t outputs, const Context& context);

/// One result per output. `wary` is for black boxes, as in `refine`.
std::vector<Result> integrate_cells(Cells cells, std::size_t outputs, bool wary, Context& context);

} // namespace dimreg::two_loops
