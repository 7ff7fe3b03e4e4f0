#include "methods/contour/contour.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "methods/contour/one_loop/one_loop.hpp"
#include "methods/contour/two_loop/family.hpp"
#include "methods/contour/two_loop/summation.hpp"
#include "methods/contour/two_loop/two_loop.hpp"

namespace dimreg {
namespace {

Result one_pass(const Analysis& analysis, Context& context) {
    if (analysis.integrand.loops.size() == 1) {
        Bound copy = analysis.integrand;
        return one_loop(copy, context);
    }
    two_loops::Cells cells;
    for (const Family& family : analysis.families) {
        std::ranges::move(
            two_loops::family_cells(analysis.integrand, family, context.options, context.runner),
            std::back_inserter(cells));
    }
    if (cells.empty()) {
        return context.zero(Method::b);
    }
    return two_loops::integrate_cells(std::move(cells), 1, false, context)[0];
}

JobPtr job_for(decltype(Passes::run) run, const Context& context, bool is_trial) {
    // Ten times the work buys some three digits at one loop, and 1.4 at two. What a trial
    // would gain says nothing of the method that follows it.
    return in_passes({std::move(run), context.options.method == Method::a ? Method::a : Method::b,
                      is_trial                           ? 0
                      : context.normalisation.loops == 1 ? 3
                                                         : 1.4,
                      !is_trial},
                     context);
}

} // namespace

std::optional<Objection> contour_objection(const Options& options) {
    if (options.dim < 2 || options.dim > 6) {
        return Objection(
            text("for methods A and B, dim must lie between 2 and 6, not ", options.dim));
    }
    return std::nullopt;
}

std::optional<Objection> contour_objection(const Analysis& analysis, const Options& options) {
    if (std::optional<Objection> objection = contour_objection(options)) {
        return objection;
    }
    const Bound& integrand = analysis.integrand;
    if (integrand.loops.size() > 2) {
        return Objection(text("the integrand couples ", integrand.loops.size(),
                              " loops, and method B takes one or two: use the method sectors"));
    }
    if (analysis.eps_power) {
        return Objection(text("the exponent of ", integrand.describe(analysis.eps_power->node),
                              " depends on d or eps, which only the method sectors takes"));
    }
    if (integrand.loops.size() == 1) {
        return std::nullopt;
    }
    NodeId culprit = analysis.rest.empty() ? 0 : analysis.rest[0].culprit.node;
    for (const Family& family : analysis.families) {
        for (const Propagator& propagator : family.propagators) {
            culprit = propagator.line.linear || propagator.line.scale != Wide(1)
                          ? propagator.line.node
                          : culprit;
        }
    }
    if (culprit == 0) {
        return std::nullopt;
    }
    return Objection(
        text("unless it factorises into two one-loop integrands, a two-loop integrand must be ",
             "a polynomial times powers of lines such as (k+q+p)^2 + m2, and ",
             integrand.describe(culprit), " is not a line of that form"));
}

JobPtr contour(const SharedAnalysis& analysis, const Context& context, bool is_trial) {
    if (const std::optional<Objection> objection = contour_objection(*analysis, context.options)) {
        throw Objection(*objection);
    }
    return job_for([=](Context& pass) { return std::vector{one_pass(*analysis, pass)}; }, context,
                   is_trial);
}

JobPtr contour(const BlackBox& integrand, const Context& context) {
    return job_for(
        [&integrand](Context& pass) {
            return integrand.loops == 2 ? two_loop(integrand, pass) : one_loop(integrand, pass);
        },
        context, false);
}

} // namespace dimreg
