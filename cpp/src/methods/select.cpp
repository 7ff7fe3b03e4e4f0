#include "methods/select.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "methods/contour/one_loop/one_loop.hpp"
#include "methods/flow/one_loop/flow.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

/// The summands that are polynomials over lines, and the others.
std::array<std::vector<Term>, 2> sort_summands(const Bound& integrand) {
    const Graph& graph = integrand.graph;
    std::vector<bool> flows(graph.size());
    const auto term_flows = [&](const Term& term) -> bool { return flows[term.node]; };
    const auto factor_flows = [&](const Factor& factor) -> bool {
        return factor.exponent == std::floor(factor.exponent) &&
               (factor.exponent < 0 ? integrand.line(factor.node).has_value() : flows[factor.node]);
    };
    for (const NodeId id : graph.reachable(integrand.root)) {
        const Node& node = graph[id];
        flows[id] = node.kind != Node::Kind::exp && node.kind != Node::Kind::log &&
                    std::ranges::all_of(node.terms, term_flows) &&
                    std::ranges::all_of(node.factors, factor_flows);
    }
    std::array<std::vector<Term>, 2> sorted;
    for (const Term& term : graph.summands(integrand.root)) {
        sorted.at(term_flows(term) ? 0 : 1).push_back(term);
    }
    return sorted;
}

/// A sum of which the flow takes some terms and Method B the others, if that is what it is.
std::optional<Result> by_parts(const Bound& integrand, Context& context) {
    const auto [rational, others] = sort_summands(integrand);
    if (rational.empty() || others.empty()) {
        return std::nullopt;
    }
    Bound part = integrand;
    part.root = part.graph.sum(rational);
    const std::optional<Result> first = try_flow(part, context);
    if (!first) {
        return std::nullopt;
    }
    part.root = part.graph.sum(others);
    Result total = one_loop(part, context);
    total.series = total.series + first->series;
    total.evaluations = context.runner.evaluations();
    if (context.is_met(total.series)) {
        pronounce(total, Cause::met);
    } else if (total.converged && first->converged) {
        pronounce(total, Cause::rounding,
                  "the terms that the flow takes cancel against the others beyond this tolerance");
    } else if (total.converged) {
        pronounce(total, first->cause, first->reason);
    }
    return total;
}

/// The same, or nothing where Method B refuses its part too.
std::optional<Result> try_by_parts(const Bound& integrand, Context& context) {
    try {
        return by_parts(integrand, context);
    } catch (const Objection&) {
        return std::nullopt;
    }
}

} // namespace

Result automatic_one_loop(Bound& integrand, Context& context) {
    std::string obstacle;
    std::optional<Result> best = try_flow(integrand, context, &obstacle);
    if (best && (best->converged || is_sharp(best->series) || best->cause == Cause::ambiguous)) {
        return *std::move(best);
    }
    const auto offer = [&](Result result) {
        if (!best || error_of(result.series) < error_of(best->series)) {
            best = std::move(result);
        }
    };
    const bool flows = best.has_value();
    try {
        Bound copy = integrand;
        offer(one_loop(copy, context));
    } catch (const Objection& refusal) {
        if (std::optional<Result> sum = flows ? std::nullopt : try_by_parts(integrand, context)) {
            return *std::move(sum);
        }
        if (!flows && refusal.remedy() == Objection::Remedy::flow) {
            decline(refusal.what(), ". But ", obstacle); // or its advice would mislead
        }
        if (!flows) {
            throw;
        }
    }
    if (flows && !best->converged) {
        offer(flow(integrand, context));
    }
    best->evaluations = context.runner.evaluations();
    return *std::move(best);
}

} // namespace dimreg
