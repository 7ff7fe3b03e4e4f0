// Expansions in eps of a few functions. Each has `terms` coefficients, from its leading one.
#pragma once

#include "dimreg/series.hpp"

namespace dimreg {

/// a + b eps.
Series linear_series(double a, double b, int terms);
/// exp(slope eps).
Series exp_series(Complex slope, int terms);
/// Gamma(a + b eps), with a pole where a = 0, -1, ...
Series gamma_series(double a, double b, int terms);

} // namespace dimreg
