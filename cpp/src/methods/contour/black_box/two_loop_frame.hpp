// The lines of a two-loop black box, and the external directions that it is seen to depend on.
#pragma once

#include "accuracy/context.hpp"
#include "dimreg/black_box.hpp"
#include "methods/contour/two_loop/placement.hpp"

namespace dimreg::two_loops {

/// The components of a loop momentum that a black box receives, and those that external vectors
/// have.
inline constexpr std::size_t black_box_components = std::tuple_size_v<SixVector>;
inline constexpr std::size_t external_components = std::tuple_size_v<FourVector>;

/// The externals are the four unit vectors, so that a momentum is its own components.
struct BlackBoxLines {
    Branches branches;
    Placement placement;
    bool scaleless = false;
};

BlackBoxLines place_lines(const BlackBox& black_box, Context& context);

} // namespace dimreg::two_loops
