// Rules on one axis that also gauge their own error, for integrands that are series in eps.
//
// An end rule integrates over 0 < s < infinity a sum of exp(-(a + b eps) s), with known a and b,
// to the sum of 1 / (a + b eps). With x = exp(-s) that is the plus distribution of Caravaglios,
// hep-ph/0004030, for several exponents at once. Its weights are Laurent series in eps. An
// exponent that stands m times in a list brings the powers of s up to s^(m - 1).
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "rules/rule.hpp"
#include "support/wide.hpp"

namespace dimreg {

struct AxisRule {
    /// [power of eps][node]
    using Weights = std::vector<std::vector<DoubleDouble>>;
    static constexpr std::size_t null_rules = 6; ///< enough to tell how fast a rule converges

    /// Gauss's rule on 0 < s < 1.
    AxisRule(int points, std::size_t null_count);
    /// An end rule for the first `points` of the sorted exponents, with `terms` powers of eps. With
    /// `shallow` above 0 it has its nodes at smaller s, where an integrand may be less noisy, and
    /// larger weights.
    AxisRule(std::span<const Exponent> exponents, std::size_t points, std::size_t terms,
             std::size_t shallow, std::size_t null_count);

    std::vector<double> nodes; ///< ascending
    int poles = 0;             ///< the weights start at eps^-poles
    Weights weights;
    /// What the last functions add, the very last first. Each vanishes for all the functions before
    /// its own. For a Gauss rule they are coefficients in functions that are orthonormal on the
    /// nodes. For any other they are the differences of rules for fewer and fewer functions, in
    /// which the powers of eps cancel as they do in the rule itself.
    std::vector<Weights> nulls;
    /// Per power of eps: the norm of the weights in those functions, and that of their last two.
    /// Both are 1 where the null rules are differences.
    std::vector<double> norms;
    std::vector<double> tails;
};

/// About as many as there are functions per unit of a, at the start of a sorted list. They are much
/// like the powers of exp(-s / stretch).
double stretch_for(std::span<const Exponent> exponents);

} // namespace dimreg
