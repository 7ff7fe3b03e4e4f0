// The V(nu, j) of one run, each over Gamma(1 + eps), or Gamma(3/2 + eps) for half a whole s.
// That leaves pi as the only special number. A value holds `length` coefficients from its own
// deepest pole on, so a division by eps moves nothing.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "methods/flow/core/plan.hpp"
#include "support/pack.hpp"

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
    const R inverse = Lane<R>(1) / Lane<R>(a == 0 ? b : a);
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
        series[k] = series[k - 1] * slope * R(Lane<R>(1) / Lane<R>(static_cast<double>(k)));
    }
    return series;
}

/// The logarithm of z on the sheet that a ray at this angle sees, and 1 or 1 / sqrt(z) there.
template <class R> std::pair<Cx<R>, Cx<R>> log_and_root(const Cx<R>& z, double angle, bool half) {
    Cx<R> log = log_of(z);
    if (to_double(log.im) > std::numbers::pi - angle) {
        log.im = log.im - R(2) * pi_as<R>();
    }
    if (!half) {
        return {log, {R(1)}};
    }
    const Cx<R> root = inverse_root(z);
    const bool agrees = (root.value() * std::polar(1.0, to_double(log.im) / 2)).real() > 0;
    return {log, agrees ? root : -root};
}

template <class R>
std::pair<Cx<Pack<R>>, Cx<Pack<R>>> log_and_root(const Cx<Pack<R>>& z, const Pack<double>& angle,
                                                 bool half) {
    std::pair<Cx<Pack<R>>, Cx<Pack<R>>> made;
    for (std::size_t i = 0; i < pack_size; ++i) {
        const auto [log, root] = log_and_root(z[i], angle[i], half);
        made.first.set(i, log);
        made.second.set(i, root);
    }
    return made;
}

/// R may be a pack, for several runs at once.
template <class R> class Values {
    using Size = SizeOf<R>;
    using Z = Cx<R>;
    using Rule = Plan::Value::Rule;

  public:
    /// Negative values of F are continued from below, as far as the ray at `angle` allows.
    void reset(const Plan& plan, std::span<const Face<R>> faces, std::size_t length,
               const Size& angle) {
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
            const auto [log, root] = log_and_root(centre, angle_, half_ != 0);
            power = exponential(root, -log, length_);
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
            const std::span<Size> peak = peaks(index);
            if (value.rule == Rule::flat) {
                const Z moment{factor(value.volume)};
                expand(index, {&moment, 1}, Z());
            } else if (value.rule == Rule::soft) {
                const double lead = value.level - 1 - 2 * exponent(value.j);
                add_children(index, value.poles - (lead == 0 ? 1 : 0), face.g);
                over_linear(out, lead, -2);
                for (std::size_t k = 0; k < length_; ++k) {
                    const Size carried = k > 0 && lead != 0 ? peak[k - 1] * 2 : Size(0);
                    peak[k] = larger_of(peak[k], carried) * (lead == 0 ? 0.5 : 1 / std::abs(lead));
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
                peak[k] = larger_of(peak[k], size_of(out[k]));
            }
        }
    }

    /// Per coefficient of a value, the largest term that went into it. Its rounding remains.
    std::span<Size> peaks(int index) {
        return {&peaks_[static_cast<std::size_t>(index) * length_], length_};
    }

  private:
    /// Adds weight * source to a value whose first coefficient stands for eps^-poles.
    void add(int index, int source, int poles, const Z& weight) {
        const auto first = static_cast<std::size_t>(poles - about(source).poles);
        const Size size = modulus_of(weight);
        for (std::size_t k = first; k < length_; ++k) {
            (*this)[index][k] += (*this)[source][k - first] * weight;
            peaks(index)[k] = larger_of(peaks(index)[k], peaks(source)[k - first] * size);
        }
    }

    void add_children(int index, int poles, const Z& divisor) {
        const Plan::Value& value = about(index);
        const Z inverse = Z{R(1)} / divisor;
        for (const Plan::Link& link : (*plan_)[value.children]) {
            add(index, link.target, poles, weight(faces_[value.face].c[link.line], link) * inverse);
        }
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
    Size angle_{};
    std::size_t length_ = 0;
    std::vector<Z> data_;
    std::vector<Size> peaks_;
    std::vector<R> factors_;
    std::vector<R> inverse_factorials_ = {R(1)};
    std::vector<Taylor<R>> centres_; ///< per face: centre^(j - s)
};

} // namespace dimreg::flowing
