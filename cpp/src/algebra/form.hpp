// Polynomials in three variables with exact coefficients.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "support/exact.hpp"

namespace dimreg {

struct Form {
    using Degrees = std::array<int, 3>;

    static Form monomial(Degrees degrees, Exact coefficient = Exact(1.0));

    [[nodiscard]] bool is_zero() const { return terms.empty(); }
    /// Nothing if there is a remainder. The last term of the divisor must have the coefficient 1.
    [[nodiscard]] std::optional<Form> over(const Form& divisor) const;

    friend Form operator+(Form a, const Form& b);
    friend Form operator-(Form a, const Form& b);
    friend Form operator*(const Form& a, const Form& b);
    friend Form operator*(const Form& a, const Exact& b) { return a * monomial({}, b); }

    std::map<Degrees, Exact> terms; ///< none is zero
};

} // namespace dimreg
