// Methods A and B of Caravaglios, hep-ph/0004030: weighted sums of the integrand's values on a
// contour in the length of the loop momenta. B is taken unless the options say A.
//
// At one loop they take any function of the loop momentum. At two loops B takes a polynomial over
// powers of lines, with up to four external directions. The kinematics must be Euclidean,
// spacelike or below threshold: on-shell massless legs and thresholds pinch the contour.
#pragma once

#include <optional>
#include <vector>

#include "accuracy/job.hpp"
#include "dimreg/black_box.hpp"
#include "feynman/analysis.hpp"
#include "support/objection.hpp"

namespace dimreg {

std::optional<Objection> contour_objection(const Options& options);
std::optional<Objection> contour_objection(const Analysis& analysis, const Options& options);
/// The families and the rest. It throws an Objection to kinematics that leave no contour.
JobPtr contour(const SharedAnalysis& analysis, const Context& context, bool is_trial = false);
JobPtr contour(const BlackBox& integrand, const Context& context);

} // namespace dimreg
