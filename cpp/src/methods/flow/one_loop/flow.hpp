// One-loop integrals of polynomials over quadratic lines, at any kinematics and to any order.
//
// Method A makes the integral a Mellin transform in a shift m^2 -> m^2 + t of all masses. Here t
// runs along a complex ray, and the dependence on it follows from one first-order differential
// equation. No Gram matrix is inverted. Digits are lost where a determinant of Y is nearly zero
// and lines are raised; the error estimate sees that, and the precision rises until it is cured.
#pragma once

#include <optional>
#include <string>

#include "accuracy/context.hpp"
#include "dimreg/result.hpp"
#include "integrand/bound.hpp"

namespace dimreg {

/// Throws an InputError that names what the flow cannot take.
Result flow(Bound& integrand, Context& context);

/// The same within about a second, converged or not. If the flow does not apply it returns nothing,
/// and says why in `obstacle`.
std::optional<Result> try_flow(Bound& integrand, Context& context, std::string* obstacle = nullptr);

} // namespace dimreg
