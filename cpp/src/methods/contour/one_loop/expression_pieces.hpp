// The pieces of an integrand that is known as an expression.
#pragma once

#include <vector>

#include "dimreg/options.hpp"
#include "integrand/bound.hpp"
#include "methods/contour/one_loop/piece.hpp"
#include "support/parallel.hpp"

namespace dimreg {

/// Terms with the same denominators share their centres. Scaleless terms give no piece.
std::vector<Piece> pieces_of(Bound& integrand, const Options& options, Runner& runner);

} // namespace dimreg
