// Places the contour of the loop momenta so that no line vanishes on it, other than a massless
// one at a single point.
//
// A timelike momentum has imaginary coordinates. The line (k - P)^2 + m^2 then stays away from
// zero as long as |Im(k - P)| < Re m. The imaginary parts that meet this for all lines form a
// convex set, over which the integral does not change. It is empty from the threshold on.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

#include "feynman/branches.hpp"
#include "kinematics/frame.hpp"

namespace dimreg::two_loops {

/// Real coordinates in a frame.
using Point = std::vector<DoubleDouble>;
/// One point per branch. They add up to zero.
using Centre = std::array<Point, branch_count>;

/// A line as seen from the contour: (real k_branch - point - i lift)^2 + mass2.
struct Pole {
    std::size_t branch = 0;
    Point point;
    Point lift;
    std::complex<double> mass2;

    [[nodiscard]] bool is_massless() const { return mass2 == 0.0; }
    [[nodiscard]] double mass() const { return std::sqrt(mass2).real(); }
};

struct Placement {
    Frame frame;
    Centre imaginary;        ///< the imaginary part of each branch's momentum
    std::vector<Pole> poles; ///< one per line
    double misfit = 0;       ///< the largest `misfit_of` of a cut
};

/// `vectors` is what the integrand depends on besides the points of its lines. Refuses kinematics
/// for which there is no such contour.
Placement place_contour(const Branches& branches, const Externals& externals,
                        std::vector<Momentum> vectors);

/// Draws the momentum of one branch to a point. An infinite weight pins it there.
struct Pull {
    std::size_t branch = 0;
    Point point;
    double weight = 0;
};
/// The centre with the least weighted sum of squared distances.
Centre equilibrium(const std::vector<Pull>& pulls, std::size_t span_dim);

/// a + factor b.
Point moved(Point a, DoubleDouble factor, const Point& b);
double inner(const Point& a, const Point& b);
double length(const Point& a);
double distance(const Point& a, const Point& b);

} // namespace dimreg::two_loops
