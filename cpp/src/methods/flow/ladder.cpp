#include "methods/flow/ladder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "methods/flow/estimate.hpp"

namespace dimreg::flowing {
namespace {

struct Step {
    int bits;
    Outcomes (*run)(const Problem&, const Request&, Runner&);
    std::uint64_t budget; ///< nodes times grid points
};

constexpr std::array<Step, 4> ladder = {{{53, run_53, std::numeric_limits<std::uint64_t>::max()},
                                         {106, run_106, 60'000'000},
                                         {212, run_212, 600'000},
                                         {424, run_424, 150'000}}};

/// Why the next rung did not run.
std::string obstacle(std::size_t next, bool out_of_evaluations) {
    if (next == ladder.size()) {
        return "the flow has no higher precision";
    }
    if (ladder.at(next).bits > 106 && !has_widest_rungs()) {
        return "more need Boost.Multiprecision, which this build lacks";
    }
    return out_of_evaluations ? "more would exceed max_evaluations"
                              : "more would take too long for an integral of this size";
}

/// Why a problem that needed no value is zero.
std::string zero_reason(const Problem& problem) {
    const auto has_scale = [](const Loop& loop) {
        return !std::ranges::all_of(loop.cayley, &Wide::is_zero);
    };
    if (std::ranges::any_of(problem.loops, has_scale) &&
        std::ranges::all_of(problem.loops, [](const Loop& loop) { return loop.shares.empty(); })) {
        return "the numerator averages to zero, or the terms cancel exactly";
    }
    return "the integral is scaleless: no mass or invariant sets a scale, so it vanishes in "
           "dimensional regularisation";
}

/// One form of the integral on its way up the ladder.
class Climb {
  public:
    Climb(std::function<Problem()> make, Context& context, Patience patience)
        : make_(std::move(make)), context_(&context), patience_(patience) {}

    /// Runs the next rung, unless that is of no use or out of reach. Returns whether it did.
    bool step() {
        if (stopped_ || (rung_ > 0 && all([&](auto& one) { return is_final(one); }))) {
            return false;
        }
        if (rung_ == 0) {
            problem_ = make_();
        }
        const Options& options = context_->options;
        const std::uint64_t used =
            std::min(context_->runner.evaluations(), options.max_evaluations);
        const std::uint64_t left = (options.max_evaluations - used) / 2;
        Request request{options.order, options.dim % 2 != 0, options.mu};
        Outcomes outcomes;
        if (rung_ < ladder.size()) {
            request.budget = ladder.at(rung_).budget / (patience_ == Patience::full ? 1 : 10);
            request.budget = rung_ == 0 ? request.budget : std::min(request.budget, left);
            outcomes = ladder.at(rung_).run(problem_, request, context_->runner);
        }
        if (!outcomes) {
            stopped_ = true;
            limit_ = text("too many digits cancel for ", ladder.at(rung_ - 1).bits, " bits, and ",
                          obstacle(rung_, request.budget == left));
            return false;
        }
        estimates_.clear();
        for (const Outcome& outcome : *outcomes) {
            estimates_.emplace_back(outcome, ladder.at(rung_).bits, *context_);
        }
        ++rung_;
        return true;
    }

    /// The same, for a form that is not the only one: it stops where it would decline.
    bool try_step() {
        try {
            return step();
        } catch (const Unsupported&) {
            stopped_ = true;
            return false;
        }
    }

    [[nodiscard]] bool has_run() const { return rung_ > 0; }
    [[nodiscard]] bool is_safe() const {
        return has_run() && all([&](const Estimate& one) { return one.is_safe(*context_); });
    }
    [[nodiscard]] bool is_zero() const {
        return has_run() && all([](const Estimate& one) { return one.is_zero(); });
    }
    /// The largest error; infinite if there is none yet.
    [[nodiscard]] double error() const {
        double largest = has_run() ? 0 : HUGE_VAL;
        for (const Estimate& one : estimates_) {
            largest = std::max(largest, one.is_finite() ? one.series.largest_error() : HUGE_VAL);
        }
        return largest;
    }
    [[nodiscard]] const Problem& problem() const { return problem_; }
    [[nodiscard]] const std::vector<Estimate>& estimates() const { return estimates_; }

    /// `trust_zero`: whether a result that is lost among its terms counts as a true zero.
    [[nodiscard]] Result result(const Estimate& estimate, bool trust_zero) const {
        Result result = context_->result(Method::flow, estimate.series);
        const bool within = estimate.series.largest_error() <= context_->tolerance(estimate.series);
        if (estimate.scaleless) {
            result.converged = true;
            result.reason = zero_reason(problem_);
        } else if (estimate.underflow || !estimate.is_finite()) {
            result.reason = "a number left the range of a double: give masses and momenta in "
                            "other units";
        } else if (within) {
            result.converged = true;
        } else if (estimate.is_zero() && trust_zero) {
            result.converged = true;
            result.reason = "the terms of the integral cancel to the level of their rounding";
        } else if (!is_final(estimate)) {
            result.reason = limit_;
        } else if (estimate.is_sharp()) {
            result.reason = "the tolerance is below the rounding of a double";
        } else {
            result.reason = "the terms of the integrand cancel beyond the digits of their "
                            "coefficients: combine them before integrating";
        }
        if (!problem_.doubt.empty()) {
            result.converged = false;
            result.reason = problem_.doubt;
        }
        return result;
    }

  private:
    template <class Test> [[nodiscard]] bool all(Test test) const {
        return std::ranges::all_of(estimates_, test);
    }
    /// Whether more bits would be of no use.
    [[nodiscard]] bool is_final(const Estimate& one) const {
        return one.is_finite() && (one.is_safe(*context_) || one.noise == 0 || one.is_zero());
    }

    std::function<Problem()> make_;
    Context* context_;
    Patience patience_;
    Problem problem_;
    std::size_t rung_ = 0; ///< the next
    bool stopped_ = false;
    std::string limit_; ///< what stopped it
    std::vector<Estimate> estimates_;
};

/// Takes the two forms up in turns, and returns the better.
const Climb& race(Climb& shortcut, Climb& direct) {
    for (bool moving = true; moving;) {
        moving = shortcut.try_step();
        if (shortcut.is_safe()) {
            return shortcut;
        }
        moving = (shortcut.has_run() ? direct.try_step() : direct.step()) || moving;
        if (direct.is_safe() || direct.is_zero()) {
            return direct;
        }
    }
    return shortcut.error() < direct.error() || !direct.has_run() ? shortcut : direct;
}

/// Widens each error to cover the integral exactly on the thresholds that the input misses by
/// rounding. The two may differ in the eighth digit, or altogether.
void cover_thresholds(std::vector<Result>& results, Problem problem, Context& context) {
    for (Loop& loop : problem.loops) {
        loop.thresholds.insert(loop.thresholds.end(), loop.near_thresholds.begin(),
                               loop.near_thresholds.end());
    }
    Climb other([&] { return problem; }, context, Patience::brief);
    while (other.step()) {
    }
    for (std::size_t output = 0; output < results.size(); ++output) {
        Result& result = results[output];
        std::vector<double> errors = result.series.errors();
        for (std::size_t k = 0; k < errors.size(); ++k) {
            const int power = result.series.lowest() + static_cast<int>(k);
            errors[k] += std::abs(result[power] - other.estimates()[output].series[power]);
        }
        result.series = Series(result.series.lowest(), result.series.values(), std::move(errors));
        if (result.converged &&
            !(result.series.largest_error() <= context.tolerance(result.series))) {
            result.converged = false;
            result.reason = "an invariant misses a threshold (m1 + m2)^2 by rounding, and the "
                            "integral depends on that last digit: move it off the threshold, or "
                            "use numbers that meet it exactly";
        }
    }
}

} // namespace

std::vector<Result> solve(const Forms& forms, Context& context, Patience patience) {
    Climb direct(forms.direct, context, patience);
    Climb shortcut(forms.shortcut, context, patience);
    while (!forms.shortcut && direct.step()) {
    }
    const Climb& best = forms.shortcut ? race(shortcut, direct) : direct;
    std::vector<Result> results;
    results.reserve(best.estimates().size());
    for (const Estimate& estimate : best.estimates()) {
        results.push_back(best.result(estimate, &best == &direct));
    }
    const auto is_near = [](const Loop& loop) { return !loop.near_thresholds.empty(); };
    if (std::ranges::any_of(best.problem().loops, is_near)) {
        cover_thresholds(results, best.problem(), context);
    }
    return results;
}

} // namespace dimreg::flowing
