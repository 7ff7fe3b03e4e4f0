// Two loops by Method B, on vectors with two components beyond the external directions.
//
// It works for a polynomial over powers of lines, at Euclidean, spacelike or sub-threshold
// kinematics, by product rules for up to four external directions.
// A term that factorises goes to the one-loop methods and can be all that they can. Anything else
// is refused: on-shell massless legs and thresholds put singularities on the contour.
#pragma once

#include <functional>
#include <vector>

#include "accuracy/context.hpp"
#include "dimreg/black_box.hpp"
#include "integrand/bound.hpp"

namespace dimreg {

/// Integrates one factor of an integrand that factorises.
using OneLoop = std::function<Result(Bound&, const Options&)>;

Result two_loop(Bound& integrand, Context& context, const OneLoop& one_loop);
std::vector<Result> two_loop(const BlackBox& integrand, Context& context);

} // namespace dimreg
