// Looks along a few rays for what a black box has not declared, and a coarse rule would miss.
#pragma once

#include "dimreg/options.hpp"
#include "methods/contour/one_loop/piece.hpp"

namespace dimreg {

/// Gives a thin shell its panels, and a narrow peak a finer first rule. Throws InputError for a
/// pole, and for a peak that is too narrow or lies beyond an end. `level` is the size of
/// rho^dim |f| against which a peak matters.
void scan_between_ends(Piece& piece, double level, const Options& options);

/// Throws InputError if the black box changes its power so far beyond an end that the end's own
/// check does not see it, and where that matters. It is not read below the radius `least`.
void scan_beyond(const Piece& piece, const End& end, double least, const Options& options);

} // namespace dimreg
