#include "methods/flow/one_loop/ladder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

#include "methods/flow/one_loop/estimate.hpp"
#include "methods/flow/one_loop/heavy.hpp"
#include "methods/flow/one_loop/split.hpp"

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

enum class Patience : std::uint8_t {
    full,
    brief, ///< another method may stand by, so about a second is enough
};

constexpr double seconds_per_evaluation = 3e-8; ///< in double; each rung takes ten times more
constexpr std::size_t slow_rung = 2;            ///< the first in software
/// Evaluations in double after which the run in double-double would take some 30 ms.
constexpr std::uint64_t long_run = 1'000'000;

/// A relative change that only a singularity can make of a step of 1e-10 in an invariant.
/// A threshold's square root makes just this of it, and a regular point no more than 1e-8.
constexpr double singular_change = 1e-5;

constexpr std::string_view threshold_doubt =
    "an invariant misses a threshold (m1 + m2)^2 by rounding, and the integral depends on "
    "that last digit: move it off the threshold, or use numbers that meet it exactly";

/// Why the next rung did not run.
std::string obstacle(std::size_t next, Cause cause) {
    if (next == ladder.size()) {
        return "the flow has no higher precision";
    }
    return cause == Cause::time          ? "more would exceed max_seconds"
           : cause == Cause::evaluations ? "more would exceed max_evaluations"
                                         : "more would take too long for an integral of this size";
}

/// Why a problem that needed no value is zero.
std::string zero_reason(const Problem& problem) {
    const auto has_scale = [](const Polygon& polygon) {
        return !std::ranges::all_of(polygon.cayley, &Exact::is_zero);
    };
    if (std::ranges::any_of(problem.polygons, has_scale) &&
        std::ranges::all_of(problem.polygons,
                            [](const Polygon& polygon) { return polygon.shares.empty(); })) {
        return "the numerator averages to zero, or the terms cancel exactly";
    }
    return {};
}

/// One form of the integral on its way up the ladder.
class Climb {
  public:
    Climb(std::function<Problem()> make, Context& context, Memory& memory, Patience patience)
        : make_(std::move(make)), context_(&context), memory_(&memory), patience_(patience),
          stopped_(!make_) {}

    /// Runs the next rung, unless that is of no use or out of reach. Returns whether it did.
    bool step() {
        if (stopped_ || (rung_ > 0 && all([&](auto& one) { return is_final(one); }))) {
            return false;
        }
        if (rung_ == 0) {
            problem_ = context_->is_check ? with_split_lines(make_()) : make_();
        }
        const Options& options = context_->options;
        const auto left = static_cast<std::uint64_t>(std::max(context_->budget(), 0.0) / 2);
        Request request{options.order, options.dim % 2 != 0, options.mu, 0, memory_};
        Outcomes outcomes;
        if (rung_ < ladder.size()) {
            request.budget = ladder.at(rung_).budget / (patience_ == Patience::full ? 1 : 30);
            request.budget = rung_ == 0 ? request.budget : std::min(request.budget, left);
            outcomes = rung_ == 0 ? ladder[0].run(problem_, request, context_->runner)
                                  : ladder.at(rung_).run(unfinished(), request, context_->runner);
        }
        if (!outcomes) {
            stopped_ = true;
            is_waiting_ =
                patience_ == Patience::brief && rung_ < ladder.size() && request.budget < left;
            cause_ = request.budget == left ? context_->limit() : Cause::rounding;
            limit_ = text("too many digits cancel for ", ladder.at(rung_ - 1).bits, " bits, and ",
                          obstacle(rung_, cause_));
            return false;
        }
        for (std::size_t output = 0; output < outcomes->size(); ++output) {
            if (rung_ == 0) {
                estimates_.emplace_back((*outcomes)[output], ladder.at(rung_).bits, *context_);
            } else if (!is_final(estimates_[output])) {
                estimates_[output] = {(*outcomes)[output], ladder.at(rung_).bits, *context_};
            }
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

    /// Whether only its patience has stopped it.
    [[nodiscard]] bool is_waiting() const { return is_waiting_; }
    void be_patient() {
        patience_ = Patience::full;
        stopped_ = stopped_ && !std::exchange(is_waiting_, false);
    }

    [[nodiscard]] std::size_t rung() const { return rung_; }
    [[nodiscard]] bool is_climbing() const { return !stopped_; }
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
    /// The problem, less the outputs that are final.
    [[nodiscard]] Problem unfinished() const {
        Problem rest = problem_;
        for (Polygon& polygon : rest.polygons) {
            std::erase_if(polygon.shares,
                          [&](const Share& share) { return is_final(estimates_[share.output]); });
        }
        return rest;
    }
    /// Whether more bits would be of no use.
    [[nodiscard]] bool is_final(const Estimate& one) const {
        return one.is_finite() && (one.is_safe(*context_) || one.noise == 0 || one.is_zero());
    }

    std::function<Problem()> make_;
    Context* context_;
    Memory* memory_;
    Patience patience_;
    Problem problem_;
    std::size_t rung_ = 0; ///< the next
    bool stopped_;
    bool is_waiting_ = false;
    Cause cause_ = Cause::rounding; ///< what stopped it
    std::string limit_;             ///< the same in words
    std::vector<Estimate> estimates_;
};

/// Widens the errors of each result to cover `other`, another reading of the same input, unless
/// the two differ by less than `least` of the largest coefficient.
void cover(std::vector<Result>& results, Problem other, double least, std::string_view reason,
           Context& context, Memory& memory) {
    Context plain = context;
    plain.is_check = false; // the lines of `other` are split already
    Climb climb([&] { return std::move(other); }, plain, memory, Patience::brief);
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
void cover_doubts(std::vector<Result>& results, const Problem& problem, Context& context,
                  Memory& memory) {
    for (const auto& [matrix, least, reason] :
         {std::tuple(&Polygon::on_threshold, 0.0, threshold_doubt),
          std::tuple(&Polygon::on_shell, singular_change, std::string_view())}) {
        if (std::ranges::all_of(problem.polygons, &Polygon::Matrix::empty, matrix)) {
            continue;
        }
        Problem other = problem;
        for (Polygon& polygon : other.polygons) {
            polygon.cayley = (polygon.*matrix).empty() ? polygon.cayley : polygon.*matrix;
        }
        cover(results, std::move(other), least, reason, context, memory);
    }
}

/// The forms of one integral, which go up the ladder in turns.
class Ladder : public Job {
  public:
    Ladder(Forms forms, Context context, Memory& memory)
        : context_(std::move(context)), memory_(&memory), rescue_(std::move(forms.rescue)),
          direct_(forms.direct, context_, memory, Patience::brief),
          shortcut_(std::move(forms.shortcut), context_, memory, Patience::brief),
          heavy_([make = std::move(forms.direct)] { return heavy_mass_expansion(make()); },
                 context_, memory, Patience::brief) {
        method = Method::flow;
    }

  private:
    void advance(Aims aims) override {
        context_.aim = {std::ranges::min(aims, {}, &Aim::rtol).rtol,
                        std::ranges::min(aims, {}, &Aim::atol).atol};
        const std::array climbs = {&direct_, &shortcut_, &heavy_};
        if (std::exchange(is_stuck, false)) {
            std::ranges::for_each(climbs, &Climb::be_patient);
        }
        const std::uint64_t before = context_.runner.evaluations();
        const bool costly = round_ == slow_rung || (round_ > 0 && evaluations_ > long_run);
        if (costly && direct_.is_climbing() && rescue_ && std::exchange(rescue_, nullptr)()) {
            is_exhausted = true;
            return;
        }
        bool moving = false;
        const Climb* winner = climb(moving);
        evaluations_ += context_.runner.evaluations() - before;
        work += seconds_per_evaluation * std::pow(10, std::min(round_, ladder.size())) *
                static_cast<double>(context_.runner.evaluations() - before);
        const bool goes_on = winner == nullptr && (moving || round_ < slow_rung);
        is_stuck = winner == nullptr && !goes_on && std::ranges::any_of(climbs, &Climb::is_waiting);
        ++round_;
        if (winner == nullptr) {
            winner = direct_.has_run() ? &direct_ : &shortcut_;
            for (const Climb* other : climbs) {
                winner = other->error() < winner->error() ? other : winner;
            }
        }
        publish(*winner, goes_on || is_stuck);
    }

    /// One rung of each form. Returns the first that is done, if one is.
    const Climb* climb(bool& moving) {
        while (round_ >= slow_rung && heavy_.rung() < slow_rung && heavy_.try_step()) {
        }
        if (heavy_.is_safe()) {
            return &heavy_;
        }
        moving = shortcut_.try_step();
        if (shortcut_.is_safe()) {
            return &shortcut_;
        }
        moving = (shortcut_.has_run() ? direct_.try_step() : direct_.step()) || moving;
        return direct_.is_settled() ? &direct_ : nullptr;
    }

    void publish(const Climb& best, bool goes_on) {
        std::vector<Result> made;
        made.reserve(best.estimates().size());
        for (const Estimate& estimate : best.estimates()) {
            Result& result = made.emplace_back(best.result(estimate, direct_));
            if (goes_on && !(result.converged && estimate.is_safe(context_))) {
                pronounce(result, Cause::time);
            }
            is_exhausted = is_exhausted || (!goes_on && result.cause == Cause::time);
        }
        cover_doubts(made, best.problem(), context_, *memory_);
        results = std::move(made);
    }

    Context context_;
    Memory* memory_;
    std::function<bool()> rescue_;
    Climb direct_;
    Climb shortcut_;
    Climb heavy_; ///< it has many more nodes, so it is the last resort before the slow rungs
    std::size_t round_ = 0;
    std::uint64_t evaluations_ = 0;
};

} // namespace

JobPtr ladder_of(Forms forms, const Context& context, Memory& memory) {
    return std::make_unique<Ladder>(std::move(forms), context, memory);
}

} // namespace dimreg::flowing
