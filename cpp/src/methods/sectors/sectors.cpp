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

/// Most tolerances are out of reach in many dimensions, and a call that sets no limit must return.
constexpr double usual_seconds = 55;

/// If the coefficients of U and F together span more powers of two than this, a logarithm may end
/// at a scale that small lattices miss, and their spread does not show how much lies there. At 80
/// the errors still held, and at 100 they did not.
constexpr double widest_span = 60;
/// Such a logarithm keeps the relative error above this for as long as it is unresolved.
constexpr double resolved_error = 1e-3;

bool has_remote_scale(const Integral& integral) {
    double span = 0;
    for (const std::vector<Summand>& summands :
         std::span(integral.integrand.polynomials).first(2)) {
        const auto size = [](const Summand& one) { return std::abs(one.coefficient); };
        const auto [least, largest] = std::ranges::minmax(summands, {}, size);
        span += std::log2(size(largest) / size(least));
    }
    return span > widest_span;
}

/// For an integral with a remote scale: only a small error is believed.
void distrust_if_coarse(Result& result) {
    const Series& series = result.series;
    if (is_zero(result.cause) || error_of(series) <= resolved_error * series.largest()) {
        return;
    }
    result.series = {series.lowest(), series.values(),
                     std::vector(series.values().size(), HUGE_VAL)};
    if (result.converged) {
        pronounce(result, Cause::stalled,
                  "the scales lie so far apart that a coarse run of the sectors may miss the "
                  "smallest: ask for rtol = 1e-3 or less");
    }
}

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

Result by_sectors(const Analysis& analysis, Context& context, Memory& memory) {
    using namespace sectors; // NOLINT(google-build-using-namespace)
    const Bound& integrand = analysis.integrand;
    const Options& options = context.options;
    Algebra algebra(context.runner, options.order + static_cast<int>(max_lines));
    Expanded terms = expand(analysis, max_lines, algebra, false);
    if (has_high_rank(terms, integrand) && integrand.loops.size() > 1) {
        reduce_numerators(terms, integrand, algebra);
    }
    std::vector<Integral> integrals;
    bool averages_out = false;
    bool ambiguous = false;
    const auto reviewed = [&](Result result) {
        if (std::ranges::any_of(integrals, has_remote_scale)) {
            distrust_if_coarse(result);
        }
        if (ambiguous && result.converged) {
            pronounce(result, Cause::ambiguous);
        }
        return result;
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
        return reviewed(context.zero(
            Method::sectors,
            averages_out ? "the numerator averages to zero, or the terms cancel exactly" : ""));
    }
    const bool is_plain =
        std::isinf(options.max_seconds) && options.max_evaluations <= Options().max_evaluations;
    Sampler sampler(context, is_plain ? usual_seconds : std::min(options.max_seconds, 1e9));
    for (Integral& integral : integrals) {
        choose_deformation(integral, sampler, options);
    }
    const bool lattices =
        options.integrator == Integrator::automatic || options.integrator == Integrator::lattice;
    return reviewed(lattices ? by_lattices(integrals, sampler, context)
                             : by_cubature(integrals, sampler, context));
}

} // namespace dimreg
