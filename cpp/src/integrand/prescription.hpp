// Follows an i0 that the user has written, through sums, products and powers. It matters for a
// linear line, and for a negative constant under a root or a logarithm. If it is lost on the way
// there, the integrand is refused.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "integrand/bound.hpp"

namespace dimreg {

enum class Side : std::uint8_t { none, plus, minus, lost };

/// The side after a multiplication with this number.
Side times(Side side, double factor);
/// The side of a sum.
Side merged(Side a, Side b);

struct Sided {
    Term term;
    Side side = Side::none;
};

/// A finished sum. The i0 of a quadratic line must be the causal one, and is then implied.
Sided checked_sum(const Bound& bound, const Sided& sum);

/// The factors beyond the end of `sides` have none.
Sided sided_product(Bound& bound, std::vector<Term> factors, std::span<const Side> sides);

Sided whole_power(Bound& bound, const Sided& base, double exponent);

/// +1 or -1 if the base is exp(+-i pi) times its negative, on which roots and logarithms then act
/// as they do without an i0. Otherwise 0.
int half_turns(const Bound& bound, const Sided& base);

} // namespace dimreg
