// One fraction in Feynman parameters. With nu the summed powers of its lines and s = nu - L d / 2,
//
//     I = prefactor(eps) int prod x_i^(nu_i) dx_i / x_i  P(x, eps) U^(s - d/2 - rank) (F - i0)^-s,
//
// over the projective space of the x. P holds the numerator.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "accuracy/context.hpp"
#include "feynman/expand.hpp"
#include "rules/axis.hpp"

namespace dimreg::sectors {

inline constexpr std::size_t max_lines = 14;

/// One number per Feynman parameter, or per variable of a sector.
using Degrees = std::array<int, max_lines>;

struct Summand {
    Degrees degrees{};
    int eps = 0;
    Complex coefficient;

    friend bool operator==(const Summand&, const Summand&) = default;
};

/// All that an evaluation needs. The x are scaled so that the coefficients are near 1.
struct Integrand {
    std::vector<Exponent> powers;                    ///< of each x
    std::array<std::vector<Summand>, 3> polynomials; ///< U, F and P, each sorted by its degrees
    std::array<Exponent, 2> exponents;               ///< of U and F
    double slope = 0; ///< it is multiplied by exp(slope eps), which holds the units and mu

    [[nodiscard]] std::size_t lines() const { return powers.size(); }
};

struct Parametric {
    Integrand integrand;

    Series prefactor;          ///< in the standard convention
    std::vector<NodeId> lines; ///< for messages
    bool ambiguous = false;    ///< whether the input may have meant another mass shell
};

/// Sums of powers such as 1/3 + 2/3 decide the poles, so their rounding must go.
inline double whole_if_near(double x) {
    return std::abs(x - std::round(x)) < 1e-12 ? std::round(x) + 0.0 : x;
}

/// Nothing if the numerator averages to zero. F is empty if the lines have no scale at all.
std::optional<Parametric> parametrised(const Fractions::value_type& fraction, const Expanded& terms,
                                       const Bound& integrand, const Options& options,
                                       Algebra& algebra);

} // namespace dimreg::sectors
