#include "methods/sectors/allocation.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "methods/sectors/contour_choice.hpp"
#include "rules/lattice.hpp"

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

/// The run has stalled if this many times the work does not halve the error.
constexpr double patience = 100;
/// If the error is this share of the summed sizes of the sectors, a few points make the value, and
/// it is no measure of what they have missed.
constexpr double unresolved = 0.3;
constexpr double negligible = 1e7; ///< a cost of about a millisecond
constexpr double zero_level = 30;  ///< a sum within this many times its rounding is zero

/// If the coefficients of U and F together span more powers of two than this, a logarithm may end
/// at a scale that small lattices miss, and their spread does not show how much lies there. At 80
/// the errors still held, and at 100 they did not.
constexpr double widest_span = 60;
/// Such a logarithm keeps the relative error above this for as long as it is unresolved.
constexpr double resolved_error = 1e-3;

bool has_remote_scale(const Integral& integral) {
    double span = 0;
    for (const std::vector<Summand>& summands :
         std::span(integral.integrand.polynomials).first(2)) {
        const auto size = [](const Summand& one) { return std::abs(one.coefficient); };
        const auto [least, largest] = std::ranges::minmax(summands, {}, size);
        span += std::log2(size(largest) / size(least));
    }
    return span > widest_span;
}

struct Account {
    Request request; ///< the last
    std::optional<Estimate> estimate = std::nullopt;

    [[nodiscard]] double deviation() const { return std::ranges::max(estimate->deviations); }
    [[nodiscard]] double cost() const {
        return request.cost * static_cast<double>(shifts * size_of(request));
    }
};

class Allocation : public Job {
  public:
    explicit Allocation(std::shared_ptr<Sampler> sampler)
        : sampler_(std::move(sampler)), integrals_(&sampler_->integrals),
          context_(&sampler_->context) {
        method = Method::sectors;
        for (const Integral& integral : *integrals_) {
            lowest_ = std::min(lowest_, integral.lowest);
            for (std::size_t sector = 0; sector < integral.decomposition->sectors.size();
                 ++sector) {
                entries_.push_back({{&integral, sector}});
            }
        }
    }

  private:
    void advance(Aims aims) override {
        context_->aim = aims[0];
        bool complete = true;
        if (!history_.empty()) {
            const double error = error_of(last_);
            const double goal =
                std::max(std::min({context_->tolerance(last_) - rounding_, 0.9 * error,
                                   std::max(believed(), context_->aim.atol)}),
                         rounding_);
            const std::vector<std::pair<std::size_t, Request>> round = choose(goal / error);
            complete = !round.empty() && sample(round);
        }
        complete = complete && start();
        results = {verdict(complete)};
        is_exhausted = !complete && results[0].cause == Cause::time;
        work = seconds_per_cost * sampler_->spent;
        rate = history_.empty() ? usual_rate : recent_rate();
    }

    /// The largest error of the last total that is a measure of what the lattices have missed.
    [[nodiscard]] double believed() const {
        return std::ranges::any_of(*integrals_, has_remote_scale) ? resolved_error * last_.largest()
                                                                  : unresolved * gross_;
    }

    /// `complete` is whether the limits have allowed all of the last round.
    Result verdict(bool complete) {
        const auto is_known = [](const Account& entry) { return entry.estimate.has_value(); };
        if (const auto known = static_cast<double>(std::ranges::count_if(entries_, is_known));
            known < static_cast<double>(entries_.size())) {
            wait = known > 0 ? sampler_->busy * static_cast<double>(entries_.size()) / known : 0;
            return unknown(last_, pinched_ ? Cause::pinched : limit());
        }
        sampler_->has_estimate = true;
        const Series& series = last_ = total();
        const double error = error_of(series);
        const double atol = context_->aim.atol;
        const bool is_noise = error <= zero_level * rounding_;
        const bool is_resolved = error <= std::max(believed(), atol);
        if (std::ranges::any_of(*integrals_, can_vanish) && is_noise && !is_resolved) {
            // The value comes from where F is zero within its rounding.
            return unknown(series, Cause::pinched);
        }
        if (!std::isfinite(error)) {
            return unknown(series, Cause::range);
        }
        history_.emplace_back(std::log(sampler_->spent), std::log(error));
        // A few spare digits cost nothing while the lattices are small, and their errors are the
        // least certain.
        const bool wants_more =
            sampler_->spent < negligible && error > context_->tolerance(series) / 5 && !is_noise &&
            complete && context_->runner.evaluations() < context_->options.max_evaluations / 20;
        if (!wants_more && context_->is_met(series) && is_resolved) {
            return finish(series, Cause::met);
        }
        if (is_noise &&
            (series.largest() <= error || context_->tolerance(series) <= 2 * rounding_)) {
            return finish(series, series.largest() <= error ? Cause::cancels : Cause::rounding);
        }
        if (has_stalled()) {
            return unknown(series, Cause::pinched);
        }
        const Cause cause = complete ? Cause::time : limit();
        return is_resolved ? finish(series, cause) : unknown(series, cause);
    }

    [[nodiscard]] Cause limit() const {
        return out_of_evaluations_ ? Cause::evaluations : Cause::time;
    }

    /// The first lattice of every sector that has none, as often as a contour proves wrong.
    bool start() {
        for (bool complete = true; complete && !pinched_;) {
            std::vector<std::pair<std::size_t, Request>> round;
            for (std::size_t i = 0; i < entries_.size(); ++i) {
                if (const Request& own = entries_[i].request; !entries_[i].estimate) {
                    round.emplace_back(
                        i, Request{own.integral, own.sector,
                                   entries_.size() > 500 ? 0 : sampler_->first_level()});
                }
            }
            if (round.empty()) {
                return true;
            }
            context_->runner.for_each(
                round.size(), round.size() > 50, [&](std::size_t i, std::size_t /*worker*/) {
                    Request& request = round[i].second;
                    request.cost =
                        sampler_->has_time() ? cost_of(*request.integral, request.sector) : 1;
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
        out_of_evaluations_ = estimates.size() < round.size() && sampler_->has_time();
        std::vector<const Integral*> wrong;
        for (std::size_t i = 0; i < estimates.size(); ++i) {
            Account& entry = entries_[round[i].first];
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
                std::ranges::for_each(entries_, [&](Account& entry) {
                    entry.estimate =
                        entry.request.integral == &integral ? std::nullopt : entry.estimate;
                });
                history_.clear();
            }
        }
        return estimates.size() == round.size();
    }

    /// The larger lattices that bring the error down by about `share`, at the least cost.
    std::vector<std::pair<std::size_t, Request>> choose(double share) {
        std::vector<std::size_t> order(entries_.size());
        std::iota(order.begin(), order.end(), 0);
        std::vector<double> urgencies(entries_.size()); // log2 of the variance over the cost
        std::ranges::transform(entries_, urgencies.begin(), [](const Account& entry) {
            return 2 * std::log2(entry.deviation() + 1e-300) - std::log2(entry.cost());
        });
        std::ranges::stable_sort(order, std::greater(),
                                 [&](std::size_t i) { return urgencies[i]; });

        const double scale = std::ranges::max(entries_, {}, &Account::deviation).deviation();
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
        const double further = std::pow(std::max(step / share, 1.0), 1 / rate);
        const double affordable = this->affordable();
        double bar = urgencies[order[0]] - (2 * rate + 1) - 0.01;
        // An unlucky lattice makes the goal seem far, so a long run goes in small steps.
        const double growth = sampler_->spent < 3e9 ? 12 : 1.5;
        // If the tolerance is out of reach, the last round takes all that is left.
        const auto is_too_small = [&](const std::pair<double, double>& now) {
            return (now.first > target && now.second < growth * sampler_->spent) ||
                   (now.second * further > 2 * affordable && now.second > affordable / 3);
        };
        for (int tries = 0;
             tries < 160 && is_too_small(outcome(bar)) && outcome(bar - 0.25).second < affordable;
             ++tries) {
            bar -= 0.25;
        }
        if (outcome(bar).second > affordable) {
            return {};
        }
        std::vector<std::pair<std::size_t, Request>> round;
        double points = 0;
        for (const std::size_t i : order) {
            if (Request request = entries_[i].request; rise(i, bar) > 0) {
                request.level += rise(i, bar);
                points += static_cast<double>(shifts * size_of(request));
                round.emplace_back(i, request);
            }
        }
        const double by_time = points * affordable / outcome(bar).second;
        context_->runner.expect(
            static_cast<std::uint64_t>(std::min({points * further, by_time, 1e18})));
        return round;
    }

    /// The cost that the nearer of the two limits still allows.
    double affordable() {
        const double by_evaluations =
            context_->evaluations_left() / static_cast<double>(sampler_->points);
        const double by_time = sampler_->seconds_left() / sampler_->busy;
        out_of_evaluations_ = by_evaluations < by_time;
        return 0.97 * sampler_->spent * std::min(by_evaluations, by_time);
    }

    /// The power of the work with which the error has lately fallen.
    [[nodiscard]] double recent_rate() const {
        const auto [work, error] = history_.back();
        const auto [earlier_work, earlier_error] =
            history_[history_.size() - std::min<std::size_t>(history_.size(), 3)];
        return work < earlier_work + 1.5 || !std::isfinite(earlier_error - error)
                   ? usual_rate
                   : std::clamp((earlier_error - error) / (work - earlier_work), 0.75, 2.5);
    }

    [[nodiscard]] bool has_stalled() const {
        const auto [work, error] = history_.back();
        const auto earlier = std::ranges::find_if(
            history_.rbegin(), history_.rend(), [&, work = work](const auto& point) {
                return point.first < work - std::log(patience);
            });
        return earlier != history_.rend() && sampler_->spent > 3e9 &&
               error > earlier->second - std::log(2);
    }

    Series total() {
        const auto terms =
            static_cast<std::size_t>(std::ptrdiff_t{context_->options.order} - lowest_ + 1);
        std::vector<Complex> values(terms);
        std::vector<double> deviations(terms);
        std::vector<double> errors(terms);
        std::vector<double> sizes(terms);
        for (const auto& [request, estimate] : entries_) {
            for (std::size_t i = 0, k = terms - estimate->values.size(); k < terms; ++i, ++k) {
                values[k] += estimate->values[i];
                sizes[k] += std::abs(estimate->values[i]);
                deviations[k] = std::hypot(deviations[k], estimate->deviations[i]);
                errors[k] += estimate->roundings[i];
            }
        }
        rounding_ = std::ranges::max(errors);
        gross_ = std::ranges::max(sizes);
        std::ranges::transform(
            errors, deviations, errors.begin(),
            [](double rounding, double deviation) { return rounding + coverage * deviation; });
        return trimmed({lowest_, std::move(values), std::move(errors)},
                       context_->normalisation.loops);
    }

    [[nodiscard]] Result finish(const Series& series, Cause cause, std::string reason = {}) const {
        Result result = context_->result(Method::sectors, series);
        result.integrator = Integrator::lattice;
        pronounce(result, cause, std::move(reason));
        return result;
    }

    /// The spread of a lattice says nothing of an integrand that is not integrable.
    [[nodiscard]] Result unknown(const Series& series, Cause cause) const {
        return finish(
            series.values().empty() ? context_->unknown() : without_bounds(series, 0), cause,
            cause != Cause::pinched
                ? ""
                : "the lattices do not converge. Most likely the contour is pinched inside the "
                  "domain of the Feynman parameters, as on or very near a threshold or another "
                  "Landau singularity: move the kinematics a little");
    }

    std::shared_ptr<Sampler> sampler_;
    std::vector<Integral>* integrals_;
    Context* context_;
    std::vector<Account> entries_;

    std::vector<std::pair<double, double>> history_; ///< the logarithms of the work and the error
    int lowest_ = 0;
    Series last_;
    double rounding_ = 0;
    double gross_ = 0; ///< the summed sizes of the sectors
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

JobPtr by_lattices(const std::shared_ptr<Sampler>& sampler) {
    return std::make_unique<Allocation>(sampler);
}

} // namespace dimreg::sectors
