// The parts of the Mellin transform that need no grid: the range above T, a constant below some t,
// and the Gamma functions. mellin.hpp has the formula.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "methods/flow/core/values.hpp"

namespace dimreg::flowing {

/// t^power for a multiple of 1/2.
template <class R> R half_power(const R& t, double power) {
    const double size = std::abs(power);
    const R result =
        raised(t, static_cast<int>(size), size == std::floor(size) ? R(1) : root_of(t));
    return power < 0 ? R(1) / result : result;
}

template <class R> class Tails {
    using Z = Cx<R>;
    using S = Lane<R>;

  public:
    struct Edge {
        R t;
        R log;
    };

    void reset(const R& angle, std::size_t terms, Values<R>& values, int lowest_j) {
        angle_ = angle;
        terms_ = terms;
        values_ = &values;
        part_.resize(values.length());
        kernels_.resize(static_cast<std::size_t>(2 - lowest_j));
        std::ranges::for_each(kernels_, [](Kernel& kernel) { kernel.factor.clear(); });
    }

    /// It must come before the other functions are called for a value with this j.
    void prepare(int j) {
        Kernel& kernel = kernels_[static_cast<std::size_t>(1 - j)];
        if (!kernel.factor.empty()) {
            return;
        }
        const double s = values_->exponent(j);
        kernel.minus_inverse.resize(terms_);
        for (std::size_t k = 0; k < terms_; ++k) {
            const double sum = s + static_cast<double>(k);
            kernel.minus_inverse[k] = sum == 0 ? S() : S(-1) / S(sum);
        }
        const Z turn{R(0), angle_};
        kernel.factor = exponential(exp_of(turn * R(s)), turn, part_.size());
        times_series<R>(kernel.factor, reflection(s != j));
        for (int a = 1; a <= 1 - j; ++a) {
            over_linear<R>(kernel.factor, a - (s - j), -1);
        }
    }

    /// Adds the range above T, where J = sum_k moments[k] (T / t)^k / t.
    void add_top(int index, std::span<const Z> moments, const Edge& top) {
        const Plan::Value& value = values_->about(index);
        const double s = values_->exponent(value.j);
        const Kernel& kernel = kernels_[static_cast<std::size_t>(1 - value.j)];
        std::ranges::fill(part_, Z());
        for (std::size_t k = 0; k < moments.size(); ++k) {
            Z term = moments[k] * R(static_cast<double>(k + 1));
            if (s + static_cast<double>(k) == 0) {
                part_[0] += term;
                continue;
            }
            for (auto n = static_cast<std::size_t>(value.poles); n < part_.size(); ++n) {
                term = term * R(kernel.minus_inverse[k]);
                part_[n] = part_[n] - term;
            }
        }
        add_part((*values_)[index], top, -s);
    }

    /// Adds a constant part of -t J' below an edge. At s = 1 that is a collinear pole.
    void add_plateau(int index, const Z& plateau, const Edge& edge) {
        const Plan::Value& value = values_->about(index);
        const double s = values_->exponent(value.j);
        std::ranges::fill(part_, Z());
        if (const auto first = static_cast<std::size_t>(s == 1 ? 0 : value.poles);
            first < part_.size()) {
            part_[first] = plateau;
        }
        over_linear<R>(part_, 1 - s, -1);
        add_part((*values_)[index], edge, 1 - s);
    }

    /// Multiplies by the Gamma functions, and undoes the rotation of the ray.
    void finish(int index) {
        times_series((*values_)[index],
                     kernels_[static_cast<std::size_t>(1 - values_->about(index).j)].factor);
    }

  private:
    /// What depends on j alone.
    struct Kernel {
        std::vector<S> minus_inverse; ///< -1 / (k + s)
        Taylor<R> factor;
    };

    /// 1 / (Gamma(1 + eps) Gamma(1 - eps)), or 1 / (Gamma(3/2 + eps) Gamma(1/2 - eps)).
    [[nodiscard]] Taylor<R> reflection(bool odd) const {
        const S& pi = pi_as<S>();
        Taylor<R> series(part_.size());
        S term = odd ? S(1) / pi : S(1);
        for (std::size_t k = 0; k < series.size(); k += 2) {
            series[k].re = term;
            const auto n = static_cast<double>(odd ? k + 1 : k + 2);
            term = -term * pi * pi / S(n * (n + 1));
        }
        if (odd) {
            over_linear<R>(series, 0.5, 1);
        }
        return series;
    }

    /// Adds part * t^(power - eps).
    void add_part(std::span<Z> out, const Edge& edge, double power) const {
        R factor = half_power(edge.t, power);
        for (std::size_t n = 0; n < out.size(); ++n) {
            for (std::size_t k = n; k < out.size(); ++k) {
                out[k] += part_[k - n] * factor;
            }
            factor = factor * -edge.log / R(static_cast<double>(n + 1));
        }
    }

    R angle_{};
    std::size_t terms_ = 0;
    Values<R>* values_ = nullptr;
    Taylor<R> part_;
    std::vector<Kernel> kernels_; ///< by 1 - j
};

} // namespace dimreg::flowing
