// The flow on one face. With D = g t + delta, the divergence theorem gives at level n
//
//     g (n - 3) J - 2 D J' = source = sum_i c_i J(nu - e_i; t),
//
// which is integrated from large t downwards with the factor phi = sqrt(D)^(n - 3).
#pragma once

#include <span>
#include <vector>

#include "methods/flow/core/grid.hpp"

namespace dimreg::flowing {

template <class R> class Channel {
    using Z = Cx<R>;
    static constexpr std::size_t per_panel = blocks_per_panel<R>;

  public:
    /// The flow covers the panels from `start` on. phi is 1 at the upper edge of each panel, so
    /// that no ratio of scales can overflow it.
    void open(const Grid<R>& grid, std::size_t start, const Z& g, const Z& delta) {
        grid_ = &grid;
        start_ = start;
        g_ = g;
        delta_ = delta;
        level_ = 2;
        blocks_.resize(grid.blocks());
        panels_.resize(grid.panels());
        vectorised<R>([this] { prepare(); });
    }

    /// Makes phi that of a level. Levels may only rise, from 2.
    void reach(int level) {
        for (; level_ < level; ++level_) {
            vectorised<R>([this] { step(); });
        }
    }

    /// Solves for J, given its value at the start. The full source is source + sigma / t.
    void solve(const Z& at_start, const Block<R>* source, const Z& sigma, Block<R>* out) const {
        vectorised<R>([&] {
            Z carry = at_start;
            for (std::size_t panel = start_; panel < panels_.size(); ++panel) {
                carry = cross(panel, carry, source, sigma, out);
            }
        });
    }

    /// Turns `source` into -t J'. From panel `split` on, the constant sigma / (2 delta) is left
    /// out of it.
    void slope(Block<R>* source, const Z& sigma, const Block<R>* j, std::size_t split) const {
        const Z damping = g_ * R(level_ - 3);
        const Z rest = sigma.is_zero() ? sigma : -(sigma * (g_ / delta_));
        vectorised<R>([&] {
            for (std::size_t b = start_ * per_panel; b < blocks_.size(); ++b) {
                const Z inside = b < split * per_panel ? Z() : rest;
                const Z outside = b < split * per_panel ? sigma : Z();
                source[b].fill([&, damping, inside, outside](std::size_t i) {
                    const Z top = (source[b][i] - j[b][i] * damping + inside) * grid_->t[b][i];
                    return (top + outside) * blocks_[b].over_2d[i];
                });
            }
        });
    }

  private:
    struct Factors {
        Factors() {} // NOLINT: `prepare` fills what is read
        Block<R> root;
        Block<R> over_root;
        Block<R> over_2d;
        Block<R> phi;
        Block<R> feed; ///< half the panel's length over 2 D phi
    };
    /// At the lower edge.
    struct Edge {
        Z root;
        Z phi;
    };

    void prepare() {
        for (std::size_t panel = start_; panel < panels_.size(); ++panel) {
            const Z over_top = Z{R(1)} / (g_ * grid_->edges[panel] + delta_);
            const Z g = g_ * over_top;
            const Z delta = delta_ * over_top;
            const Z over_2d = over_top * R(0.5);
            const R half = grid_->half[panel];
            const Z edge = g * grid_->edges[panel + 1] + delta;
            panels_[panel].phi = inverse_root(edge);
            panels_[panel].root = edge * panels_[panel].phi;
            for (std::size_t b = panel * per_panel; b < (panel + 1) * per_panel; ++b) {
                Factors& f = blocks_[b];
                const Reals<R>& t = grid_->t[b];
                f.over_root.fill([&](std::size_t i) { return inverse_root(g * t[i] + delta); });
                f.root.fill([&](std::size_t i) { return (g * t[i] + delta) * f.over_root[i]; });
                f.phi = f.over_root;
                f.over_2d.fill([&](std::size_t i) { return f.phi[i] * f.phi[i] * over_2d; });
                f.feed.fill([&](std::size_t i) { return f.phi[i] * (over_2d * half); });
            }
        }
    }

    void step() {
        for (std::size_t panel = start_; panel < panels_.size(); ++panel) {
            panels_[panel].phi = panels_[panel].phi * panels_[panel].root;
        }
        for (std::size_t b = start_ * per_panel; b < blocks_.size(); ++b) {
            Factors& f = blocks_[b];
            f.phi.fill([&](std::size_t i) { return f.phi[i] * f.root[i]; });
            f.feed.fill([&](std::size_t i) { return f.feed[i] * f.over_root[i]; });
        }
    }

    /// Takes J from the upper edge of a panel to its points, and returns it at the lower edge.
    Z cross(std::size_t panel, Z carry, const Block<R>* source, Z sigma, Block<R>* out) const {
        const PanelRule<R>& rule = *grid_->rule;
        const std::size_t first = panel * per_panel;
        std::array<Block<R>, per_panel> f; // NOLINT: filled below
        Block<R> sum;                      // NOLINT
        Z across = carry;
        for (std::size_t b = 0; b < per_panel; ++b) {
            const Reals<R>& t = grid_->t[first + b];
            const Block<R>& feed = blocks_[first + b].feed;
            f[b].fill(
                [&](std::size_t i) { return (source[first + b][i] * t[i] + sigma) * feed[i]; });
            sum.fill([&](std::size_t i) { return f[b][i] * rule.weight[b][i]; });
            across += sum.sum();
        }
        for (std::size_t b = 0; b < per_panel; ++b) {
            sum.fill([&](std::size_t) { return Z(); });
            for (std::size_t point = 0; point < rule.points; ++point) {
                const Z value = f[point / lanes][point % lanes];
                const Reals<R>& above = rule.above[point][b];
                sum.re.add_product(above, value.re);
                sum.im.add_product(above, value.im);
            }
            const Block<R>& phi = blocks_[first + b].phi;
            out[first + b].fill([&](std::size_t i) { return (sum[i] + carry) * phi[i]; });
        }
        return across * panels_[panel].phi;
    }

    const Grid<R>* grid_ = nullptr;
    std::size_t start_ = 0;
    Z g_;
    Z delta_;
    int level_ = 2;
    std::vector<Factors> blocks_;
    std::vector<Edge> panels_;
};

} // namespace dimreg::flowing
