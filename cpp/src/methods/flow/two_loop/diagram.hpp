// One set of two-loop lines (k_b + q_i)^2 + m_i^2 on three branches, with k_0 + k_1 + k_2 = 0.
//
// Give line i the Feynman parameter X_b y_i, where the y of each branch add up to 1. Then
//
//     U = X_0 X_1 + X_1 X_2 + X_2 X_0,       Z = X_0 X_1 X_2 / U,
//     G = sum_b X_b y.Y_b.y + Z (sum_i y_i q_i)^2,
//     I = int d log X_0 d log X_1  prod X_b^(n_b)  U^(-d/2)  V(nu, n - dim),
//
// where Y_b is the one-loop matrix of a branch and n_b the sum of its powers. V is the core's
// integral of G^-s over the three simplices, with 2 eps for eps. The representation is that of
// Huang, Huang and Ma, arXiv:2412.21053.
#pragma once

#include <array>
#include <vector>

#include "algebra/form.hpp"
#include "feynman/branches.hpp"
#include "feynman/expand.hpp"
#include "methods/flow/core/simplices.hpp"

namespace dimreg::flowing {

struct Diagram {
    /// `chosen` are indices of the lines of `terms`. Declines masses and invariants off the
    /// physical sheet, and scales too far apart.
    Diagram(const std::vector<std::size_t>& chosen, const Expanded& terms, const Bound& integrand);

    [[nodiscard]] std::size_t size() const { return lines.size(); }
    [[nodiscard]] std::size_t branch(std::size_t line) const { return branches.lines[line].branch; }
    /// q_i . q_k
    [[nodiscard]] const Exact& dot(std::size_t i, std::size_t k) const {
        return shifts[i * size() + k];
    }
    /// (q_i - q_k)^2 for two lines of one branch.
    [[nodiscard]] Exact step(std::size_t i, std::size_t k) const;
    /// The square of the momentum through one line of each branch.
    [[nodiscard]] Exact through(const std::array<std::size_t, 3>& cut) const;

    std::vector<std::size_t> lines;
    Branches branches;
    std::vector<Mask> simplices; ///< the lines of each branch; the third may have none
    std::vector<std::array<std::size_t, 3>> corners; ///< each choice of one line per branch
    int exponent = 0;         ///< the masses and the shifts are squared in units of 2^exponent
    DoubleDouble stretch = 1; ///< and then multiplied by this, after a split
    std::vector<Exact> masses;
    std::vector<Exact> shifts;
    std::vector<Wide> products; ///< of the external vectors, on shell and in the user's units
    bool ambiguous = false;     ///< whether the input may have meant another mass shell
};

/// X_b to a power.
Form parameter(std::size_t branch, int power = 1);
/// U
Form first_symanzik();

} // namespace dimreg::flowing
