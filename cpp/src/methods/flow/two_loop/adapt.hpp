// Adds up the cells of all diagrams, and improves the worst until the tolerance is met.
//
// The first steps find the contour of one diagram each. Then a coarse pass tells the size of every
// cell, and with the survey that tells how many points it needs. The cells of one round run on
// threads. Which they are does not depend on the threads, and nor does the sum.
#pragma once

#include <vector>

#include "accuracy/job.hpp"
#include "methods/flow/two_loop/splitting.hpp"

namespace dimreg::flowing {

/// One diagram's cells, with the threshold curves that the survey has found.
struct Chart {
    std::vector<Cell> cells;
    std::vector<Arrow> curves;
};

/// `charts`, unless null, is kept up to date with one per diagram, or per half of a split one.
JobPtr adapt(std::vector<Piece> pieces, const Context& context, Memory& memory,
             std::vector<Chart>* charts = nullptr);

} // namespace dimreg::flowing
