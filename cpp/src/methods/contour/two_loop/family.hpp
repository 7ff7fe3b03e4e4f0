// The cells of a polynomial over lines, from its graph.
#pragma once

#include "dimreg/options.hpp"
#include "feynman/analysis.hpp"
#include "methods/contour/two_loop/cell.hpp"
#include "support/parallel.hpp"

namespace dimreg::two_loops {

/// None if the family is scaleless.
Cells family_cells(const Bound& integrand, const Family& family, const Options& options,
                   Runner& runner);

} // namespace dimreg::two_loops
