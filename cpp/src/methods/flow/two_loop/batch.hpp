// The sweep of core/sweep.hpp for a pack of points of the plane at once, each with its own ray.
//
// The vectors run across the points and not along the ray. That leaves no scalar work, which is
// over half of a sweep with so few grid points. The panels are the outer loop, so that only one
// panel of each resolvent is held. Two loops have no narrow faces.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "methods/flow/core/grid.hpp"
#include "methods/flow/core/tails.hpp"
#include "support/parallel.hpp"

namespace dimreg::flowing {

/// To the last bit, since the ends amplify every rounding. |x| must be below 700.
inline Pack<double> exponential_of(const Pack<double>& x) {
    constexpr double shift = 0x1.8p52; // adding it rounds to a whole number
    const Pack<double> whole = x * std::numbers::log2e + shift;
    const Pack<double> halvings = whole - shift;
    const Pack<double> rest = x - halvings * 0x1.62e42feep-1 - halvings * 0x1.a39ef35793c76p-33;
    Pack<double> sum(1);
    for (int k = 13; k > 0; --k) {
        sum = sum * rest * (1.0 / k) + 1;
    }
    return Pack<double>::of([&](std::size_t i) {
        return sum[i] *
               std::bit_cast<double>((std::bit_cast<std::uint64_t>(whole[i]) + 1023) << 52U);
    });
}
inline Pack<DoubleDouble> exponential_of(const Pack<DoubleDouble>& x) { return exp_of(x); }

template <class R> class Batch {
    using P = Pack<R>;
    using Z = Cx<P>;
    using Mask = Pack<double>; ///< a lane is chosen if it is positive
    using Node = Plan::Node;
    using Edge = typename Tails<P>::Edge;
    static constexpr std::size_t most_points = 16 * blocks_per_panel<R>;
    /// A function on one panel.
    using Field = std::array<Z, most_points>;

  public:
    /// Fills `values` with `length` coefficients each. There is one face and one scale per face of
    /// the plan. The rays have one effort.
    void run(const Plan& plan, std::span<const Face<P>> faces, std::span<const Pack<double>> scales,
             std::span<const Ray, pack_size> rays, std::size_t length, Runner& runner) {
        plan_ = &plan;
        faces_ = faces;
        const auto angles = Pack<double>::of([&](std::size_t i) { return rays[i].angle; });
        values.reset(plan, faces, length, angles);
        if (!plan.nodes.empty()) {
            prepare(scales, rays, P::of([&](std::size_t i) { return R(angles[i]); }));
            vectorised<R>([this] { expand(); });
            for (std::size_t panel = 0; panel + 1 < edges_.size(); ++panel) {
                vectorised<R>([=, this] { cross(panel); });
                runner.tick(pack_size * plan.nodes.size() * rule_->points);
            }
            vectorised<R>([this] { transform(); });
        }
        vectorised<R>([this] { values.complete(); });
        runner.tick(pack_size * plan.values.size());
    }

    Values<P> values;

  private:
    /// What is worked out once per face. F is rotated against the ray.
    struct Turned {
        Z delta;
        Z centre;
        Edge top;              ///< T, below which the flow takes over from the series
        Edge split;            ///< below which the plateau is left out of the slope
        Pack<double> start{};  ///< the panel below T
        Mask is_below{};       ///< whether the present panel is below `split`
        std::size_t first = 0; ///< the least start
        std::size_t last = 0;  ///< the largest
        unsigned parities = 0; ///< of the levels of its nodes: 1 for even, and 2 for odd
    };
    struct Resolvent {
        Z carry;                     ///< J at the upper edge of the present panel
        Z sigma;                     ///< the source of its scaleless children, times t
        std::size_t needed_from = 0; ///< the first panel on which a parent flows
    };
    /// The factors of channel.hpp, on the present panel.
    struct Channel {
        Field up;   ///< the step of phi from level to level
        Field down; ///< its inverse
        Field over_2d;
        Field phi;
        Field feed;
        Z edge_up;
        Z edge_phi;
        int level = 0;
    };

    template <class Item> static void grow(std::vector<Item>& items, std::size_t size) {
        items.resize(std::max(items.size(), size));
    }
    static std::size_t place(int index) { return static_cast<std::size_t>(index); }
    [[nodiscard]] const Node& at(int index) const { return plan_->nodes[place(index)]; }
    [[nodiscard]] bool is_flat(const Node& node) const {
        return plan_->faces[node.face].outline.is_expanded();
    }
    std::span<Z> moments(int index) { return {&moments_[place(index) * terms_], terms_}; }

    void prepare(std::span<const Pack<double>> scales, std::span<const Ray, pack_size> rays,
                 const P& angles) {
        terms_ = rays[0].terms;
        // A ray with fewer panels than the others gets empty ones.
        edges_.resize(std::ranges::max_element(rays, {}, &Ray::panels)->edges.size());
        for (std::size_t k = 0; k < edges_.size(); ++k) {
            for (std::size_t i = 0; i < pack_size; ++i) {
                edges_[k].log.set(i, R(rays[i].edges[std::min(k, rays[i].panels())]));
            }
        }
        vectorised<R>([this] {
            std::ranges::for_each(edges_, [](Edge& edge) { edge.t = exponential_of(edge.log); });
        });
        turn_ = exp_of(Z{P(0), angles});
        grow(turned_, faces_.size());
        for (std::size_t index = 0; index < faces_.size(); ++index) {
            Turned& face = turned_[index];
            face.first = edges_.size();
            face.last = face.parities = 0;
            for (std::size_t i = 0; i < pack_size && plan_->faces[index].has_nodes; ++i) {
                const std::size_t start = rays[i].start(scales[index][i]);
                face.start.set(i, static_cast<double>(start));
                face.top.t.set(i, edges_[start].t[i]);
                face.top.log.set(i, edges_[start].log[i]);
                face.first = std::min(face.first, start);
                face.last = std::max(face.last, start);
            }
        }
        grow(resolvents_, plan_->nodes.size());
        grow(moments_, plan_->nodes.size() * terms_);
        grow(weights_, plan_->links.size());
        grow(fields_, plan_->node_slots);
        grow(channels_, plan_->face_slots);
        grow(kernels_, static_cast<std::size_t>(2 - plan_->lowest_j) * values.length());
        series_.resize(terms_);
        backward_.resize(terms_);
        while (inverses_.size() < 2 * terms_ + place(plan_->levels) + values.length()) {
            inverses_.push_back(R(1) / R(static_cast<double>(inverses_.size())));
        }
        tails_.reset(angles, terms_, values, plan_->lowest_j);
        for (int j = plan_->lowest_j; j <= (plan_->goal.half ? 0 : 1); ++j) {
            tails_.prepare(j);
        }
    }

    /// The series of every resolvent above its T.
    void expand() {
        for (const int index : plan_->sweep) {
            const Node& node = at(index);
            Turned& face = turned_[node.face];
            if (node.opens_face) {
                face.delta = faces_[node.face].delta * turn_;
                face.centre = faces_[node.face].centre * turn_;
                face.split = edges_.back();
                face.is_below = 0;
            }
            face.parities |= 1U << (static_cast<unsigned>(node.level) % 2);
            Resolvent& own = resolvents_[place(index)];
            own.needed_from = edges_.size();
            const std::span<Z> m = moments(index);
            const P over_top = P(1) / face.top.t;
            m[0] = Z{values.factor(node.volume)};
            if (is_flat(node)) {
                const Z step = -(face.centre * over_top);
                for (std::size_t k = 1; k < terms_; ++k) {
                    m[k] = m[k - 1] * step;
                }
                continue;
            }
            gather_moments(node, own, over_top);
            recur(static_cast<std::size_t>(node.level), faces_[node.face].g,
                  face.delta * (over_top + over_top), m);
            own.carry = Z();
            for (std::size_t k = terms_; k-- > 0;) {
                own.carry += m[k];
            }
            own.carry = own.carry * over_top;
        }
    }

    void gather_moments(const Node& node, Resolvent& own, const P& over_top) {
        std::ranges::fill(series_, Z());
        own.sigma = Z();
        const Turned& face = turned_[node.face];
        for (std::size_t at = node.children.first; at < node.children.first + node.children.count;
             ++at) {
            const Plan::Link& link = plan_->links[at];
            Z weight = weights_[at] = values.weight(faces_[node.face].c[link.line], link);
            if (link.target == absent) {
                own.sigma += weight;
                continue;
            }
            std::size_t& needed_from = resolvents_[place(link.target)].needed_from;
            needed_from = std::min(needed_from, face.first);
            // Exactly 1 where the two have one T, since the children cancel each other.
            const Turned& child = turned_[this->at(link.target).face];
            P ratio(1);
            blend(ratio, child.top.t * over_top, child.start - face.start);
            const Z* m = moments(link.target).data();
            for (Z& sum : series_) {
                sum.fill([&](std::size_t i) { return sum[i] + (*m)[i] * weight[i]; });
                weight.fill([&](std::size_t i) { return weight[i] * ratio[i]; });
                ++m;
            }
        }
    }

    /// Each lane runs the recurrence of sweep.hpp in its stable direction.
    void recur(std::size_t n, const Z& g, const Z& ratio, std::span<Z> m) {
        const Mask is_backward = size_of(ratio) - size_of(g) * 2;
        const auto count = std::ranges::count_if(is_backward.at, [](double x) { return x > 0; });
        if (std::cmp_less(count, pack_size)) {
            const Z inverse = Z{P(1)} / g;
            const Z step = ratio * inverse;
            for (std::size_t k = 1; k < terms_; ++k) {
                const R share = inverses_[n - 1 + 2 * k];
                const R times = share * R(static_cast<double>(k));
                m[k].fill([&](std::size_t i) {
                    return series_[k][i] * inverse[i] * share - m[k - 1][i] * (step[i] * times);
                });
            }
        }
        if (count > 0) {
            const Z inverse = Z{P(1)} / ratio;
            const Z step = g * inverse;
            backward_.back() = Z();
            for (std::size_t k = terms_ - 1; k > 0; --k) {
                const R share = inverses_[k];
                const R times = share * R(static_cast<double>(n - 1 + 2 * k));
                backward_[k - 1].fill([&](std::size_t i) {
                    return series_[k][i] * inverse[i] * share - backward_[k][i] * (step[i] * times);
                });
                blend(m[k], backward_[k], is_backward);
            }
        }
    }

    /// Sets each point p and lane i of a field to at(p, i).
    template <class Item, class At>
    void fill(std::array<Item, most_points>& field, const At& at) const {
        for (std::size_t p = 0, points = rule_->points; p < points; ++p) {
            field[p].fill([&](std::size_t i) { return at(p, i); });
        }
    }

    void cross(std::size_t panel) {
        lay(panel);
        for (const int index : plan_->sweep) {
            const Node& node = at(index);
            const Turned& face = turned_[node.face];
            const bool is_needed = panel >= resolvents_[place(index)].needed_from;
            Field& out = fields_[node.slot];
            if (is_flat(node)) {
                if (is_needed) {
                    const P volume = values.factor(node.volume);
                    fill(out, [&](std::size_t p, std::size_t i) {
                        return inverse(
                                   Cx<R>{sum_of(t_[p][i], face.centre.re[i]), face.centre.im[i]}) *
                               volume[i];
                    });
                }
                continue;
            }
            // The lanes that have not reached their T.
            const Mask is_above = face.start - static_cast<double>(panel);
            if (panel >= face.first) {
                if (node.opens_face) {
                    open(node.face, panel);
                }
                flow(index, is_above, panel < face.last);
            }
            if (panel < face.last && is_needed) {
                sum_series(index, panel, is_above);
            }
        }
    }

    /// The points of a panel, and the weights t^(1 - s) (-log t)^k / k! of the transform.
    void lay(std::size_t panel) {
        const Edge& top = edges_[panel];
        half_ = (top.log - edges_[panel + 1].log) * P(0.5);
        const std::size_t length = values.length();
        for (std::size_t p = 0; p < rule_->points; ++p) {
            const P below = half_ * P(rule_->x[p / lanes][p % lanes] - R(1));
            const P minus_log = -(top.log + below);
            t_[p] = top.t * exponential_of(below);
            P weight = half_ * P(rule_->weight[p / lanes][p % lanes]);
            weight = plan_->goal.half ? weight / root_of(t_[p]) : weight;
            for (std::size_t row = 0; std::cmp_less_equal(row, 1 - plan_->lowest_j); ++row) {
                kernels_[row * length][p] = weight;
                for (std::size_t k = 1; k < length; ++k) {
                    kernels_[row * length + k][p] =
                        kernels_[row * length + k - 1][p] * minus_log * P(inverses_[k]);
                }
                weight = weight * t_[p];
            }
        }
    }

    /// Odd levels alone need no root, and levels of one parity go in steps of two.
    void open(std::size_t index, std::size_t panel) {
        Turned& face = turned_[index];
        Channel& c = channels_[plan_->faces[index].slot];
        const Z& own_g = faces_[index].g;
        const Z over_top = Z{P(1)} / (own_g * edges_[panel].t + face.delta);
        const Z g = own_g * over_top;
        const Z delta = face.delta * over_top;
        const Z over_2d = over_top * P(0.5);
        const Z feed = over_2d * half_;
        c.edge_up = g * edges_[panel + 1].t + delta;
        fill(c.up, [&](std::size_t p, std::size_t i) { return g[i] * t_[p][i] + delta[i]; });
        if (face.parities == 2) {
            c.level = 3;
            c.edge_phi = Z{P(1)};
            fill(c.down, [&](std::size_t p, std::size_t i) { return inverse(c.up[p][i]); });
            fill(c.phi, [](std::size_t, std::size_t) { return Cx<R>{R(1)}; });
            fill(c.feed, [&](std::size_t p, std::size_t i) { return c.down[p][i] * feed[i]; });
        } else {
            c.level = 2;
            c.edge_phi.fill([&](std::size_t i) { return inverse_root(c.edge_up[i]); });
            fill(c.phi, [&](std::size_t p, std::size_t i) { return inverse_root(c.up[p][i]); });
            fill(c.down, [&](std::size_t p, std::size_t i) { return c.phi[p][i] * c.phi[p][i]; });
            fill(c.feed, [&](std::size_t p, std::size_t i) { return c.phi[p][i] * feed[i]; });
        }
        fill(c.over_2d, [&](std::size_t p, std::size_t i) { return c.down[p][i] * over_2d[i]; });
        if (face.parities == 3) {
            c.edge_up = c.edge_up * c.edge_phi;
            fill(c.up, [&](std::size_t p, std::size_t i) { return c.up[p][i] * c.phi[p][i]; });
            fill(c.down, [&](std::size_t p, std::size_t i) { return c.phi[p][i]; });
        }
        const Mask reaches = size_of(face.delta) - size_of(own_g * edges_[panel].t);
        const Mask is_new = Mask::of([&, here = static_cast<double>(panel)](std::size_t i) {
            return unit_step(reaches[i]) * unit_step(here - face.start[i]) * (1 - face.is_below[i]);
        });
        blend(face.split.t, edges_[panel].t, is_new);
        blend(face.split.log, edges_[panel].log, is_new);
        face.is_below = face.is_below + is_new;
    }

    /// Takes one resolvent across the panel, and adds that stretch to its values.
    void flow(int index, const Mask& is_above, bool is_mixed) {
        const Node& node = at(index);
        Resolvent& own = resolvents_[place(index)];
        Channel& c = channels_[plan_->faces[node.face].slot];
        for (; c.level < node.level; c.level += turned_[node.face].parities == 3 ? 1 : 2) {
            c.edge_phi = c.edge_phi * c.edge_up;
            fill(c.phi, [&](std::size_t p, std::size_t i) { return c.phi[p][i] * c.up[p][i]; });
            fill(c.feed, [&](std::size_t p, std::size_t i) { return c.feed[p][i] * c.down[p][i]; });
        }
        gather(node);
        const Z sigma = own.sigma;
        const Z carry = own.carry;
        fill(fed_, [&](std::size_t p, std::size_t i) {
            return (source_[p][i] * t_[p][i] + sigma[i]) * c.feed[p][i];
        });
        Field& out = fields_[node.slot];
        const std::size_t points = rule_->points;
        for (std::size_t p = 0; p < points; p += 2) {
            Z first;
            Z second;
            for (std::size_t q = 0; q < points; ++q) {
                const auto& above = rule_->above[q][p / lanes];
                add_product(first, fed_[q], above[p % lanes]);
                add_product(second, fed_[q], above[p % lanes + 1]);
            }
            out[p].fill([&](std::size_t i) { return (first[i] + carry[i]) * c.phi[p][i]; });
            out[p + 1].fill(
                [&](std::size_t i) { return (second[i] + carry[i]) * c.phi[p + 1][i]; });
        }
        Z across;
        for (std::size_t q = 0; q < points; ++q) {
            add_product(across, fed_[q], rule_->weight[q / lanes][q % lanes]);
        }
        own.carry = (across + carry) * c.edge_phi;
        if (is_mixed) {
            blend(own.carry, carry, is_above);
        }
        if (node.first_value != absent) {
            read_values(node, sigma, c, is_mixed ? &is_above : nullptr);
        }
    }

    static void add_product(Z& sum, const Z& z, const R& factor) {
        sum.re.add_product(z.re, factor);
        sum.im.add_product(z.im, factor);
    }

    void gather(const Node& node) {
        bool is_fresh = true;
        for (std::size_t at = node.children.first; at < node.children.first + node.children.count;
             ++at) {
            if (plan_->links[at].target == absent) {
                continue;
            }
            const Field& in = fields_[this->at(plan_->links[at].target).slot];
            const Z c = weights_[at];
            if (std::exchange(is_fresh, false)) {
                fill(source_, [&](std::size_t p, std::size_t i) { return in[p][i] * c[i]; });
            } else {
                fill(source_,
                     [&](std::size_t p, std::size_t i) { return source_[p][i] + in[p][i] * c[i]; });
            }
        }
        if (is_fresh) {
            source_.fill(Z());
        }
    }

    /// Turns the source into -t J', less the plateau, and integrates that.
    void read_values(const Node& node, const Z& sigma, const Channel& c, const Mask* is_above) {
        const Turned& face = turned_[node.face];
        const Z damping = faces_[node.face].g * P(node.level - 3);
        Z inside;
        Z outside = sigma;
        if (node.has_scaleless) {
            blend(inside, -(sigma * (faces_[node.face].g / face.delta)), face.is_below);
            blend(outside, Z(), face.is_below);
        }
        const Field& j = fields_[node.slot];
        fill(source_, [&](std::size_t p, std::size_t i) {
            const Cx<R> top = (source_[p][i] - j[p][i] * damping[i] + inside[i]) * t_[p][i];
            return (top + outside[i]) * c.over_2d[p][i];
        });
        const std::size_t length = values.length();
        for (int index = node.first_value; index != absent; index = values.about(index).next) {
            const Plan::Value& value = values.about(index);
            const std::span<Z> out = values[index].subspan(place(value.poles));
            for (std::size_t k = 0; k < out.size(); ++k) {
                const auto& kernel = kernels_[place(1 - value.j) * length + k];
                Z sum;
                for (std::size_t p = 0, points = rule_->points; p < points; ++p) {
                    sum.fill([&](std::size_t i) { return sum[i] + source_[p][i] * kernel[p][i]; });
                }
                if (is_above != nullptr) {
                    blend(sum, Z(), *is_above);
                }
                out[k] += sum;
            }
        }
    }

    /// The resolvent in the lanes that are above their T, with the terms that the nearest needs.
    void sum_series(int index, std::size_t panel, const Mask& is_above) {
        const Node& node = at(index);
        const Turned& face = turned_[node.face];
        double gap = HUGE_VAL;
        for (std::size_t i = 0; i < pack_size; ++i) {
            const double own = to_double(edges_[panel + 1].log[i]) - to_double(face.top.log[i]);
            gap = is_above[i] > 0 ? std::min(gap, own) : gap;
        }
        const double share = std::log(series_reach) / (std::log(series_reach) + gap);
        const std::size_t count =
            std::min(terms_, 3 + static_cast<std::size_t>(static_cast<double>(terms_) * share));
        const std::span<const Z> m = moments(index);
        Field& out = fields_[node.slot];
        const P over_top = P(1) / face.top.t;
        for (std::size_t p = 0; p < rule_->points; p += 2) {
            const std::array steps = {face.top.t / t_[p], face.top.t / t_[p + 1]};
            std::array sums = {m[count - 1], m[count - 1]};
            for (std::size_t k = count - 1; k-- > 0;) {
                sums[0].fill([&](std::size_t i) { return sums[0][i] * steps[0][i] + m[k][i]; });
                sums[1].fill([&](std::size_t i) { return sums[1][i] * steps[1][i] + m[k][i]; });
            }
            blend(out[p], sums[0] * (steps[0] * over_top), is_above);
            blend(out[p + 1], sums[1] * (steps[1] * over_top), is_above);
        }
    }

    /// Completes the values that are read off the resolvents.
    void transform() {
        for (const int index : plan_->sweep) {
            const Node& node = at(index);
            const Turned& face = turned_[node.face];
            for (int value = node.first_value; value != absent; value = values.about(value).next) {
                tails_.add_top(value, moments(index), face.top);
                if (node.has_scaleless) {
                    const Z plateau = resolvents_[place(index)].sigma / (face.delta + face.delta);
                    tails_.add_plateau(value, plateau, face.split);
                }
                tails_.finish(value);
            }
        }
    }

    Field source_;
    Field fed_; ///< the integrand of the running integral
    std::array<P, most_points> t_{};
    P half_{}; ///< of the panel's length in log t
    Z turn_;   ///< what F is multiplied by to make the ray real
    Tails<P> tails_;
    const Plan* plan_ = nullptr;
    std::span<const Face<P>> faces_;
    const PanelRule<R>* rule_ = &PanelRule<R>::of(false); ///< a control run has other panels
    std::size_t terms_ = 0;
    std::vector<Edge> edges_;
    std::vector<Turned> turned_;
    std::vector<Resolvent> resolvents_;
    std::vector<Z> moments_;
    std::vector<Z> weights_; ///< of the links
    std::vector<Z> series_;  ///< the moments of the source
    std::vector<Z> backward_;
    std::vector<R> inverses_ = {R()};
    std::vector<Field> fields_;
    std::vector<Channel> channels_;
    std::vector<std::array<P, most_points>> kernels_; ///< [1 - j][power of eps]
};

} // namespace dimreg::flowing
