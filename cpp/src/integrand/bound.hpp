// An integrand at one kinematic point, after the Wick rotation: every scalar product has Euclidean
// signature and the measure is d^dk / pi^(d/2). A Minkowski line (k + p)^2 - m2 + i0 has become
// -((k + p)^2 + m2 - i0).
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "integrand/graph.hpp"
#include "kinematics/externals.hpp"

namespace dimreg {

/// (routing[0] k + routing[1] q + shift)^2 + mass2. The first nonzero routing is 1.
struct Line {
    std::array<Wide, 2> routing;
    Momentum shift;
    Wide mass2;
};

/// The variables of the graph are k.k, then k.p_a at one loop. At two loops they are k.k, q.q,
/// k.q, then k.p_a, then q.p_a.
struct Bound {
    Graph graph;
    Term root;
    std::vector<std::string> loops;
    Externals externals;
    bool minkowski = false; ///< what the user wrote; for messages

    [[nodiscard]] std::size_t quadratics() const { return loops.size() == 1 ? 1 : 3; }
    [[nodiscard]] std::size_t variables() const {
        return quadratics() + loops.size() * externals.count();
    }
    /// The vector that multiplies a loop momentum in `form`.
    [[nodiscard]] Momentum coupling(const Affine& form, std::size_t loop) const;
    /// The node as a line, if it is one. A mass that is zero but for rounding is zero.
    [[nodiscard]] std::optional<Line> line(NodeId node) const;
    /// The node in the user's names and metric, up to a factor and shortened, for a message.
    [[nodiscard]] std::string describe(NodeId node) const;
};

} // namespace dimreg
