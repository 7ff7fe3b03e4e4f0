// The two runs of rung.hpp in any real type.
#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "methods/flow/core/sweep.hpp"
#include "methods/flow/one_loop/faces.hpp"
#include "methods/flow/one_loop/rung.hpp"

namespace dimreg::flowing {

template <class R> class Rung {
    using Z = Cx<R>;

  public:
    static Outcomes run(const Problem& problem, const Request& request, Runner& runner) {
        Rung rung(problem.outputs, request, runner);
        for (const Polygon& polygon : problem.polygons) {
            if (!rung.add(polygon)) {
                return std::nullopt;
            }
        }
        if (!rung.is_large_) {
            spare() = std::move(rung.work_);
        }
        for (std::size_t output = 0; output < problem.outputs; ++output) {
            auto& falling = rung.outcomes_[output].falling;
            for (std::size_t k = 0; k < falling.size(); ++k) {
                falling[k].main = rung.totals_[output][k][0].value();
                falling[k].control = rung.totals_[output][k][1].value();
            }
        }
        return std::move(rung.outcomes_);
    }

  private:
    /// The shares of one output in one polygon, from the plan's deepest pole on.
    struct Sum {
        Taylor<R> series;
        std::vector<double> bulk;
        std::vector<double> input;
        double natural = 0;
    };

    /// Y is measured in units of 2^exponent / stretch.
    struct Unit {
        int exponent;
        double stretch;
    };
    struct Workspace {
        std::vector<Extent> extents;
        std::vector<Face<R>> faces;
        Ray ray;
        Sweep<R> sweep;
    };

    /// A thread keeps its workspace between calls. A run takes it away, since the monitor may
    /// start another run.
    static std::unique_ptr<Workspace>& spare() {
        thread_local std::unique_ptr<Workspace> kept;
        return kept;
    }

    Rung(std::size_t outputs, const Request& request, Runner& runner)
        : request_(request), runner_(&runner), outcomes_(outputs), totals_(outputs),
          work_(spare() ? std::move(spare()) : std::make_unique<Workspace>()) {}

    bool add(const Polygon& polygon) {
        Faces faces(polygon, bits_of<R> == 53);
        Goal goal{{bit(polygon.lines) - 1}, request_.odd, {}};
        goal.values.reserve(polygon.shares.size());
        for (const Share& share : polygon.shares) {
            goal.values.emplace_back(share.nu, share.j);
        }
        const Plan::Outlines outlines = [&](Mask mask) { return faces.outline(mask); };
        const auto plan =
            request_.memory->get<Plan>([&](const Plan& kept) { return kept.fits(goal, outlines); },
                                       [&] { return Plan(std::move(goal), outlines); });
        return add_run(polygon, faces, *plan, false) && add_run(polygon, faces, *plan, true);
    }

    bool add_run(const Polygon& polygon, Faces& faces, const Plan& plan, bool control) {
        auto& [extents, numbers, ray, sweep] = *work_;
        const Unit unit{faces.exponent(), control ? control_stretch : 1};
        extents.resize(plan.faces.size());
        numbers.resize(plan.faces.size());
        for (std::size_t i = 0; i < plan.faces.size(); ++i) {
            extents[i] = faces.extent(plan.faces[i].lines, unit.stretch);
            faces.fill(numbers[i], plan.faces[i].lines, unit.stretch);
        }
        // With some Im Y > 0 every Re Y is >= 0, and only the right half plane is free. The control
        // run is never real, so that its noise cannot vanish by the luck of one number.
        const bool upper = std::ranges::any_of(polygon.cayley, &Dyadic::is_positive, &Exact::im);
        constexpr double step = std::numbers::pi / 32;
        const int length = request_.order + plan.poles + 1;
        ray.lay(plan, extents, {control ? 6 * step : 0, (upper ? 10 : 24) * step},
                {bits_of<R>, length - 1, control});
        const std::uint64_t work = plan.nodes.size() * std::max<std::size_t>(ray.panels(), 1) *
                                   blocks_per_panel<R> * lanes;
        if (!control) {
            if (work > request_.budget) {
                return false;
            }
            request_.budget -= work;
            runner_->expect(2 * work);
        }
        is_large_ = is_large_ || work > kept_work;
        sweep.run(plan, extents, numbers, ray, static_cast<std::size_t>(length), *runner_);
        collect(sum_shares(polygon, plan, unit), unit, control);
        return true;
    }

    std::vector<Sum> sum_shares(const Polygon& polygon, const Plan& plan, Unit unit) {
        Values<R>& values = work_->sweep.values;
        const std::size_t length = values.length();
        std::vector<Sum> sums(outcomes_.size());
        for (std::size_t i = 0; i < polygon.shares.size(); ++i) {
            const Plan::Link& answer = plan.answers[i];
            if (answer.target == absent) {
                continue;
            }
            const Share& share = polygon.shares[i];
            Sum& sum = sums[share.output];
            sum.series.resize(length);
            sum.bulk.resize(length);
            sum.input.resize(length);
            const Z weight = values.weight(weight_of(share, unit), answer);
            const Plan::Value& about = values.about(answer.target);
            const double lost = std::max(1.0, share.size / size_of(share.coefficient));
            const std::span<const Z> value = values[answer.target];
            const std::span<const double> peaks = values.peaks(answer.target);
            const double scale = work_->extents[about.face].scale;
            sum.natural += size_of(weight * values.factor(about.volume)) *
                           std::pow(scale, -values.exponent(share.j));
            const int shift = plan.poles - about.poles + share.eps;
            for (auto k = static_cast<std::size_t>(shift); k < length; ++k) {
                const Z part = value[k - static_cast<std::size_t>(shift)] * weight;
                sum.series[k] += part;
                sum.bulk[k] += peaks[k - static_cast<std::size_t>(shift)] * size_of(weight);
                sum.input[k] += size_of(part) * lost;
                outcomes_[share.output].underflow |= size_of(part) < tiny && !part.is_zero();
            }
        }
        return sums;
    }

    /// The coefficient of a share, times unit^-j.
    static Z weight_of(const Share& share, Unit unit) {
        const Z plain = rounded<R>(share.coefficient);
        const int shift = -share.j * unit.exponent;
        const Z weight{times_two_to(plain.re, shift), times_two_to(plain.im, shift)};
        if (is_native<R> && size_of(weight) < tiny) { // only a wider exponent can hold it
            return {R(std::numeric_limits<double>::quiet_NaN())};
        }
        const R power = raised(R(unit.stretch), std::abs(share.j), R(1));
        return weight * (share.j < 0 ? R(1) / power : power);
    }

    /// Restores the rest of unit^-s, with mu^(2 eps), and adds to the totals.
    void collect(std::vector<Sum> sums, Unit unit, bool control) {
        const R root = root_of(times_two_to(R(unit.stretch), -unit.exponent));
        const Z slope = log_of(Z{root * R(request_.mu)}) * R(2);
        for (std::size_t output = 0; output < sums.size(); ++output) {
            Sum& sum = sums[output];
            const std::size_t length = sum.series.size();
            const Taylor<R> factor = exponential(Z{request_.odd ? root : R(1)}, slope, length);
            times_series<R>(sum.series, factor);
            if (!control && length > 0) {
                outcomes_[output].natural += sum.natural * size_of(factor[0]);
            }
            auto& falling = outcomes_[output].falling;
            falling.resize(std::max(falling.size(), length));
            totals_[output].resize(falling.size());
            for (std::size_t k = 0; k < length; ++k) {
                totals_[output][length - 1 - k][control ? 1 : 0] += sum.series[k];
                for (std::size_t i = 0; !control && i <= k; ++i) {
                    falling[length - 1 - k].bulk += sum.bulk[i] * size_of(factor[k - i]);
                    falling[length - 1 - k].input += sum.input[i] * size_of(factor[k - i]);
                }
            }
        }
    }

    static constexpr double tiny = 1e-270;
    /// Nodes times grid points: a workspace that is kept stays within a few megabytes.
    static constexpr std::uint64_t kept_work = 2'000'000 / bits_of<R>;

    Request request_;
    Runner* runner_;
    std::vector<Outcome> outcomes_;
    std::vector<std::vector<std::array<Z, 2>>> totals_; ///< as `falling`: main and control
    std::unique_ptr<Workspace> work_;
    bool is_large_ = false;
};

} // namespace dimreg::flowing
