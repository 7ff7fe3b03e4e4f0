// A diagram with its numerator, and the two halves into which a line between two others cuts it.
// core/halves.hpp has the identity.
#pragma once

#include <array>
#include <optional>

#include "methods/flow/two_loop/moments.hpp"

namespace dimreg::flowing {

struct Piece {
    Diagram diagram;
    Moments moments;
};

/// The new line is the mean of two lines of one branch, with these positive weights.
struct Split {
    std::array<std::size_t, 2> lines{};
    std::array<Exact, 2> weights;
};

std::array<Piece, 2> halves_of(const Piece& piece, const Split& split);

/// Exactly on the threshold of two lines, G vanishes between them where the other branches are
/// negligible. The Newton polytope sees that only once the zero is a line. This is that split.
std::optional<Split> threshold_split(const Diagram& diagram);

} // namespace dimreg::flowing
