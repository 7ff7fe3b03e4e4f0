#include "methods/flow/flow.hpp"

#include <algorithm>

#include "methods/flow/one_loop/one_loop.hpp"
#include "methods/flow/two_loop/two_loop.hpp"

namespace dimreg {
namespace {

constexpr auto use_b = Objection::Remedy::method_b;

Objection objection_to(const Factor& factor, const Bound& integrand) {
    const std::string name = integrand.describe(factor.node);
    if (!factor.is_singular()) {
        return Objection("the flow takes only polynomials over quadratic lines, not " + name,
                         use_b);
    }
    if (factor.eps_exponent != 0) {
        return Objection("the flow takes only integer powers, and the exponent of " + name +
                         " depends on eps");
    }
    if (!factor.is_whole()) {
        return Objection(text("the flow takes only integer powers, not the power ", factor.exponent,
                              " of ", name),
                         use_b);
    }
    const std::string& k = integrand.loops.front();
    return Objection(text(
        "the denominator ", name,
        integrand.graph.is_linear(factor.node) ? " is linear in " : " is not quadratic in ",
        integrand.loops.size() == 1 ? k : "one combination of the loop momenta",
        ": the flow takes only lines (", k, " + p)^2 ", integrand.minkowski ? '-' : '+', " m2"));
}

} // namespace

std::optional<Objection> flow_objection(const Analysis& analysis) {
    const Bound& integrand = analysis.integrand;
    if (integrand.loops.size() > 2) {
        return Objection("the flow takes one or two loops: use the method sectors");
    }
    if (!analysis.rest.empty()) {
        return objection_to(analysis.rest[0].culprit, integrand);
    }
    for (const Family& family : analysis.families) {
        if (family.exotic) {
            return objection_to(*family.exotic, integrand);
        }
    }
    for (const auto& [key, line] : analysis.lines) {
        if (std::optional<Objection> objection =
                line ? objection_to(*line, integrand) : std::nullopt) {
            return objection;
        }
    }
    return std::nullopt;
}

JobPtr flow(const SharedAnalysis& analysis, const Context& context, Memory& memory) {
    if (const std::optional<Objection> objection = flow_objection(*analysis)) {
        throw Objection(*objection);
    }
    return analysis->integrand.loops.size() == 2 ? flowing::two_loop(analysis, context, memory)
                                                 : flowing::one_loop(analysis, context, memory);
}

} // namespace dimreg
