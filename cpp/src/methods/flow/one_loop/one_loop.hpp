// The flow at one loop, from the families of an integrand.
#pragma once

#include "accuracy/job.hpp"
#include "feynman/expand.hpp"
#include "methods/flow/one_loop/problem.hpp"
#include "support/memory.hpp"

namespace dimreg::flowing {

/// Some of the lines of `terms`, which must have one routing. It has no shares yet.
Polygon polygon_of(const std::vector<std::size_t>& lines, const Expanded& terms,
                   const Bound& integrand);

JobPtr one_loop(const SharedAnalysis& analysis, const Context& context, Memory& memory);

} // namespace dimreg::flowing
