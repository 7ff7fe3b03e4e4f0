#include "methods/sectors/sectors.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "feynman/irreducible.hpp"
#include "methods/sectors/allocation.hpp"
#include "methods/sectors/contour_choice.hpp"

namespace dimreg {
namespace sectors {
namespace {

/// Declines a ray along which the integral diverges with no eps in the exponent.
void check_regulated(const Parametric& parametric, const Decomposition& decomposition,
                     const Bound& integrand) {
    const auto is_regulated = [&](const Degrees& ray) {
        const Exponent exponent = exponent_along(ray, parametric.integrand);
        return exponent.b != 0 || exponent.a > 0 || exponent.a != std::floor(exponent.a);
    };
    // One scaling that does not leave the integrand unchanged makes it scaleless.
    if (decomposition.sectors.empty() && std::ranges::any_of(decomposition.rays, is_regulated)) {
        return;
    }
    for (const Degrees& ray : decomposition.rays) {
        if (is_regulated(ray)) {
            continue;
        }
        std::string names;
        for (std::size_t i = 0; i < parametric.lines.size(); ++i) {
            Integrand regulated = parametric.integrand;
            regulated.powers[i].b += 1;
            regulated.exponents = {
                {{0, regulated.exponents[0].b + 1}, {0, regulated.exponents[1].b - 1}}};
            if (exponent_along(ray, regulated).b != 0) {
                names += (names.empty() ? "" : ", ") + integrand.describe(parametric.lines[i]);
            }
        }
        if (names.empty()) { // all parameters scale together
            continue;
        }
        decline("the integral has a divergence that the dimension does not regulate, such as one "
                "in rapidity. A power 1 + c*eps on one of these lines would: ",
                names);
    }
}

} // namespace
} // namespace sectors

std::optional<Objection> sectors_objection(const Analysis& analysis, const Options& options) {
    const Bound& integrand = analysis.integrand;
    if (options.integrator == Integrator::gauss) {
        return Objection("the sectors take the integrators lattice, cubature-h and cubature-p");
    }
    if (!analysis.rest.empty()) {
        return Objection(text("the sectors take only polynomials over powers of lines, such as "
                              "(k+p)^2 + m2 or 2*k.v + w, and ",
                              integrand.describe(analysis.rest[0].culprit.node), " is not a line"));
    }
    for (const auto& [key, line] : analysis.lines) {
        if (std::optional<Objection> objection =
                line ? objection_to(*line, integrand) : std::nullopt) {
            return objection;
        }
    }
    return std::nullopt;
}

JobPtr by_sectors(const SharedAnalysis& analysis, const Context& context, Memory& memory) {
    using namespace sectors; // NOLINT(google-build-using-namespace)
    const Bound& integrand = analysis->integrand;
    const Options& options = context.options;
    if (const std::optional<Objection> objection = sectors_objection(*analysis, options)) {
        throw Objection(*objection);
    }
    Algebra algebra(context.runner, options.order + static_cast<int>(max_lines));
    Expanded terms = expand(*analysis, max_lines, algebra, false);
    if (has_high_rank(terms, integrand) && integrand.loops.size() > 1) {
        reduce_numerators(terms, integrand, algebra);
    }
    std::vector<Integral> integrals;
    bool averages_out = false;
    bool ambiguous = false;
    const auto with_doubt = [&](JobPtr job) {
        job->is_ambiguous = ambiguous;
        return job;
    };
    for (const Fractions::value_type& fraction : terms.fractions) {
        std::optional<Parametric> parametric =
            parametrised(fraction, terms, integrand, options, algebra);
        averages_out = averages_out || !parametric;
        ambiguous = ambiguous || (parametric && parametric->ambiguous);
        if (!parametric || parametric->integrand.polynomials[1].empty()) {
            continue;
        }
        std::shared_ptr<const Decomposition> decomposition =
            decompose(parametric->integrand, memory, context.runner);
        check_regulated(*parametric, *decomposition, integrand);
        if (!decomposition->sectors.empty()) {
            integrals.emplace_back(*std::move(parametric), std::move(decomposition), context);
        }
    }
    if (integrals.empty()) {
        return with_doubt(finished(context.zero(
            Method::sectors,
            averages_out ? "the numerator averages to zero, or the terms cancel exactly" : "")));
    }
    const auto sampler = std::make_shared<Sampler>(
        std::move(integrals), Context(context, options, context.normalisation.loops));
    for (Integral& integral : sampler->integrals) {
        choose_deformation(integral, *sampler, options);
    }
    const bool lattices =
        options.integrator == Integrator::automatic || options.integrator == Integrator::lattice;
    return with_doubt(lattices ? by_lattices(sampler) : by_cubature(sampler));
}

} // namespace dimreg
