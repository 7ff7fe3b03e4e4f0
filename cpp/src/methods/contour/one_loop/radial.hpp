// The radial integral of rho^(dimension - 1 - 2 eps) f, in the paper's three parts: the small
// circle C, the real segment A as Gauss panels in log rho, and the large circle B.
#pragma once

#include <vector>

#include "methods/contour/one_loop/piece.hpp"
#include "quadrature/patch.hpp"
#include "rules/rule.hpp"

namespace dimreg {

/// A panel from `low` to `high`, or else all that lies beyond an end.
struct Interval {
    double low = 0;
    double high = 0;
    const End* end = nullptr;
    double dimension = 4;

    [[nodiscard]] Axis axis() const;
    /// The first power of eps in the weights.
    [[nodiscard]] int lowest() const;
    [[nodiscard]] Rule rule(int n, int terms) const;
    /// For a panel: the rule for cubature at u in [0, 1].
    [[nodiscard]] Rule density(double u, int terms) const;
};

/// The intervals of a piece, from rho = 0 outwards. Panels also end at the radii in `breaks`.
/// They refer to the piece.
std::vector<Interval> intervals_of(const Piece& piece, int dim, std::vector<double> breaks);

} // namespace dimreg
