#include "methods/contour/one_loop/located.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dimreg/limits.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

using Kind = Node::Kind;

/// An imaginary shift of n widths raises a Gaussian by exp(n^2), which must cancel: a digit here.
constexpr double gaussian_drift = 1.5;

void refuse_vanishing(const Bound& bound, NodeId node) {
    const std::optional<Line> line = bound.line(node);
    if (line ? line->mass2.is_real() && line->mass2.re.hi < 0
             : bound.graph[node].affine.constant().is_real()) {
        decline("the integrand has a pole or branch point on the domain of integration, where ",
                bound.describe(node), " vanishes: ",
                line ? "check the sign of the mass term and the metric. A Euclidean line is "
                       "k^2 + m2 and a Minkowski one k^2 - m2"
                     : "a factor that is linear in the loop momentum is not supported");
    }
}

/// What the frame must provide for the features of a term.
Placing requirements(const Bound& bound, const Term& term, const std::vector<Feature>& features,
                     bool keep_origin) {
    Placing placing{.keep_origin = keep_origin};
    std::vector<NodeId> owners;
    std::vector<NodeId> direction_owners;
    for (const Feature& feature : features) {
        const bool affine = bound.graph[feature.node].kind == Kind::affine;
        if (affine && !feature.is_exponent()) {
            refuse_vanishing(bound, feature.node);
        }
        if (const std::optional<Line> line = bound.line(feature.node)) {
            const double width = feature.is_exponent()
                                     ? gaussian_drift / std::sqrt(std::abs(feature.coefficient))
                                     : std::sqrt(line->mass2.value()).real();
            // A Gaussian has a scale but no shell, as an imaginary squared mass has.
            const Wide mass2 = feature.is_exponent() ? Wide(0, -width * width) : line->mass2;
            placing.anchors.push_back({line->shift, width, !feature.is_exponent(), mass2});
            owners.push_back(feature.node);
            continue;
        }
        placing.has_other_factors = true;
        // Only in a real frame can the zeros of anything else be ruled out.
        for (const NodeId id : bound.graph.reachable({1, feature.node})) {
            if (const std::optional<Line> line = bound.line(id)) {
                placing.anchors.push_back({line->shift, 0, true, line->mass2});
                owners.push_back(feature.node);
            } else if (bound.graph[id].kind == Kind::affine && !(affine && feature.is_exponent())) {
                placing.real_directions.push_back(bound.coupling(bound.graph[id].affine, 0));
                direction_owners.push_back(feature.node);
            }
        }
    }
    const Momentum none(bound.externals.count());
    const Momentum& known = placing.anchors.empty() ? none : placing.anchors[0].shift;
    for (const NodeId id : bound.graph.reachable(term)) {
        if (const std::optional<Line> line = bound.line(id)) {
            placing.directions.push_back(difference(line->shift, known));
        } else if (bound.graph[id].kind == Kind::affine) {
            placing.directions.push_back(bound.coupling(bound.graph[id].affine, 0));
        }
    }
    owners.insert(owners.end(), direction_owners.begin(), direction_owners.end());
    placing.describe = [&bound, owners](std::size_t index) {
        return bound.describe(owners[index]);
    };
    return placing;
}

} // namespace

std::vector<Feature> features_of(const Graph& graph, const Term& term) {
    std::vector<Feature> features;
    const auto add = [&](NodeId node, Complex coefficient, bool fractional) {
        auto same = std::ranges::find_if(features, [&](const Feature& feature) {
            return feature.node == node && feature.coefficient == coefficient;
        });
        if (same == features.end()) {
            same = features.insert(same, {node, coefficient});
        }
        same->fractional = same->fractional || fractional;
        if (features.size() > limits::lines) {
            decline(
                "a term of the integrand has more than ", limits::lines,
                " distinct denominators, roots and exponentials: write it as a sum of such terms");
        }
    };
    for (const NodeId id : graph.reachable(term)) {
        const Node& node = graph[id];
        if (node.kind == Kind::exp) {
            add(node.terms[0].node, node.terms[0].coefficient.value(), false);
        } else if (node.kind == Kind::log) {
            add(node.terms[0].node, 0, true);
        }
        for (const Factor& factor : node.factors) {
            if (factor.is_singular() && graph[factor.node].kind != Kind::exp) {
                add(factor.node, 0, factor.exponent != std::floor(factor.exponent));
            }
        }
    }
    for (const Feature& outer : features) {
        if (graph[outer.node].kind != Kind::affine) {
            const std::vector<NodeId> inside = graph.reachable({1, outer.node});
            for (Feature& feature : features) {
                feature.nested =
                    feature.nested || (feature.node != outer.node &&
                                       std::ranges::binary_search(inside, feature.node));
            }
        }
    }
    return features;
}

Located::Located(const Bound& bound, const Term& term, bool keep_origin)
    : bound_(&bound), term_(term), features_(features_of(bound.graph, term)),
      placement_(bound.externals, requirements(bound, term, features_, keep_origin)) {
    const Momentum origin = placement_.origin();
    for (const NodeId id : bound.graph.reachable(term)) {
        if (const std::optional<Line> line = bound.line(id)) {
            leaves_[id] = {true, placement_.offset(line->shift), line->mass2};
        } else if (const Node& node = bound.graph[id]; node.kind == Kind::affine) {
            const Momentum coupling = bound.coupling(node.affine, 0);
            const Wide constant = node.affine.constant();
            leaves_[id] = {false, placement_.direction(coupling),
                           snapped(constant - bound.externals.dot(coupling, origin),
                                   input_rounding * constant.size())};
        }
    }
}

Term Located::localise(const Term& part, const Chart& chart, Graph& graph) const {
    return graph.rebuild(bound_->graph, part, [&](NodeId id, Term& image) {
        const auto found = leaves_.find(id);
        if (found != leaves_.end()) {
            const Leaf& leaf = found->second;
            image = graph.affine(leaf.is_line ? chart.line(leaf.vector, leaf.constant)
                                              : chart.linear(leaf.vector, leaf.constant));
        }
        return found != leaves_.end();
    });
}

} // namespace dimreg
