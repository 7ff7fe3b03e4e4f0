// Geometric sector decomposition (Kaneko and Ueda, arXiv:0908.2897; Borowka et al.,
// arXiv:1502.06595).
//
// The normal fan of the Newton polytope of U F is cut into simplicial cones. In one with the rays
// r_k, x = prod t_k^(r_k) makes U and F a monomial times a polynomial with a constant term, on the
// unit cube. Cones that a symmetry of the integrand maps onto each other are taken once.
#pragma once

#include <memory>
#include <vector>

#include "algebra/polytope.hpp"
#include "methods/sectors/parametric.hpp"
#include "support/memory.hpp"

namespace dimreg::sectors {

struct Decomposition {
    struct Sector {
        std::vector<std::uint16_t> rays;
        double weight = 0; ///< its Jacobian, times the number of sectors that it stands for
    };

    [[nodiscard]] std::vector<Degrees> rays_of(const Sector& sector) const;

    std::vector<Support> supports;   ///< of U and F
    std::vector<Degrees> symmetries; ///< the permutations of the lines that change nothing
    std::vector<Degrees>
        rays; ///< without sectors, the scalings under which U and F are homogeneous
    std::vector<Sector> sectors; ///< none if the integral is scaleless
};

std::shared_ptr<const Decomposition> decompose(const Integrand& integrand, Memory& memory,
                                               Runner& runner);

/// The power of t that the integrand has along a ray, against dt / t.
Exponent exponent_along(const Degrees& ray, const Integrand& integrand);
/// The least degree of a polynomial along a ray.
int lowest_along(const Degrees& ray, const std::vector<Summand>& polynomial);

} // namespace dimreg::sectors
