// Adds up the cells of all diagrams, and splits the worst until the tolerance is met. The cells of
// one round run on threads. Which they are does not depend on the threads, and nor does the sum.
#pragma once

#include <vector>

#include "accuracy/context.hpp"
#include "methods/flow/two_loop/deformation.hpp"

namespace dimreg::flowing {

/// One diagram's final cells, with the threshold curves that were found before any was split.
struct Chart {
    std::vector<Cell> cells;
    std::vector<Arrow> curves;
};

/// `charts`, unless null, receives one per diagram.
Result adapt(const std::vector<BranchIntegrand>& integrands, Context& context, Memory& memory,
             std::vector<Chart>* charts = nullptr);

} // namespace dimreg::flowing
