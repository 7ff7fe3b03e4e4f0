// An integrand as a sum of polynomials over products of lines.
#pragma once

#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "algebra/polynomial.hpp"
#include "integrand/bound.hpp"
#include "methods/flow/one_loop/cayley.hpp"

namespace dimreg::flowing {

// The variables of a numerator: eps, k.k, then k.v for each of `Terms::vectors`.
inline constexpr std::size_t square_variable = 1;
inline constexpr std::size_t first_vector = 2;

/// (k + shift)^2 + mass2.
struct Propagator {
    Momentum shift;
    Given mass2;
};

/// Indices of lines in ascending order, each with its positive power.
using Denominator = std::vector<std::pair<std::size_t, int>>;
using Fractions = std::map<Denominator, Polynomial>;

struct Terms {
    std::vector<Propagator> lines; ///< no two are equal, even to rounding
    std::vector<Momentum> vectors;
    bool vectors_are_externals = true;
    Fractions fractions;
};

/// Declines, naming the culprit, if the integrand is not of this form or exceeds a limit.
Terms find_terms(const Bound& integrand, Algebra& algebra);

} // namespace dimreg::flowing
