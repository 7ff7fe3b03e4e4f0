// One-loop integrals as sums over a simplex. With Euclidean lines (k + q_i)^2 + m_i^2,
//
//     Y_ij = (m_i^2 + m_j^2 + (q_i - q_j)^2) / 2,     F = x.Y.x,
//     V(nu, j) = Gamma(s) int w F^-s,                 w = prod x_i^(nu_i - 1) / (nu_i - 1)!,
//
// where s = j + eps in an even dimension and j + 1/2 + eps in an odd one. The integral runs over
// the simplex of the lines with nu_i > 0, the face of nu. The level of nu is the sum of its parts.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/objection.hpp"
#include "support/wide.hpp"

namespace dimreg::flowing {

inline constexpr std::size_t max_lines = 8;       ///< of one term
inline constexpr int max_power = 60;              ///< the summed powers of a term's lines
inline constexpr int max_rank = 40;               ///< powers of k in a numerator
inline constexpr std::size_t max_nodes = 200'000; ///< distinct nu, or (nu, j), of one loop

/// The multi-index nu, one byte per line.
using Powers = std::uint64_t;
/// A set of lines, one bit each.
using Mask = unsigned;

constexpr Powers one_power(std::size_t line) { return Powers{1} << (8 * line); }
constexpr int power_of(Powers nu, std::size_t line) {
    return static_cast<int>((nu >> (8 * line)) & 0xffU);
}
constexpr Mask bit(std::size_t line) { return 1U << line; }
constexpr bool has(Mask mask, std::size_t line) { return (mask & bit(line)) != 0; }

constexpr Mask face_of(Powers nu) {
    Mask mask = 0;
    for (std::size_t i = 0; i < max_lines; ++i) {
        mask |= power_of(nu, i) > 0 ? bit(i) : 0;
    }
    return mask;
}

/// The product collects the sum of all bytes in the highest one.
constexpr int level_of(Powers nu) { return static_cast<int>((nu * 0x0101010101010101U) >> 56U); }

/// How far a coefficient may be off, over the size of the terms that made it.
inline constexpr double coefficient_rounding = 0x1p-101;

/// coefficient * eps^eps * V(nu, j), as a part of one output.
struct Share {
    Powers nu = 0;
    int j = 0;
    int eps = 0;
    Wide coefficient;
    double size = 0; ///< the summed size of the terms that made the coefficient
    std::size_t output = 0;
};

/// Adds up the shares of equal V, so that what cancels exactly is never computed.
void merge_shares(std::vector<Share>& shares);

/// Up to `max_lines` lines, and what is wanted of them.
struct Loop {
    using Pair = std::array<std::size_t, 2>;

    std::size_t lines = 0;
    std::vector<Wide> cayley; ///< Y_ij at [i * lines + j]
    /// Y as it may also have been meant, if the input is too coarse to tell. Normally empty.
    std::vector<Wide> rival;
    /// The pairs with Y_ij = -m_i m_j, which each precision must work out for itself.
    std::vector<Pair> thresholds;
    /// The pairs whose invariant was given as a number that misses the threshold by rounding.
    std::vector<Pair> near_thresholds;
    /// The most that an invariant was moved onto a shell, over the largest invariant.
    double slack = 0;
    std::vector<Share> shares;
};

struct Problem {
    std::vector<Loop> loops;
    std::size_t outputs = 1;
};

} // namespace dimreg::flowing
