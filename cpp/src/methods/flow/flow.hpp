// Integrals of polynomials over quadratic lines, at any kinematics and to any order.
//
// Method A makes the integral a Mellin transform in a shift m^2 -> m^2 + t of all masses. Here t
// runs along a complex ray, and the dependence on it follows from one first-order differential
// equation. No Gram matrix is inverted. Digits are lost where a determinant of Y is nearly zero
// and lines are raised; the error estimate sees that, and the precision rises until it is cured.
#pragma once

#include <optional>

#include "accuracy/job.hpp"
#include "feynman/analysis.hpp"
#include "support/memory.hpp"
#include "support/objection.hpp"

namespace dimreg {

std::optional<Objection> flow_objection(const Analysis& analysis);
/// The families. It throws an Objection to masses off the physical sheet, and to excessive size.
JobPtr flow(const SharedAnalysis& analysis, const Context& context, Memory& memory);

} // namespace dimreg
