// A scalar integrand with its kinematics put in: a graph with shared subexpressions, whose leaves
// are affine in some variables. The variables are scalar products that involve a loop momentum.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <unordered_map>
#include <vector>

#include "support/wide.hpp"

namespace dimreg {

/// Children have smaller numbers than their parents, so a loop over them needs no recursion.
using NodeId = std::uint32_t;

/// coefficient * node. Node 0 is the number 1.
struct Term {
    Wide coefficient;
    NodeId node = 0;

    [[nodiscard]] bool is_constant() const { return node == 0; }
    [[nodiscard]] bool is_zero() const { return coefficient.is_zero(); }
    friend bool operator==(const Term&, const Term&) = default;
};

/// node^(exponent + eps_exponent * eps).
struct Factor {
    NodeId node = 0;
    double exponent = 1;
    double eps_exponent = 0;
    /// Whether the node is linear in the loop momenta and was written with the other sign. That
    /// sign is its i0: 1 / (k.v) and -1 / (-k.v) are different integrands.
    bool reversed = false;

    [[nodiscard]] bool is_whole() const {
        return exponent == std::floor(exponent) && eps_exponent == 0;
    }

    /// Whether the factor is singular where its base vanishes.
    [[nodiscard]] bool is_singular() const { return exponent < 0 || !is_whole(); }
    friend bool operator==(const Factor&, const Factor&) = default;
};

/// slope . variables + products + scalars. The constant is held in two parts so that completing
/// the square in (k + p)^2 + m^2 returns m^2 exactly.
struct Affine {
    std::vector<Wide> slope;
    Wide products; ///< from products of external vectors
    Wide scalars;  ///< the rest

    [[nodiscard]] Wide constant() const { return products + scalars; }
    friend bool operator==(const Affine&, const Affine&) = default;
};

struct Node {
    enum class Kind : std::uint8_t { one, eps, affine, sum, product, exp, log, gamma };

    Kind kind = Kind::one;
    Affine affine; ///< its first nonzero slope is 1
    std::vector<Term>
        terms; ///< of a sum, or the one argument of exp and log, or a and b of Gamma(a + b eps)
    std::vector<Factor> factors; ///< of a product, on the principal branch
    bool has_variables = false;
    bool has_eps = false;

    friend bool operator==(const Node&, const Node&) = default;
};

/// Builds nodes in a normal form: constants are folded and pulled out, affine terms of a sum are
/// merged, equal factors are merged, and equal nodes are one node. Eps, the standard one with
/// d = dim - 2 eps, may only occur polynomially, in an exponent, or in factors without variables.
/// References to nodes last until the next change.
class Graph {
  public:
    /// The first `quadratics` variables are products of two loop momenta, and the others of one.
    explicit Graph(std::size_t quadratics = SIZE_MAX);

    const Node& operator[](NodeId id) const { return nodes_[id]; }
    [[nodiscard]] std::size_t size() const { return nodes_.size(); }

    static Term constant(const Wide& value) { return {value, 0}; }
    Term eps();
    Term affine(Affine form);
    Term sum(std::span<const Term> terms);
    Term product(std::span<const Term> terms);
    Term add(const Term& a, const Term& b);
    Term multiply(const Term& a, const Term& b);
    Term power(const Term& base, double exponent, double eps_exponent = 0);
    /// The same with another node, or term, in the place of the factor's.
    Term power(const Term& base, const Factor& like);
    Term exp(const Term& argument);
    Term log(const Term& argument);
    /// Gamma(a + b eps).
    Term gamma(double a, double b);

    /// Whether any node so far is a factor without variables that is not polynomial in eps.
    [[nodiscard]] bool has_eps_functions() const { return has_eps_functions_; }
    [[nodiscard]] bool has_logarithms() const { return has_logarithms_; }

    /// Whether the node is affine, and linear in the loop momenta.
    [[nodiscard]] bool is_linear(NodeId id) const;
    /// The factors of a node: those of a product, none for 1, and else the node itself.
    [[nodiscard]] std::vector<Factor> factors(NodeId id) const;
    /// The terms of `root` with nested sums opened, each node once.
    [[nodiscard]] std::vector<Term> summands(const Term& root) const;
    /// The nodes that `roots` depend on, themselves included, children first.
    [[nodiscard]] std::vector<NodeId> reachable(std::span<const Term> roots) const;
    [[nodiscard]] std::vector<NodeId> reachable(const Term& root) const {
        return reachable({&root, 1});
    }

    /// Decides what stands for a node of the source graph. It gets the node's number and returns
    /// true with the replacement, or false to have the node built again from its children.
    using Replacement = std::function<bool(NodeId, Term&)>;
    /// Copies `root` from `source`, which may be this graph, with some nodes replaced.
    Term rebuild(const Graph& source, const Term& root, const Replacement& replace);

  private:
    NodeId intern(Node node);
    Term from_factors(const Wide& coefficient, std::vector<Factor> factors);
    [[nodiscard]] Factor bare_factor(const Term& term) const;
    /// For the argument of anything that is not polynomial.
    void admit_eps(NodeId base);
    Term function(Node::Kind kind, const Term& argument);
    Term merged_affine(std::span<const Term> terms);

    std::size_t quadratics_;
    bool has_eps_functions_ = false;
    bool has_logarithms_ = false;
    std::vector<Node> nodes_;
    std::unordered_multimap<std::size_t, NodeId> index_;
};

inline Term scaled(const Term& term, const Wide& factor) {
    return factor.is_zero() || term.is_zero() ? Term{} : Term{term.coefficient * factor, term.node};
}

} // namespace dimreg
