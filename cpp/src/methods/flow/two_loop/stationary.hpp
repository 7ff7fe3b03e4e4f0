// The stationary point c / g of G on each face, and its value delta / g, as polynomials in the
// branch parameters. They are found once and exactly. That decides for all X together which of them
// vanish, and avoids the cancellation between Z and the smallest X_b.
#pragma once

#include <optional>
#include <vector>

#include "methods/flow/core/face.hpp"
#include "methods/flow/two_loop/diagram.hpp"
#include "methods/flow/two_loop/monomials.hpp"

namespace dimreg::flowing {

struct Stationary {
    Mask lines = 0;
    Outline outline;
    Sum g;
    Sum delta;
    std::vector<std::pair<std::size_t, Sum>> c; ///< by line, for the children
    std::vector<std::size_t> corners;           ///< of the diagram that it has
    std::array<double, 3> steps{};              ///< per branch, the largest |(q_i - q_k)^2|
    /// Whether the point can lie inside the face, and be a threshold there.
    bool can_pinch = false;
    /// The lines without which G can vanish on the facet for all X. The point may enter there.
    Mask doors = 0;
};

class StationaryPoints {
  public:
    /// The polynomials go into `monomials`.
    StationaryPoints(const Diagram& diagram, Monomials& monomials);

    const Stationary& operator[](Mask lines) const { return all[places_[lines]]; }

    std::vector<Stationary> all; ///< the corners first, in their order
    /// The logarithm of the widest ratio of two coefficients of one delta. No scale lies deeper.
    double spread = 0;

  private:
    std::vector<std::size_t> places_; ///< by set of lines
};

} // namespace dimreg::flowing
