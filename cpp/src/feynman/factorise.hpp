// Terms that are products of integrands with fewer loops, in some routing.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "integrand/bound.hpp"

namespace dimreg {

struct Product {
    /// In its root, the loop momenta of the graph stand for those of the basis.
    struct Part {
        Term root;
        std::vector<std::size_t> loops; ///< which of them it depends on
        friend bool operator==(const Part&, const Part&) = default;
    };

    std::vector<Routing> basis; ///< the new loop momenta in terms of the user's
    double determinant = 1;     ///< of the basis, without its sign
    std::vector<Part> factors;  ///< none if a loop integrates a constant, which gives zero
};

/// Nothing if the term couples all its loops.
std::optional<Product> factorise(Bound& integrand, const Term& term);

/// One factor as an integrand of its own.
Bound factor_of(const Bound& integrand, const Product& product, std::size_t index);

} // namespace dimreg
