// The flow at one loop, from the families of an integrand.
#pragma once

#include "accuracy/context.hpp"
#include "feynman/analysis.hpp"
#include "support/memory.hpp"

namespace dimreg::flowing {

Result one_loop(const Analysis& analysis, Patience patience, Context& context, Memory& memory);

} // namespace dimreg::flowing
