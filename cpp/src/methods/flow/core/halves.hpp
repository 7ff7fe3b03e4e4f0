// Two lines of one simplex, and a line D_c = l D_a + (1 - l) D_b between them, obey
//
//     1 / (D_a D_b) = l / (D_c D_b) + (1 - l) / (D_a D_c).
//
// That cuts the simplex into two halves, each of which is an integral of the same kind.
#pragma once

#include <utility>
#include <vector>

#include "methods/flow/core/simplices.hpp"
#include "support/wide.hpp"

namespace dimreg::flowing {

/// The part of V(nu) on the half in which c takes the place of a, as a sum of that half's V.
/// `kept` is l, and `lent` is 1 - l. Both lines must be in nu.
inline std::vector<std::pair<Powers, Wide>> on_half(Powers nu, std::size_t a, std::size_t b,
                                                    const Wide& kept, const Wide& lent) {
    Wide weight = 1;
    for (int n = 0; n < nu[a]; ++n) {
        weight *= kept;
    }
    std::vector<std::pair<Powers, Wide>> terms;
    for (int k = 1; nu[b] > 0; ++k) {
        terms.emplace_back(nu, weight);
        weight = weight * lent * static_cast<double>(nu[a]) / static_cast<double>(k);
        nu = nu.raised(a).raised(b, -1);
    }
    return terms;
}

} // namespace dimreg::flowing
