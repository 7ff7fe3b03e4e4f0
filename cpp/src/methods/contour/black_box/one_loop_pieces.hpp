// The pieces of a black box. Its degrees of divergence are read off its values, and what the
// rules at the ends assume is tested far beyond the radii that it declares.
#pragma once

#include <vector>

#include "dimreg/black_box.hpp"
#include "methods/contour/one_loop/piece.hpp"

namespace dimreg {

struct BlackBoxPieces {
    std::vector<Piece> pieces; ///< they refer to the black box
    bool mirrored = false;     ///< whether it has a part odd in the fifth component
};

BlackBoxPieces pieces_of(const BlackBox& black_box, const Options& options);

} // namespace dimreg
