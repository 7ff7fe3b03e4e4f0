#include "accuracy/check.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace dimreg {
namespace {

/// Of the tolerance: what each route aims at once their distance has come out too large.
constexpr double closer_aim = 0.3;

class Check : public Job {
  public:
    Check(std::function<JobPtr(const Context&)> make, const Context& context)
        : make_(std::move(make)), context_(context), routes_{make_(context), nullptr} {
        context_.is_check = true;
    }

  private:
    /// The first route goes first, so that a run that is cut short has the best value.
    void advance(Aims aims) override {
        std::vector<Aim> own(aims.begin(), aims.end());
        for (Aim& aim : own) {
            aim = {aim.rtol * share_, aim.atol * share_};
        }
        if (!routes_[0]->is_open() && !routes_[1]) {
            routes_[1] = make_(context_);
        }
        for (const JobPtr& route : routes_) {
            if (route && wants_step(*route, own)) {
                route->step(own);
                follow(*route);
                break;
            }
        }
        const bool goes_on = std::ranges::any_of(
            routes_, [&](const JobPtr& route) { return !route || wants_step(*route, own); });
        results = routes_[0]->results;
        is_ambiguous = routes_[0]->is_ambiguous;
        bool is_closer = false;
        for (std::size_t output = 0; output < results.size(); ++output) {
            is_closer = judge(output, aims[output], goes_on) || is_closer;
        }
        share_ *= is_closer ? closer_aim : 1;
        is_exhausted = routes_[0]->is_exhausted || (!goes_on && !is_closer && is_open());
    }

    static bool wants_step(const Job& route, Aims aims) {
        for (std::size_t i = 0; route.can_step() && i < route.results.size(); ++i) {
            if (route.results[i].cause == Cause::met && !aims[i].is_met(route.results[i].series)) {
                return true;
            }
        }
        return route.is_open();
    }

    /// Returns whether the routes should aim lower.
    bool judge(std::size_t output, const Aim& aim, bool goes_on) {
        Result& result = results[output];
        const char* unfinished = "the value has converged, but max_seconds is too short for its "
                                 "check: raise it, or loosen rtol";
        if (!routes_[1] || routes_[1]->results.empty()) {
            pronounce(result, Cause::time, result.converged ? unfinished : "");
            return false;
        }
        const Result& second = routes_[1]->results[output];
        const bool agrees = cover(result.series, second.series);
        const bool is_met = aim.is_met(result.series);
        if (is_zero(result.cause) && second.converged && agrees) {
            return false;
        }
        const bool is_confirmed = second.converged || aim.is_met(second.series);
        if (goes_on) {
            pronounce(result, Cause::time, is_met ? unfinished : "");
        } else if (!agrees && !is_met) {
            pronounce(result, Cause::disagrees);
        } else if (is_met && is_confirmed && (result.converged || share_ < 1)) {
            pronounce(result, Cause::met);
        } else if (result.converged && !is_confirmed) {
            pronounce(result, second.cause, "the check has not converged: " + second.reason);
        } else if (result.converged) {
            const bool can_close = share_ == 1 && routes_[0]->can_step() && routes_[1]->can_step();
            pronounce(result, can_close ? Cause::time : Cause::disagrees);
            return can_close;
        }
        return false;
    }

    /// Widens each error that does not reach the other value. Returns whether the two errors
    /// together do reach.
    static bool cover(Series& series, const Series& other) {
        if (!std::isfinite(error_of(series) + error_of(other))) {
            return true;
        }
        const Series gap = series - other;
        const Series own = series.window(gap.lowest(), gap.order());
        std::vector<double> errors = own.errors();
        bool agrees = true;
        for (std::size_t i = 0; i < errors.size(); ++i) {
            const double distance = std::abs(gap.values()[i]);
            const bool is_far = distance > gap.errors()[i];
            agrees = agrees && !is_far;
            errors[i] = is_far ? distance + gap.errors()[i] : std::max(errors[i], distance);
        }
        series = {own.lowest(), own.values(), std::move(errors)};
        return agrees;
    }

    std::function<JobPtr(const Context&)> make_;
    Context context_; ///< of the second route
    std::array<JobPtr, 2> routes_;
    double share_ = 1;
};

} // namespace

JobPtr checked(const std::function<JobPtr(const Context&)>& make, const Context& context) {
    return context.options.check ? std::make_unique<Check>(make, context) : make(context);
}

} // namespace dimreg
