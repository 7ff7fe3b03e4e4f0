#include "methods/refine.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "methods/handover.hpp"
#include "methods/pilot.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

// All empirical.
constexpr int most_rounds = 6;
constexpr int most_attempts = 4; ///< of cubature, with ever more nodes on the other axes
constexpr double no_digits =
    0.05; ///< a stalled error this large, against the terms, bounds nothing
constexpr double shared_part = 0.8;      ///< of the tolerance; the rest is left for rounding
constexpr double stalled_cost = 3e7;     ///< evaluations for a rule that cannot meet the tolerance
constexpr double rescue_points = 3e6;    ///< that cubature gets in all, unless it was asked for
constexpr double below_share = 0.5;      ///< the cost of the rule one size coarser, at most
constexpr double stalled_margin = 3;     ///< slow convergence leaves more than the last step shows
constexpr double fastest_fall = 1 / 16.; ///< of the error per size, once the pilot has misled
constexpr double zero_level = 2e-13;     ///< against the terms' sizes: a sum this small is zero

/// A patch and the best that is known of it.
struct Part {
    PatchSums sums;
    Sizes sizes;
    Estimate estimate;
    Errors magnitudes;
    bool checked = false; ///< whether `estimate` has an error from a comparison
    bool stalled = false;
    bool by_cubature = false;
};

void add_to(Errors& total, const Errors& part, double factor = 1) {
    for (std::size_t i = 0; i < total.size(); ++i) {
        total[i] += factor * part[i];
    }
}

class Refinement {
  public:
    Refinement(const Patches& patches, std::size_t outputs, bool wary, Context& context)
        : context_(&context), conversion_(context), outputs_(outputs),
          width_(outputs * conversion_.terms()), look_ahead_(wary ? 3 : 2) {
        for (const auto& patch : patches) {
            PatchSums sums(*patch, conversion_, context.runner);
            const Sizes sizes = first_sizes(sums.axes());
            const Sums first = sums.at(sizes);
            Errors unknown = first.magnitudes;
            add_to(unknown, first.magnitudes);
            parts_.push_back({std::move(sums), sizes, {first.values, unknown}, first.magnitudes});
        }
    }

    void run() {
        for (int round = 0; round < most_rounds && !out_of_budget_; ++round) {
            const Errors allowed = attainable(share());
            std::vector<Part*> open;
            for (Part& part : parts_) {
                if (!part.checked || (!part.stalled && falls_short(part, allowed))) {
                    open.push_back(&part);
                }
            }
            if (open.empty() || (round > 0 && all_converged())) {
                return;
            }
            improve(open, allowed);
        }
    }

    [[nodiscard]] Refined outcome(Method method) const {
        Refined out;
        for (std::size_t output = 0; output < outputs_; ++output) {
            Result& result = out.results.emplace_back(context_->result(method, total(output)));
            pronounce(out.verdicts.emplace_back(judge(output)), context_->options, result);
            if (!result.converged && is_lost(output, result.series)) {
                result.series = {conversion_.lowest(), result.series.values(),
                                 Errors(conversion_.terms(), HUGE_VAL)};
            }
            if (std::ranges::any_of(parts_, &Part::by_cubature)) {
                result.integrator = cubature_kind();
            }
        }
        for (const Part& part : parts_) {
            out.sizes.push_back(part.sizes);
            out.errors.push_back(std::ranges::max(part.estimate.errors) +
                                 sum_rounding * std::ranges::max(part.magnitudes));
        }
        return out;
    }

  private:
    [[nodiscard]] Series total(std::size_t output) const {
        const std::size_t terms = conversion_.terms();
        std::vector<Complex> values(terms);
        Errors errors(terms);
        for (const Part& part : parts_) {
            for (std::size_t k = 0; k < terms; ++k) {
                const std::size_t i = output * terms + k;
                values[k] += part.estimate.values[i];
                errors[k] += part.estimate.errors[i] + sum_rounding * part.magnitudes[i];
            }
        }
        return {conversion_.lowest(), values, errors};
    }

    /// The summed size of the terms of the largest coefficient. An output that is no more than
    /// the rounding of another one is measured against that one.
    [[nodiscard]] double magnitude(std::size_t output) const {
        Errors sum(width_);
        for (const Part& part : parts_) {
            add_to(sum, part.magnitudes);
        }
        const std::size_t terms = conversion_.terms();
        const double own = std::ranges::max(std::span(sum).subspan(output * terms, terms));
        const double largest = std::ranges::max(sum);
        return own <= sum_rounding * largest ? largest : own;
    }

    /// Whether the rule has stalled before it resolved the integrand at all.
    [[nodiscard]] bool is_lost(std::size_t output, const Series& sum) const {
        return std::ranges::any_of(parts_, &Part::stalled) &&
               sum.largest_error() > no_digits * magnitude(output);
    }

    /// The error that each patch may have.
    [[nodiscard]] Errors share() const {
        Errors allowed;
        for (std::size_t output = 0; output < outputs_; ++output) {
            const double tolerance = std::max(shared_part * context_->tolerance(total(output)),
                                              sum_rounding * magnitude(output));
            allowed.insert(allowed.end(), conversion_.terms(),
                           tolerance / static_cast<double>(parts_.size()));
        }
        return allowed;
    }

    /// `allowed`, and what rounding alone puts between two rules for this part.
    static Errors with_rounding(const Part& part, Errors allowed) {
        add_to(allowed, part.magnitudes, sum_rounding * static_cast<double>(part.sizes.size()));
        return allowed;
    }

    static bool falls_short(const Part& part, const Errors& allowed) {
        return excess(part.estimate.errors, with_rounding(part, allowed)) > 1;
    }

    [[nodiscard]] Verdict judge(std::size_t output) const {
        const Series sum = total(output);
        const double error = sum.largest_error();
        const double noise = zero_level * magnitude(output);
        if (std::ranges::all_of(parts_, &Part::checked) && std::isfinite(error)) {
            if (error <= context_->tolerance(sum)) {
                return Verdict::met;
            }
            if (error <= noise && sum.largest() <= error) {
                return Verdict::zero;
            }
        }
        if (out_of_budget_) {
            return Verdict::budget;
        }
        return error <= 10 * noise ? Verdict::rounding : Verdict::stalled;
    }

    [[nodiscard]] bool all_converged() const {
        for (std::size_t output = 0; output < outputs_; ++output) {
            if (judge(output) > Verdict::zero) {
                return false;
            }
        }
        return true;
    }

    [[nodiscard]] double budget() const {
        return static_cast<double>(context_->options.max_evaluations) -
               static_cast<double>(context_->runner.evaluations());
    }

    [[nodiscard]] Integrator cubature_kind() const {
        const bool p = context_->options.integrator == Integrator::cubature_p;
        return p ? Integrator::cubature_p : Integrator::cubature_h;
    }

    /// The axes that the user wants cubature for.
    [[nodiscard]] std::vector<bool> chosen_for_cubature(const Part& part) const {
        std::vector<bool> chosen;
        for (const Axis& axis : part.sums.axes()) {
            chosen.push_back(axis.continuous && !axis.periodic &&
                             context_->options.integrator == cubature_kind());
        }
        return chosen;
    }

    /// A dear rule is first checked against a coarser one. If that leaves too much, as usual.
    static bool is_checked_from_below(const Part& part, const Plan& plan) {
        return part.sums.patch().is_dear(plan.fine) && !plan.has_stalled() &&
               part.sums.cost(plan.coarse) > 0;
    }

    static double cost(const Part& part, const Plan& plan) {
        if (is_checked_from_below(part, plan)) {
            return (1 + below_share) * part.sums.cost(plan.coarse);
        }
        return part.sums.cost(plan.coarse) + part.sums.cost(plan.fine);
    }

    /// The plan for `allowed`, or the closest one within `evaluations`.
    Plan plan_within(Part& part, Errors allowed, double evaluations) const {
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

    /// `allowed`, or a share of the error that the stalled parts leave in any case.
    [[nodiscard]] Errors attainable(Errors allowed) const {
        Errors left(width_);
        for (const Part& part : parts_) {
            add_to(left, part.estimate.errors, part.stalled ? 1 : 0);
        }
        const auto count = static_cast<double>(parts_.size());
        const std::size_t terms = conversion_.terms();
        for (std::size_t i = 0; i < width_; ++i) {
            const double worst = std::ranges::max(std::span(left).subspan(i - i % terms, terms));
            const bool lost = worst * shared_part > count * allowed[i] && std::isfinite(worst);
            allowed[i] = lost ? worst / count : allowed[i];
        }
        return allowed;
    }

    Plan plan_for(Part& part, const Errors& allowed) const {
        const Plan plan = pilot(part.sums, allowed, look_ahead_, chosen_for_cubature(part));
        return plan.has_stalled() ? plan_within(part, allowed, stalled_cost) : plan;
    }

    void improve(const std::vector<Part*>& open, const Errors& allowed) {
        std::vector<std::pair<Part*, Plan>> plans;
        double expected = 0;
        for (Part* part : open) {
            if (least_pilot_cost(part->sums, look_ahead_) > budget()) {
                out_of_budget_ = true;
                return;
            }
            expected += cost(*part, plans.emplace_back(part, plan_for(*part, allowed)).second);
        }
        // The worst stall comes first: if it stays, the other parts need not be much better.
        std::ranges::stable_sort(plans, std::greater(), [&](const auto& entry) {
            return entry.second.stalled_excess(allowed);
        });
        Errors target = allowed;
        for (auto& [part, plan] : plans) {
            const double affordable = std::clamp(budget() / std::max(expected, 1.0), 0.0, 1.0);
            context_->runner.expect(static_cast<std::uint64_t>(expected * affordable));
            const double planned = cost(*part, plan);
            expected -= planned;
            if (target != allowed) {
                plan = plan_for(*part, target);
            }
            if (affordable < 1 && cost(*part, plan) > affordable * planned) {
                out_of_budget_ = true;
                plan = plan_within(*part, target, affordable * planned);
            }
            execute(*part, plan, target);
            if (part->stalled) {
                target = attainable(allowed);
            }
        }
    }

    void execute(Part& part, const Plan& plan, const Errors& allowed) {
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

    /// Runs the planned rules. While they disagree by more than is allowed, all axes grow.
    void apply(Part& part, Plan plan, const Errors& allowed) {
        Errors errors(width_);
        for (std::size_t axis = 0; axis < plan.errors.size(); ++axis) {
            add_to(errors, plan.errors[axis], plan.stalled[axis] ? stalled_margin : 1);
        }
        double before = std::numeric_limits<double>::infinity();
        for (int setbacks = 0;;) {
            const Sums& fine = part.sums.at(plan.fine);
            Errors step;
            widen(step, part.sums.at(plan.coarse).values, fine.values);
            for (std::size_t i = 0; i < width_; ++i) {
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
                exhausted =
                    exhausted || (plan.fine[axis] >= limits.last && limits.first < limits.last);
                plan.fine[axis] = finer(plan.fine[axis], limits);
            }
            const bool noise = excess(errors, part.magnitudes) < zero_level;
            part.stalled = exhausted || (noise && setbacks > 0);
            out_of_budget_ = !part.stalled && cost(part, plan) > budget();
            if (part.stalled || out_of_budget_) {
                return;
            }
            errors = Errors(width_);
            add_to(errors, step, fastest_fall);
            context_->runner.expect(static_cast<std::uint64_t>(cost(part, plan)));
        }
    }

    /// Cubature over the `chosen` axes. The others start at the planned sizes, and grow while the
    /// two runs disagree: the pilot has not seen them beside cubature's points.
    Estimate cubature(Part& part, const Plan& plan, const std::vector<bool>& chosen,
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
            auto [estimate, satisfied] = hand_over(part.sums.patch(), sizes, target, budget(),
                                                   points, cubature_kind(), conversion_, *context_);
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

    void use_cubature(Part& part, const Plan& plan, const std::vector<bool>& chosen,
                      const Errors& allowed) {
        double points = HUGE_VAL;
        part.estimate = cubature(part, plan, chosen, allowed, points);
        part.sizes = plan.fine;
        part.checked = part.by_cubature = true;
        part.stalled = falls_short(part, allowed);
    }

    /// Lets cubature try the axes that stalled, and keeps its value if that is better.
    void rescue(Part& part, const Plan& tried, const Errors& allowed) {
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

    Context* context_;
    Conversion conversion_;
    std::size_t outputs_;
    std::size_t width_;
    int look_ahead_;
    std::vector<Part> parts_;
    double rescue_points_ = rescue_points;
    bool out_of_budget_ = false;
};

} // namespace

void pronounce(Verdict verdict, const Options& options, Result& result) {
    result.converged = verdict <= Verdict::zero;
    switch (verdict) {
    case Verdict::met:
        return;
    case Verdict::zero:
        result.reason = "the integral is zero within the rounding of its parts, which cancel";
        return;
    case Verdict::budget:
        result.reason = text("max_evaluations = ", options.max_evaluations,
                             " is too few for the tolerance: raise it, or loosen rtol");
        return;
    case Verdict::rounding:
        result.reason = "rounding limits the accuracy: the parts of the integral are larger "
                        "than their sum allows at this tolerance";
        return;
    case Verdict::stalled:
        result.reason = "refinement stalled: the integrand has a kink, a sharp peak, noise or "
                        "a singularity close to the domain";
        return;
    }
}

Refined refine(const Patches& patches, std::size_t outputs, Method method, bool wary,
               Context& context) {
    Refinement refinement(patches, outputs, wary, context);
    refinement.run();
    return refinement.outcome(method);
}

} // namespace dimreg
