// Every line of a two-loop graph carries one of three momenta k_0, k_1, k_2 = -k_0 - k_1, up to
// an external shift. This finds those branches, whatever routing the user chose.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "feynman/analysis.hpp"

namespace dimreg {

inline constexpr std::size_t branch_count = 3;

/// The denominator factor * ((k_branch - point)^2 + mass2).
struct BranchLine {
    std::size_t branch = 0;
    Momentum point;
    Wide mass2;
    Wide factor;
    double power = 1;
    NodeId node = 0;
    std::string name;

    [[nodiscard]] bool is_fractional() const { return power != std::floor(power); }
};

struct Branches {
    std::vector<BranchLine> lines;
    /// The user's loop momentum l is loops[l][0] k_0 + loops[l][1] k_1 + origin[l].
    std::array<std::array<Wide, 2>, 2> loops;
    std::array<Momentum, 2> origin;
    /// d^dk d^dq = jacobian^d d^dk_0 d^dk_1.
    double jacobian = 1;

    [[nodiscard]] std::vector<Momentum> points() const;
};

/// Each routing of the lines once.
std::vector<Routing> routings(const std::vector<Propagator>& propagators);

/// a + factor b.
Momentum combined(Momentum a, const Wide& factor, const Momentum& b);

/// For two or three routings; more are refused. The first line of branches 0 and 1 has point 0.
/// `name` describes a propagator, by its index.
Branches find_branches(const std::vector<Propagator>& propagators,
                       const std::function<std::string(std::size_t)>& name);

/// Whether the integral of any polynomial over these lines is zero for lack of a scale.
bool is_scaleless(const Branches& branches, const Externals& externals);

} // namespace dimreg
