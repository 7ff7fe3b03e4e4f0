// How the integrand behaves where ratios of the branch parameters vanish.
//
// Far along a direction X_b = exp(-s r_b) it is a sum of exp(-(a + b eps) s) s^m. The directions
// and exponents follow from the facets of the Newton polytope of U F X_0 X_1 X_2 (X_0 + X_1 + X_2)
// in the Feynman parameters of the lines. Facets with one exponent that meet give the powers of s.
#pragma once

#include <array>
#include <vector>

#include "methods/flow/two_loop/moments.hpp"
#include "rules/axis.hpp"
#include "support/memory.hpp"

namespace dimreg::flowing {

struct End {
    std::array<int, 3> direction{};
    std::vector<Exponent> exponents; ///< sorted
};

/// In their order around the plane of log X; none if the diagram is scaleless. Declines a
/// divergence that eps does not regulate.
std::vector<End> ends_of(const Diagram& diagram, const Moments& moments, int dim, Memory& memory);

} // namespace dimreg::flowing
