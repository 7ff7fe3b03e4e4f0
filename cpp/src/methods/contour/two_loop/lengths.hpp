// The lengths a < b of the two momenta of a wedge, as three unit squares (x, y). On each, the
// integrand is a power of x times a power of y times an analytic function.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "quadrature/patch.hpp"
#include "rules/rule.hpp"

namespace dimreg::two_loops {

/// The powers of one variable in a^2 and b^2.
struct Scaling {
    int a = 0;
    int b = 0;

    /// How many loop momenta shrink with the variable, or grow if negative.
    [[nodiscard]] int loops() const { return a + b; }
};

/// The scalings of x and y for a < b < 1, for a < 1 < b and for 1 < a < b.
inline constexpr std::array<std::array<Scaling, 2>, 3> regimes = {
    {{{{1, 1}, {1, 0}}}, {{{1, 0}, {0, -1}}}, {{{-1, -1}, {0, -1}}}}};

/// One stretch of the integral of x^(loops d / 2 - 1) F(x) over [0, 1].
struct Interval {
    enum class Kind : std::uint8_t {
        head,   ///< [0, high] with real nodes
        circle, ///< [0, high] from the Taylor coefficients on |x| = high
        panel,  ///< [low, high]
    };

    Kind kind = Kind::head;
    Scaling scaling;
    int dim = 4;
    double lead = 0; ///< F is x^lead times an analytic function
    double low = 0;
    double high = 1;
    double withheld = 0; ///< the integrand is given as F / x^withheld

    [[nodiscard]] Axis axis() const;
    /// By how much the terms of a circle exceed the integrand at the nearest scale, `knee` or 1.
    [[nodiscard]] double amplification(double knee) const;
    /// The first power of eps in the weights.
    [[nodiscard]] int lowest() const;
    [[nodiscard]] Rule rule(int size, int terms) const;
};

/// The radius in x within which F has no singularity, with a margin for a circle. `knee` is the
/// square of the smallest scale, in units of the largest.
double safe_radius(Scaling scaling, double knee);

/// An interval of x and one of y.
using IntervalPair = std::array<Interval, 2>;

/// What decides how a regime is divided.
struct Division {
    int dim = 4;
    std::array<double, 2> leads{};
    double knee = 1;
    bool circles = true; ///< whether F can be evaluated at complex x and y
    double rtol = 0;     ///< circles grow until their rounding allows it
};

/// Covers the unit square of a regime.
std::vector<IntervalPair> interval_pairs(std::size_t regime, const Division& division);

} // namespace dimreg::two_loops
