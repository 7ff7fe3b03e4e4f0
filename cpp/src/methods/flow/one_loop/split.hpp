// The second route of a check at one loop: each simplex is cut in two, as core/halves.hpp says.
// The halves have other singular points than the whole, and so another ray.
#pragma once

#include "methods/flow/one_loop/problem.hpp"

namespace dimreg::flowing {

Problem with_split_lines(const Problem& problem);

} // namespace dimreg::flowing
