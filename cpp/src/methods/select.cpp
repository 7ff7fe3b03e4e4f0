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
#include "methods/flow/one_loop/ladder.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

double error_of(const Result& result) {
    const double error = result.series.largest_error();
    return std::isfinite(error + result.series.largest()) ? error : HUGE_VAL;
}

/// Whether no method could do better in double.
bool is_sharp(const Result& result) { return error_of(result) <= 1e-13 * result.series.largest(); }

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
    const double error = error_of(total);
    if (std::isfinite(error) && error <= context.tolerance(total.series)) {
        total.converged = true;
        total.reason.clear();
    } else if (total.converged) {
        total.converged = false;
        total.reason =
            first->converged
                ? "the terms that the flow takes cancel against the others beyond this tolerance"
                : first->reason;
    }
    return total;
}

/// The same, or nothing where Method B refuses its part too.
std::optional<Result> try_by_parts(const Bound& integrand, Context& context) {
    try {
        return by_parts(integrand, context);
    } catch (const InputError&) {
        return std::nullopt;
    }
}

} // namespace

Result automatic_one_loop(Bound& integrand, Context& context) {
    std::string obstacle;
    std::optional<Result> best = try_flow(integrand, context, &obstacle);
    if (best && (best->converged || is_sharp(*best) || flowing::blames_input(*best))) {
        return *std::move(best);
    }
    const auto offer = [&](Result result) {
        if (!best || error_of(result) < error_of(*best)) {
            best = std::move(result);
        }
    };
    const bool flows = best.has_value();
    try {
        Bound copy = integrand;
        offer(one_loop(copy, context));
    } catch (const InputError& refusal) {
        if (std::optional<Result> sum = flows ? std::nullopt : try_by_parts(integrand, context)) {
            return *std::move(sum);
        }
        if (!flows && std::string_view(refusal.what()).find("\"flow\"") != std::string_view::npos) {
            refuse(refusal.what(), ". But ", obstacle); // or its advice would mislead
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
