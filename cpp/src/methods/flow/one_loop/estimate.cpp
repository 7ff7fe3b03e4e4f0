#include "methods/flow/one_loop/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "series/expansions.hpp"
#include "series/measure.hpp"

namespace dimreg::flowing {
namespace {

/// The error over the distance of the two runs. Their roundings are independent and alike in size,
/// so the distance falls a hundred times below the error once in some hundred runs.
constexpr double gap_factor = 12;
/// A noisy result must be this far inside the tolerance, since its error is an estimate.
constexpr double margin = 3;
/// Noise this far below the terms makes a true zero. Only 106 bits or more get there.
constexpr double zero_level = 0x1p-80;

/// The distance of the two runs. It may be small by chance, so the next order has a say: that one
/// inherits this one's noise.
double gap_at(const Outcome& outcome, std::size_t k) {
    const auto gap = [&](std::size_t i) {
        return std::abs(outcome.falling[i].main - outcome.falling[i].control);
    };
    return k == 0 || outcome.falling[k].bulk == 0 ? gap(k) : std::max(gap(k), gap(k - 1) / 64);
}

/// What is left to multiply an outcome by. The runs have taken care of mu.
Series normalised(const Series& series, const Context& context) {
    Normalisation normalisation = context.normalisation;
    normalisation.mu = 1;
    const double argument = normalisation.dim % 2 == 0 ? 1 : 1.5;
    const auto terms = static_cast<int>(series.values().size());
    return from_standard(series * gamma_series(argument, 1, terms), normalisation);
}

} // namespace

Estimate::Estimate(const Outcome& outcome, int bits, const Context& context)
    : terms(outcome.natural), scaleless(outcome.falling.empty()) {
    const int order = context.options.order;
    const auto usual = static_cast<std::size_t>(order) + 3;
    std::vector<Complex> values(std::max(usual, outcome.falling.size()));
    std::vector<double> errors(values.size());
    double floor = 0;
    for (std::size_t k = 0; k < outcome.falling.size(); ++k) {
        const Outcome::Coefficient& part = outcome.falling[k];
        const double passing = gap_factor * gap_at(outcome, k) + std::ldexp(part.bulk, 4 - bits);
        const double lasting = coefficient_rounding * part.input + 0x1p-51 * std::abs(part.main);
        values[k] = part.main;
        errors[k] = passing + lasting;
        noise = std::max(noise, passing);
        terms = std::max(terms, part.input);
        floor = std::max(floor, lasting);
    }
    // Poles beyond the second cancel in all but contrived kinematics. Their remains are noise.
    double remains = 0;
    while (values.size() > usual && std::abs(values.back()) <= margin * errors.back()) {
        remains += std::abs(values.back());
        values.pop_back();
        errors.pop_back();
    }
    for (double& error : errors) {
        error += remains;
    }
    noise = noise + remains <= floor ? 0 : noise + remains;
    std::ranges::reverse(values);
    std::ranges::reverse(errors);
    const int lowest = order + 1 - static_cast<int>(values.size());
    const Series bare(lowest, std::move(values), std::move(errors));
    series = normalised(bare, context);
    underflow = outcome.underflow && bare.largest() < 1e-250;
    if (const double before = bare.largest_error(); before > 0) {
        noise *= series.largest_error() / before;
        terms *= series.largest_error() / before;
    }
}

bool Estimate::is_finite() const {
    return std::isfinite(series.largest() + series.largest_error());
}

bool Estimate::is_zero() const {
    return is_finite() && series.largest() <= series.largest_error() &&
           series.largest_error() <= zero_level * terms;
}

bool Estimate::is_safe(const Context& context) const {
    const double needed = std::max(series.largest_error(), is_sharp(series) ? 0 : margin * noise);
    return is_finite() && needed <= context.tolerance(series);
}

} // namespace dimreg::flowing
