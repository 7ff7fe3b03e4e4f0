// A partition of unity that leaves each piece of the integrand with light lines at one centre.
//
// A line is light if its mass is small against its distance from a centre. Light lines are in
// conflict if no centre lies on all of them. Inserting 1 = sum D / sum D over a conflict lowers
// one of their powers in each term, and the sum in the denominator acts as a massive line.
#pragma once

#include <cstddef>
#include <vector>

#include "methods/contour/two_loop/placement.hpp"

namespace dimreg::two_loops {

/// The lines, by index, whose sum divides.
using Conflict = std::vector<std::size_t>;

/// multiplicity * product of lines / product of sums over conflicts.
struct Share {
    double multiplicity = 1;
    std::vector<std::size_t> lines;  ///< with repeats
    std::vector<Conflict> conflicts; ///< with repeats
};

/// The integrand times the sum of the shares.
struct Piece {
    Centre centre;
    std::vector<Share> shares;
    /// The singularities in the length of a momentum, other than 0, lie between these.
    double smallest = 1;
    double largest = 1;
};

std::vector<Piece> partition(const Branches& branches, const Placement& placement);

} // namespace dimreg::two_loops
