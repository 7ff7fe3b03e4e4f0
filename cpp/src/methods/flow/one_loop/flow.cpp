#include "methods/flow/one_loop/flow.hpp"

#include <algorithm>
#include <utility>

#include "feynman/cancel.hpp"
#include "methods/flow/one_loop/ladder.hpp"
#include "methods/flow/one_loop/numerator.hpp"

namespace dimreg {
namespace flowing {
namespace {

Loop loop_of(const std::vector<std::size_t>& lines, const Terms& terms, const Bound& integrand) {
    std::vector<Given> masses;
    masses.reserve(lines.size());
    for (const std::size_t line : lines) {
        masses.push_back(terms.lines[line].mass2);
    }
    const auto invariant = [&](std::size_t i, std::size_t k) -> Given {
        const Momentum step = difference(terms.lines[lines[i]].shift, terms.lines[lines[k]].shift);
        return {integrand.externals.dot(step, step), integrand.externals.size(step, step)};
    };
    return make_loop(masses, invariant, integrand.minkowski);
}

/// Terms whose lines are among another's join its loop, and share its nodes.
Problem problem_of(Terms terms, const Bound& integrand, int dim, Algebra& algebra) {
    Problem problem;
    Numerators numerators(terms, integrand.externals, dim, algebra);
    std::vector<std::vector<std::size_t>> line_sets;
    for (std::size_t count = max_lines; count > 0; --count) {
        for (auto& [denominator, numerator] : terms.fractions) {
            if (denominator.size() != count || numerator.empty()) {
                continue;
            }
            std::vector<std::size_t> lines;
            for (const auto& [line, power] : denominator) {
                lines.push_back(line);
            }
            algebra.spend(line_sets.size() / 4);
            const auto host = std::ranges::find_if(
                line_sets, [&](const auto& set) { return std::ranges::includes(set, lines); });
            const auto index = static_cast<std::size_t>(host - line_sets.begin());
            if (host == line_sets.end()) {
                problem.loops.push_back(loop_of(lines, terms, integrand));
                line_sets.push_back(std::move(lines));
            }
            numerators.add_shares(denominator, std::move(numerator), line_sets[index],
                                  problem.loops[index].shares);
        }
    }
    for (Loop& loop : problem.loops) {
        merge_shares(loop.shares);
    }
    return problem;
}

Problem cancelled_problem(Terms terms, const Bound& integrand, Context& context) {
    Algebra algebra(context.runner, context.options.order);
    cancel_lines(terms, integrand.externals, algebra);
    Problem problem = problem_of(std::move(terms), integrand, context.options.dim, algebra);
    // The lines were cancelled as given, not as moved onto their shells.
    double slack = 0;
    for (const Loop& loop : problem.loops) {
        slack = std::max(slack, loop.slack);
    }
    for (Loop& loop : problem.loops) {
        for (Share& share : loop.shares) {
            share.size += share.coefficient.size() * slack / coefficient_rounding;
        }
    }
    return problem;
}

Result result_of(const Bound& integrand, Context& context, Patience patience) {
    if (integrand.loops.size() != 1) {
        defer_to_b("the flow takes one loop, not two");
    }
    Algebra algebra(context.runner, context.options.order);
    const Terms terms = find_terms(integrand, algebra);
    Forms forms{[&] { return problem_of(terms, integrand, context.options.dim, algebra); }};
    if (can_cancel(terms)) {
        forms.shortcut = [&] { return cancelled_problem(terms, integrand, context); };
    }
    return std::move(solve(forms, context, patience).front());
}

} // namespace
} // namespace flowing

Result flow(Bound& integrand, Context& context) {
    return flowing::result_of(integrand, context, flowing::Patience::full);
}

std::optional<Result> try_flow(Bound& integrand, Context& context, std::string* obstacle) {
    try {
        return flowing::result_of(integrand, context, flowing::Patience::brief);
    } catch (const Objection& refusal) {
        if (obstacle != nullptr) {
            *obstacle = refusal.cause();
        }
        return std::nullopt;
    }
}

} // namespace dimreg
