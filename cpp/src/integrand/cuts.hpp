// Roots and logarithms, on the side of their cuts that the i0 of the lines gives.
#pragma once

#include "integrand/bound.hpp"

namespace dimreg {

/// A fractional power. It goes to each line of a product where that keeps the branch.
Term root(Bound& bound, const Term& base, double exponent);

/// It stays one logarithm, since that of a ratio may fall off where those of its lines do not.
Term logarithm(Bound& bound, const Term& argument);

} // namespace dimreg
