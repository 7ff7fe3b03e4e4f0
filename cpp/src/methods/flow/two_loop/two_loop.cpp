#include "methods/flow/two_loop/two_loop.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <utility>

#include "accuracy/contest.hpp"
#include "feynman/irreducible.hpp"
#include "methods/flow/two_loop/bowtie.hpp"

namespace dimreg::flowing {
namespace {

using Fraction = Fractions::value_type;

/// The fractions by their lines. Those in which a loop momentum has no line are scaleless.
std::map<std::vector<std::size_t>, std::vector<const Fraction*>> by_lines(const Expanded& terms) {
    std::map<std::vector<std::size_t>, std::vector<const Fraction*>> sorted;
    for (const Fraction& fraction : terms.fractions) {
        std::vector<std::size_t> lines;
        std::vector<Routing> routings;
        for (const auto& [line, power] : fraction.first) {
            lines.push_back(line);
            routings.push_back(terms.lines[line].routing);
        }
        if (independent(routings).size() == 2) {
            sorted[lines].push_back(&fraction);
        }
    }
    return sorted;
}

JobPtr job_for_terms(const Expanded& terms, const Bound& integrand, const Context& context,
                     Memory& memory, std::vector<Chart>* charts) {
    const int dim = context.options.dim;
    Algebra algebra(context.runner, context.options.order);
    std::vector<Recipe> parts;
    std::vector<Piece> coupled;
    bool ambiguous = false;
    bool scaleless = true;
    for (const auto& [lines, fractions] : by_lines(terms)) {
        context.runner.tick();
        Diagram diagram(lines, terms, integrand);
        Moments moments = moments_of(diagram, fractions, integrand, dim, algebra);
        scaleless = scaleless && !moments.terms.empty();
        ambiguous = ambiguous || (diagram.ambiguous && !diagram.corners.empty());
        if (diagram.corners.empty()) {
            std::ranges::move(bowtie_products(diagram, moments, terms, integrand, context, memory),
                              std::back_inserter(parts));
        } else if (!ends_of(diagram, moments, dim, memory).empty()) {
            coupled.push_back({std::move(diagram), std::move(moments)});
        }
    }
    if (!coupled.empty()) {
        parts.emplace_back([=, &memory, coupled = std::move(coupled)]() mutable {
            return adapt(std::move(coupled), context, memory, charts);
        });
    }
    JobPtr job =
        parts.empty()
            ? finished(context.zero(Method::flow, scaleless ? ""
                                                            : "the numerator averages to zero, "
                                                              "or the terms cancel exactly"))
            : sum_of(std::move(parts), context);
    job->is_ambiguous = ambiguous;
    return job;
}

/// Whether the terms of a reduced numerator have cancelled each other.
bool has_cancelled(const Job* best) {
    return best != nullptr && std::ranges::any_of(best->results, [](const Result& result) {
               return result.cause == Cause::rounding &&
                      !(error_of(result.series) < 1e-4 * result.series.largest());
           });
}

/// Whether a contour may have gone too far to stay on its sheet.
bool has_strayed(const Job* best) {
    return best != nullptr && std::ranges::any_of(best->results, [](const Result& result) {
               return result.cause == Cause::stalled || result.cause == Cause::pinched;
           });
}

} // namespace

JobPtr two_loop(const SharedAnalysis& analysis, const Context& context, Memory& memory,
                std::vector<Chart>* charts) {
    Algebra algebra(context.runner, context.options.order);
    const auto terms = std::make_shared<const Expanded>(expand(*analysis, max_lines, algebra));
    std::shared_ptr<const Expanded> reduced = terms;
    if (has_high_rank(*terms, analysis->integrand)) {
        Expanded copy = *terms;
        reduce_numerators(copy, analysis->integrand, algebra);
        reduced = std::make_shared<const Expanded>(std::move(copy));
    }
    const auto recipe = [&](const std::shared_ptr<const Expanded>& form, const Context& own,
                            std::vector<Chart>* drawn) -> Recipe {
        return
            [=, &memory] { return job_for_terms(*form, analysis->integrand, own, memory, drawn); };
    };
    Options timid = context.options;
    timid.deformation /= 2;
    std::vector<Entrant> entrants = {{recipe(reduced, context, charts)}};
    if (reduced != terms) {
        entrants.push_back({recipe(terms, context, nullptr), has_cancelled});
    }
    entrants.push_back({recipe(reduced, Context(context, timid, 2), nullptr), has_strayed});
    return contest_of(std::move(entrants));
}

} // namespace dimreg::flowing
