#include "methods/sectors/contour_choice.hpp"

#include <algorithm>

namespace dimreg::sectors {
namespace {

constexpr std::size_t pilot_sectors = 24;

constexpr double strongest = 8;
constexpr double weakest = 1e-5;
constexpr double step_factor = 1.6;

/// The variance of a few sectors, or NaN if they show that the contour is wrong.
double pilot_variance(const Integral& integral, Sampler& sampler) {
    const std::size_t count = integral.decomposition->sectors.size();
    const std::size_t used = std::min(count, pilot_sectors);
    std::vector<Request> requests;
    requests.reserve(used);
    for (std::size_t i = 0; i < used; ++i) {
        requests.push_back({&integral, i * count / used, sampler.first_level(),
                            cost_of(integral, i * count / used)});
    }
    double sum = 0;
    for (const Estimate& estimate : sampler.sample(requests)) {
        sum +=
            estimate.off_sheet ? std::nan("") : std::pow(std::ranges::max(estimate.deviations), 2);
    }
    return sum;
}

void choose_strength(Integral& integral, Sampler& sampler, const Options& options) {
    double best = weakest;
    double least = HUGE_VAL;
    for (double strength = strongest; strength > weakest && sampler.has_time();
         strength /= step_factor) { // NOLINT(bugprone-float-loop-counter)
        integral.deformation = strength;
        const double variance = pilot_variance(integral, sampler);
        if (variance > 2 * least) {
            break;
        }
        // Near the strongest that seems right, larger lattices would find a wrong point.
        best = variance < least
                   ? (std::isinf(least) && strength < strongest ? strength / 1.25 : strength)
                   : best;
        least = std::min(least, variance);
        if (std::isfinite(least) && sampler.context.runner.elapsed() > sampler.seconds_left() / 2) {
            break; // any right contour is better than no time to use it
        }
    }
    integral.deformation = best * options.deformation * (sampler.context.is_check ? 0.8 : 1);
}

} // namespace

double cost_of(const Integral& integral, std::size_t sector) {
    return Subtracted(integral.integrand,
                      integral.decomposition->rays_of(integral.decomposition->sectors[sector]),
                      integral.deformation, integral.order)
        .cost();
}

bool can_vanish(const Integral& integral) {
    return std::ranges::any_of(integral.integrand.polynomials[1],
                               [](const Summand& one) { return one.coefficient.real() <= 0; });
}

void choose_deformation(Integral& integral, Sampler& sampler, const Options& options) {
    const auto is_complex = [](const Summand& one) { return one.coefficient.imag() != 0; };
    const auto& [u, f, numerator] = integral.integrand.polynomials;
    const bool is_real =
        std::ranges::none_of(f, is_complex) && std::ranges::none_of(numerator, is_complex);
    if (!can_vanish(integral)) {
        integral.deformation = is_real ? std::nullopt : std::optional(0.0);
    } else if (!is_real || std::isnan(pilot_variance(integral, sampler))) {
        choose_strength(integral, sampler, options);
    }
}

bool retreat(Integral& integral, Sampler& sampler, const Options& options) {
    if (integral.deformation) {
        *integral.deformation /= step_factor;
    } else {
        choose_strength(integral, sampler, options);
    }
    return *integral.deformation > weakest;
}

} // namespace dimreg::sectors
