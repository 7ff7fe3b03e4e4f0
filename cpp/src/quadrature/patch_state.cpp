#include "quadrature/patch_state.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace dimreg {
namespace {

// All empirical.
constexpr int most_attempts = 4;         ///< of cubature, with ever more nodes on the other axes
constexpr double stalled_cost = 3e7;     ///< evaluations for a rule that cannot meet the tolerance
constexpr double rescue_points = 3e6;    ///< that cubature gets in all, unless it was asked for
constexpr double below_share = 0.5;      ///< the cost of the rule one size coarser, at most
constexpr double stalled_margin = 3;     ///< slow convergence leaves more than the last step shows
constexpr double fastest_fall = 1 / 16.; ///< of the error per size, once the pilot has misled

/// `allowed`, and what rounding alone puts between two rules for this part.
Errors with_rounding(const Part& part, Errors allowed) {
    add_to(allowed, part.magnitudes, sum_rounding * static_cast<double>(part.sizes.size()));
    return allowed;
}

/// A dear rule is first checked against a coarser one. If that leaves too much, as usual.
bool is_checked_from_below(const Part& part, const Plan& plan) {
    return part.sums.patch().is_dear(plan.fine) && !plan.has_stalled() &&
           part.sums.cost(plan.coarse) > 0;
}

} // namespace

bool falls_short(const Part& part, const Errors& allowed) {
    return excess(part.estimate.errors, with_rounding(part, allowed)) > 1;
}

double cost(const Part& part, const Plan& plan) {
    if (is_checked_from_below(part, plan)) {
        return (1 + below_share) * part.sums.cost(plan.coarse);
    }
    return part.sums.cost(plan.coarse) + part.sums.cost(plan.fine);
}

PartRunner::PartRunner(const Conversion& conversion, bool wary, Context& context)
    : conversion_(&conversion), context_(&context), look_ahead_(wary ? 3 : 2),
      rescue_points_(rescue_points) {}

bool PartRunner::can_plan(const Part& part) const {
    return least_pilot_cost(part.sums, look_ahead_) <= budget();
}

double PartRunner::budget() const {
    return static_cast<double>(context_->options.max_evaluations) -
           static_cast<double>(context_->runner.evaluations());
}

Integrator PartRunner::cubature_kind() const {
    const bool p = context_->options.integrator == Integrator::cubature_p;
    return p ? Integrator::cubature_p : Integrator::cubature_h;
}

std::vector<bool> PartRunner::chosen_for_cubature(const Part& part) const {
    std::vector<bool> chosen;
    for (const Axis& axis : part.sums.axes()) {
        chosen.push_back(axis.continuous && !axis.periodic &&
                         context_->options.integrator == cubature_kind());
    }
    return chosen;
}

Plan PartRunner::plan_within(Part& part, Errors allowed, double evaluations) const {
    const std::vector<bool> skip = chosen_for_cubature(part);
    Plan plan = pilot(part.sums, allowed, look_ahead_, skip);
    const Sizes least = first_sizes(part.sums.axes());
    while (cost(part, plan) > evaluations && plan.coarse != least) {
        add_to(allowed, allowed, 2);
        add_to(allowed, part.magnitudes, sum_rounding);
        const std::vector<bool> stalled = plan.stalled;
        plan = pilot(part.sums, allowed, look_ahead_, skip);
        plan.stalled = stalled;
        if (!std::isfinite(std::ranges::max(allowed))) {
            break;
        }
    }
    return plan;
}

Plan PartRunner::plan_for(Part& part, const Errors& allowed) const {
    const Plan plan = pilot(part.sums, allowed, look_ahead_, chosen_for_cubature(part));
    return plan.has_stalled() ? plan_within(part, allowed, stalled_cost) : plan;
}

void PartRunner::execute(Part& part, const Plan& plan, const Errors& allowed) {
    std::vector<bool> chosen = chosen_for_cubature(part);
    if (std::ranges::find(chosen, true) != chosen.end()) {
        for (std::size_t axis = 0; axis < chosen.size(); ++axis) {
            chosen[axis] =
                chosen[axis] || (plan.stalled[axis] && part.sums.axes()[axis].continuous);
        }
        use_cubature(part, plan, chosen, allowed);
        return;
    }
    if (is_checked_from_below(part, plan)) {
        const Sums& sums = part.sums.at(plan.coarse);
        part.sizes = plan.coarse;
        part.estimate = {sums.values, check_from_below(part.sums, plan)};
        part.magnitudes = sums.magnitudes;
        part.checked = true;
        return;
    }
    apply(part, plan, allowed);
    if (part.stalled && !out_of_budget_ && context_->options.cubature &&
        context_->options.integrator == Integrator::automatic && rescue_points_ > 0) {
        rescue(part, plan, allowed);
    }
}

void PartRunner::apply(Part& part, Plan plan, const Errors& allowed) {
    Errors errors(allowed.size());
    for (std::size_t axis = 0; axis < plan.errors.size(); ++axis) {
        add_to(errors, plan.errors[axis], plan.stalled[axis] ? stalled_margin : 1);
    }
    double before = std::numeric_limits<double>::infinity();
    for (int setbacks = 0;;) {
        const Sums& fine = part.sums.at(plan.fine);
        Errors step;
        widen(step, part.sums.at(plan.coarse).values, fine.values);
        for (std::size_t i = 0; i < allowed.size(); ++i) {
            errors[i] = std::max(errors[i], setbacks > 0 ? stalled_margin * step[i] : step[i]);
        }
        part.sizes = plan.fine;
        part.estimate = {fine.values, errors};
        part.magnitudes = fine.magnitudes;
        part.checked = true;
        const double now = excess(errors, with_rounding(part, allowed));
        if (now <= 1 || out_of_budget_) {
            return;
        }
        setbacks += now > before / 2 ? 1 : 0;
        before = now;
        plan.coarse = plan.fine;
        bool exhausted = plan.has_stalled() || setbacks >= 3;
        for (std::size_t axis = 0; axis < plan.fine.size(); ++axis) {
            const Axis& limits = part.sums.axes()[axis];
            exhausted = exhausted || (plan.fine[axis] >= limits.last && limits.first < limits.last);
            plan.fine[axis] = finer(plan.fine[axis], limits);
        }
        const bool noise = excess(errors, part.magnitudes) < zero_level;
        part.stalled = exhausted || (noise && setbacks > 0);
        out_of_budget_ = !part.stalled && cost(part, plan) > budget();
        if (part.stalled || out_of_budget_) {
            return;
        }
        errors = Errors(allowed.size());
        add_to(errors, step, fastest_fall);
        context_->runner.expect(static_cast<std::uint64_t>(cost(part, plan)));
    }
}

Estimate PartRunner::cubature(Part& part, const Plan& plan, const std::vector<bool>& chosen,
                              const Errors& allowed, double& points) {
    std::array<Sizes, 2> sizes = {plan.coarse, plan.fine};
    const Errors target = with_rounding(part, allowed);
    for (int attempt = 0;; ++attempt) {
        bool grows = false;
        for (std::size_t axis = 0; axis < chosen.size(); ++axis) {
            const Axis& limits = part.sums.axes()[axis];
            const int next = finer(sizes[1][axis], limits);
            if (chosen[axis]) {
                sizes[0][axis] = sizes[1][axis] = 0;
            } else if (attempt > 0 && finer(next, limits) > next) {
                sizes[0][axis] = next;
                sizes[1][axis] = finer(next, limits);
            }
            grows = grows || !chosen[axis];
        }
        auto [estimate, satisfied] = hand_over(part.sums.patch(), sizes, target, budget(), points,
                                               cubature_kind(), *conversion_, *context_);
        out_of_budget_ = budget() <= 0;
        if (!satisfied || !grows || attempt == most_attempts ||
            excess(estimate.errors, target) <= 1) {
            for (std::size_t axis = 0; axis < chosen.size(); ++axis) {
                add_to(estimate.errors, plan.errors[axis],
                       chosen[axis] || (attempt > 0 && !plan.stalled[axis]) ? 0 : 1);
            }
            return estimate;
        }
    }
}

void PartRunner::use_cubature(Part& part, const Plan& plan, const std::vector<bool>& chosen,
                              const Errors& allowed) {
    double points = HUGE_VAL;
    part.estimate = cubature(part, plan, chosen, allowed, points);
    part.sizes = plan.fine;
    part.checked = part.by_cubature = true;
    part.stalled = falls_short(part, allowed);
}

void PartRunner::rescue(Part& part, const Plan& tried, const Errors& allowed) {
    std::vector<bool> chosen;
    chosen.reserve(tried.stalled.size());
    for (std::size_t axis = 0; axis < tried.stalled.size(); ++axis) {
        chosen.push_back(part.sums.axes()[axis].continuous &&
                         (tried.stalled[axis] || !tried.has_stalled()));
    }
    if (std::ranges::find(chosen, true) == chosen.end() ||
        excess(part.estimate.errors, part.magnitudes) < 10 * zero_level) {
        return;
    }
    const Plan plan = pilot(part.sums, allowed, look_ahead_, chosen);
    Estimate estimate = cubature(part, plan, chosen, allowed, rescue_points_);
    Errors gap;
    widen(gap, estimate.values, part.estimate.values);
    const Errors native = with_rounding(part, part.estimate.errors);
    if (excess(gap, native) > 10) { // one of the two has missed something
        widen(part.estimate.errors, estimate.values, part.estimate.values);
    } else if (excess(estimate.errors, allowed) < excess(native, allowed)) {
        part.estimate = std::move(estimate);
        part.by_cubature = true;
        part.stalled = falls_short(part, allowed);
    }
}

} // namespace dimreg
