// Every J(nu; t) of a plan, level by level, and the values that are read off them.
//
// Away from its singularities J = sum_k m_k (T / tau)^k / tau, with tau = t + centre. The centre
// is 0 unless the face is flat or narrow. The flow equation turns into
//
//     m_0 = 1 / (n - 1)!,     g (n - 1 + 2k) m_k + 2k (delta / T) m_(k-1) = sum_i c_i m_k(nu -
//     e_i).
#pragma once

#include <array>
#include <optional>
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
    Sweep(const Plan& plan, Faces<R>& faces, const Layout& layout, bool control, Values<R>& values)
        : plan_(&plan), faces_(&faces), layout_(&layout), values_(&values), grid_(layout, control),
          mellin_(layout, grid_, values), turn_(exp_of(Z{R(), R(layout.angle)})),
          terms_(layout.terms), fields_(2 * plan.widest * grid_.blocks()),
          moments_(4 * plan.widest * terms_), source_(grid_.blocks()), series_(terms_),
          scratch_(terms_), inverses_(2 * terms_ + static_cast<std::size_t>(plan.levels)) {
        for (std::size_t k = 1; k < inverses_.size(); ++k) {
            inverses_[k] = R(1) / R(static_cast<double>(k));
        }
        relations_.resize(faces.size());
    }

    void run(Runner& runner) {
        std::uint64_t work = 0;
        for (const int index : plan_->sweep) {
            const Node& node = at(index);
            if ((*faces_)[node.face].shape.is_expanded()) {
                expand(node);
            } else {
                flow(node);
                if (node.closes_face) { // the next face finds this memory in the cache
                    relation(node.face).channel.reset();
                }
            }
            work += std::max<std::size_t>(grid_.panels(), 1) * grid_.rule->points;
            if (work > (is_native<R> ? 10'000 : 0)) {
                runner.tick(std::exchange(work, 0));
            }
        }
        runner.tick(work);
    }

  private:
    /// A face in working precision, rotated against the ray.
    struct Relation {
        std::array<Z, max_lines> c;
        Z g;
        Z delta;
        Z centre;
        std::size_t start = 0; ///< the T of the series about 0 is the upper edge of this panel
        R reach{};             ///< the T of the series about the centre
        std::optional<Channel<R>> channel;
    };

    [[nodiscard]] const Node& at(int index) const {
        return plan_->nodes[static_cast<std::size_t>(index)];
    }
    /// Only two levels are kept at a time.
    [[nodiscard]] std::size_t place(const Node& node) const {
        return static_cast<std::size_t>(node.level % 2) * plan_->widest + node.slot;
    }
    Block<R>* field(const Node& node) { return fields_.data() + place(node) * grid_.blocks(); }
    std::span<Z> about_zero(const Node& node) {
        return {&moments_[2 * place(node) * terms_], terms_};
    }
    std::span<Z> about_centre(const Node& node) {
        const bool flat = (*faces_)[node.face].shape.kind == Shape::Kind::flat;
        return {&moments_[(2 * place(node) + 1) * terms_], flat ? 1 : terms_};
    }

    Relation& relation(Mask mask) {
        std::optional<Relation>& made = relations_[mask];
        if (!made) {
            made = Relation();
            const auto& face = (*faces_)[mask];
            std::ranges::transform(face.c, made->c.begin(), [](auto& c) { return rounded<R>(c); });
            made->g = rounded<R>(face.g);
            made->delta = rounded<R>(face.delta) * turn_;
            made->centre = rounded<R>(face.centre) * turn_;
            made->start = layout_->start(face.shape.scale);
            made->reach = R(series_reach * face.shape.radius);
            if (!face.shape.is_expanded()) {
                made->channel.emplace(grid_, made->start, made->g, made->delta);
            }
        }
        return *made;
    }

    /// Runs the recurrence in its stable direction. A small g thus never divides.
    void solve_moments(const Node& node, const Relation& face, const R& reach, std::span<Z> m) {
        m[0] = Z{values_->volume(node.level)};
        vectorised<R>([&] { recur(static_cast<std::size_t>(node.level), face, reach, m); });
    }

    void recur(std::size_t n, const Relation& face, const R& reach, std::span<Z> m) const {
        const Z ratio = face.delta * (R(2) / reach);
        if (size_of(ratio) <= 2 * size_of(face.g)) {
            const Z inverse = Z{R(1)} / face.g;
            const Z step = ratio * inverse;
            for (std::size_t k = 1; k < terms_; ++k) {
                const R& share = inverses_[n - 1 + 2 * k];
                m[k] = series_[k] * inverse * share -
                       m[k - 1] * (step * (share * R(static_cast<double>(k))));
            }
            return;
        }
        const Z inverse = Z{R(1)} / ratio;
        const Z step = face.g * inverse;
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
        const Relation& face = relation(node.face);
        const std::span<Z> m = about_centre(node);
        m[0] = Z{values_->volume(node.level)};
        if (m.size() > 1) {
            std::ranges::fill(series_, Z());
            const R inverse = R(1) / face.reach;
            for (std::size_t i = 0; i < max_lines; ++i) {
                if (node.children[i] != absent) {
                    const Node& child = at(node.children[i]);
                    const Z shift =
                        rounded<R>((*faces_)[child.face].centre - (*faces_)[node.face].centre);
                    add_moved(series_, face.c[i], about_centre(child),
                              relation(child.face).reach / face.reach, shift * turn_ * inverse);
                }
            }
            solve_moments(node, face, face.reach, m);
        }
        for (int value = node.first_value; value != absent; value = values_->about(value).next) {
            values_->expand(value, m, Z{face.reach} / face.centre);
        }
        if (node.feeds_flow) {
            const R inverse = R(1) / grid_.edges[face.start];
            std::ranges::fill(about_zero(node), Z());
            add_moved(about_zero(node), Z{R(1)}, m, face.reach * inverse, face.centre * inverse);
            sum_series(field(node), grid_.panels(), m, face.reach, face.centre);
        }
    }

    /// Fills `series_` and `source_` from the children. Returns the sigma of the scaleless ones.
    Z gather(const Node& node, const Relation& face) {
        const std::size_t first = face.start * per_panel;
        std::ranges::fill(series_, Z());
        bool fresh = true;
        Z sigma;
        for (std::size_t i = 0; i < max_lines; ++i) {
            const Z c = face.c[i];
            if (has(node.scaleless, i)) {
                sigma += c * values_->volume(node.level - 1);
            }
            if (node.children[i] == absent) {
                continue;
            }
            const Node& child = at(node.children[i]);
            const R ratio = grid_.edges[relation(child.face).start] / grid_.edges[face.start];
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
        Relation& face = relation(node.face);
        Channel<R>& channel = *face.channel; // NOLINT(bugprone-unchecked-optional-access)
        const R& top = grid_.edges[face.start];
        const Z sigma = gather(node, face);
        const std::span<Z> m = about_zero(node);
        solve_moments(node, face, top, m);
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
               size_of(face.g) * to_double(grid_.edges[split]) > size_of(face.delta)) {
            ++split;
        }
        channel.slope(source_.data(), sigma, field(node), split);
        const Z plateau = sigma.is_zero() ? sigma : sigma / (face.delta * R(2));
        for (int value = node.first_value; value != absent; value = values_->about(value).next) {
            mellin_.transform(value, {face.start, m, source_.data(), plateau, split});
        }
    }

    const Plan* plan_;
    Faces<R>* faces_;
    const Layout* layout_;
    Values<R>* values_;
    Grid<R> grid_;
    Mellin<R> mellin_;
    Z turn_; ///< what Y is multiplied by to make the ray real
    std::size_t terms_;
    Field<R> fields_;
    std::vector<Z> moments_;
    Field<R> source_;
    std::vector<Z> series_; ///< the moments of the source
    std::vector<Z> scratch_;
    std::vector<R> inverses_;
    std::vector<std::optional<Relation>> relations_;
};

} // namespace dimreg::flowing
