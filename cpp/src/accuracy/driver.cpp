#include "accuracy/driver.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "support/text.hpp"

namespace dimreg {
namespace {

/// The factor by which the work must grow until a result meets its aim; infinite if unknown.
double growth_needed(const Result& result, const Job& job, const Aim& aim) {
    const double excess = error_of(result.series) / aim.tolerance(result.series);
    return job.rate > 0 && std::isfinite(excess) ? std::pow(excess, 1 / job.rate) : HUGE_VAL;
}

bool has_time(const Job& job, const Context& context) {
    const double elapsed = context.runner.elapsed();
    if (job.results.empty() && context.runner.has_grace()) {
        return true;
    }
    if (context.seconds_left() <= 0) {
        return false;
    }
    if (!is_plain(context.options) || elapsed < plain_seconds || job.rate == 0) {
        return true;
    }
    return std::ranges::all_of(job.results, [&](const Result& result) {
        return result.cause != Cause::time ||
               (!job.is_stuck &&
                elapsed * growth_needed(result, job, context.aim) < longest_plain_seconds);
    });
}

/// What a longer run would buy.
std::string outlook(const Result& result, const Job& job, const Context& context) {
    const bool by_time = result.cause == Cause::time;
    if (!by_time && result.cause != Cause::evaluations) {
        return "A longer run would not help";
    }
    const char* limit = by_time ? "max_seconds" : "max_evaluations";
    const double used =
        by_time ? context.runner.elapsed() : static_cast<double>(context.runner.evaluations());
    const double error = error_of(result.series) / result.series.largest();
    if (!std::isfinite(error_of(result.series)) || error_of(result.series) == 0) {
        return by_time && job.wait > 0 ? text("A first estimate needs about max_seconds = ",
                                              rough_text(1.5 * (used + job.wait)))
                                       : text("There is no estimate yet: try ten times ", limit);
    }
    const std::string reached = std::isfinite(error)
                                    ? text("The relative error is ", rough_text(error))
                                    : text("The error is ", rough_text(error_of(result.series)));
    const double growth = growth_needed(result, job, context.aim);
    if (job.is_stuck && job.rate > 0) {
        return reached + " and has stopped falling, so a longer run may not help";
    }
    if (!std::isfinite(growth + error)) {
        return text(reached, ". The next step needs at least ten times ", limit,
                    ", and usually gains many digits");
    }
    return text(reached, ". Ten times as long would give about ",
                rough_text(std::max(error / std::pow(10, job.rate), 1e-15)),
                ", and the tolerance needs about ", limit, " = ",
                rough_text(used * std::max(growth, 2.0)));
}

} // namespace

std::vector<Result> drive(const Recipe& recipe, const Context& context, std::size_t outputs) {
    const std::vector<Aim> aims(outputs, context.aim);
    JobPtr job;
    try {
        job = recipe();
    } catch (const Overdue&) {
        job = finished({});
        job->results.clear();
        job->is_exhausted = true;
    }
    for (bool first = true; job->is_open() && (first || has_time(*job, context)); first = false) {
        job->step(aims);
        if (!job->results.empty()) {
            const Series& series = job->results[0].series;
            context.runner.show(series[series.order()], job->error());
        }
    }
    std::vector<Result> results = std::move(job->results);
    if (results.empty()) {
        const Method method = job->method != Method::automatic              ? job->method
                              : context.options.method != Method::automatic ? context.options.method
                              : context.normalisation.loops > 2             ? Method::sectors
                                                                            : Method::flow;
        results.assign(outputs, context.result(method, context.unknown()));
        std::ranges::for_each(results, [](Result& result) { pronounce(result, Cause::time); });
    }
    for (Result& result : results) {
        result.evaluations = context.runner.evaluations();
        if (job->is_ambiguous && result.converged) {
            pronounce(result, Cause::ambiguous);
        }
        if (!std::isfinite(error_of(result.series))) {
            result.series = without_bounds(result.series, -2 * context.normalisation.loops);
        }
        if (result.cause == Cause::time && is_plain(context.options) &&
            context.runner.elapsed() > plain_seconds / 2) {
            result.reason = "a call without max_seconds stops after a minute, unless it expects "
                            "to meet the tolerance: set max_seconds, or loosen rtol";
        }
        if (!result.converged) {
            result.reason += ". " + outlook(result, *job, context);
        }
    }
    return results;
}

} // namespace dimreg
