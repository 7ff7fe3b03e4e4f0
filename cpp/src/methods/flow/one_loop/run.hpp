// The two runs of rung.hpp in any real type.
#pragma once

#include <limits>
#include <vector>

#include "methods/flow/core/sweep.hpp"
#include "methods/flow/one_loop/rung.hpp"

namespace dimreg::flowing {

template <class R> class Rung {
    using Z = Cx<R>;
    /// Any number with a full mantissa would do.
    static constexpr double control_stretch = 0.7309;

  public:
    static Outcomes run(const Problem& problem, const Request& request, Runner& runner) {
        Rung rung(problem.outputs, request, runner);
        for (const Loop& loop : problem.loops) {
            if (!rung.add(loop)) {
                return std::nullopt;
            }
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
    /// The shares of one output in one loop, from the plan's deepest pole on.
    struct Sum {
        Taylor<R> series;
        std::vector<double> bulk;
        std::vector<double> input;
        double natural = 0;
    };

    Rung(std::size_t outputs, const Request& request, Runner& runner)
        : request_(request), runner_(&runner), outcomes_(outputs), totals_(outputs) {}

    Plan plan_for(const Loop& loop, Faces<R>& faces) const {
        return {loop, request_.odd, [&](Mask mask) -> const Shape& { return faces[mask].shape; }};
    }

    bool add(const Loop& loop) {
        Faces<R> faces(loop, 1);
        const Plan plan = plan_for(loop, faces);
        if (!add_run(loop, faces, plan, false)) {
            return false;
        }
        if constexpr (bits_of<R> == 53) {
            faces.restretch(control_stretch);
            return add_run(loop, faces, plan, true);
        } else { // The faces are no more precise than the run, so their rounding counts too.
            Faces<R> again(loop, control_stretch);
            return add_run(loop, again, plan_for(loop, again), true);
        }
    }

    bool add_run(const Loop& loop, Faces<R>& faces, const Plan& plan, bool control) {
        const int length = request_.order + plan.poles + 1;
        Values<R> values(plan, faces, request_.odd, static_cast<std::size_t>(length));
        if (!plan.nodes.empty()) {
            std::vector<Shape> shapes;
            std::vector<bool> seen(faces.size());
            for (const Plan::Node& node : plan.nodes) {
                if (!seen[node.face]) {
                    seen[node.face] = true;
                    shapes.push_back(faces[node.face].shape);
                }
            }
            const Layout layout(loop, plan, shapes, {bits_of<R>, length - 1, control});
            const std::uint64_t work = plan.nodes.size() *
                                       std::max<std::size_t>(layout.panels(), 1) *
                                       blocks_per_panel<R> * lanes;
            if (!control) {
                if (work > request_.budget) {
                    return false;
                }
                request_.budget -= work;
                runner_->expect(2 * work);
            }
            Sweep<R>(plan, faces, layout, control, values).run(*runner_);
        }
        values.complete();
        runner_->tick(plan.values.size());
        collect(sum_shares(loop, faces, plan, values), faces, control);
        return true;
    }

    std::vector<Sum> sum_shares(const Loop& loop, Faces<R>& faces, const Plan& plan,
                                Values<R>& values) {
        const std::size_t length = values.length();
        std::vector<Sum> sums(outcomes_.size());
        for (std::size_t i = 0; i < loop.shares.size(); ++i) {
            if (plan.shares[i] == absent) {
                continue;
            }
            const Share& share = loop.shares[i];
            Sum& sum = sums[share.output];
            sum.series.resize(length);
            sum.bulk.resize(length);
            sum.input.resize(length);
            const Z weight = weight_of(share, faces);
            const double lost = std::max(1.0, share.size / size_of(share.coefficient));
            const std::span<const Z> value = values[plan.shares[i]];
            const std::span<const double> peaks = values.peaks(plan.shares[i]);
            const double scale = faces[face_of(share.nu)].shape.scale;
            sum.natural += size_of(weight * values.volume(level_of(share.nu))) *
                           std::pow(scale, -values.exponent(share.j));
            const int shift = plan.poles - values.about(plan.shares[i]).poles + share.eps;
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
    static Z weight_of(const Share& share, const Faces<R>& faces) {
        const Z plain = rounded<R>(share.coefficient);
        const int shift = -share.j * faces.exponent();
        const Z weight{times_two_to(plain.re, shift), times_two_to(plain.im, shift)};
        if (is_native<R> && size_of(weight) < tiny) { // only a wider exponent can hold it
            return {R(std::numeric_limits<double>::quiet_NaN())};
        }
        const R power = raised(R(faces.stretch()), std::abs(share.j), R(1));
        return weight * (share.j < 0 ? R(1) / power : power);
    }

    /// Restores the rest of unit^-s, with mu^(2 eps), and adds to the totals.
    void collect(std::vector<Sum> sums, const Faces<R>& faces, bool control) {
        const R root = root_of(times_two_to(R(faces.stretch()), -faces.exponent()));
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

    Request request_;
    Runner* runner_;
    std::vector<Outcome> outcomes_;
    std::vector<std::vector<std::array<Z, 2>>> totals_; ///< as `falling`: main and control
};

} // namespace dimreg::flowing
