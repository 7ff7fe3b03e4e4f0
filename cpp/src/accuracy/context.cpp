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
    if (options.monitor) {
        next.monitor = [monitor = options.monitor, spent](Progress progress) {
            progress.evaluations += spent;
            monitor(progress);
        };
    }
    return next;
}

} // namespace dimreg
