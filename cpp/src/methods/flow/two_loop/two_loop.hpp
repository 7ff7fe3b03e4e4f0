// The flow at two loops, from the families of an integrand: a two-dimensional integral over the
// parameters of the three branches, of one run of the core. diagram.hpp has the formula.
#pragma once

#include <vector>

#include "accuracy/job.hpp"
#include "feynman/analysis.hpp"
#include "methods/flow/two_loop/adapt.hpp"
#include "support/memory.hpp"

namespace dimreg::flowing {

/// `charts`, unless null, receives one for each set of lines on three branches.
JobPtr two_loop(const SharedAnalysis& analysis, const Context& context, Memory& memory,
                std::vector<Chart>* charts = nullptr);

} // namespace dimreg::flowing
