// Tests whether a frame explains a black box, by reflecting the loop momenta in planes that contain
// the frame.
#pragma once

#include <span>

#include "dimreg/black_box.hpp"
#include "kinematics/frame.hpp"

namespace dimreg {

struct Symmetry {
    bool odd = false;       ///< whether it has a part that is odd in the last component
    bool explained = false; ///< whether no reflection changes the even part
    std::size_t evaluations = 0;
};

/// The externals of the frame must be the four unit vectors. The points lie at about `radii` from
/// `centres`, one for each loop.
Symmetry test_symmetry(const BlackBox& black_box, const Frame& frame, Metric metric,
                       std::span<const Momentum> centres, std::span<const double> radii);

/// Components as a combination of the four unit vectors.
Momentum from_components(const FourVector& vector, double divisor = 1);
Momentum unit_vector(std::size_t mu);

} // namespace dimreg
