#include "integrand/couplings.hpp"

#include <unordered_map>

namespace dimreg {

void require_couplings(const Bound& bound) {
    using Span = std::vector<Momentum>;
    const auto require = [&](const Span& first, const Span& second) {
        for (const Momentum& u : first) {
            for (const Momentum& v : second) {
                bound.externals.require(u, v);
            }
        }
    };
    std::unordered_map<NodeId, Span> spans; // of the vectors that meet a loop momentum in a node
    for (const NodeId id : bound.graph.reachable(bound.root)) {
        const Node& node = bound.graph[id];
        Span own;
        const auto include = [&](const Span& more) {
            own.insert(own.end(), more.begin(), more.end());
            own = independent(own);
        };
        for (std::size_t loop = 0; node.kind == Node::Kind::affine && loop < bound.loops.size();
             ++loop) {
            include({bound.coupling(node.affine, loop)});
        }
        for (const Term& term : node.terms) {
            include(spans[term.node]);
        }
        for (const Factor& factor : node.factors) {
            const Span& span = spans[factor.node];
            require(own, span);
            include(span);
            if (factor.exponent != 1 || factor.eps_exponent != 0) {
                require(span, span);
            }
        }
        if (node.kind == Node::Kind::exp || node.kind == Node::Kind::log) {
            require(own, own);
        }
        spans[id] = std::move(own);
    }
}

} // namespace dimreg
