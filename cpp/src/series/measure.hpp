// The methods work in the standard convention, with d = dim - 2 eps and mu = 1.
#pragma once

#include "dimreg/convention.hpp"

namespace dimreg {

/// A convention's own eps in units of the standard one.
double eps_ratio(Convention convention);

/// A series in the standard convention, in the normalisation that the user asked for.
Series from_standard(const Series& series, const Normalisation& to);

} // namespace dimreg
