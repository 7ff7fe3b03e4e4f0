// The facets of the Newton polytope of a product of polynomials, which is the Minkowski sum of
// theirs. They are found by the double description method (Fukuda and Prodon, 1996) as the extreme
// rays of the cone of all (r, h) with r.v >= h_k for each exponent v of polynomial k.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "support/bits.hpp"

namespace dimreg {

using Exponents = std::vector<std::int64_t>;
/// The exponents of the monomials of one polynomial.
using Support = std::vector<Exponents>;

struct Polytope {
    /// A set of the monomials of all the polynomials.
    using Points = Bits;

    struct Facet {
        Exponents normal; ///< it points inwards, and is fixed only up to the directions of `flat`
        Exponents lowest; ///< per polynomial: the least normal . v
        Points points;    ///< the monomials that have it
    };

    /// No support may be empty. `tick` is called now and then.
    explicit Polytope(std::span<const Support> supports, const std::function<void()>& tick = [] {});

    /// Whether the facets that have these points in common meet.
    [[nodiscard]] bool is_face(const Points& points) const;

    std::vector<Facet> facets;
    std::vector<Exponents> flat; ///< a basis of the directions in which the polytope has no extent

  private:
    std::vector<Points> owned_; ///< by each polynomial
};

} // namespace dimreg
