#include "methods/flow/two_loop/two_loop.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <utility>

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

Result integrate_terms(const Expanded& terms, const Bound& integrand, Context& context,
                       Memory& memory, std::vector<Chart>* charts) {
    const int dim = context.options.dim;
    Algebra algebra(context.runner, context.options.order);
    std::vector<Task> parts;
    std::vector<BranchIntegrand> coupled;
    bool ambiguous = false;
    bool scaleless = true;
    for (const auto& [lines, fractions] : by_lines(terms)) {
        const Diagram diagram(lines, terms, integrand);
        const Moments moments = moments_of(diagram, fractions, integrand, dim, algebra);
        scaleless = scaleless && !moments.terms.empty();
        if (diagram.corners.empty()) {
            std::ranges::move(bowtie_products(diagram, moments, terms, integrand, dim, memory),
                              std::back_inserter(parts));
        } else if (std::vector<End> ends = ends_of(diagram, moments, dim, memory); !ends.empty()) {
            coupled.emplace_back(diagram, moments, std::move(ends), context.options, memory);
        }
        ambiguous = ambiguous || (diagram.ambiguous && !diagram.corners.empty());
    }
    Result result;
    if (parts.empty()) {
        result =
            coupled.empty()
                ? context.zero(Method::flow,
                               scaleless
                                   ? ""
                                   : "the numerator averages to zero, or the terms cancel exactly")
                : adapt(coupled, context, memory, charts);
    } else {
        if (!coupled.empty()) {
            parts.emplace_back([&](const Options& options) {
                Context stage(options, 2);
                return adapt(coupled, stage, memory, charts);
            });
        }
        result = sum_of(parts, context);
        context.runner.tick(result.evaluations);
    }
    if (ambiguous && result.converged) {
        pronounce(result, Cause::ambiguous);
    }
    return result;
}

} // namespace

Result two_loop(const Analysis& analysis, Context& context, Memory& memory,
                std::vector<Chart>* charts) {
    const Bound& integrand = analysis.integrand;
    Algebra algebra(context.runner, context.options.order);
    const Expanded terms = expand(analysis, max_lines, algebra);
    const bool reduces = has_high_rank(terms, integrand);
    Expanded reduced = terms;
    if (reduces) {
        reduce_numerators(reduced, integrand, algebra);
    }
    Result first = integrate_terms(reduced, integrand, context, memory, charts);
    // Reduced terms may cancel each other, and a contour may have gone too far to stay on its
    // sheet.
    const bool cancels =
        reduces && ((first.cause == Cause::rounding &&
                     !(error_of(first.series) < 1e-4 * first.series.largest())) ||
                    (first.cause == Cause::cancels && first.series.largest_error() > 0));
    if (!cancels && first.cause != Cause::stalled) {
        return first;
    }
    Options rest = context.after(first.evaluations);
    rest.deformation /= cancels ? 1 : 2;
    Context stage(rest, 2);
    Result second = integrate_terms(cancels ? terms : reduced, integrand, stage, memory, nullptr);
    context.runner.tick(second.evaluations);
    first.evaluations = second.evaluations += first.evaluations;
    return error_of(second.series) < error_of(first.series) ? second : first;
}

} // namespace dimreg::flowing
