#include "methods/flow/one_loop/one_loop.hpp"

#include <algorithm>
#include <utility>

#include "feynman/cancel.hpp"
#include "methods/flow/one_loop/cayley.hpp"
#include "methods/flow/one_loop/ladder.hpp"
#include "methods/flow/one_loop/numerator.hpp"

namespace dimreg::flowing {
namespace {

/// Terms whose lines are among another's join its polygon, and share its nodes.
Problem problem_of(Expanded terms, const Bound& integrand, int dim, Algebra& algebra) {
    Problem problem;
    Numerators numerators(terms, integrand.externals, dim, algebra);
    std::vector<std::vector<std::size_t>> line_sets;
    std::vector<std::vector<std::size_t>> polygons_with(terms.lines.size()); // of each line
    for (std::size_t count = max_loop_lines; count > 0; --count) {
        for (auto& [denominator, numerator] : terms.fractions) {
            if (denominator.size() != count || numerator.empty()) {
                continue;
            }
            std::vector<std::size_t> lines;
            for (const auto& [line, power] : denominator) {
                lines.push_back(line);
            }
            const std::vector<std::size_t>& hosts = polygons_with[std::ranges::min(
                lines, {}, [&](std::size_t line) { return polygons_with[line].size(); })];
            algebra.spend(hosts.size() / 16 + 4 * count * count);
            const auto host = std::ranges::find_if(hosts, [&](std::size_t polygon) {
                return std::ranges::includes(line_sets[polygon], lines);
            });
            const std::size_t index = host == hosts.end() ? line_sets.size() : *host;
            if (index == line_sets.size()) {
                for (const std::size_t line : lines) {
                    polygons_with[line].push_back(index);
                }
                problem.polygons.push_back(polygon_of(lines, terms, integrand));
                line_sets.push_back(std::move(lines));
            }
            numerators.add_shares(denominator, std::move(numerator), line_sets[index],
                                  problem.polygons[index].shares);
        }
    }
    for (Polygon& polygon : problem.polygons) {
        algebra.spend(polygon.shares.size());
        merge_shares(polygon.shares);
    }
    return problem;
}

Problem cancelled_problem(Expanded terms, const Bound& integrand, const Context& context) {
    Algebra algebra(context.runner, context.options.order);
    cancel_lines(terms, integrand.externals, algebra);
    Problem problem = problem_of(std::move(terms), integrand, context.options.dim, algebra);
    // The lines were cancelled as given, not as moved onto their shells.
    double slack = 0;
    for (const Polygon& polygon : problem.polygons) {
        slack = std::max(slack, polygon.slack);
    }
    for (Polygon& polygon : problem.polygons) {
        for (Share& share : polygon.shares) {
            share.size += share.coefficient.size() * slack / coefficient_rounding;
        }
    }
    return problem;
}

} // namespace

Polygon polygon_of(const std::vector<std::size_t>& lines, const Expanded& terms,
                   const Bound& integrand) {
    std::vector<Given> masses;
    std::vector<Cut> cuts;
    std::vector<Invariant> invariants;
    cuts.reserve(lines.size() * lines.size() / 2);
    invariants.reserve(cuts.capacity());
    for (const std::size_t line : lines) {
        for (std::size_t k = 0; k < masses.size(); ++k) {
            cuts.push_back({difference(terms.lines[line].shift, terms.lines[lines[k]].shift),
                            {terms.masses[line], masses[k]}});
            invariants.push_back(square_of(cuts.back(), integrand.externals));
        }
        masses.push_back(terms.masses[line]);
    }
    const auto implied = [&](std::size_t i) {
        return OnShell(integrand.externals, cuts).dot(cuts[i].momentum, cuts[i].momentum);
    };
    return make_polygon(masses, invariants, implied, integrand.minkowski);
}

JobPtr one_loop(const SharedAnalysis& analysis, const Context& context, Memory& memory) {
    const auto algebra = std::make_shared<Algebra>(context.runner, context.options.order);
    const auto terms =
        std::make_shared<const Expanded>(expand(*analysis, max_loop_lines, *algebra));
    Forms forms{[=, dim = context.options.dim] {
        return problem_of(*terms, analysis->integrand, dim, *algebra);
    }};
    if (can_cancel(*terms)) {
        forms.shortcut = [=] { return cancelled_problem(*terms, analysis->integrand, context); };
    }
    return ladder_of(std::move(forms), context, memory);
}

} // namespace dimreg::flowing
