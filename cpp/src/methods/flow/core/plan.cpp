#include "methods/flow/core/plan.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <memory_resource>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "support/objection.hpp"

namespace dimreg::flowing {
namespace {

using Kind = Outline::Kind;
using Link = Plan::Link;
using Rule = Plan::Value::Rule;
using Known = std::pmr::unordered_map<Powers, int, Powers::Hash>;

template <class Item> Item& at(std::vector<Item>& items, int index) {
    return items[static_cast<std::size_t>(index)];
}

class Planner {
  public:
    Planner(Plan& plan, const Plan::Outlines& outlines)
        : plan_(&plan), outlines_(&outlines), half_(plan.goal.half ? 1 : 0),
          faces_(std::accumulate(plan.goal.simplices.begin(), plan.goal.simplices.end(), 1U),
                 absent) {
        factor({});
        const std::size_t usual = std::min<std::size_t>(faces_.size(), 64);
        plan.faces.reserve(usual);
        plan.nodes.reserve(usual);
        plan.values.reserve(2 * usual);
        plan.links.reserve(4 * usual);
    }

    Link value(Powers nu, int j) {
        const int factor = reduce(nu);
        if (outline(nu).kind == Kind::scaleless) {
            return {};
        }
        Known& known = values_[j];
        const auto found = known.find(nu);
        return {found != known.end() ? found->second : known[nu] = new_value(nu, j), factor};
    }

  private:
    std::size_t face(Powers nu) {
        const Mask lines = nu.face();
        if (faces_[lines] == absent) {
            faces_[lines] = append(plan_->faces, {lines, (*outlines_)(lines)});
        }
        return static_cast<std::size_t>(faces_[lines]);
    }
    Outline outline(Powers nu) {
        const std::size_t index = face(nu);
        return plan_->faces[index].outline;
    }

    int factor(Powers factorials) {
        const auto [place, fresh] = factors_.try_emplace(factorials);
        return fresh ? place->second = append(plan_->factorials, factorials) : place->second;
    }

    /// Sets the powers of lone lines to 1, and returns the factor that this takes out.
    int reduce(Powers& nu) {
        const std::vector<Mask>& simplices = plan_->goal.simplices;
        const Mask lines = nu.face();
        Powers taken;
        for (std::size_t b = 0; b < simplices.size(); ++b) {
            if (std::has_single_bit(lines & simplices[b])) {
                const auto line = static_cast<std::size_t>(std::countr_zero(lines & simplices[b]));
                taken = taken.raised(b, nu[line] - 1);
                nu = nu.raised(line, 1 - nu[line]);
            }
        }
        return taken.sum() == 0 ? 0 : factor(taken);
    }

    int volume(Powers nu) {
        Powers levels;
        for (std::size_t b = 0; b < plan_->goal.simplices.size(); ++b) {
            int sum = 0;
            for (std::size_t i = 0; i < max_lines; ++i) {
                sum += has(plan_->goal.simplices[b], i) ? nu[i] : 0;
            }
            levels = levels.raised(b, sum - 1);
        }
        return factor(levels);
    }

    [[nodiscard]] int level(Powers nu) const {
        return nu.sum() + 1 - static_cast<int>(plan_->goal.simplices.size());
    }

    /// Links the children for which `link` returns something.
    template <class Make> Plan::Links children(Powers nu, Make link) {
        std::array<Link, max_lines> made;
        std::size_t count = 0;
        const Mask lines = outline(nu).children;
        for (std::size_t i = 0; i < max_lines; ++i) {
            if (const std::optional<Link> child =
                    has(lines, i) ? link(nu.raised(i, -1)) : std::nullopt) {
                made.at(count++) = {child->target, child->factor, i};
            }
        }
        plan_->links.insert(plan_->links.end(), made.begin(),
                            made.begin() + static_cast<std::ptrdiff_t>(count));
        return {plan_->links.size() - count, count};
    }

    int new_value(Powers nu, int j) {
        Plan::Value made{.face = face(nu), .level = level(nu), .volume = volume(nu), .j = j};
        const auto link_children = [&](int of) {
            made.children = children(nu, [&](Powers child) {
                const Link link = value(child, of);
                made.poles = std::max(made.poles, poles(link.target));
                return link.target == absent ? std::nullopt : std::optional(link);
            });
        };
        const Kind kind = outline(nu).kind;
        if (kind == Kind::soft) {
            made.rule = Rule::soft;
            link_children(j);
            if (made.children.count == 0) {
                return absent;
            }
            made.poles += made.level - 1 == 2 * j + half_ ? 1 : 0;
        } else if (kind == Kind::regular && j > 1 - half_) {
            made.rule = Rule::raise;
            link_children(j - 1);
            made.below = value(nu, j - 1).target;
            made.poles = std::max(made.poles, poles(made.below));
        } else {
            made.poles = half_ == 0 && j <= 0 ? 1 : 0;
        }
        if (made.rule == Rule::flat && kind != Kind::flat) {
            made.rule = Rule::from_node;
            Plan::Node& source = at(plan_->nodes, node(nu));
            made.next = std::exchange(source.first_value, static_cast<int>(plan_->values.size()));
            made.poles = j == 1 && source.has_scaleless ? 1 : made.poles;
            plan_->lowest_j = std::min(plan_->lowest_j, j);
        }
        plan_->poles = std::max(plan_->poles, made.poles);
        return append(plan_->values, made);
    }

    [[nodiscard]] int poles(int value) const {
        return value == absent ? 0 : at(plan_->values, value).poles;
    }

    int node(Powers nu) {
        if (const auto found = nodes_.find(nu); found != nodes_.end()) {
            return found->second;
        }
        Plan::Node made{.face = face(nu), .level = level(nu), .volume = volume(nu)};
        const Outline own = outline(nu);
        made.children = children(nu, [&](Powers child) -> std::optional<Link> {
            if (outline(child).kind == Kind::scaleless) {
                made.has_scaleless = true;
                return Link{absent, volume(child)};
            }
            const int factor = reduce(child);
            const int target = node(child);
            at(plan_->nodes, target).feeds_flow |= !own.is_expanded();
            return Link{target, factor};
        });
        plan_->faces[made.face].has_nodes = true;
        plan_->needs_grid |= !own.is_expanded();
        plan_->has_soft |= own.kind == Kind::soft;
        plan_->has_soft_edge |= own.kind == Kind::soft && made.level == 2;
        plan_->levels = std::max(plan_->levels, made.level);
        return nodes_[nu] = append(plan_->nodes, made);
    }

    template <class Item> static int append(std::vector<Item>& items, const Item& item) {
        if (items.size() == max_nodes) {
            decline("the flow would need more than ", max_nodes,
                    " auxiliary integrals: lower the rank or the powers of the lines");
        }
        items.push_back(item);
        return static_cast<int>(items.size()) - 1;
    }

    Plan* plan_;
    const Plan::Outlines* outlines_;
    int half_;
    std::vector<int> faces_; ///< by set of lines
    std::pmr::monotonic_buffer_resource arena_{8192};
    Known factors_{&arena_};
    Known nodes_{&arena_};
    std::pmr::map<int, Known> values_{&arena_};
};

/// Hands out the numbers of buffers, the one freed last first, since it is still in the cache.
struct Slots {
    std::size_t take() {
        if (free.empty()) {
            return count++;
        }
        const std::size_t slot = free.back();
        free.pop_back();
        return slot;
    }

    std::vector<std::size_t> free;
    std::size_t count = 0;
};

void order_sweep(Plan& plan) {
    plan.sweep.resize(plan.nodes.size());
    std::iota(plan.sweep.begin(), plan.sweep.end(), 0);
    std::ranges::sort(plan.sweep, {}, [&](int i) {
        return std::tuple(at(plan.nodes, i).level, at(plan.nodes, i).face, i);
    });
    std::vector<int> parents(plan.nodes.size()); // that are still to come
    std::vector<int> on_face(plan.faces.size());
    for (const Plan::Node& node : plan.nodes) {
        ++on_face[node.face];
        for (const Link& link : plan[node.children]) {
            if (link.target != absent) {
                ++at(parents, link.target);
            }
        }
    }
    Slots nodes;
    Slots faces;
    std::vector<bool> open(plan.faces.size());
    for (const int index : plan.sweep) {
        Plan::Node& node = at(plan.nodes, index);
        node.slot = nodes.take();
        node.opens_face = !open[node.face];
        open[node.face] = true;
        std::size_t& face = plan.faces[node.face].slot;
        face = node.opens_face ? faces.take() : face;
        if (--on_face[node.face] == 0) {
            faces.free.push_back(face);
        }
        for (const Link& link : plan[node.children]) {
            if (link.target != absent && --at(parents, link.target) == 0) {
                nodes.free.push_back(at(plan.nodes, link.target).slot);
            }
        }
        if (at(parents, index) == 0) {
            nodes.free.push_back(node.slot);
        }
    }
    plan.node_slots = nodes.count;
    plan.face_slots = faces.count;
}

} // namespace

Plan::Plan(Goal wanted, const Outlines& outlines) : goal(std::move(wanted)) {
    Planner planner(*this, outlines);
    answers.reserve(goal.values.size());
    for (const auto& [nu, j] : goal.values) {
        answers.push_back(planner.value(nu, j));
    }
    order_sweep(*this);
}

bool Plan::fits(const Goal& wanted, const Outlines& outlines) const {
    return goal == wanted && std::ranges::all_of(faces, [&](const FaceUse& face) {
               return face.outline == outlines(face.lines);
           });
}

} // namespace dimreg::flowing
