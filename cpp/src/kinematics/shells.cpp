#include "kinematics/shells.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "support/objection.hpp"

namespace dimreg {
namespace {

/// An invariant that was worked out from other numbers is put on a shell that it misses by this,
/// over the size of its terms. A few boosts leave more than the rounding of one number.
constexpr double snap_reach = 0x1p-44;
/// A move by `snap_reach` changes a distance from a shell that is larger than this by under 1e-9.
constexpr double kept_reach = 0x1p-14;

bool holds_width(const Wide& miss, const Wide& mass2) {
    return !mass2.is_real() && std::abs(miss.im.hi) > suspect_reach * std::abs(mass2.im.hi);
}

/// Zero, or the squared mass whose shell is nearest.
Given nearest_mass(const Wide& invariant, std::span<const Given> masses) {
    Given nearest;
    for (const Given& mass : masses) {
        if ((invariant + mass.value).size() < (invariant + nearest.value).size()) {
            nearest = mass;
        }
    }
    return nearest;
}

/// Whether a shell can change the poles: no other line of the cut may be heavier than `light`.
bool is_singular(const Wide& shell, std::span<const Given> masses, double light) {
    const auto is_heavy = [&](const Wide& mass2) { return mass2.size() > light; };
    return std::ranges::count_if(masses, is_heavy, &Given::value) <= (is_heavy(shell) ? 1 : 0);
}

const Momentum& second_factor(const Cut& cut) {
    return cut.other.empty() ? cut.momentum : cut.other;
}

} // namespace

bool is_typed(const Given& number) {
    return std::abs(number.value.re.lo) <= wide_rounding * number.size &&
           number.size <= 1.5 * number.value.size();
}

Wide without_noise(const Wide& miss, const Wide& mass2, double noise) {
    if (miss.size() > noise) {
        return miss;
    }
    return holds_width(miss, mass2) ? Wide(0, miss.im) : Wide();
}

Wide rival_mass(const Given& mass) {
    return without_noise(mass.value, mass.value, suspect_reach * mass.size);
}

Reading read_invariant(const Given& invariant, std::span<const Given> masses) {
    const auto shell_of = [&](const Wide& mass2) {
        return holds_width(invariant.value + mass2, mass2) ? Wide(-mass2.re, invariant.value.im)
                                                           : -mass2;
    };
    const Given nearest = nearest_mass(invariant.value, masses);
    const Wide shell = shell_of(nearest.value);
    const double size = std::max(invariant.size, nearest.size);
    const bool typed = is_typed(invariant);
    const double reach = (typed ? input_rounding : suspect_reach) * size;
    if ((invariant.value + nearest.value).size() > reach) {
        return {};
    }
    const double miss = (invariant.value - shell).size();
    if (miss > snap_reach * size) {
        return is_singular(nearest.value, masses, reach)
                   ? Reading{std::nullopt, shell_of(rival_mass(nearest))}
                   : Reading();
    }
    for (std::size_t i = 0; miss > 0 && i <= masses.size(); ++i) {
        const Given other = i == 0 ? Given() : masses[i - 1];
        if ((other.value - nearest.value).size() > 1e-3 * nearest.value.size() &&
            (invariant.value + other.value).size() <=
                std::max(4 * miss, input_rounding / 16 * size)) {
            return {shell, shell_of(rival_mass(other))};
        }
    }
    return {shell, shell_of(rival_mass(nearest))};
}

void decline_rising_mass(const Wide& mass2) {
    decline("the squared mass ", number_text(mass2.value()),
            " has a positive imaginary part, against the -i0 of a propagator: write an "
            "unstable particle's as m^2 - i m Gamma");
}

Invariant square_of(const Cut& cut, const Externals& externals) {
    const Externals::Weights weights = externals.weights(cut.momentum, second_factor(cut));
    Exact exact = externals.sum(weights);
    const Given given{exact.rounded(), externals.size(cut.momentum, second_factor(cut), weights)};
    if (!given.value.is_finite()) {
        refuse("a mass or an invariant is too large for a double: use other units");
    }
    return {given, std::move(exact), read_invariant(given, cut.masses)};
}

double misfit_of(const Cut& cut, const Externals& externals, const Frame& frame, bool merged) {
    const Reading reading = square_of(cut, externals).reading;
    // Massless lines that the rule leaves apart are taken as they stand.
    const bool is_literal = !reading.shell && reading.rival && reading.rival->is_zero();
    if ((reading.is_ambiguous() && !is_literal) ||
        (reading.shell && !merged && is_singular(*reading.shell, cut.masses, 0))) {
        return HUGE_VAL;
    }
    const Wide square =
        reading.shell ? *reading.shell : externals.fine_dot(cut.momentum, cut.momentum);
    double size = square.size();
    for (const Given& mass : cut.masses) {
        size += mass.value.size();
    }
    const double miss = ((merged ? Wide() : frame.square(cut.momentum)) - square).size();
    return miss == 0 ? 0 : miss / size;
}

/// Gaussian elimination. Each shell moves the largest of its given numbers that is still free.
OnShell::OnShell(const Externals& externals, std::span<const Cut> cuts) : externals_(&externals) {
    struct Equation {
        Externals::Weights weights;
        std::size_t source;
        Exact miss;
    };
    std::vector<Equation> wanted;
    std::vector<Equation> staying;
    for (const Cut& cut : cuts) {
        const auto [given, exact, reading] = square_of(cut, externals);
        Externals::Weights weights = externals.weights(cut.momentum, second_factor(cut));
        double bulk = 0;
        for (std::size_t s = 0; s < weights.size(); ++s) {
            bulk += weights[s].size() * externals.source_size(s);
        }
        if (reading.shell) {
            wanted.push_back({std::move(weights), 0, Exact(*reading.shell) - exact});
        } else if ((given.value + nearest_mass(given.value, cut.masses).value).size() <
                   kept_reach * bulk) {
            staying.push_back({std::move(weights), 0, {}});
        }
    }
    wanted.insert(wanted.end(), staying.begin(), staying.end());
    std::vector<Equation> equations;
    for (Equation& made : wanted) {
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
