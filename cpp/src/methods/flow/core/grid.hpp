// Functions on the flow's grid, stored so that loops over them become vector code. F is rotated
// against the ray, which makes t real and positive.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "methods/flow/core/ray.hpp"
#include "support/pack.hpp"

namespace dimreg::flowing {

inline constexpr std::size_t lanes = 16;
template <class R> inline constexpr std::size_t blocks_per_panel = bits_of<R> / 53;

/// Calls at(i) for each point of a block. No call may read what another writes.
template <class At> void each_lane(const At& at) { for_lanes<lanes>(at); }

/// Real values at consecutive points.
template <class R> using Reals = RealLanes<R, lanes>;

/// Complex values at consecutive points.
template <class R> struct Block {
    Reals<R> re;
    Reals<R> im;

    Cx<R> operator[](std::size_t i) const { return {re[i], im[i]}; }

    /// Sets every point i to at(i), which may read this block only at i.
    template <class At> void fill(const At& at) {
        each_lane([&](std::size_t i) { set(i, at(i)); });
    }
    void set(std::size_t i, const Cx<R>& z) {
        re.set(i, z.re);
        im.set(i, z.im);
    }

    [[nodiscard]] Cx<R> sum() const {
        std::array<Cx<R>, 4> parts{};
        for (std::size_t i = 0; i < lanes; ++i) {
            parts[i % 4] += (*this)[i];
        }
        return (parts[0] + parts[2]) + (parts[1] + parts[3]);
    }
};

template <class R> using Field = std::vector<Block<R>>;

/// The Gauss-Legendre rule of one panel, padded with points of weight 0 to whole blocks.
template <class R> struct PanelRule {
    static constexpr std::size_t blocks = blocks_per_panel<R>;

    std::size_t points;
    std::array<Reals<R>, blocks> x{};
    std::array<Reals<R>, blocks> weight{};
    /// above[b] takes the value at point b to the integrals from each point up to 1.
    std::vector<std::array<Reals<R>, blocks>> above;

    static const PanelRule& of(bool control) {
        static const PanelRule main(16 * blocks);
        static const PanelRule coarse(14 * blocks);
        return control ? coarse : main;
    }

  private:
    using S = Precise<R>;

    /// P_0 ... P_n at the root of P_n with this index, counted from 1 downwards.
    static std::vector<S> legendre(std::size_t n, std::size_t index) {
        const auto degree = static_cast<double>(n);
        S at = S(std::cos(std::numbers::pi * (static_cast<double>(index) + 0.75) / (degree + 0.5)));
        std::vector<S> p(n + 1, S(1));
        for (int known = 4; known < 4 * bits_of<S>; known *= 2) {
            p[1] = at;
            for (std::size_t k = 1; k < n; ++k) {
                const auto m = static_cast<double>(k);
                p[k + 1] = (S(2 * m + 1) * at * p[k] - S(m) * p[k - 1]) / S(m + 1);
            }
            at = at - p[n] * (at * at - S(1)) / (S(degree) * (at * p[n] - p[n - 1]));
        }
        return p;
    }

    explicit PanelRule(std::size_t n) : points(n), above(n) {
        std::vector<std::vector<S>> p(n);
        std::vector<S> w(n);
        for (std::size_t a = 0; a < n; ++a) {
            p[a] = legendre(n, a);
            const S slope = S(static_cast<double>(n)) * p[a][n - 1];
            w[a] = S(2) * (S(1) - p[a][1] * p[a][1]) / (slope * slope);
            x[a / lanes].set(a % lanes, rounded_to<R>(p[a][1]));
            weight[a / lanes].set(a % lanes, rounded_to<R>(w[a]));
        }
        std::vector<S> rest(n); // (2k + 1) times the integral of P_k from the point up to 1
        for (std::size_t a = 0; a < n / 2; ++a) {
            for (std::size_t k = 0; k < n; ++k) {
                rest[k] = p[a][k == 0 ? 0 : k - 1] - p[a][k + 1];
            }
            for (std::size_t b = 0; b < n; ++b) {
                S sum = S(0);
                for (std::size_t k = 0; k < n; ++k) {
                    sum = sum + p[b][k] * rest[k];
                }
                const S entry = sum * w[b] * S(0.5);
                const std::size_t mirror = n - 1 - a;
                above[b][a / lanes].set(a % lanes, rounded_to<R>(entry));
                above[n - 1 - b][mirror / lanes].set(mirror % lanes, rounded_to<R>(w[b] - entry));
            }
        }
    }
};

template <class R> struct Grid {
    static constexpr std::size_t per_panel = blocks_per_panel<R>;

    void lay(const Ray& ray) {
        rule = &PanelRule<R>::of(ray.control);
        t.resize(ray.panels() * per_panel);
        log.resize(t.size());
        edges.clear();
        half.clear();
        for (const double edge : ray.edges) {
            edges.push_back(exp_of(R(edge)));
        }
        for (std::size_t panel = 0; panel < ray.panels(); ++panel) {
            half.push_back((R(ray.edges[panel]) - R(ray.edges[panel + 1])) * R(0.5));
            for (std::size_t b = 0; b < per_panel; ++b) {
                for (std::size_t i = 0; i < lanes; ++i) {
                    const R below = half.back() * (rule->x[b][i] - R(1));
                    log[panel * per_panel + b].set(i, R(ray.edges[panel]) + below);
                    t[panel * per_panel + b].set(i, edges[panel] * exp_of(below));
                }
            }
        }
    }

    [[nodiscard]] std::size_t panels() const { return half.size(); }
    [[nodiscard]] std::size_t blocks() const { return t.size(); }

    const PanelRule<R>* rule = nullptr;
    std::vector<R> edges; ///< in t
    std::vector<R> half;  ///< of each panel's length in log t
    std::vector<Reals<R>> t;
    std::vector<Reals<R>> log;
};

} // namespace dimreg::flowing
