// The contour u - i v(u) of the branch parameters, and the cells that follow its thresholds.
//
// The -i0 needs v.n > 0 on each threshold curve, where n is its normal towards G > 0. The
// singularity is then about v.n away, so the cells along the curves number about the integral of 1
// / (v.n). That is minimised, with penalties on |v| and its gradient, which is a convex problem.
// Cells that are still too large for their distance from a singularity are split, and v gains their
// corners.
#pragma once

#include <vector>

#include "accuracy/context.hpp"
#include "methods/flow/two_loop/survey.hpp"

namespace dimreg::flowing {

struct MappedCell {
    Cell cell;
    std::vector<Crossing> crossings = {};
    Clearance clearance = {};
    double reach = 0; ///< about the most that |v| may be here
};

/// They cover the plane.
std::vector<MappedCell> deformed_cells(const BranchIntegrand& integrand, Context& context);

} // namespace dimreg::flowing
