// An exponential or a high power has no tails to speak of, so a rule that is too coarse sees
// nothing of a thin sheet or cone in which it peaks.
#pragma once

#include "dimreg/options.hpp"
#include "integrand/graph.hpp"
#include "methods/contour/one_loop/piece.hpp"

namespace dimreg {

/// Fills in the sheets of a piece, whose integrand without its share is `root`. Lines and Gaussians
/// in the whole loop momentum are left to the partition. Throws InputError for an exponential that
/// is too thin to resolve.
void find_sheets(const Graph& graph, const Term& root, const Options& options, Piece& piece);

} // namespace dimreg
