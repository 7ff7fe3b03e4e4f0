// The one place where a cause becomes `converged` and `reason`.
#pragma once

#include <string>

#include "dimreg/result.hpp"

namespace dimreg {

/// Whether a result with this cause has converged.
constexpr bool is_success(Cause cause) { return cause <= Cause::cancels; }
/// Whether the integral is known to be zero, exactly or to the rounding of its parts.
constexpr bool is_zero(Cause cause) { return cause == Cause::vanishes || cause == Cause::cancels; }

/// Sets `cause`, `converged` and `reason`. A method that knows more than the cause's usual
/// sentence says it in `reason`.
void pronounce(Result& result, Cause cause, std::string reason = {});

/// The largest error; infinite if any number of the series is not finite.
double error_of(const Series& series);
/// The same values with infinite errors, from eps^lowest on at least. What is not finite becomes 0.
Series without_bounds(const Series& series, int lowest);
/// Whether the error is no more than the rounding of a result in double: no method does better.
bool is_sharp(const Series& series);

} // namespace dimreg
