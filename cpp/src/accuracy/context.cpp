#include "accuracy/context.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dimreg {

Context::Context(const Options& chosen, int loops)
    : options(chosen), normalisation{chosen.convention, chosen.mu, chosen.dim, loops},
      runner(chosen.threads, chosen.monitor) {}

double Context::tolerance(const Series& series) const {
    return std::max(options.atol, options.rtol * series.largest());
}

bool Context::is_met(const Series& series) const {
    const double error = error_of(series);
    return std::isfinite(error) && error <= tolerance(series);
}

double Context::elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double Context::budget() const {
    const auto spent = static_cast<double>(runner.evaluations());
    const double counted = static_cast<double>(options.max_evaluations) - spent;
    if (std::isinf(options.max_seconds)) {
        return counted;
    }
    const double left = seconds_left();
    const double used = elapsed();
    // At first the time has gone into setting up, and tells nothing of the pace.
    return left <= 0 ? 0 : used < left / 20 ? counted : std::min(counted, spent * left / used);
}

Cause Context::limit() const {
    const double counted =
        static_cast<double>(options.max_evaluations) - static_cast<double>(runner.evaluations());
    return budget() < counted ? Cause::time : Cause::evaluations;
}

Result Context::result(Method method, Series series) const {
    Result out;
    out.series = std::move(series);
    out.evaluations = runner.evaluations();
    out.method = method;
    out.metric = options.metric;
    out.normalisation = normalisation;
    return out;
}

Result Context::zero(Method method, std::string reason) const {
    const Series zeros = Series::polynomial({}, options.order);
    Result out = result(method, zeros.window(-normalisation.loops, options.order));
    pronounce(out, Cause::vanishes, std::move(reason));
    return out;
}

Options Context::after(std::uint64_t spent, std::size_t stages) const {
    Options next = options;
    const std::uint64_t left = options.max_evaluations - std::min(spent, options.max_evaluations);
    next.max_evaluations = std::max<std::uint64_t>(left / stages, 1);
    next.max_seconds = std::max(seconds_left(), 1e-9) / static_cast<double>(stages);
    if (options.monitor) {
        next.monitor = [monitor = options.monitor, spent](Progress progress) {
            progress.evaluations += spent;
            monitor(progress);
        };
    }
    return next;
}

} // namespace dimreg
