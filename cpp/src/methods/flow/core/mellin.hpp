// From J to V, for s <= 1 + eps:   V = int_0^inf t^(1 - s) (-J') dt / Gamma(2 - s).
// The range above T comes term by term from the series in 1/t, and holds the ultraviolet pole.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "methods/flow/core/grid.hpp"
#include "methods/flow/core/tails.hpp"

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
        sums_.resize(values.length());
        tails_.reset(R(ray.angle), ray.terms, values, lowest_j);
        kernels_.resize(static_cast<std::size_t>(2 - lowest_j));
        std::ranges::for_each(kernels_, [](Kernel& kernel) { kernel.clear(); });
    }

    void transform(int index, const Resolvent& node) {
        const Plan::Value& value = values_->about(index);
        add_body((*values_)[index].subspan(static_cast<std::size_t>(value.poles)),
                 kernel_of(value.j), node);
        vectorised<R>([&] {
            tails_.add_top(index, node.moments, edge(node.start));
            if (!node.plateau.is_zero()) {
                tails_.add_plateau(index, node.plateau, edge(node.split));
            }
            tails_.finish(index);
        });
    }

  private:
    /// The weight of each point, with t^(1 - s).
    using Kernel = std::vector<Reals<R>>;

    [[nodiscard]] typename Tails<R>::Edge edge(std::size_t index) const {
        return {grid_->edges[index], R(ray_->edges[index])};
    }

    const Kernel& kernel_of(int j) {
        Kernel& kernel = kernels_[static_cast<std::size_t>(1 - j)];
        if (!kernel.empty()) {
            return kernel;
        }
        tails_.prepare(j);
        const double s = values_->exponent(j);
        kernel.resize(grid_->blocks());
        for (std::size_t b = 0; b < grid_->blocks(); ++b) {
            for (std::size_t i = 0; i < lanes; ++i) {
                const R weight = grid_->rule->weight[b % per_panel][i] * grid_->half[b / per_panel];
                kernel[b].set(i, s == 1 ? weight : weight * half_power(grid_->t[b][i], 1 - s));
            }
        }
        return kernel;
    }

    void add_body(std::span<Z> out, const Kernel& kernel, const Resolvent& node) {
        vectorised<R>([&] {
            std::ranges::fill(sums_, Block<R>{});
            Block<R> f; // NOLINT: filled below
            for (std::size_t b = node.start * per_panel; b < grid_->blocks(); ++b) {
                const Reals<R>* factor = &kernel[b];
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

    const Ray* ray_ = nullptr;
    const Grid<R>* grid_ = nullptr;
    Values<R>* values_ = nullptr;
    Tails<R> tails_;
    Field<R> sums_;
    std::vector<Kernel> kernels_; ///< by 1 - j
};

} // namespace dimreg::flowing
