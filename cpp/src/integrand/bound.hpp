// An integrand at one kinematic point, after the Wick rotation: every scalar product has Euclidean
// signature and the measure is d^dk / pi^(d/2). A Minkowski line (k + p)^2 - m2 + i0 has become
// -((k + p)^2 + m2 - i0).
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "integrand/graph.hpp"
#include "kinematics/externals.hpp"

namespace dimreg {

/// The coefficients of the loop momenta in a combination of them. The first that is not zero is 1.
using Routing = std::vector<Wide>;

/// With l = routing . (k, q, ...), the denominator (l + shift)^2 + mass2 - i0, or the linear one
/// 2 l.shift + mass2 - i0.
struct Line {
    Routing routing;
    Momentum shift;
    Wide mass2;
    bool linear = false;
    NodeId node = 0; ///< in the graph, if there is one
    Wide scale = 1;  ///< the node is this number times the line
};

/// The variables of the graph are the squares of the loop momenta, then their products with each
/// other (k.q, k.l, q.l, ...), then k.p_a, then q.p_a, and so on.
struct Bound {
    Bound(std::vector<std::string> names, Externals vectors, bool is_minkowski);

    std::vector<std::string> loops;
    Externals externals;
    bool minkowski = false; ///< what the user wrote; for messages
    Graph graph;
    Term root;
    /// The root is the integrand times this power of the user's eps, and its factors that depend on
    /// eps have this relative error.
    int eps_poles = 0;
    double factor_rounding = 0;

    [[nodiscard]] std::size_t quadratics() const { return loops.size() * (loops.size() + 1) / 2; }
    /// The variable that is the product of two loop momenta.
    [[nodiscard]] std::size_t quadratic(std::size_t a, std::size_t b) const;
    /// Row `loop` of the symmetric matrix of the products of two loop momenta in `form`.
    [[nodiscard]] std::vector<Wide> row(const Affine& form, std::size_t loop) const;
    [[nodiscard]] std::size_t variables() const {
        return quadratics() + loops.size() * externals.count();
    }
    /// The vector that multiplies a loop momentum in `form`.
    [[nodiscard]] Momentum coupling(const Affine& form, std::size_t loop) const;
    /// The node as a quadratic line, if it is one. A mass that is zero but for rounding is zero.
    [[nodiscard]] std::optional<Line> line(NodeId node) const;
    /// The base of a factor as a line of either kind, with the i0 that it was written with.
    [[nodiscard]] std::optional<Line> line(const Factor& factor) const;
    /// The node in the user's names and metric, up to a factor and shortened, for a message.
    [[nodiscard]] std::string describe(NodeId node) const;
    [[nodiscard]] std::string describe(const Routing& routing) const;
};

} // namespace dimreg
