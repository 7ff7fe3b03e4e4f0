#include "accuracy/context.hpp"

#include <algorithm>
#include <utility>

namespace dimreg {

Context::Context(const Options& chosen, int loops)
    : options(chosen), normalisation{chosen.convention, chosen.mu, chosen.dim, loops},
      runner(chosen.threads, chosen.monitor) {}

double Context::tolerance(const Series& series) const {
    return std::max(options.atol, options.rtol * series.largest());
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
    out.converged = true;
    out.reason = std::move(reason);
    return out;
}

} // namespace dimreg
