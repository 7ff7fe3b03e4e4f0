// An exponential has no tails, so a rule that is too coarse sees nothing of a thin sheet.
#pragma once

#include "integrand/graph.hpp"
#include "methods/one_loop/piece.hpp"

namespace dimreg {

/// The smallest angle within which an exponential of `root` makes a peak that matters; infinite
/// if there is none. Gaussians in the whole loop momentum are left to the partition.
double sheet_angle(const Graph& graph, const Term& root, const Piece& piece, int dim);

} // namespace dimreg
