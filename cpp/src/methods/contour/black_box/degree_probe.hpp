// Finds the power with which a black box starts where momenta shrink or grow.
//
// A slope would miss a small admixture of a more divergent term. Here a discrete Fourier transform
// on ever smaller circles gives the Laurent coefficients themselves, and each circle magnifies
// the lower powers. The coefficients must die out and agree between the circles, or the black box
// is not a polynomial over its lines.
#pragma once

#include <optional>

#include "methods/contour/two_loop/wedge.hpp"
#include "support/parallel.hpp"

namespace dimreg::two_loops {

/// The lowest power of one variable of a regime in any output of `wedge.complex`; it may be
/// half-integer. None if all outputs vanish.
std::optional<double> probe_lead(const Wedge& wedge, const std::array<Scaling, 2>& regime,
                                 std::size_t axis, Runner& runner);

} // namespace dimreg::two_loops
