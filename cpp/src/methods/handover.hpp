// Hands some axes of a patch to the cubature of the options.
#pragma once

#include <vector>

#include "methods/estimate.hpp"

namespace dimreg {

struct Estimate {
    std::vector<Complex> values;
    Errors errors;
};

/// Integrates over the axes whose size is 0, and sums over the others. Cubature's own error can
/// be far too small, so it runs twice, in different coordinates, and the distance counts as well.
/// It spends at most `evaluations`, and at most `points`, from which it takes what it has used.
Estimate hand_over(Patch& patch, const Sizes& sizes, const Errors& allowed, double evaluations,
                   double& points, Integrator integrator, const Conversion& conversion,
                   Context& context);

} // namespace dimreg
