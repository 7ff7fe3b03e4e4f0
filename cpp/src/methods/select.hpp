// The method "auto" at one loop: the flow where it applies and converges, and otherwise the better
// of the flow and Method B.
#pragma once

#include "accuracy/context.hpp"
#include "dimreg/result.hpp"
#include "integrand/bound.hpp"

namespace dimreg {

Result automatic_one_loop(Bound& integrand, Context& context);

} // namespace dimreg
