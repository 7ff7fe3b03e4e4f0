// Every line of a two-loop graph carries one of three momenta k_0, k_1, k_2 = -k_0 - k_1, up to
// an external shift. This finds those branches, whatever routing the user chose.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "integrand/bound.hpp"

namespace dimreg::two_loops {

inline constexpr std::size_t branch_count = 3;

/// The coefficients of the two loop momenta. The first that is not zero is 1.
using Routing = std::array<Wide, 2>;

/// A denominator in the user's routing.
struct Propagator {
    Line line;
    double power = 1; ///< the highest that it has in the denominator of any term
    NodeId node = 0;  ///< in the user's graph, if there is one
    std::string name;
};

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

Wide cross(const Routing& a, const Routing& b);
bool are_parallel(const Routing& a, const Routing& b);
/// The index of `routing` in `known`, to which it is added if it is new.
std::size_t enlist(std::vector<Routing>& known, const Routing& routing);
/// Each routing of the lines once.
std::vector<Routing> routings(const std::vector<Propagator>& propagators);

/// a + factor b.
Momentum combined(Momentum a, const Wide& factor, const Momentum& b);

/// For two or three routings; more are refused. The first line of branches 0 and 1 has point 0.
Branches find_branches(const std::vector<Propagator>& propagators);

/// Whether the integral of any polynomial over these lines is zero for lack of a scale.
bool is_scaleless(const Branches& branches, const Externals& externals);

inline constexpr const char* scaleless_reason =
    "the integral is scaleless: no mass or external momentum sets a scale for one of its loops";

} // namespace dimreg::two_loops
