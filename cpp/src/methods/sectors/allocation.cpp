#include "methods/sectors/allocation.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "methods/sectors/contour_choice.hpp"
#include "rules/lattice.hpp"
#include "support/text.hpp"

namespace dimreg::sectors {
namespace {

/// The error over the standard deviation. From 8 shifts of one sector it is exceeded once in a
/// hundred times, and tenfold once in 10^8; from many sectors, far less often.
constexpr double coverage = 3.5;
/// Errors are taken to fall like this power of the points, until the run has shown its own.
constexpr double usual_rate = 1.3;
/// No estimate is believed that has fallen faster than this power: it was small by chance.
constexpr double fastest_rate = 3;
constexpr int most_levels_per_round = 8;
constexpr int smoothest = 5;
/// The run has stalled if this many times the work does not halve the error.
constexpr double patience = 100;
constexpr double zero_level = 30; ///< a sum within this many times its rounding is zero

struct Entry {
    Request request; ///< the last
    std::optional<Estimate> estimate = std::nullopt;

    [[nodiscard]] double deviation() const {
        const double largest = std::ranges::max(estimate->deviations);
        return std::isfinite(std::reduce(estimate->deviations.begin(), estimate->deviations.end()))
                   ? largest
                   : 1e150;
    }
    [[nodiscard]] double cost() const {
        return request.cost * static_cast<double>(shifts * size_of(request));
    }
};

class Allocation {
  public:
    Allocation(std::vector<Integral>& integrals, Sampler& sampler, Context& context)
        : integrals_(&integrals), sampler_(&sampler), context_(&context) {
        for (const Integral& integral : integrals) {
            lowest_ = std::min(lowest_, integral.lowest);
            for (std::size_t sector = 0; sector < integral.decomposition->sectors.size();
                 ++sector) {
                entries_.push_back({{&integral, sector}});
            }
        }
    }

    Result run() {
        for (bool complete = true;;) {
            complete = complete && start();
            if (!std::ranges::all_of(
                    entries_, [](const Entry& entry) { return entry.estimate.has_value(); })) {
                return unknown(last_, pinched_ ? Cause::stalled : limit());
            }
            const Series& series = last_ = total();
            const double error = error_of(series);
            context_->runner.show(series[series.order()], error);
            if (context_->is_met(series)) {
                return finish(series, Cause::met);
            }
            if (error <= zero_level * rounding_ &&
                (series.largest() <= error || context_->tolerance(series) <= 2 * rounding_)) {
                return finish(series, series.largest() <= error ? Cause::cancels : Cause::rounding);
            }
            history_.emplace_back(std::log(sampler_->spent), std::log(error));
            if (has_stalled()) {
                return std::isfinite(error) ? unknown(series, Cause::stalled)
                                            : finish(series, Cause::range);
            }
            const double goal = std::max(context_->tolerance(series) - rounding_, rounding_);
            std::vector<std::pair<std::size_t, Request>> round =
                complete ? choose(goal / error, error) : decltype(round)();
            if (round.empty()) {
                return finish(series, limit(), outlook(series));
            }
            complete = sample(round);
        }
    }

  private:
    [[nodiscard]] Cause limit() const {
        return out_of_evaluations_ ? Cause::evaluations : Cause::time;
    }

    /// The first lattice of every sector that has none, as often as a contour proves wrong.
    bool start() {
        for (bool complete = true; complete && !pinched_;) {
            std::vector<std::pair<std::size_t, Request>> round;
            for (std::size_t i = 0; i < entries_.size(); ++i) {
                if (const Request& own = entries_[i].request; !entries_[i].estimate) {
                    const int smoothness =
                        smoothness_.try_emplace(own.integral, first_smoothness(*own.integral))
                            .first->second;
                    round.emplace_back(i, Request{own.integral, own.sector,
                                                  entries_.size() > 500 ? 0 : 4, smoothness});
                }
            }
            if (round.empty()) {
                return true;
            }
            context_->runner.for_each(
                round.size(), round.size() > 50, [&](std::size_t i, std::size_t /*worker*/) {
                    Request& request = round[i].second;
                    request.cost = sampler_->seconds_left() > 0
                                       ? cost_of(*request.integral, request.sector)
                                       : 1;
                    context_->runner.tick();
                });
            complete = sample(round);
        }
        return false;
    }

    /// Returns whether the limits allowed all of it.
    bool sample(const std::vector<std::pair<std::size_t, Request>>& round) {
        std::vector<Request> requests(round.size());
        std::ranges::transform(round, requests.begin(), &std::pair<std::size_t, Request>::second);
        std::vector<Estimate> estimates = sampler_->sample(requests);
        out_of_evaluations_ = estimates.size() < round.size() && sampler_->seconds_left() > 0;
        std::vector<const Integral*> wrong;
        for (std::size_t i = 0; i < estimates.size(); ++i) {
            Entry& entry = entries_[round[i].first];
            wrong.insert(wrong.end(), estimates[i].off_sheet ? 1 : 0, requests[i].integral);
            const double fall =
                std::exp2((entry.request.level - requests[i].level) / 2.0 *
                          (fastest_rate + (requests[i].integral->integrand.lines() <= 3 ? 3 : 0)));
            for (std::size_t k = 0; entry.estimate && k < estimates[i].deviations.size(); ++k) {
                estimates[i].deviations[k] = std::max(
                    estimates[i].deviations[k],
                    std::min(entry.estimate->deviations[k] * fall, 3 * estimates[i].deviations[k]));
            }
            entry = {requests[i], std::move(estimates[i])};
        }
        for (Integral& integral : *integrals_) {
            if (std::ranges::find(wrong, &integral) !=
                wrong.end()) { // every sector depends on the contour
                pinched_ = pinched_ || !retreat(integral, *sampler_, context_->options);
                std::ranges::for_each(entries_, [&](Entry& entry) {
                    entry.estimate =
                        entry.request.integral == &integral ? std::nullopt : entry.estimate;
                });
                history_.clear();
            }
        }
        return estimates.size() == round.size();
    }

    /// A smoother map converges faster in the end, but starts with a larger variance. So the worst
    /// sector tries the neighbours of its map at the size that it has reached.
    void adapt_smoothness(const Entry& entry) {
        int& smoothness = smoothness_[entry.request.integral];
        std::vector<Request> trials;
        for (int other = std::max(smoothness - 1, 0); other <= std::min(smoothness + 1, smoothest);
             ++other) {
            trials.emplace_back(entry.request).smoothness = other;
        }
        double least = HUGE_VAL;
        const std::vector<Estimate> estimates = sampler_->sample(trials);
        for (std::size_t i = 0; i < estimates.size(); ++i) {
            // The next lattice is larger, which favours the smoother.
            const double score =
                std::ranges::max(estimates[i].deviations) * std::pow(0.5, trials[i].smoothness);
            smoothness =
                !estimates[i].off_sheet && score < least ? trials[i].smoothness : smoothness;
            least = estimates[i].off_sheet ? least : std::min(least, score);
        }
    }

    /// The larger lattices that bring the error down by about `share`, at the least cost.
    std::vector<std::pair<std::size_t, Request>> choose(double share, double error) {
        std::vector<std::size_t> order(entries_.size());
        std::iota(order.begin(), order.end(), 0);
        std::vector<double> urgencies(entries_.size()); // log2 of the variance over the cost
        std::ranges::transform(entries_, urgencies.begin(), [](const Entry& entry) {
            return 2 * std::log2(entry.deviation() + 1e-300) - std::log2(entry.cost());
        });
        std::ranges::stable_sort(order, std::greater(),
                                 [&](std::size_t i) { return urgencies[i]; });
        adapt_smoothness(entries_[order[0]]);

        const double rate = this->rate();
        const double scale = std::ranges::max(entries_, {}, &Entry::deviation).deviation();
        const auto rise = [&](std::size_t i, double bar) {
            const int levels = static_cast<int>(std::clamp(
                2 * (urgencies[i] - bar) / (2 * rate + 1), 0.0, 1.0 * most_levels_per_round));
            return levels < 2 ? 0
                              : std::min(levels, highest_lattice_level - entries_[i].request.level);
        };
        const auto outcome = [&](double bar) { // the variance and the cost
            std::pair<double, double> sums;
            for (std::size_t i = 0; i < entries_.size(); ++i) {
                sums.first +=
                    std::pow(entries_[i].deviation() / scale, 2) * std::exp2(-rate * rise(i, bar));
                sums.second +=
                    rise(i, bar) > 0 ? entries_[i].cost() * std::exp2(rise(i, bar) / 2.0) : 0;
            }
            return sums;
        };
        // The last step is the dearest, so the one before it stops where a moderate one is left.
        const double step = share > 0.05 ? 0.85 * share : std::max(share / 0.12, 0.04);
        const double target = outcome(HUGE_VAL).first * step * step;
        const double affordable = sampler_->seconds_left() * sampler_->spent / sampler_->busy;
        double bar = urgencies[order[0]] - (2 * rate + 1) - 0.01;
        for (int tries = 0; tries < 160 && outcome(bar).first > target &&
                            outcome(bar - 0.25).second < std::min(12 * sampler_->spent, affordable);
             ++tries) {
            bar -= 0.25;
        }
        std::vector<std::pair<std::size_t, Request>> round;
        double points = 0;
        for (const std::size_t i : order) {
            if (Request request = entries_[i].request; rise(i, bar) > 0) {
                request.level += rise(i, bar);
                request.smoothness = smoothness_[request.integral];
                points += static_cast<double>(shifts * size_of(request));
                round.emplace_back(i, request);
            }
        }
        const double further = std::pow(std::max(step / share, 1.0), 1 / rate);
        const double by_time = points * affordable / outcome(bar).second;
        context_->runner.expect(
            static_cast<std::uint64_t>(std::min({points * further, by_time, 1e18})));
        return outcome(bar).second > 1.2 * affordable ||
                       (!std::isfinite(error) && history_.size() > 2)
                   ? decltype(round)()
                   : round;
    }

    /// The power of the work with which the error has lately fallen.
    [[nodiscard]] double rate() const {
        const auto [work, error] = history_.back();
        const auto [earlier_work, earlier_error] =
            history_[history_.size() - std::min<std::size_t>(history_.size(), 3)];
        return work < earlier_work + 1.5 || !std::isfinite(earlier_error - error)
                   ? usual_rate
                   : std::clamp((earlier_error - error) / (work - earlier_work), 0.5, 2.5);
    }

    [[nodiscard]] bool has_stalled() const {
        const auto [work, error] = history_.back();
        const auto earlier = std::ranges::find_if(
            history_.rbegin(), history_.rend(), [&, work = work](const auto& point) {
                return point.first < work - std::log(patience);
            });
        return !std::isfinite(error) || (earlier != history_.rend() && sampler_->spent > 3e9 &&
                                         error > earlier->second - std::log(2));
    }

    Series total() {
        const auto terms = static_cast<std::size_t>(context_->options.order - lowest_ + 1);
        std::vector<Complex> values(terms);
        std::vector<double> deviations(terms);
        std::vector<double> errors(terms);
        for (const auto& [request, estimate] : entries_) {
            for (std::size_t i = 0, k = terms - estimate->values.size(); k < terms; ++i, ++k) {
                values[k] += estimate->values[i];
                deviations[k] = std::hypot(deviations[k], estimate->deviations[i]);
                errors[k] += estimate->roundings[i];
            }
        }
        rounding_ = std::ranges::max(errors);
        std::ranges::transform(
            errors, deviations, errors.begin(),
            [](double rounding, double deviation) { return rounding + coverage * deviation; });
        return trimmed({lowest_, std::move(values), std::move(errors)},
                       context_->normalisation.loops);
    }

    /// What a longer run would buy.
    [[nodiscard]] std::string outlook(const Series& series) const {
        const double error = series.largest_error();
        const double times = std::pow(error / context_->tolerance(series), 1 / rate());
        const bool by_time = limit() == Cause::time;
        const double used =
            by_time ? sampler_->busy : static_cast<double>(context_->runner.evaluations());
        return text(
            "the lattices reached a relative error of ", rough_text(error / series.largest()),
            " within ", by_time ? "max_seconds" : "max_evaluations",
            ". Ten times as long would give about ",
            rough_text(error / series.largest() / std::pow(10, rate())),
            ", and the tolerance needs about ", by_time ? "max_seconds = " : "max_evaluations = ",
            rough_text(used * std::max(times, 2.0)));
    }

    [[nodiscard]] Result finish(const Series& series, Cause cause, std::string reason = {}) const {
        Result result = context_->result(Method::sectors, series);
        result.integrator = Integrator::lattice;
        pronounce(result, cause, std::move(reason));
        return result;
    }

    /// The spread of a lattice says nothing of an integrand that is not integrable.
    [[nodiscard]] Result unknown(const Series& series, Cause cause) const {
        const Series known =
            series.values().empty() ? context_->zero(Method::sectors).series : series;
        return finish(
            {known.lowest(), known.values(), std::vector(known.values().size(), HUGE_VAL)}, cause,
            cause != Cause::stalled
                ? ""
                : "the contour is pinched inside the domain of the Feynman parameters, so the "
                  "lattices do not converge: the kinematics are on or very near a threshold or "
                  "another Landau singularity. Move them a little");
    }

    std::vector<Integral>* integrals_;
    Sampler* sampler_;
    Context* context_;
    std::vector<Entry> entries_;
    std::map<const Integral*, int> smoothness_;
    std::vector<std::pair<double, double>> history_; ///< the logarithms of the work and the error
    int lowest_ = 0;
    Series last_;
    double rounding_ = 0;
    bool pinched_ = false;
    bool out_of_evaluations_ = false;
};

} // namespace

Series trimmed(const Series& series, int loops) {
    int lowest = series.lowest();
    const auto is_noise = [&](int power) { return std::abs(series[power]) <= series.error(power); };
    while (lowest < -loops &&
           (lowest < -2 * loops ? is_noise(lowest) : lowest < series.valuation())) {
        ++lowest;
    }
    return series.window(std::min(lowest, -loops), series.order());
}

Result by_lattices(std::vector<Integral>& integrals, Sampler& sampler, Context& context) {
    return Allocation(integrals, sampler, context).run();
}

} // namespace dimreg::sectors
