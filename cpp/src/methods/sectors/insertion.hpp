// Two massless lines in parallel are one line with another power.
//
// U and F then have the form (x_a + x_b) A + x_a x_b B. With x_a = x / w and x_b = x / (1 - w), the
// integral over w is a Beta function. That saves a variable, and the power divergences in it, whose
// subtraction would cost many digits if the lines are raised.
#pragma once

#include "methods/sectors/parametric.hpp"

namespace dimreg::sectors {

/// Merges every such pair on which the numerator does not depend. `terms` is the length of the
/// series of the prefactor. Returns the factor that this takes out.
Series merge_insertions(Parametric& parametric, int terms);

} // namespace dimreg::sectors
