// Places a black box: the smallest span that it is seen to depend on, and its peaks.
#pragma once

#include <vector>

#include "dimreg/black_box.hpp"
#include "methods/contour/one_loop/anchors.hpp"
#include "methods/contour/one_loop/centres.hpp"

namespace dimreg {

struct BlackBoxFrame {
    Placement placement;
    std::vector<Peak> peaks;                ///< one per line, then one for the radii
    std::vector<std::vector<Wide>> offsets; ///< of each line
    std::vector<Wide> masses;               ///< squared, of each line
    bool mirrored = false;                  ///< whether it has a part odd in the fifth component
};

/// Throws InputError if a line vanishes on every contour.
BlackBoxFrame place_black_box(const BlackBox& black_box, const Options& options);

} // namespace dimreg
