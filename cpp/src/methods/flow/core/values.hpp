// The V(nu, j) of one run, each over Gamma(1 + eps), or Gamma(3/2 + eps) for half a whole s.
// That leaves pi as the only special number. A value holds `length` coefficients from its own
// deepest pole on, so a division by eps moves nothing.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "methods/flow/core/plan.hpp"

namespace dimreg::flowing {

template <class R> using Taylor = std::vector<Cx<R>>;

/// Multiplies by a + b eps.
template <class R> void times_linear(std::span<Cx<R>> series, double a, double b) {
    for (std::size_t k = series.size(); k-- > 0;) {
        series[k] = series[k] * R(a) + (k > 0 ? series[k - 1] * R(b) : Cx<R>());
    }
}

/// Divides by a + b eps, or only by b if a = 0.
template <class R> void over_linear(std::span<Cx<R>> series, double a, double b) {
    const R inverse = R(1) / R(a == 0 ? b : a);
    for (std::size_t k = 0; k < series.size(); ++k) {
        series[k] = (k > 0 && a != 0 ? series[k] - series[k - 1] * R(b) : series[k]) * inverse;
    }
}

template <class R> void times_series(std::span<Cx<R>> series, const Taylor<R>& factor) {
    for (std::size_t k = series.size(); k-- > 0;) {
        Cx<R> sum;
        for (std::size_t i = 0; i <= k; ++i) {
            sum += series[i] * factor[k - i];
        }
        series[k] = sum;
    }
}

/// lead * exp(slope eps).
template <class R>
Taylor<R> exponential(const Cx<R>& lead, const Cx<R>& slope, std::size_t length) {
    Taylor<R> series(length, lead);
    for (std::size_t k = 1; k < length; ++k) {
        series[k] = series[k - 1] * slope * (R(1) / R(static_cast<double>(k)));
    }
    return series;
}

template <class R> class Values {
    using Z = Cx<R>;
    using Rule = Plan::Value::Rule;

  public:
    /// Negative values of F are continued from below, as far as the ray at `angle` allows.
    void reset(const Plan& plan, std::span<const Face<R>> faces, std::size_t length, double angle) {
        plan_ = &plan;
        faces_ = faces;
        half_ = plan.goal.half ? 0.5 : 0;
        angle_ = angle;
        length_ = length;
        data_.assign(plan.values.size() * length, Z());
        peaks_.assign(data_.size(), 0);
        centres_.resize(faces.size());
        std::ranges::for_each(centres_, [](Taylor<R>& power) { power.clear(); });
        factors_.assign(plan.factorials.size(), R(1));
        for (std::size_t i = 1; i < factors_.size(); ++i) {
            for (std::size_t b = 0; b < plan.goal.simplices.size(); ++b) {
                factors_[i] = factors_[i] * inverse_factorial(plan.factorials[i][b]);
            }
        }
    }

    [[nodiscard]] std::size_t length() const { return length_; }
    /// s - eps for a given j.
    [[nodiscard]] double exponent(int j) const { return j + half_; }
    [[nodiscard]] const Plan::Value& about(int index) const {
        return plan_->values[static_cast<std::size_t>(index)];
    }
    std::span<Z> operator[](int index) {
        return {&data_[static_cast<std::size_t>(index) * length_], length_};
    }

    /// One of the plan's `factorials`.
    [[nodiscard]] const R& factor(int index) const {
        return factors_[static_cast<std::size_t>(index)];
    }
    /// c_i times the factor of a link.
    [[nodiscard]] Z weight(const Z& c, const Plan::Link& link) const {
        return link.factor == 0 ? c : c * factor(link.factor);
    }

    /// Sets a value on a flat or narrow face from the binomial series of F^-s, given
    /// int w (1 - F / centre)^k = moments[k] step^k.
    void expand(int index, std::span<const Z> moments, const Z& step) {
        const Plan::Value& value = about(index);
        const std::span<Z> out = (*this)[index];
        out[0] = moments.back();
        for (std::size_t k = moments.size() - 1; k-- > 0;) {
            times_linear(out, exponent(value.j) + static_cast<double>(k), 1);
            const Z ratio = step * (R(1) / R(static_cast<double>(k + 1)));
            for (Z& coefficient : out) {
                coefficient = coefficient * ratio;
            }
            out[0] += moments[k];
        }
        for (int a = 1; a < value.j; ++a) {
            times_linear(out, exponent(a), 1);
        }
        for (int a = value.j; a < 1; ++a) {
            over_linear(out, exponent(a), 1);
        }
        const Z& centre = faces_[value.face].centre;
        Taylor<R>& power = centres_[value.face];
        if (power.empty()) {
            Z log = log_of(centre);
            if (to_double(log.im) > std::numbers::pi - angle_) {
                log.im = log.im - R(2) * pi_as<R>();
            }
            power = exponential(half_ == 0 ? Z{R(1)} : inverse_root_at(centre, to_double(log.im)),
                                -log, length_);
        }
        times_series(out, power);
        const Z whole = raised(value.j > 0 ? Z{R(1)} / centre : centre, std::abs(value.j), Z{R(1)});
        for (Z& coefficient : out) {
            coefficient = coefficient * whole;
        }
    }

    /// Fills every value that is not read off a node, by
    ///     g (n - 1 - 2 s) V(nu, j) + 2 delta V(nu, j + 1) = sum_i c_i V(nu - e_i, j).
    void complete() {
        for (int index = 0; index < static_cast<int>(plan_->values.size()); ++index) {
            const Plan::Value& value = about(index);
            const auto& face = faces_[value.face];
            const std::span<Z> out = (*this)[index];
            const std::span<double> peak = peaks(index);
            if (value.rule == Rule::flat) {
                const Z moment{factor(value.volume)};
                expand(index, {&moment, 1}, Z());
            } else if (value.rule == Rule::soft) {
                const double lead = value.level - 1 - 2 * exponent(value.j);
                add_children(index, value.poles - (lead == 0 ? 1 : 0), face.g);
                over_linear(out, lead, -2);
                for (std::size_t k = 0; k < length_; ++k) {
                    const double carried = k > 0 && lead != 0 ? 2 * peak[k - 1] : 0;
                    peak[k] = std::max(peak[k], carried) / (lead == 0 ? 2 : std::abs(lead));
                }
            } else if (value.rule == Rule::raise) {
                const Z divisor = face.delta * R(2);
                const Z ratio = face.g / divisor;
                add_children(index, value.poles, divisor);
                add(index, value.below, value.poles,
                    ratio * R(2 * exponent(value.j - 1) + 1 - value.level));
                add(index, value.below, value.poles + 1, ratio * R(2));
            }
            for (std::size_t k = 0; k < length_; ++k) {
                peak[k] = std::max(peak[k], size_of(out[k]));
            }
        }
    }

    /// Per coefficient of a value, the largest term that went into it. Its rounding remains.
    std::span<double> peaks(int index) {
        return {&peaks_[static_cast<std::size_t>(index) * length_], length_};
    }

  private:
    /// Adds weight * source to a value whose first coefficient stands for eps^-poles.
    void add(int index, int source, int poles, const Z& weight) {
        const auto first = static_cast<std::size_t>(poles - about(source).poles);
        const double size = weight.im == R() ? size_of(weight) : std::abs(weight.value());
        for (std::size_t k = first; k < length_; ++k) {
            (*this)[index][k] += (*this)[source][k - first] * weight;
            peaks(index)[k] = std::max(peaks(index)[k], peaks(source)[k - first] * size);
        }
    }

    void add_children(int index, int poles, const Z& divisor) {
        const Plan::Value& value = about(index);
        const Z inverse = Z{R(1)} / divisor;
        for (const Plan::Link& link : (*plan_)[value.children]) {
            add(index, link.target, poles, weight(faces_[value.face].c[link.line], link) * inverse);
        }
    }

    /// 1 / sqrt(z) on the sheet where z has this argument.
    static Z inverse_root_at(const Z& z, double argument) {
        const Z root = inverse_root(z);
        const bool agrees = (root.value() * std::polar(1.0, argument / 2)).real() > 0;
        return agrees ? root : -root;
    }

    R inverse_factorial(int n) {
        while (std::cmp_less_equal(inverse_factorials_.size(), n)) {
            inverse_factorials_.push_back(inverse_factorials_.back() /
                                          R(static_cast<double>(inverse_factorials_.size())));
        }
        return inverse_factorials_[static_cast<std::size_t>(n)];
    }

    const Plan* plan_ = nullptr;
    std::span<const Face<R>> faces_;
    double half_ = 0;
    double angle_ = 0;
    std::size_t length_ = 0;
    std::vector<Z> data_;
    std::vector<double> peaks_;
    std::vector<R> factors_;
    std::vector<R> inverse_factorials_ = {R(1)};
    std::vector<Taylor<R>> centres_; ///< per face: centre^(j - s)
};

} // namespace dimreg::flowing
