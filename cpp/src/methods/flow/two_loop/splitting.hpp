// Finds the contour of a diagram, or of the halves into which it had better be split.
//
// Two curves with opposite normals can run side by side or touch. They then pinch the plane
// although the integral is regular, since their stationary points lie far apart. A split between
// those points gives each curve to another half. It may also bring new curves, so the whole and its
// splits have a race: whichever has the fewest cells so far is refined further, until one is done.
#pragma once

#include <memory>
#include <vector>

#include "methods/flow/two_loop/deformation.hpp"
#include "methods/flow/two_loop/piece.hpp"
#include "support/memory.hpp"

namespace dimreg::flowing {

struct Surveyed {
    Piece piece;
    std::shared_ptr<const Landscape> landscape;
    Deformation contour;
};

/// They add up to the piece. In the second route of a check it is split in any case, if it can be.
std::vector<Surveyed> surveyed(const Piece& piece, const Context& context, Memory& memory);

} // namespace dimreg::flowing
