#include "accuracy/job.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dimreg {
namespace {

/// Cheap beside a pass to the usual tolerances, and yet with digits.
constexpr double coarse_rtol = 1e-2;
/// At one loop. An output that is zero would else be refined to its rounding in that pass too.
constexpr double coarse_evaluations = 3e4;
/// A pass that is repeated aims this much lower, so that no third is needed.
constexpr double repeat_margin = 4;
constexpr double seconds_per_evaluation = 2e-8;

class Finished : public Job {
    void advance(Aims /*aims*/) override {}
};

class InPasses : public Job {
  public:
    InPasses(Passes passes, Context context)
        : passes_(std::move(passes)), context_(std::move(context)) {
        method = passes_.method;
        rate = passes_.rate;
    }

  private:
    void advance(Aims aims) override {
        Options options = context_.options;
        const double margin = has_aimed_ ? repeat_margin : 1;
        options.rtol = std::ranges::min(aims, {}, &Aim::rtol).rtol / margin;
        options.atol = std::ranges::min(aims, {}, &Aim::atol).atol / margin;
        const bool is_coarse = passes_.coarse_first && results.empty() &&
                               options.max_seconds < 1e300 && options.rtol < coarse_rtol / 100;
        options.rtol = is_coarse ? coarse_rtol : options.rtol;
        has_aimed_ = !is_coarse;
        const double cap = coarse_evaluations * std::pow(100, context_.normalisation.loops - 1);
        const bool is_capped = is_coarse && cap < context_.evaluations_left();
        if (is_capped) {
            options.max_evaluations =
                context_.runner.evaluations() + static_cast<std::uint64_t>(cap);
        }

        Context pass(context_, std::move(options), context_.normalisation.loops);
        const std::uint64_t before = pass.runner.evaluations();
        std::vector<Result> found = passes_.run(pass);
        work += seconds_per_evaluation * static_cast<double>(pass.runner.evaluations() - before);
        for (std::size_t i = 0; i < found.size(); ++i) {
            Result& result = found[i];
            is_exhausted = is_exhausted || result.cause == Cause::time;
            if (is_capped
                    ? !is_zero(result.cause) && !(result.converged && aims[i].is_met(result.series))
                    : result.cause == Cause::met && !aims[i].is_met(result.series)) {
                pronounce(result, Cause::time);
            }
            // A pass that has stalled may have found what the one before it had missed.
            const bool was_cut = result.cause == Cause::time || result.cause == Cause::evaluations;
            if (was_cut && !results.empty() &&
                error_of(results[i].series) < error_of(result.series)) {
                pronounce(results[i], result.cause, result.reason);
                result = results[i];
            }
        }
        results = std::move(found);
    }

    Passes passes_;
    Context context_;
    bool has_aimed_ = false; ///< whether the last pass had the tolerance that was asked
};

} // namespace

void Job::step(Aims aims) {
    try {
        advance(aims);
    } catch (const Overdue&) {
        is_exhausted = true;
        for (std::size_t i = 0; i < results.size(); ++i) {
            if (results[i].cause == Cause::met && !aims[i].is_met(results[i].series)) {
                pronounce(results[i], Cause::time);
            }
        }
    }
}

bool Job::is_open() const {
    return !is_exhausted &&
           (results.empty() || std::ranges::count(results, Cause::time, &Result::cause) > 0);
}

bool Job::can_step() const {
    return is_open() ||
           (!is_exhausted && std::ranges::count(results, Cause::met, &Result::cause) > 0);
}

double Job::error() const {
    double largest = results.empty() ? HUGE_VAL : 0;
    for (const Result& result : results) {
        largest = std::max(largest, error_of(result.series));
    }
    return largest;
}

void Job::follow(const Job& other) {
    method = other.method;
    is_stuck = other.is_stuck;
    rate = other.rate;
    wait = other.wait;
}

JobPtr finished(Result result) {
    auto job = std::make_unique<Finished>();
    job->method = result.method;
    job->results.push_back(std::move(result));
    return job;
}

JobPtr in_passes(Passes passes, const Context& context) {
    return std::make_unique<InPasses>(std::move(passes), context);
}

} // namespace dimreg
