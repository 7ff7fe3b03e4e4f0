#include "methods/flow/one_loop/ladder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <limits>
#include <string>
#include <string_view>
#include <utility>

#include "methods/flow/one_loop/estimate.hpp"
#include "methods/flow/one_loop/heavy.hpp"

namespace dimreg::flowing {
namespace {

struct Step {
    int bits;
    Outcomes (*run)(const Problem&, const Request&, Runner&);
    std::uint64_t budget; ///< nodes times grid points
};

constexpr std::array<Step, 4> ladder = {{{53, run_53, std::numeric_limits<std::uint64_t>::max()},
                                         {106, run_106, 60'000'000},
                                         {212, run_212, 3'000'000},
                                         {424, run_424, 500'000}}};

constexpr std::size_t slow_rung = 2; ///< the first in software

/// A relative change that only a singularity can make of a tiny step in an invariant. Empirical.
constexpr double singular_change = 1e-5;

constexpr std::string_view threshold_doubt =
    "an invariant misses a threshold (m1 + m2)^2 by rounding, and the integral depends on "
    "that last digit: move it off the threshold, or use numbers that meet it exactly";
constexpr std::string_view shell_doubt =
    "the momenta are rounded too coarsely to tell which mass shell one of them is on, if "
    "any, and the integral depends on that: give the squares, such as p^2 and (p+q)^2, "
    "in the kinematics";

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
    return {};
}

/// One form of the integral on its way up the ladder.
class Climb {
  public:
    Climb(std::function<Problem()> make, Context& context, Patience patience)
        : make_(std::move(make)), context_(&context), patience_(patience), stopped_(!make_) {}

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
            request.budget = ladder.at(rung_).budget / (patience_ == Patience::full ? 1 : 30);
            request.budget = rung_ == 0 ? request.budget : std::min(request.budget, left);
            outcomes = ladder.at(rung_).run(problem_, request, context_->runner);
        }
        if (!outcomes) {
            stopped_ = true;
            cause_ = request.budget == left ? Cause::evaluations : Cause::rounding;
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
        } catch (const Objection&) {
            stopped_ = true;
            return false;
        }
    }

    [[nodiscard]] std::size_t rung() const { return rung_; }
    [[nodiscard]] bool has_run() const { return rung_ > 0; }
    [[nodiscard]] bool is_safe() const {
        return has_run() && all([&](const Estimate& one) { return one.is_safe(*context_); });
    }
    /// Whether no form could do better.
    [[nodiscard]] bool is_settled() const {
        return has_run() && all([&](const Estimate& one) {
                   return one.is_safe(*context_) || one.is_zero() ||
                          (is_sharp(one.series) && is_final(one));
               });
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

    /// Only in the `direct` form does a result that is lost among its terms count as a true zero.
    [[nodiscard]] Result result(const Estimate& estimate, const Climb& direct) const {
        Result result = context_->result(Method::flow, estimate.series);
        if (estimate.scaleless) {
            pronounce(result, Cause::vanishes, zero_reason(problem_));
        } else if (estimate.underflow || !estimate.is_finite()) {
            pronounce(result, Cause::range);
        } else if (context_->is_met(estimate.series)) {
            pronounce(result, Cause::met);
        } else if (estimate.is_zero() && this == &direct) {
            pronounce(result, Cause::cancels,
                      "the terms of the integral cancel to the level of their rounding");
        } else if (is_sharp(estimate.series) && is_final(estimate)) {
            pronounce(result, Cause::rounding, "the tolerance is below the rounding of a double");
        } else if (!direct.limit_.empty() || !is_final(estimate)) {
            const Climb& stopped = direct.limit_.empty() ? *this : direct;
            pronounce(result, stopped.cause_, stopped.limit_);
        } else {
            pronounce(result, Cause::rounding,
                      "the terms of the integrand cancel beyond the digits of their "
                      "coefficients: combine them before integrating");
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
    bool stopped_;
    Cause cause_ = Cause::rounding; ///< what stopped it
    std::string limit_;             ///< the same in words
    std::vector<Estimate> estimates_;
};

/// The forms of one integral, which go up the ladder in turns.
class Race {
  public:
    Race(const Forms& forms, Context& context, Patience patience)
        : direct_(forms.direct, context, patience), shortcut_(forms.shortcut, context, patience),
          heavy_([make = forms.direct] { return heavy_mass_expansion(make()); }, context,
                 patience) {}

    /// The first that is done, or else the best.
    const Climb& run() {
        bool moving = true;
        for (std::size_t round = 0; moving || round <= slow_rung; ++round) {
            while (round == slow_rung && heavy_.rung() < slow_rung && heavy_.try_step()) {
            }
            if (heavy_.is_safe()) {
                return heavy_;
            }
            moving = shortcut_.try_step();
            if (shortcut_.is_safe()) {
                return shortcut_;
            }
            moving = (shortcut_.has_run() ? direct_.try_step() : direct_.step()) || moving;
            if (direct_.is_settled()) {
                return direct_;
            }
        }
        const Climb* best = direct_.has_run() ? &direct_ : &shortcut_;
        for (const Climb* other : {&shortcut_, &heavy_}) {
            best = other->error() < best->error() ? other : best;
        }
        return *best;
    }

    [[nodiscard]] const Climb& direct() const { return direct_; }

  private:
    Climb direct_;
    Climb shortcut_;
    Climb heavy_; ///< it has many more nodes, so it is the last resort before the slow rungs
};

/// Widens the errors of each result to cover `other`, another reading of the same input, unless
/// the two differ by less than `least` of the largest coefficient.
void cover(std::vector<Result>& results, Problem other, double least, std::string_view reason,
           Context& context) {
    Climb climb([&] { return std::move(other); }, context, Patience::brief);
    while (climb.step()) {
    }
    for (std::size_t output = 0; output < results.size(); ++output) {
        Result& result = results[output];
        const Series gap = result.series - climb.estimates()[output].series;
        if (gap.largest() < least * result.series.largest()) {
            continue;
        }
        std::vector<double> errors = result.series.errors();
        for (std::size_t k = 0; k < errors.size(); ++k) {
            errors[k] += std::abs(gap[result.series.lowest() + static_cast<int>(k)]);
        }
        result.series = Series(result.series.lowest(), result.series.values(), std::move(errors));
        if (result.converged && !context.is_met(result.series)) {
            pronounce(result, Cause::ambiguous, std::string(reason));
        }
    }
}

/// Input that misses a singular point by about its rounding may have been meant to lie on it.
void cover_doubts(std::vector<Result>& results, const Problem& problem, Context& context) {
    const auto any = [&](auto list) {
        return std::ranges::any_of(problem.loops,
                                   [&](const Loop& loop) { return !(loop.*list).empty(); });
    };
    if (any(&Loop::near_thresholds)) {
        Problem other = problem;
        for (Loop& loop : other.loops) {
            std::ranges::copy(loop.near_thresholds, std::back_inserter(loop.thresholds));
        }
        cover(results, std::move(other), 0, threshold_doubt, context);
    }
    if (any(&Loop::rival)) {
        Problem other = problem;
        for (Loop& loop : other.loops) {
            loop.cayley = loop.rival.empty() ? loop.cayley : loop.rival;
        }
        cover(results, std::move(other), singular_change, shell_doubt, context);
    }
}

} // namespace

std::vector<Result> solve(const Forms& forms, Context& context, Patience patience) {
    Race race(forms, context, patience);
    const Climb& best = race.run();
    std::vector<Result> results;
    results.reserve(best.estimates().size());
    for (const Estimate& estimate : best.estimates()) {
        results.push_back(best.result(estimate, race.direct()));
    }
    cover_doubts(results, best.problem(), context);
    return results;
}

} // namespace dimreg::flowing
