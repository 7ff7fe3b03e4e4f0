// At one loop, cancels what it can of each numerator against the term's own lines. This trades a
// term of high rank for several with fewer lines and lower rank, which need far fewer nodes. Those
// terms cancel each other where masses dwarf momenta, so the result is only a shortcut to try
// first.
#pragma once

#include "feynman/expand.hpp"

namespace dimreg {

bool can_cancel(const Expanded& terms);
void cancel_lines(Expanded& terms, const Externals& externals, Algebra& algebra);

} // namespace dimreg
