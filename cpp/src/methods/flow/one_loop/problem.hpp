// One-loop integrals as sums of the core's V(nu, j) over one simplex. With Euclidean lines
// (k + q_i)^2 + m_i^2, the form is F = x.Y.x with Y_ij = (m_i^2 + m_j^2 + (q_i - q_j)^2) / 2.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "methods/flow/core/simplices.hpp"
#include "support/exact.hpp"
#include "support/objection.hpp"

namespace dimreg::flowing {

inline constexpr std::size_t max_loop_lines = 8;

/// How far a coefficient may be off, over the size of the terms that made it.
inline constexpr double coefficient_rounding = 0x1p-101;

/// coefficient * eps^eps * V(nu, j), as a part of one output.
struct Share {
    Powers nu = {};
    int j = 0;
    int eps = 0;
    Wide coefficient;
    double size = 0; ///< the summed size of the terms that made the coefficient
    std::size_t output = 0;
};

/// Adds up the shares of equal V, so that what cancels exactly is never computed.
void merge_shares(std::vector<Share>& shares);

/// The lines of one polygon, and what is wanted of them.
struct Polygon {
    using Matrix = std::vector<Exact>; ///< Y_ij at [i * lines + j]

    std::size_t lines = 0;
    Matrix cayley;
    /// Y as it may also have been meant, where the input is too coarse to tell. Normally empty.
    Matrix on_shell;
    Matrix on_threshold;
    /// The most that an invariant was moved onto a shell, over the largest invariant.
    double slack = 0;
    std::vector<Share> shares;
};

struct Problem {
    std::vector<Polygon> polygons;
    std::size_t outputs = 1;
};

} // namespace dimreg::flowing
