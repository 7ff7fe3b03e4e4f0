// Families multiplied out, as a sum of polynomials over products of lines.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "algebra/polynomial.hpp"
#include "feynman/analysis.hpp"

namespace dimreg {

/// Indices of lines in ascending order, each with its positive power.
using Denominator = std::vector<std::pair<std::size_t, int>>;
using Fractions = std::map<Denominator, Polynomial>;

int summed_powers(const Denominator& denominator);
/// With one power less of the line at `index`.
Denominator lowered(Denominator denominator, std::size_t index);

/// Variable 0 of a numerator is eps. The others are those of `Bound`, with `vectors` in the place
/// of the external vectors.
struct Expanded {
    std::vector<Line> lines;   ///< no two are equal, even to rounding
    std::vector<Given> masses; ///< squared, of each line
    /// Per line, the a and b of the power a + b eps that it has for each of its counts in a
    /// denominator. A line stands once for each such power.
    std::vector<std::array<double, 2>> units;
    std::vector<Momentum> vectors;
    bool vectors_are_externals = true;
    Fractions fractions;

    [[nodiscard]] bool is_plain(std::size_t line) const {
        return units[line] == std::array{1.0, 0.0} && lines[line].scale == Wide(1) &&
               !lines[line].linear;
    }
};

// The variables at one loop: k.k, then k.v for each of the vectors.
inline constexpr std::size_t square_variable = 1;
inline constexpr std::size_t first_vector = 2;

inline constexpr int max_power = 60; ///< the summed powers of a term's lines
inline constexpr int max_rank = 40;  ///< powers of the loop momenta in a numerator

/// With the external vectors as the `vectors`.
Polynomial polynomial_of(const Affine& form);
/// The powers of the loop momenta in a numerator.
int rank_of(const Monomial& monomial, const Bound& integrand);

/// Declines a term past the limits. With `own_vectors`, a numerator at one loop may have vectors of
/// its own.
Expanded expand(const Analysis& analysis, std::size_t most_lines, Algebra& algebra,
                bool own_vectors = true);

} // namespace dimreg
