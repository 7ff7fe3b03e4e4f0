// From J to V, for s <= 1 + eps:   V = int_0^inf t^(1 - s) (-J') dt / Gamma(2 - s).
// The range above T comes term by term from the series in 1/t, and holds the ultraviolet pole.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "methods/flow/core/grid.hpp"
#include "methods/flow/core/values.hpp"

namespace dimreg::flowing {

template <class R> class Mellin {
    using Z = Cx<R>;
    static constexpr std::size_t per_panel = blocks_per_panel<R>;

  public:
    /// What is known of one node.
    struct Resolvent {
        std::size_t start;          ///< T is the upper edge of this panel
        std::span<const Z> moments; ///< J = sum_k moments[k] (T / t)^k / t above T
        const Block<R>* slope;      ///< -t J' below T, but for `plateau`
        Z plateau;                  ///< a constant part of -t J' from panel `split` on
        std::size_t split;
    };

    void reset(const Ray& ray, const Grid<R>& grid, Values<R>& values, int lowest_j) {
        ray_ = &ray;
        grid_ = &grid;
        values_ = &values;
        part_.resize(values.length());
        sums_.resize(values.length());
        kernels_.resize(static_cast<std::size_t>(2 - lowest_j));
        std::ranges::for_each(kernels_, [](Kernel& kernel) { kernel.factor.clear(); });
    }

    void transform(int index, const Resolvent& node) {
        const Plan::Value& value = values_->about(index);
        const std::span<Z> out = (*values_)[index];
        const auto poles = static_cast<std::size_t>(value.poles);
        const Kernel& kernel = kernel_of(value.j);
        add_body(out.subspan(poles), kernel, node);
        vectorised<R>([&] {
            add_ends(out, poles, values_->exponent(value.j), kernel, node);
            times_series(out, kernel.factor);
        });
    }

  private:
    /// What depends on j alone.
    struct Kernel {
        std::vector<Reals<R>> weight; ///< of each point, with t^(1 - s)
        std::vector<R> minus_inverse; ///< -1 / (k + s)
        Taylor<R> factor;             ///< the Gamma functions, and the rotation of the ray undone
    };

    /// t^power for a multiple of 1/2.
    static R power_of(const R& t, double power) {
        const double size = std::abs(power);
        const R result =
            raised(t, static_cast<int>(size), size == std::floor(size) ? R(1) : root_of(t));
        return power < 0 ? R(1) / result : result;
    }

    const Kernel& kernel_of(int j) {
        Kernel& kernel = kernels_[static_cast<std::size_t>(1 - j)];
        if (!kernel.factor.empty()) {
            return kernel;
        }
        const double s = values_->exponent(j);
        kernel.weight.resize(grid_->blocks());
        for (std::size_t b = 0; b < grid_->blocks(); ++b) {
            for (std::size_t i = 0; i < lanes; ++i) {
                const R weight = grid_->rule->weight[b % per_panel][i] * grid_->half[b / per_panel];
                kernel.weight[b].set(i, s == 1 ? weight : weight * power_of(grid_->t[b][i], 1 - s));
            }
        }
        kernel.minus_inverse.resize(ray_->terms);
        for (std::size_t k = 0; k < ray_->terms; ++k) {
            const double sum = s + static_cast<double>(k);
            kernel.minus_inverse[k] = sum == 0 ? R() : R(-1) / R(sum);
        }
        const Z turn{R(), R(ray_->angle)};
        kernel.factor = exponential(exp_of(turn * R(s)), turn, part_.size());
        times_series<R>(kernel.factor, reflection(s != j));
        for (int a = 1; a <= 1 - j; ++a) {
            over_linear<R>(kernel.factor, a - (s - j), -1);
        }
        return kernel;
    }

    /// 1 / (Gamma(1 + eps) Gamma(1 - eps)), or 1 / (Gamma(3/2 + eps) Gamma(1/2 - eps)).
    [[nodiscard]] Taylor<R> reflection(bool odd) const {
        const R& pi = pi_as<R>();
        Taylor<R> series(part_.size());
        R term = odd ? R(1) / pi : R(1);
        for (std::size_t k = 0; k < series.size(); k += 2) {
            series[k].re = term;
            const auto n = static_cast<double>(odd ? k + 1 : k + 2);
            term = -term * pi * pi / R(n * (n + 1));
        }
        if (odd) {
            over_linear<R>(series, 0.5, 1);
        }
        return series;
    }

    void add_body(std::span<Z> out, const Kernel& kernel, const Resolvent& node) {
        vectorised<R>([&] {
            std::ranges::fill(sums_, Block<R>{});
            Block<R> f; // NOLINT: filled below
            for (std::size_t b = node.start * per_panel; b < grid_->blocks(); ++b) {
                const Reals<R>* factor = &kernel.weight[b];
                f = node.slope[b];
                for (std::size_t k = 0; k < out.size(); ++k) {
                    Block<R>& sum = sums_[k];
                    f.fill([&](std::size_t i) { return f[i] * (*factor)[i]; });
                    sum.fill([&](std::size_t i) { return sum[i] + f[i]; });
                    factor = &grid_->log[b];
                }
            }
            R scale = R(1);
            for (std::size_t k = 0; k < out.size(); ++k) {
                out[k] += sums_[k].sum() * scale;
                scale = -scale / R(static_cast<double>(k + 1));
            }
        });
    }

    /// The range above T, and the plateau.
    void add_ends(std::span<Z> out, std::size_t poles, double s, const Kernel& kernel,
                  const Resolvent& node) {
        std::ranges::fill(part_, Z());
        for (std::size_t k = 0; k < node.moments.size(); ++k) {
            Z term = node.moments[k] * R(static_cast<double>(k + 1));
            if (s + static_cast<double>(k) == 0) {
                part_[0] += term;
                continue;
            }
            for (std::size_t n = poles; n < part_.size(); ++n) {
                term = term * kernel.minus_inverse[k];
                part_[n] = part_[n] - term;
            }
        }
        add_part(out, node.start, -s);
        if (!node.plateau.is_zero()) { // at s = 1, a collinear pole
            std::ranges::fill(part_, Z());
            if (const std::size_t first = s == 1 ? 0 : poles; first < part_.size()) {
                part_[first] = node.plateau;
            }
            over_linear<R>(part_, 1 - s, -1);
            add_part(out, node.split, 1 - s);
        }
    }

    /// Adds part * t^(power - eps) at an edge.
    void add_part(std::span<Z> out, std::size_t edge, double power) const {
        R factor = power_of(grid_->edges[edge], power);
        for (std::size_t n = 0; n < out.size(); ++n) {
            for (std::size_t k = n; k < out.size(); ++k) {
                out[k] += part_[k - n] * factor;
            }
            factor = factor * R(-ray_->edges[edge]) / R(static_cast<double>(n + 1));
        }
    }

    const Ray* ray_ = nullptr;
    const Grid<R>* grid_ = nullptr;
    Values<R>* values_ = nullptr;
    Taylor<R> part_;
    Field<R> sums_;
    std::vector<Kernel> kernels_; ///< by 1 - j
};

} // namespace dimreg::flowing
