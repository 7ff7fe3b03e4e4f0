// Finds where a term is singular or varies quickly. Lines say so themselves. Any other
// denominator, root or exponent is surveyed numerically for zeros and for narrow dips.
#pragma once

#include <vector>

#include "methods/contour/one_loop/located.hpp"

namespace dimreg {

struct Survey {
    std::vector<Peak> peaks;
    /// Whether each feature has one leading power for all directions, at large and at small
    /// momenta.
    bool uniform = true;
    bool continuous = true; ///< false if jumps were sought, and a root or logarithm has one
};

/// Throws InputError for a denominator or root that vanishes other than at an isolated centre.
Survey survey(const Located& located, bool seek_jumps);

} // namespace dimreg
