// Splits a two-loop integrand into the terms that are integrated one by one.
#pragma once

#include <array>
#include <vector>

#include "feynman/branches.hpp"
#include "integrand/bound.hpp"

namespace dimreg::two_loops {

/// Terms that share their lines: a polynomial over powers of these.
struct Family {
    Term root;
    std::vector<Propagator> propagators;
};

/// A term that is a function of one combination of the loop momenta times one of another.
struct Factorised {
    std::array<Term, 2> roots;
    std::array<Routing, 2> routings;
};

/// Scaleless terms that one loop momentum enters only polynomially are left out.
struct Split {
    std::vector<Family> families;
    std::vector<Factorised> products;
};

/// Refuses a term that neither factorises nor is a polynomial over lines.
Split split_terms(Bound& integrand);

/// One factor of a product as a one-loop integrand.
Bound one_loop_factor(const Bound& integrand, const Term& root, const Routing& routing);

} // namespace dimreg::two_loops
