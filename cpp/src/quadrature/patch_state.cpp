#include "quadrature/patch_state.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace dimreg {
namespace {

/// Of cubature, with ever more nodes on the other axes. Each repeats all its work.
constexpr int most_attempts = 4;
/// Evaluations for a rule that cannot meet the tolerance. More would only delay a flagged result.
constexpr double stalled_cost = 3e7;
/// That cubature gets in all, unless it was asked for. More would delay the stalls that it cannot
/// cure.
constexpr double rescue_points = 3e6;
constexpr double below_share = 0.5; ///< the cost of the rule one size coarser, at most
/// Slow convergence leaves more than the last step shows: at a kink, n^-2, some 2.3 steps of a
/// fifth.
constexpr double stalled_margin = 3;
/// Of the error per size, once the pilot has misled. It guards against two rules that agree by
/// chance.
constexpr double fastest_fall = 1 / 16.;

/// `allowed`, and what rounding alone puts between two rules for this patch.
Errors with_rounding(const PatchState& state, Errors allowed) {
    add_to(allowed, state.magnitudes, sum_rounding * static_cast<double>(state.sizes.size()));
    return allowed;
}

/// A dear rule is first checked against a coarser one. If that leaves too much, as usual.
bool is_checked_from_below(const PatchState& state, const Sizing& sizing) {
    return state.sums.patch().is_dear(sizing.fine) && !sizing.has_stalled() &&
           state.sums.cost(sizing.coarse) > 0;
}

} // namespace

bool falls_short(const PatchState& state, const Errors& allowed) {
    return excess(state.best.errors, with_rounding(state, allowed)) > 1;
}

double cost(const PatchState& state, const Sizing& sizing) {
    if (is_checked_from_below(state, sizing)) {
        return (1 + below_share) * state.sums.cost(sizing.coarse);
    }
    return state.sums.cost(sizing.coarse) + state.sums.cost(sizing.fine);
}

PatchRunner::PatchRunner(const Conversion& conversion, bool wary, Context& context)
    : conversion_(&conversion), context_(&context), look_ahead_(wary ? 3 : 2),
      rescue_points_(rescue_points) {}

bool PatchRunner::can_size(const PatchState& state) const {
    return least_pilot_cost(state.sums, look_ahead_) <= budget();
}

double PatchRunner::budget() const { return context_->budget(); }

Integrator PatchRunner::cubature_kind() const {
    const bool p = context_->options.integrator == Integrator::cubature_p;
    return p ? Integrator::cubature_p : Integrator::cubature_h;
}

std::vector<bool> PatchRunner::chosen_for_cubature(const PatchState& state) const {
    std::vector<bool> chosen;
    for (const Axis& axis : state.sums.axes()) {
        chosen.push_back(axis.continuous && !axis.periodic &&
                         context_->options.integrator == cubature_kind());
    }
    return chosen;
}

Sizing PatchRunner::sizing_within(PatchState& state, Errors allowed, double evaluations) const {
    const std::vector<bool> skip = chosen_for_cubature(state);
    Sizing sizing = pilot(state.sums, allowed, look_ahead_, skip);
    const Sizes least = first_sizes(state.sums.axes());
    while (cost(state, sizing) > evaluations && sizing.coarse != least) {
        add_to(allowed, allowed, 2);
        add_to(allowed, state.magnitudes, sum_rounding);
        const std::vector<bool> stalled = sizing.stalled;
        sizing = pilot(state.sums, allowed, look_ahead_, skip);
        sizing.stalled = stalled;
        if (!std::isfinite(std::ranges::max(allowed))) {
            break;
        }
    }
    return sizing;
}

Sizing PatchRunner::sizing_for(PatchState& state, const Errors& allowed) const {
    const Sizing sizing = pilot(state.sums, allowed, look_ahead_, chosen_for_cubature(state));
    return sizing.has_stalled() ? sizing_within(state, allowed, stalled_cost) : sizing;
}

void PatchRunner::execute(PatchState& state, const Sizing& sizing, const Errors& allowed) {
    std::vector<bool> chosen = chosen_for_cubature(state);
    if (std::ranges::find(chosen, true) != chosen.end()) {
        for (std::size_t axis = 0; axis < chosen.size(); ++axis) {
            chosen[axis] =
                chosen[axis] || (sizing.stalled[axis] && state.sums.axes()[axis].continuous);
        }
        use_cubature(state, sizing, chosen, allowed);
        return;
    }
    if (is_checked_from_below(state, sizing)) {
        const Sums& sums = state.sums.at(sizing.coarse);
        state.sizes = sizing.coarse;
        state.best = {sums.values, check_from_below(state.sums, sizing)};
        state.magnitudes = sums.magnitudes;
        state.checked = true;
        return;
    }
    apply(state, sizing, allowed);
    if (state.stalled && !out_of_budget_ && context_->options.cubature &&
        context_->options.integrator == Integrator::automatic && rescue_points_ > 0) {
        rescue(state, sizing, allowed);
    }
}

void PatchRunner::apply(PatchState& state, Sizing sizing, const Errors& allowed) {
    Errors errors(allowed.size());
    for (std::size_t axis = 0; axis < sizing.errors.size(); ++axis) {
        add_to(errors, sizing.errors[axis], sizing.stalled[axis] ? stalled_margin : 1);
    }
    double before = std::numeric_limits<double>::infinity();
    for (int setbacks = 0;;) {
        const Sums& fine = state.sums.at(sizing.fine);
        Errors step;
        widen(step, state.sums.at(sizing.coarse).values, fine.values);
        for (std::size_t i = 0; i < allowed.size(); ++i) {
            errors[i] = std::max(errors[i], setbacks > 0 ? stalled_margin * step[i] : step[i]);
        }
        state.sizes = sizing.fine;
        state.best = {fine.values, errors};
        state.magnitudes = fine.magnitudes;
        state.checked = true;
        const double now = excess(errors, with_rounding(state, allowed));
        if (now <= 1 || out_of_budget_) {
            return;
        }
        setbacks += now > before / 2 ? 1 : 0;
        before = now;
        sizing.coarse = sizing.fine;
        bool exhausted = sizing.has_stalled() || setbacks >= 3;
        for (std::size_t axis = 0; axis < sizing.fine.size(); ++axis) {
            const Axis& limits = state.sums.axes()[axis];
            exhausted =
                exhausted || (sizing.fine[axis] >= limits.last && limits.first < limits.last);
            sizing.fine[axis] = finer(sizing.fine[axis], limits);
        }
        const bool noise = excess(errors, state.magnitudes) < zero_level;
        state.stalled = exhausted || (noise && setbacks > 0);
        out_of_budget_ = !state.stalled && cost(state, sizing) > budget();
        if (state.stalled || out_of_budget_) {
            return;
        }
        errors = Errors(allowed.size());
        add_to(errors, step, fastest_fall);
        context_->runner.expect(static_cast<std::uint64_t>(cost(state, sizing)));
    }
}

Approximation PatchRunner::cubature(PatchState& state, const Sizing& sizing,
                                    const std::vector<bool>& chosen, const Errors& allowed,
                                    double& points) {
    std::array<Sizes, 2> sizes = {sizing.coarse, sizing.fine};
    const Errors target = with_rounding(state, allowed);
    for (int attempt = 0;; ++attempt) {
        bool grows = false;
        for (std::size_t axis = 0; axis < chosen.size(); ++axis) {
            const Axis& limits = state.sums.axes()[axis];
            const int next = finer(sizes[1][axis], limits);
            if (chosen[axis]) {
                sizes[0][axis] = sizes[1][axis] = 0;
            } else if (attempt > 0 && finer(next, limits) > next) {
                sizes[0][axis] = next;
                sizes[1][axis] = finer(next, limits);
            }
            grows = grows || !chosen[axis];
        }
        auto [best, satisfied] = hand_over(state.sums.patch(), sizes, target, budget(), points,
                                           cubature_kind(), *conversion_, *context_);
        out_of_budget_ = budget() <= 0;
        if (!satisfied || !grows || attempt == most_attempts || excess(best.errors, target) <= 1) {
            for (std::size_t axis = 0; axis < chosen.size(); ++axis) {
                add_to(best.errors, sizing.errors[axis],
                       chosen[axis] || (attempt > 0 && !sizing.stalled[axis]) ? 0 : 1);
            }
            return best;
        }
    }
}

void PatchRunner::use_cubature(PatchState& state, const Sizing& sizing,
                               const std::vector<bool>& chosen, const Errors& allowed) {
    double points = HUGE_VAL;
    state.best = cubature(state, sizing, chosen, allowed, points);
    state.sizes = sizing.fine;
    state.checked = state.by_cubature = true;
    state.stalled = falls_short(state, allowed);
}

void PatchRunner::rescue(PatchState& state, const Sizing& tried, const Errors& allowed) {
    std::vector<bool> chosen;
    chosen.reserve(tried.stalled.size());
    for (std::size_t axis = 0; axis < tried.stalled.size(); ++axis) {
        chosen.push_back(state.sums.axes()[axis].continuous &&
                         (tried.stalled[axis] || !tried.has_stalled()));
    }
    if (std::ranges::find(chosen, true) == chosen.end() ||
        excess(state.best.errors, state.magnitudes) < 10 * zero_level) {
        return;
    }
    const Sizing sizing = pilot(state.sums, allowed, look_ahead_, chosen);
    Approximation best = cubature(state, sizing, chosen, allowed, rescue_points_);
    Errors gap;
    widen(gap, best.values, state.best.values);
    const Errors native = with_rounding(state, state.best.errors);
    if (excess(gap, native) > 10) { // one of the two has missed something
        widen(state.best.errors, best.values, state.best.values);
    } else if (excess(best.errors, allowed) < excess(native, allowed)) {
        state.best = std::move(best);
        state.by_cubature = true;
        state.stalled = falls_short(state, allowed);
    }
}

} // namespace dimreg
