#include "methods/two_loop/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <utility>

#include "methods/pilot.hpp"
#include "methods/two_loop/sweep.hpp"
#include "support/text.hpp"

namespace dimreg::twoloop {
namespace {

constexpr std::size_t replicas = 8;
constexpr double deviations = 3;
constexpr std::uint32_t first_points = 16;
constexpr std::uint32_t longest_draw = 4096; ///< bounds the memory

// All empirical.
constexpr int sizing_passes = 4;
constexpr double gauss_share = 0.25;  ///< of the tolerance
constexpr double finest_gauss = 2e-5; ///< against the integral; the sampling gets no further
constexpr double fallback = 7e-4;     ///< the accuracy that stands in for one out of reach
constexpr double zero_level = 1e-13;  ///< against the terms' sizes: a sum this small is zero

struct Member {
    Cell* cell;
    PatchSums pilot_sums;
    Sizes sizes;
};

/// The cells of one wedge, summed with several independent shifts of the sequence. They share
/// their planes, so that the noise of a power divergence cancels between them as it does itself.
struct Tally {
    std::uint64_t seed = 0;
    std::vector<Member> members = {};
    Errors gauss_errors = {};
    std::uint32_t points = 0;
    std::vector<std::vector<Complex>> means = {}; ///< by replica
    Errors magnitudes = {};

    [[nodiscard]] double next_cost() const {
        double cost = 0;
        for (const Member& member : members) {
            cost += member.cell->cost_per_point(member.sizes);
        }
        return cost * std::max(points, first_points) * replicas;
    }
    [[nodiscard]] Complex mean(std::size_t i) const {
        Complex total = 0;
        for (const std::vector<Complex>& replica : means) {
            total += replica[i];
        }
        return total / static_cast<double>(replicas);
    }
    [[nodiscard]] double variance(std::size_t i) const {
        const Complex centre = mean(i);
        double total = 0;
        for (const std::vector<Complex>& replica : means) {
            total += std::norm(replica[i] - centre);
        }
        return total / (replicas * (replicas - 1));
    }
};

class Sampling {
  public:
    Sampling(const Cells& cells, std::size_t outputs, Context& context)
        : context_(&context), conversion_(context), outputs_(outputs),
          width_(outputs * conversion_.terms()), cells_(cells.size()) {
        for (const auto& cell : cells) {
            if (tallies_.empty() || !tallies_.back().members[0].cell->shares_wedge(*cell)) {
                tallies_.push_back({1 + tallies_.size() * replicas});
            }
            tallies_.back().members.push_back({cell.get(),
                                               PatchSums(*cell, conversion_, context.runner),
                                               first_sizes(cell->axes())});
        }
    }

    std::vector<Result> run() {
        const auto everywhere = [&](auto step) { return std::ranges::all_of(tallies_, step); };
        if (!everywhere([&](Tally& tally) { return restart(tally, Errors(width_)); })) {
            return unaffordable(outputs_, *context_);
        }
        // The first total can be far off where the cells cancel, and with it the tolerance.
        for (int pass = 0; pass < sizing_passes && (pass == 0 || gauss_falls_short()); ++pass) {
            const Errors allowed = gauss_allowance();
            if (!everywhere([&](Tally& tally) { return choose_sizes(tally, allowed); })) {
                return unaffordable(outputs_, *context_);
            }
        }
        while (const std::optional<std::size_t> worst = worst_coefficient()) {
            if (!improve(*worst)) {
                out_of_budget_ = true;
                break;
            }
        }
        std::vector<Result> results;
        for (std::size_t output = 0; output < outputs_; ++output) {
            results.push_back(judge(output));
        }
        return results;
    }

  private:
    [[nodiscard]] double budget() const {
        return static_cast<double>(context_->options.max_evaluations) -
               static_cast<double>(context_->runner.evaluations());
    }

    bool restart(Tally& tally, Errors gauss_errors) {
        tally.points = 0;
        tally.gauss_errors = std::move(gauss_errors);
        tally.means.assign(replicas, std::vector<Complex>(width_));
        return extend(tally);
    }

    Sums sum(const Tally& tally, const Draw& draw) {
        const Planes planes = tally.members[0].cell->planes(draw);
        Sums sums = zero_sums(width_);
        for (const Member& member : tally.members) {
            add_sums(sums, member.cell->sum(member.sizes, planes, context_->runner));
        }
        conversion_.apply(sums);
        return sums;
    }

    /// Doubles the points, if the budget allows.
    bool extend(Tally& tally) {
        if (tally.next_cost() > budget()) {
            return false;
        }
        const std::uint32_t goal = std::max(2 * tally.points, first_points);
        while (tally.points < goal) {
            const std::uint32_t count = std::min(goal - tally.points, longest_draw);
            const double share = static_cast<double>(count) / (tally.points + count);
            for (std::size_t r = 0; r < replicas; ++r) {
                Sums sums = sum(tally, {tally.seed + r, tally.points, count});
                for (std::size_t i = 0; i < width_; ++i) {
                    tally.means[r][i] += share * (sums.values[i] - tally.means[r][i]);
                }
                tally.magnitudes = std::move(sums.magnitudes);
            }
            tally.points += count;
        }
        return true;
    }

    /// The error that the Gauss rules of each cell may have.
    [[nodiscard]] Errors gauss_allowance() const {
        Errors allowed;
        for (std::size_t output = 0; output < outputs_; ++output) {
            const Series series = total(output);
            const double goal =
                std::max(context_->tolerance(series), finest_gauss * series.largest());
            allowed.insert(allowed.end(), conversion_.terms(),
                           gauss_share * goal / static_cast<double>(cells_));
        }
        return allowed;
    }

    [[nodiscard]] bool gauss_falls_short() const {
        Errors errors(width_);
        for (const Tally& tally : tallies_) {
            std::ranges::transform(tally.gauss_errors, errors, errors.begin(), std::plus());
        }
        return excess(errors, gauss_allowance()) > 1.5 * static_cast<double>(cells_);
    }

    bool choose_sizes(Tally& tally, const Errors& allowed) {
        constexpr int look_ahead = 2;
        Errors all(width_);
        for (Member& member : tally.members) {
            if (least_pilot_cost(member.pilot_sums, look_ahead) > budget()) {
                return false;
            }
            const Plan plan = pilot(member.pilot_sums, allowed, look_ahead,
                                    std::vector<bool>(member.sizes.size()));
            member.sizes = plan.coarse;
            for (const Errors& errors : plan.errors) {
                std::ranges::transform(errors, all, all.begin(), std::plus());
            }
        }
        return restart(tally, std::move(all));
    }

    [[nodiscard]] double spread(std::size_t i) const {
        double variance = 0;
        for (const Tally& tally : tallies_) {
            variance += tally.variance(i);
        }
        return deviations * std::sqrt(variance);
    }

    [[nodiscard]] Series total(std::size_t output) const {
        const std::size_t terms = conversion_.terms();
        std::vector<Complex> values(terms);
        Errors errors(terms);
        for (std::size_t k = 0; k < terms; ++k) {
            const std::size_t i = output * terms + k;
            errors[k] = spread(i);
            for (const Tally& tally : tallies_) {
                values[k] += tally.mean(i);
                errors[k] += tally.gauss_errors[i] + sum_rounding * tally.magnitudes[i];
            }
        }
        return {conversion_.lowest(), values, errors};
    }

    [[nodiscard]] bool is_zero(std::size_t output, const Series& series) const {
        double magnitude = 0;
        for (const Tally& tally : tallies_) {
            magnitude +=
                std::ranges::max(std::span(tally.magnitudes)
                                     .subspan(output * conversion_.terms(), conversion_.terms()));
        }
        return series.largest() <= series.largest_error() &&
               series.largest_error() <= zero_level * magnitude;
    }

    /// The tolerance, or `fallback` if even an error that fell like 1 / points would not get there.
    [[nodiscard]] double goal(const Series& series) const {
        const double tolerance = context_->tolerance(series);
        const auto spent = static_cast<double>(context_->runner.evaluations());
        const bool in_reach = series.largest_error() * spent < tolerance * (spent + budget());
        return in_reach ? tolerance : std::max(tolerance, fallback * series.largest());
    }

    /// The coefficient that misses its goal by most, among those that more points would help.
    [[nodiscard]] std::optional<std::size_t> worst_coefficient() const {
        std::optional<std::size_t> worst;
        double most = 1;
        for (std::size_t output = 0; output < outputs_; ++output) {
            const Series series = total(output);
            const double allowed = goal(series);
            for (std::size_t k = 0; k < conversion_.terms() && !is_zero(output, series); ++k) {
                const std::size_t i = output * conversion_.terms() + k;
                const double error = series.errors()[k];
                if (error > most * allowed && spread(i) > gauss_share * error) {
                    most = error / allowed;
                    worst = i;
                }
            }
        }
        return worst;
    }

    /// Doubles the points of the cells where that removes most variance per evaluation.
    bool improve(std::size_t i) {
        const auto gain = [i](const Tally& tally) { return tally.variance(i) / tally.next_cost(); };
        double best = 0;
        for (const Tally& tally : tallies_) {
            best = std::max(best, gain(tally));
        }
        return std::ranges::all_of(
            tallies_, [&](Tally& tally) { return gain(tally) < best / 2 || extend(tally); });
    }

    [[nodiscard]] Result judge(std::size_t output) const {
        Result result = context_->result(Method::b, total(output));
        result.converged = result.series.largest_error() <= context_->tolerance(result.series);
        if (!result.converged && is_zero(output, result.series)) {
            result.converged = true;
            result.reason = "the integral is zero within the rounding of its parts, which cancel";
        } else if (!result.converged) {
            result.reason = text("with three or four external directions two loops are sampled, ",
                                 "and max_evaluations = ", context_->options.max_evaluations,
                                 out_of_budget_ ? " is too few for the tolerance"
                                                : " would not reach the tolerance",
                                 ": ask for rtol = 1e-3, or raise it");
        }
        return result;
    }

    Context* context_;
    Conversion conversion_;
    std::size_t outputs_;
    std::size_t width_;
    std::size_t cells_;
    std::vector<Tally> tallies_;
    bool out_of_budget_ = false;
};

} // namespace

std::vector<Result> unaffordable(std::size_t outputs, const Context& context) {
    const std::size_t terms = Conversion(context).terms();
    Result result =
        context.result(Method::b, Series(-2, std::vector<Complex>(terms),
                                         Errors(terms, std::numeric_limits<double>::infinity())));
    result.reason = text("max_evaluations = ", context.options.max_evaluations,
                         " is too few for even the coarsest two-loop rule: raise it");
    return {outputs, result};
}

std::vector<Result> sample_cells(const Cells& cells, std::size_t outputs, Context& context) {
    return Sampling(cells, outputs, context).run();
}

} // namespace dimreg::twoloop
