#include "kinematics/shells.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "support/objection.hpp"

namespace dimreg {
namespace {

// How far an invariant that was worked out from other numbers may miss a mass shell, over the size
// of its terms. A few boosts leave more than the rounding of one number.
constexpr double snap_reach = 0x1p-44;    ///< it is put on the shell
constexpr double suspect_reach = 0x1p-33; ///< it is left, but may have been meant to be on it

} // namespace

bool is_typed(const Given& number) {
    return std::abs(number.value.re.lo) <= wide_rounding * number.size &&
           number.size <= 1.5 * number.value.size();
}

Wide rival_mass(const Given& mass) { return snapped(mass.value, suspect_reach * mass.size); }

Reading read_invariant(const Given& invariant, std::span<const Given> masses) {
    const auto shell = [&](std::size_t i) { return i == 0 ? Given() : masses[i - 1]; };
    const auto distance = [&](std::size_t i) { return (invariant.value + shell(i).value).size(); };
    const auto shells = std::views::iota(std::size_t{0}, masses.size() + 1);
    const Given nearest = shell(std::ranges::min(shells, {}, distance));
    const double miss = (invariant.value + nearest.value).size();
    const double size = std::max(invariant.size, nearest.size);
    const bool typed = is_typed(invariant);
    if (miss > (typed ? input_rounding : snap_reach) * size) {
        // Only a line with next to no mass makes a shell singular.
        const double reach = typed ? 0 : suspect_reach * size;
        const auto is_light = [&](const Given& mass) { return mass.value.size() <= reach; };
        const bool suspect = miss <= reach && std::ranges::any_of(masses, is_light);
        return {std::nullopt, suspect ? std::optional(-rival_mass(nearest)) : std::nullopt};
    }
    for (const std::size_t i : shells) {
        const bool distinct = (shell(i).value - nearest.value).size() > 1e-3 * nearest.value.size();
        if (miss > 0 && distinct && distance(i) <= std::max(4 * miss, input_rounding / 16 * size)) {
            return {-nearest.value, -rival_mass(shell(i))};
        }
    }
    return {-nearest.value, -rival_mass(nearest)};
}

void decline_rising_mass(const Wide& mass2) {
    decline("the squared mass ", number_text(mass2.value()),
            " has a positive imaginary part, against the -i0 of a propagator: write an "
            "unstable particle's as m^2 - i m Gamma");
}

Invariant square_of(const Cut& cut, const Externals& externals) {
    const Externals::Weights weights = externals.weights(cut.momentum, cut.momentum);
    Exact exact = externals.sum(weights);
    const Given given{exact.rounded(), externals.size(cut.momentum, cut.momentum, weights)};
    if (!given.value.is_finite()) {
        refuse("a mass or an invariant is too large for a double: use other units");
    }
    return {given, std::move(exact), read_invariant(given, cut.masses)};
}

/// Gaussian elimination. Each shell moves the largest of its given numbers that is still free.
OnShell::OnShell(const Externals& externals, std::span<const Cut> cuts) : externals_(&externals) {
    struct Equation {
        Externals::Weights weights;
        std::size_t source;
        Exact miss;
    };
    std::vector<Equation> equations;
    for (const Cut& cut : cuts) {
        const Invariant square = square_of(cut, externals);
        if (!square.reading.shell) {
            continue;
        }
        Equation made{externals.weights(cut.momentum, cut.momentum), 0,
                      Exact(*square.reading.shell) - square.exact};
        Externals::Weights& row = made.weights;
        for (const Equation& known : equations) {
            const Wide ratio = row[known.source] / known.weights[known.source];
            for (std::size_t s = 0; s < row.size() && !ratio.is_zero(); ++s) {
                row[s] = snapped(row[s] - ratio * known.weights[s], wide_rounding * row[s].size());
            }
            made.miss = made.miss - Exact(ratio) * known.miss;
        }
        double largest = 0;
        for (std::size_t s = 0; s < row.size(); ++s) {
            if (const double size = row[s].size() * externals_->source_size(s); size > largest) {
                largest = size;
                made.source = s;
            }
        }
        if (largest > 0) {
            equations.push_back(std::move(made));
        }
    }
    for (const auto& [weights, source, miss] : equations | std::views::reverse) {
        Exact step = (miss - shift(weights)) * Exact(Wide(1) / weights[source]);
        moves_.emplace_back(source, std::move(step));
    }
}

Exact OnShell::shift(const Externals::Weights& weights) const {
    Exact total;
    for (const auto& [source, step] : moves_) {
        total = total + Exact(weights[source]) * step;
    }
    return total;
}

Exact OnShell::dot(const Momentum& u, const Momentum& v) const {
    const Externals::Weights weights = externals_->weights(u, v);
    return externals_->sum(weights) + shift(weights);
}

} // namespace dimreg
