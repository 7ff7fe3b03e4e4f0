#include "accuracy/context.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dimreg {
namespace {

std::uint64_t usual_evaluations() {
    static const std::uint64_t usual = Options().max_evaluations;
    return usual;
}

double seconds_for(const Options& options) {
    return is_plain(options) ? longest_plain_seconds : options.max_seconds;
}

} // namespace

bool Aim::is_met(const Series& series) const {
    const double error = error_of(series);
    return std::isfinite(error) && error <= tolerance(series);
}

bool is_plain(const Options& options) {
    // Languages without an infinity pass their largest number.
    return options.max_seconds > 1e300 && options.max_evaluations <= usual_evaluations();
}

Context::Context(const Options& chosen, int loops, Runner::Clock::time_point start)
    : runner_(std::make_shared<Runner>(chosen.threads, chosen.monitor, seconds_for(chosen), start)),
      options(chosen), runner(*runner_),
      normalisation{chosen.convention, chosen.mu, chosen.dim, loops},
      aim{chosen.rtol, chosen.atol} {}

Context::Context(const Context& whole, Options own, int loops)
    : options_(std::make_shared<const Options>(std::move(own))), runner_(whole.runner_),
      options(*options_), runner(*runner_),
      normalisation{options.convention, options.mu, options.dim, loops},
      aim{options.rtol, options.atol}, is_check(whole.is_check),
      evaluations_before_(runner.evaluations()), seconds_before_(runner.elapsed()) {}

double Context::evaluations_left() const {
    const std::uint64_t free =
        options.max_evaluations == usual_evaluations() ? evaluations_before_ : 0;
    return static_cast<double>(options.max_evaluations) -
           static_cast<double>(runner.evaluations() - free);
}

double Context::budget() const {
    const auto spent = static_cast<double>(runner.evaluations() - evaluations_before_);
    const double left = seconds_left();
    const double used = runner.elapsed() - seconds_before_;
    // At first the time has gone into setting up, and tells nothing of the pace.
    return left <= 0          ? 0
           : used < left / 20 ? evaluations_left()
                              : std::min(evaluations_left(), spent * left / used);
}

Cause Context::limit() const {
    return budget() < evaluations_left() ? Cause::time : Cause::evaluations;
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

Series Context::unknown() const {
    return without_bounds(Series::polynomial({}, options.order), -2 * normalisation.loops);
}

} // namespace dimreg
