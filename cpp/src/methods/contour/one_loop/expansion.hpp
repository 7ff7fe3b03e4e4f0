// Truncated sums of real powers of a small quantity z, for power counting.
#pragma once

#include <limits>
#include <vector>

#include "dimreg/series.hpp"

namespace dimreg {

/// Exponents that differ by less than this are equal.
inline constexpr double exponent_rounding = 1e-9;

struct Expansion {
    struct Monomial {
        double exponent;
        Complex coefficient;
    };

    /// Collects equal powers, drops those that cancel, and keeps the first few.
    static Expansion from(std::vector<Monomial> terms,
                          double known = std::numeric_limits<double>::infinity());

    /// No lower power of z occurs.
    [[nodiscard]] double first() const { return terms.empty() ? known : terms[0].exponent; }

    std::vector<Monomial> terms;                            ///< ascending, none zero
    double known = std::numeric_limits<double>::infinity(); ///< the first power that is unknown
};

Expansion operator+(const Expansion& a, const Expansion& b);
Expansion operator*(const Expansion& a, const Expansion& b);
Expansion operator*(const Expansion& a, Complex factor);
/// Needs a known leading term, unless the exponent is a positive integer.
Expansion pow(const Expansion& a, double exponent);
/// Needs first() >= 0 and known > 0.
Expansion exp(const Expansion& a);
/// Needs a constant leading term.
Expansion log(const Expansion& a);

} // namespace dimreg
