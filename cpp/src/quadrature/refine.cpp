#include "quadrature/refine.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "quadrature/patch_state.hpp"

namespace dimreg {
namespace {

/// The tolerance follows the total, so a sum that cancels needs further rounds. A zero would never
/// stop.
constexpr int most_rounds = 6;
/// Of the terms. A rule that stalls with a larger error has not resolved the integrand, and bounds
/// nothing.
constexpr double no_digits = 0.05;
/// Of the tolerance. The rest is left for rounding, and for a total that still shrinks.
constexpr double shared_fraction = 0.8;

class Refinement {
  public:
    Refinement(const Patches& patches, std::size_t outputs, bool wary, Context& context)
        : context_(&context), conversion_(context), outputs_(outputs),
          width_(outputs * conversion_.terms()), rules_(conversion_, wary, context) {
        for (const auto& patch : patches) {
            PatchSums sums(*patch, conversion_, context.runner,
                           context.is_check ? other_sizes(patch->axes()) : patch->axes());
            const Sizes sizes = first_sizes(sums.axes());
            const Sums first = sums.at(sizes);
            Errors unknown = first.magnitudes;
            add_to(unknown, first.magnitudes);
            states_.push_back({std::move(sums), sizes, {first.values, unknown}, first.magnitudes});
        }
    }

    void run() {
        for (int round = 0; round < most_rounds && !rules_.out_of_budget(); ++round) {
            const Errors allowed = attainable(share());
            std::vector<PatchState*> open;
            for (PatchState& state : states_) {
                if (!state.checked || (!state.stalled && falls_short(state, allowed))) {
                    open.push_back(&state);
                }
            }
            if (open.empty() || (round > 0 && all_converged())) {
                return;
            }
            improve(open, allowed);
        }
    }

    [[nodiscard]] Refined refined(Method method) const {
        Refined out;
        for (std::size_t output = 0; output < outputs_; ++output) {
            Result& result = out.results.emplace_back(context_->result(method, total(output)));
            pronounce(result, judge(output));
            if (!result.converged && is_lost(output, result.series)) {
                result.series = {conversion_.lowest(), result.series.values(),
                                 Errors(conversion_.terms(), HUGE_VAL)};
            }
            if (std::ranges::any_of(states_, &PatchState::by_cubature)) {
                result.integrator = rules_.cubature_kind();
            }
        }
        for (const PatchState& state : states_) {
            out.sizes.push_back(state.sizes);
        }
        return out;
    }

  private:
    [[nodiscard]] Series total(std::size_t output) const {
        const std::size_t terms = conversion_.terms();
        std::vector<Complex> values(terms);
        Errors errors(terms);
        for (const PatchState& state : states_) {
            for (std::size_t k = 0; k < terms; ++k) {
                const std::size_t i = output * terms + k;
                values[k] += state.best.values[i];
                errors[k] += state.best.errors[i] + sum_rounding * state.magnitudes[i];
            }
        }
        return {conversion_.lowest(), values, errors};
    }

    /// The summed size of the terms of the largest coefficient. An output that is no more than
    /// the rounding of another one is measured against that one.
    [[nodiscard]] double magnitude(std::size_t output) const {
        Errors sum(width_);
        for (const PatchState& state : states_) {
            add_to(sum, state.magnitudes);
        }
        const std::size_t terms = conversion_.terms();
        const double own = std::ranges::max(std::span(sum).subspan(output * terms, terms));
        const double largest = std::ranges::max(sum);
        return own <= sum_rounding * largest ? largest : own;
    }

    /// Whether the rule has stalled before it resolved the integrand at all.
    [[nodiscard]] bool is_lost(std::size_t output, const Series& sum) const {
        return std::ranges::any_of(states_, &PatchState::stalled) &&
               sum.largest_error() > no_digits * magnitude(output);
    }

    /// The error that each patch may have.
    [[nodiscard]] Errors share() const {
        Errors allowed;
        for (std::size_t output = 0; output < outputs_; ++output) {
            const double tolerance = std::max(shared_fraction * context_->tolerance(total(output)),
                                              sum_rounding * magnitude(output));
            allowed.insert(allowed.end(), conversion_.terms(),
                           tolerance / static_cast<double>(states_.size()));
        }
        return allowed;
    }

    [[nodiscard]] Cause judge(std::size_t output) const {
        const Series sum = total(output);
        const double error = sum.largest_error();
        const double noise = zero_level * magnitude(output);
        if (std::ranges::all_of(states_, &PatchState::checked) && std::isfinite(error)) {
            if (error <= context_->tolerance(sum)) {
                return Cause::met;
            }
            if (error <= noise && sum.largest() <= error) {
                return Cause::cancels;
            }
        }
        if (rules_.out_of_budget()) {
            return context_->limit();
        }
        return error <= 10 * noise ? Cause::rounding : Cause::stalled;
    }

    [[nodiscard]] bool all_converged() const {
        for (std::size_t output = 0; output < outputs_; ++output) {
            if (!is_success(judge(output))) {
                return false;
            }
        }
        return true;
    }

    /// `allowed`, or a share of the error that the stalled patches leave in any case.
    [[nodiscard]] Errors attainable(Errors allowed) const {
        Errors left(width_);
        for (const PatchState& state : states_) {
            add_to(left, state.best.errors, state.stalled ? 1 : 0);
        }
        const auto count = static_cast<double>(states_.size());
        const std::size_t terms = conversion_.terms();
        for (std::size_t i = 0; i < width_; ++i) {
            const double worst = std::ranges::max(std::span(left).subspan(i - i % terms, terms));
            const bool lost = worst * shared_fraction > count * allowed[i] && std::isfinite(worst);
            allowed[i] = lost ? worst / count : allowed[i];
        }
        return allowed;
    }

    void improve(const std::vector<PatchState*>& open, const Errors& allowed) {
        std::vector<std::pair<PatchState*, Sizing>> sizings;
        double expected = 0;
        for (PatchState* state : open) {
            if (!rules_.can_size(*state)) {
                rules_.give_up();
                return;
            }
            expected += cost(
                *state, sizings.emplace_back(state, rules_.sizing_for(*state, allowed)).second);
        }
        // The worst stall comes first: if it stays, the other patches need not be much better.
        std::ranges::stable_sort(sizings, std::greater(), [&](const auto& entry) {
            return entry.second.stalled_excess(allowed);
        });
        Errors target = allowed;
        for (auto& [state, sizing] : sizings) {
            const double affordable =
                std::clamp(rules_.budget() / std::max(expected, 1.0), 0.0, 1.0);
            context_->runner.expect(static_cast<std::uint64_t>(expected * affordable));
            const double foreseen = cost(*state, sizing);
            expected -= foreseen;
            if (target != allowed) {
                sizing = rules_.sizing_for(*state, target);
            }
            if (affordable < 1 && cost(*state, sizing) > affordable * foreseen) {
                rules_.give_up();
                sizing = rules_.sizing_within(*state, target, affordable * foreseen);
            }
            rules_.execute(*state, sizing, target);
            if (state->stalled) {
                target = attainable(allowed);
            }
        }
    }

    Context* context_;
    Conversion conversion_;
    std::size_t outputs_;
    std::size_t width_;
    PatchRunner rules_;
    std::vector<PatchState> states_;
};

} // namespace

Refined refine(const Patches& patches, std::size_t outputs, Method method, bool wary,
               Context& context) {
    Refinement refinement(patches, outputs, wary, context);
    refinement.run();
    return refinement.refined(method);
}

} // namespace dimreg
