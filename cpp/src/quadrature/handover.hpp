// Hands some axes of a patch to the cubature of the options.
#pragma once

#include <array>
#include <vector>

#include "quadrature/patch_sums.hpp"

namespace dimreg {

struct Approximation {
    std::vector<Complex> values;
    Errors errors;
};

struct Handed {
    Approximation best;
    bool satisfied = true; ///< whether cubature's own errors are within what was allowed
};

/// Integrates over the axes whose size is 0, and sums over the others. Cubature's own error can
/// be far too small and knows nothing of the sums. So it runs twice, in different coordinates and
/// with the coarse and the fine `sizes`, and the distance counts as well.
/// It spends at most `evaluations`, and at most `points`, from which it takes what it has used.
Handed hand_over(Patch& patch, const std::array<Sizes, 2>& sizes, const Errors& allowed,
                 double evaluations, double& points, Integrator integrator,
                 const Conversion& conversion, Context& context);

} // namespace dimreg
