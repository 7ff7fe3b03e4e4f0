#include "methods/flow/core/plan.hpp"

#include <algorithm>
#include <bitset>
#include <map>
#include <numeric>
#include <unordered_map>
#include <utility>

namespace dimreg::flowing {
namespace {

using Kind = Shape::Kind;
using Rule = Plan::Value::Rule;

class Planner {
  public:
    Planner(Plan& plan, bool odd, const std::function<const Shape&(Mask)>& shape)
        : plan_(&plan), shape_(&shape), odd_(odd) {}

    int value(Powers nu, int j) {
        const Shape& shape = (*shape_)(face_of(nu));
        if (shape.kind == Kind::scaleless) {
            return absent;
        }
        auto& known = values_[j];
        if (const auto found = known.find(nu); found != known.end()) {
            return found->second;
        }
        return known[nu] = new_value(nu, j, shape);
    }

  private:
    int new_value(Powers nu, int j, const Shape& shape) {
        Plan::Value made{.face = face_of(nu), .level = level_of(nu), .j = j};
        made.children.fill(absent);
        made.poles = !odd_ && j <= 0 ? 1 : 0;
        if (shape.kind == Kind::soft) {
            made.rule = Rule::soft;
            if (!link_children(made, nu, j, shape)) {
                return absent;
            }
            made.poles += made.level - 1 == 2 * j + (odd_ ? 1 : 0) ? 1 : 0;
        } else if (shape.kind == Kind::regular && j > (odd_ ? 0 : 1)) {
            made.rule = Rule::raise;
            link_children(made, nu, j - 1, shape);
            made.below = value(nu, j - 1);
            made.poles = std::max(made.poles, poles(made.below));
        } else if (shape.kind != Kind::flat) {
            made.rule = Rule::from_node;
            Plan::Node& source = plan_->nodes[static_cast<std::size_t>(node(nu))];
            made.next = std::exchange(source.first_value, static_cast<int>(plan_->values.size()));
            if (j == 1 && source.scaleless != 0) {
                made.poles = 1;
            }
            plan_->lowest_j = std::min(plan_->lowest_j, j);
        }
        plan_->poles = std::max(plan_->poles, made.poles);
        return append(plan_->values, made);
    }

    /// Returns whether any child is not zero.
    bool link_children(Plan::Value& made, Powers nu, int j, const Shape& shape) {
        bool any = false;
        made.poles = 0;
        for (std::size_t i = 0; i < max_lines; ++i) {
            if (has(shape.children, i)) {
                made.children[i] = value(nu - one_power(i), j);
                made.poles = std::max(made.poles, poles(made.children[i]));
                any = any || made.children[i] != absent;
            }
        }
        return any;
    }

    [[nodiscard]] int poles(int value) const {
        return value == absent ? 0 : plan_->values[static_cast<std::size_t>(value)].poles;
    }

    int node(Powers nu) {
        if (const auto found = nodes_.find(nu); found != nodes_.end()) {
            return found->second;
        }
        Plan::Node made{.face = face_of(nu), .level = level_of(nu)};
        made.children.fill(absent);
        const Shape& shape = (*shape_)(made.face);
        for (std::size_t i = 0; i < max_lines; ++i) {
            if (!has(shape.children, i)) {
                continue;
            }
            const Powers child = nu - one_power(i);
            if ((*shape_)(face_of(child)).kind == Kind::scaleless) {
                made.scaleless |= bit(i);
                continue;
            }
            made.children[i] = node(child);
            plan_->nodes[static_cast<std::size_t>(made.children[i])].feeds_flow |=
                !shape.is_expanded();
        }
        plan_->needs_grid |= !shape.is_expanded();
        plan_->has_soft |= shape.kind == Kind::soft;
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
    const std::function<const Shape&(Mask)>* shape_;
    bool odd_;
    std::unordered_map<Powers, int> nodes_;
    std::map<int, std::unordered_map<Powers, int>> values_;
};

void order_sweep(Plan& plan) {
    const auto at = [&](int index) -> Plan::Node& {
        return plan.nodes[static_cast<std::size_t>(index)];
    };
    plan.sweep.resize(plan.nodes.size());
    std::iota(plan.sweep.begin(), plan.sweep.end(), 0);
    std::ranges::sort(plan.sweep, {}, [&](int i) { return std::pair(at(i).level, at(i).face); });
    int level = 0;
    std::size_t slots = 0;
    for (const int index : plan.sweep) {
        if (std::exchange(level, at(index).level) != at(index).level) {
            slots = 0;
        }
        at(index).slot = slots++;
        plan.widest = std::max(plan.widest, slots);
    }
    std::bitset<bit(max_lines)> closed;
    for (std::size_t place = plan.sweep.size(); place-- > 0;) {
        Plan::Node& node = at(plan.sweep[place]);
        node.closes_face = !closed[node.face];
        closed[node.face] = true;
    }
}

} // namespace

Plan::Plan(const Loop& loop, bool odd, const std::function<const Shape&(Mask)>& shape) {
    Planner planner(*this, odd, shape);
    shares.reserve(loop.shares.size());
    for (const Share& share : loop.shares) {
        shares.push_back(planner.value(share.nu, share.j));
    }
    order_sweep(*this);
    for (std::size_t i = 0; has_soft && i < loop.lines; ++i) {
        for (std::size_t k = 0; k < i; ++k) {
            has_soft_pair |= shape(bit(i) | bit(k)).kind == Kind::soft;
        }
    }
}

} // namespace dimreg::flowing
