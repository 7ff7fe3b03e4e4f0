// Every J(nu; t) of a plan, level by level, and the values that are read off them.
//
// Away from its singularities J = sum_k m_k (T / tau)^k / tau, with tau = t + centre. The centre
// is 0 unless the face is flat or narrow. The flow equation turns into
//
//     m_0 = int w,     g (n - 1 + 2k) m_k + 2k (delta / T) m_(k-1) = sum_i c_i m_k(nu - e_i).
#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "methods/flow/core/channel.hpp"
#include "methods/flow/core/mellin.hpp"
#include "support/parallel.hpp"

namespace dimreg::flowing {

template <class R> class Sweep {
    using Z = Cx<R>;
    using Node = Plan::Node;
    static constexpr std::size_t per_panel = blocks_per_panel<R>;

  public:
    /// Fills `values` with `length` coefficients each. There is one extent and one face per face
    /// of the plan. A sweep keeps its memory from run to run.
    void run(const Plan& plan, std::span<const Extent> extents, std::span<const Face<R>> faces,
             const Ray& ray, std::size_t length, Runner& runner);

    Values<R> values;

  private:
    /// What is worked out once per face. F is rotated against the ray.
    struct Turned {
        Z delta;
        Z centre;
        std::size_t start = 0; ///< the T of the series about 0 is the upper edge of this panel
        R reach{};             ///< the T of the series about the centre
    };

    template <class Item> static void grow(std::vector<Item>& items, std::size_t size) {
        items.resize(std::max(items.size(), size));
    }

    void prepare() {
        grid_.lay(*ray_);
        mellin_.reset(*ray_, grid_, values, plan_->lowest_j);
        turn_ = exp_of(Z{R(), R(ray_->angle)});
        terms_ = ray_->terms;
        grow(fields_, plan_->node_slots * grid_.blocks());
        grow(moments_, 2 * plan_->node_slots * terms_);
        grow(channels_, plan_->face_slots);
        grow(turned_, faces_.size());
        source_.resize(grid_.blocks());
        series_.resize(terms_);
        scratch_.resize(terms_);
        while (inverses_.size() < 2 * terms_ + static_cast<std::size_t>(plan_->levels)) {
            inverses_.push_back(R(1) / R(static_cast<double>(inverses_.size())));
        }
    }

    void open(std::size_t index) {
        const Face<R>& face = faces_[index];
        const Turned& made = turned_[index] = {face.delta * turn_, face.centre * turn_,
                                               ray_->start(extents_[index].scale),
                                               R(series_reach * extents_[index].radius)};
        if (const Plan::FaceUse& use = plan_->faces[index]; !use.outline.is_expanded()) {
            channels_[use.slot].open(grid_, made.start, face.g, made.delta);
        }
    }

    [[nodiscard]] const Node& at(int index) const {
        return plan_->nodes[static_cast<std::size_t>(index)];
    }
    Block<R>* field(const Node& node) { return fields_.data() + node.slot * grid_.blocks(); }
    std::span<Z> about_zero(const Node& node) {
        return {&moments_[2 * node.slot * terms_], terms_};
    }
    std::span<Z> about_centre(const Node& node) {
        const bool flat = plan_->faces[node.face].outline.kind == Outline::Kind::flat;
        return {&moments_[(2 * node.slot + 1) * terms_], flat ? 1 : terms_};
    }

    /// Runs the recurrence in its stable direction. A small g thus never divides.
    void solve_moments(const Node& node, const R& reach, std::span<Z> m) {
        m[0] = Z{values.factor(node.volume)};
        const Z ratio = turned_[node.face].delta * (R(2) / reach);
        vectorised<R>(
            [&] { recur(static_cast<std::size_t>(node.level), faces_[node.face].g, ratio, m); });
    }

    void recur(std::size_t n, const Z& g, const Z& ratio, std::span<Z> m) const {
        if (size_of(ratio) <= 2 * size_of(g)) {
            const Z inverse = Z{R(1)} / g;
            const Z step = ratio * inverse;
            for (std::size_t k = 1; k < terms_; ++k) {
                const R& share = inverses_[n - 1 + 2 * k];
                m[k] = series_[k] * inverse * share -
                       m[k - 1] * (step * (share * R(static_cast<double>(k))));
            }
            return;
        }
        const Z inverse = Z{R(1)} / ratio;
        const Z step = g * inverse;
        m[terms_ - 1] = Z();
        for (std::size_t k = terms_ - 1; k > 1; --k) {
            m[k - 1] = series_[k] * inverse * inverses_[k] -
                       m[k] * (step * (inverses_[k] * R(static_cast<double>(n - 1 + 2 * k))));
        }
    }

    /// Adds weight * m to `out`, moved to another series. `ratio` is the old T over the new, and
    /// `shift` is the old centre minus the new, over the new T.
    void add_moved(std::span<Z> out, Z weight, std::span<const Z> m, R ratio, Z shift) {
        vectorised<R>([&] {
            if (shift.is_zero()) {
                const bool same = ratio == R(1);
                for (std::size_t k = 0; k < m.size(); ++k) {
                    out[k] += m[k] * weight;
                    weight = same ? weight : weight * ratio;
                }
                return;
            }
            std::ranges::copy(m, scratch_.begin());
            for (std::size_t k = 0; k < terms_; ++k) {
                out[k] += scratch_[0] * weight;
                const std::size_t live = std::min(m.size(), terms_ - k) - 1;
                for (std::size_t i = 0; i < live; ++i) {
                    scratch_[i] = scratch_[i + 1] * ratio - scratch_[i] * shift;
                }
                scratch_[live] = -(scratch_[live] * shift);
            }
        });
    }

    /// Sums a series in T / (t + centre) on the first panels. Each takes the terms that it needs.
    void sum_series(Block<R>* out, std::size_t panels, std::span<const Z> m, R reach, Z centre) {
        vectorised<R>([&] {
            Block<R> over_tau; // NOLINT: filled below
            Block<R> step;     // NOLINT
            for (std::size_t b = 0; b < panels * per_panel; ++b) {
                const Reals<R>& t = grid_.t[b];
                Block<R>& sum = out[b];
                over_tau.fill(
                    [&](std::size_t i) { return inverse(Z{t[i] + centre.re, centre.im}); });
                std::size_t k = terms_needed(b / per_panel, m.size(), to_double(reach), centre) - 1;
                Z term = m[k];
                sum.fill([&](std::size_t) { return term; });
                if (k > 0) {
                    step.fill([&](std::size_t i) { return over_tau[i] * reach; });
                }
                while (k-- > 0) {
                    term = m[k];
                    sum.fill([&](std::size_t i) { return sum[i] * step[i] + term; });
                }
                sum.fill([&](std::size_t i) { return sum[i] * over_tau[i]; });
            }
        });
    }

    [[nodiscard]] std::size_t terms_needed(std::size_t panel, std::size_t most, double reach,
                                           const Z& centre) const {
        if (most == 1) {
            return 1;
        }
        const Complex pole = -centre.value();
        const double nearest = std::clamp(pole.real(), to_double(grid_.edges[panel + 1]),
                                          to_double(grid_.edges[panel]));
        const double gain = std::log2(series_reach * std::abs(nearest - pole) / reach);
        return std::min(most, 2 + static_cast<std::size_t>((bits_of<R> + 4) / std::max(gain, 1.0)));
    }

    /// A node on a flat or narrow face.
    void expand(const Node& node) {
        const Turned& face = turned_[node.face];
        const std::span<Z> m = about_centre(node);
        m[0] = Z{values.factor(node.volume)};
        if (m.size() > 1) {
            std::ranges::fill(series_, Z());
            const R inverse = R(1) / face.reach;
            for (const Plan::Link& link : (*plan_)[node.children]) {
                const Node& child = at(link.target);
                add_moved(series_, values.weight(faces_[node.face].c[link.line], link),
                          about_centre(child), turned_[child.face].reach / face.reach,
                          child.face == node.face
                              ? Z()
                              : faces_[node.face].offsets[link.line] * turn_ * inverse);
            }
            solve_moments(node, face.reach, m);
        }
        for (int value = node.first_value; value != absent; value = values.about(value).next) {
            values.expand(value, m, Z{face.reach} / face.centre);
        }
        if (node.feeds_flow) {
            const R inverse = R(1) / grid_.edges[face.start];
            std::ranges::fill(about_zero(node), Z());
            add_moved(about_zero(node), Z{R(1)}, m, face.reach * inverse, face.centre * inverse);
            sum_series(field(node), grid_.panels(), m, face.reach, face.centre);
        }
    }

    /// Fills `series_` and `source_` from the children. Returns the sigma of the scaleless ones.
    Z gather(const Node& node, const Turned& face) {
        const std::size_t first = face.start * per_panel;
        std::ranges::fill(series_, Z());
        bool fresh = true;
        Z sigma;
        for (const Plan::Link& link : (*plan_)[node.children]) {
            const Z c = values.weight(faces_[node.face].c[link.line], link);
            if (link.target == absent) {
                sigma += c;
                continue;
            }
            const Node& child = at(link.target);
            const R ratio = grid_.edges[turned_[child.face].start] / grid_.edges[face.start];
            add_moved(series_, c, about_zero(child), ratio, Z());
            vectorised<R>([&, c, in = field(child), out = source_.data(), end = source_.size()] {
                for (std::size_t b = first; b < end; ++b) {
                    if (fresh) {
                        out[b].fill([&](std::size_t p) { return in[b][p] * c; });
                    } else {
                        out[b].fill([&](std::size_t p) { return out[b][p] + in[b][p] * c; });
                    }
                }
            });
            fresh = false;
        }
        if (fresh) {
            std::ranges::fill(source_, Block<R>{});
        }
        return sigma;
    }

    /// A node on a regular or soft face.
    void flow(const Node& node) {
        const Turned& face = turned_[node.face];
        Channel<R>& channel = channels_[plan_->faces[node.face].slot];
        const R& top = grid_.edges[face.start];
        const Z sigma = gather(node, face);
        const std::span<Z> m = about_zero(node);
        solve_moments(node, top, m);
        Z sum;
        for (std::size_t k = terms_; k-- > 0;) {
            sum += m[k];
        }
        channel.reach(node.level);
        channel.solve(sum * (R(1) / top), source_.data(), sigma, field(node));
        if (node.feeds_flow && face.start > 0) {
            sum_series(field(node), face.start, m, top, Z());
        }
        if (node.first_value == absent) {
            return;
        }
        std::size_t split = face.start;
        while (split < grid_.panels() &&
               size_of(faces_[node.face].g) * to_double(grid_.edges[split]) > size_of(face.delta)) {
            ++split;
        }
        channel.slope(source_.data(), sigma, field(node), split);
        const Z plateau = sigma.is_zero() ? sigma : sigma / (face.delta * R(2));
        for (int value = node.first_value; value != absent; value = values.about(value).next) {
            mellin_.transform(value, {face.start, m, source_.data(), plateau, split});
        }
    }

    const Plan* plan_ = nullptr;
    std::span<const Extent> extents_;
    std::span<const Face<R>> faces_;
    const Ray* ray_ = nullptr;
    Grid<R> grid_;
    Mellin<R> mellin_;
    Z turn_; ///< what F is multiplied by to make the ray real
    std::size_t terms_ = 0;
    Field<R> fields_;
    std::vector<Z> moments_;
    Field<R> source_;
    std::vector<Z> series_; ///< the moments of the source
    std::vector<Z> scratch_;
    std::vector<R> inverses_ = {R()};
    std::vector<Turned> turned_;
    std::vector<Channel<R>> channels_;
};

template <class R>
void Sweep<R>::run(const Plan& plan, std::span<const Extent> extents,
                   std::span<const Face<R>> faces, const Ray& ray, std::size_t length,
                   Runner& runner) {
    plan_ = &plan;
    extents_ = extents;
    faces_ = faces;
    ray_ = &ray;
    values.reset(plan, faces, length, ray.angle);
    if (!plan.nodes.empty()) {
        prepare();
    }
    std::uint64_t work = 0;
    for (const int index : plan.sweep) {
        const Node& node = at(index);
        if (node.opens_face) {
            open(node.face);
        }
        if (plan.faces[node.face].outline.is_expanded()) {
            expand(node);
        } else {
            flow(node);
        }
        work += std::max<std::size_t>(grid_.panels(), 1) * grid_.rule->points;
        if (work > (is_native<R> ? 10'000 : 0)) {
            runner.tick(std::exchange(work, 0));
        }
    }
    values.complete();
    runner.tick(work + plan.values.size());
}

extern template class Sweep<double>;
extern template class Sweep<DoubleDouble>;

} // namespace dimreg::flowing
