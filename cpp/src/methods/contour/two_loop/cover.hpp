// From the lines of an integrand to the cells that cover its two loops.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "dimreg/options.hpp"
#include "methods/contour/two_loop/cell.hpp"

namespace dimreg::two_loops {

/// Completes a wedge with the samplers and leads of the integrand times the piece's weight.
using WedgeMaker = std::function<Wedge(WedgeGraph&)>;

/// `spare` is the number of components per vector beyond the external directions.
void cover(Cells& cells, const Branches& branches, const Placement& placement, std::size_t spare,
           std::size_t outputs, const Options& options, const WedgeMaker& make);

} // namespace dimreg::two_loops
