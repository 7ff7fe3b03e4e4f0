// Factors that depend on eps alone, such as 1 / (d - 3), Gamma(1 + eps) or x^eps. No method needs
// to know them: each becomes a polynomial, long enough for the order that is wanted.
#pragma once

#include "dimreg/options.hpp"
#include "integrand/bound.hpp"

namespace dimreg {

/// Leaves an integrand that is polynomial in eps, but for the powers of its lines. It is the old
/// one times eps^`eps_poles`.
void expand_eps_factors(Bound& bound, const Options& options);

/// At one loop, replaces each term log(line) by a tadpole, which has the same integral.
void integrate_logarithms(Bound& bound, int dim);

} // namespace dimreg
