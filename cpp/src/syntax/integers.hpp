// The long integers of computer algebra. Terms with such coefficients cancel each other, so they
// keep as many digits as the constants of an integrand have.
#pragma once

#include <string_view>

#include "support/wide.hpp"

namespace dimreg {

/// The quotient of two strings of digits, either of which may be past the range of a double. It is
/// not finite if it is out of that range itself.
DoubleDouble quotient_of(std::string_view numerator, std::string_view denominator);

} // namespace dimreg
