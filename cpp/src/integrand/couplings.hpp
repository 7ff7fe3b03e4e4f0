#pragma once

#include "integrand/bound.hpp"

namespace dimreg {

/// Throws an InputError that names a missing product, if the integral depends on one. It depends on
/// u . v if both can meet a loop momentum in one term, so k.e over some lines does not need e . e.
void require_couplings(const Bound& bound);

} // namespace dimreg
