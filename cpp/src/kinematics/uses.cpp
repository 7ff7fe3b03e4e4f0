#include "kinematics/uses.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <unordered_map>

#include "dimreg/errors.hpp"
#include "kinematics/calls.hpp"
#include "syntax/syntax.hpp"

namespace dimreg {
namespace {

/// Spreads "is a scalar" and "is a vector" through a tree. All nodes of one name share a slot.
class Inference {
  public:
    Inference(const Syntax& root, Calls& calls) {
        Pending pending;
        learn(slot(root, true, pending), Use::scalar);
        while (!pending.empty()) {
            const auto [node, self] = pending.back();
            pending.pop_back();
            const auto of = [&, own = self](const Syntax::Pointer& child) {
                return child ? slot(*child, child.use_count() > 1, pending) : own;
            };
            if (const Syntax* value = calls.open(*node)) {
                called_.insert(node->kind == Syntax::Kind::call ? node->name()
                                                                : node->left->name());
                steps_.push_back({Syntax::Kind::call, self, slot(*value, true, pending), self});
            } else {
                steps_.push_back(
                    {node->kind == Syntax::Kind::call ? Syntax::Kind::argument : node->kind, self,
                     of(node->left), of(node->right)});
            }
        }
    }

    void declare(const std::string& name, Use use) {
        if (const auto entry = names_.find(name); entry != names_.end()) {
            learn(entry->second, use);
        }
    }

    void settle() {
        for (changed_ = true; changed_;) {
            changed_ = false;
            for (const Step& step : steps_) {
                apply(step);
            }
            for (std::size_t i = steps_.size(); i-- > 0;) {
                apply(steps_[i]);
            }
        }
    }

    /// Takes each dot that is still in doubt for a product of two vectors, and then each * for one
    /// with a scalar.
    void presume() {
        for (presuming_ = 1; presuming_ < 3; ++presuming_) {
            settle();
        }
    }

    [[nodiscard]] Use use(const std::string& name) const {
        const auto entry = names_.find(name);
        return entry == names_.end() ? Use::unused : uses_[entry->second];
    }

    /// Half the width of a size_t, since a long text has many millions.
    using Slot = std::uint32_t;

    [[nodiscard]] const std::map<std::string, Slot>& names() const { return names_; }
    [[nodiscard]] bool calls(const std::string& name) const { return called_.contains(name); }

  private:
    struct Step {
        Syntax::Kind kind;
        Slot self, left, right;
    };
    using Pending = std::vector<std::pair<const Syntax*, Slot>>;

    Slot slot(const Syntax& node, bool is_shared, Pending& pending) {
        const auto next = static_cast<Slot>(uses_.size());
        const Slot found = node.kind == Syntax::Kind::symbol
                               ? names_.try_emplace(node.name(), next).first->second
                           : is_shared ? slots_.try_emplace(&node, next).first->second
                                       : next;
        if (found == next) {
            uses_.push_back(Use::either);
            if (node.kind != Syntax::Kind::symbol) {
                pending.emplace_back(&node, next);
            }
        }
        return found;
    }

    void learn(std::size_t slot, Use use) {
        if (uses_[slot] == Use::either && use != Use::either) {
            uses_[slot] = use;
            changed_ = true;
        }
    }

    void equate(std::size_t a, std::size_t b) {
        learn(a, uses_[b]);
        learn(b, uses_[a]);
    }

    /// Two vectors make a scalar product, but nothing that is in doubt is taken for one.
    void multiply(std::size_t product, std::size_t factor, std::size_t other) {
        if (uses_[factor] == Use::scalar) {
            equate(product, other);
        }
        if (uses_[factor] == Use::vector && uses_[product] != Use::either) {
            learn(other, uses_[product] == Use::vector ? Use::scalar : Use::vector);
        }
        if (uses_[factor] == Use::vector && uses_[other] == Use::vector) {
            learn(product, Use::scalar);
        }
        if (presuming_ > 1 && (uses_[factor] == Use::vector || uses_[product] == Use::scalar)) {
            learn(other, Use::scalar);
        }
    }

    /// A dot beside a scalar is an ordinary product.
    void dot(std::size_t product, std::size_t left, std::size_t right) {
        if (uses_[left] == Use::scalar || uses_[right] == Use::scalar) {
            multiply(product, left, right);
            multiply(product, right, left);
        } else if (presuming_ > 0 || (uses_[left] == Use::vector && uses_[right] == Use::vector)) {
            learn(product, Use::scalar);
            learn(left, Use::vector);
            learn(right, Use::vector);
        } else if (uses_[product] == Use::scalar) {
            equate(left, right);
        }
    }

    void apply(const Step& step) {
        const auto [kind, self, left, right] = step;
        switch (kind) {
        case Syntax::Kind::vector:
            learn(self, Use::vector);
            break;
        case Syntax::Kind::call:
            equate(self, left);
            break;
        case Syntax::Kind::argument: // of an unknown function, which tells nothing
            break;
        case Syntax::Kind::add:
        case Syntax::Kind::subtract:
            equate(self, left);
            equate(self, right);
            break;
        case Syntax::Kind::multiply:
            multiply(self, left, right);
            multiply(self, right, left);
            break;
        case Syntax::Kind::divide:
            equate(self, left);
            learn(right, Use::scalar);
            break;
        case Syntax::Kind::dot:
            dot(self, left, right);
            break;
        case Syntax::Kind::component:
            learn(self, Use::scalar);
            learn(left, Use::vector);
            break;
        case Syntax::Kind::power:
            learn(self, Use::scalar);
            learn(right, Use::scalar);
            break;
        default:
            learn(self, Use::scalar);
            learn(left, Use::scalar);
        }
    }

    std::unordered_map<const Syntax*, Slot> slots_;
    std::map<std::string, Slot> names_;
    std::set<std::string> called_;
    std::vector<Use> uses_;
    std::vector<Step> steps_;
    bool changed_ = false;
    int presuming_ = 0;
};

struct Key {
    std::set<std::string> names; ///< none if it cannot be read
    bool plain = false;
    std::string function = {}; ///< its name, if the key defines one
};

Key read_key(const std::string& written) {
    try {
        const Expr parsed = parse_key(written);
        if (parsed.node()->kind == Syntax::Kind::call) {
            return {{}, false, parsed.node()->name()};
        }
        Key key{{}, parsed.node()->kind == Syntax::Kind::symbol};
        for (const Syntax* leaf : leaves(*parsed.node())) {
            if (leaf->kind == Syntax::Kind::symbol) {
                key.names.insert(leaf->name());
            }
        }
        return key;
    } catch (const InputError&) {
        return {};
    }
}

/// The integrand's vectors, and those that a chain of products ties to them.
std::set<std::string> linked_vectors(const Inference& inference, const std::vector<Key>& keys) {
    std::set<std::string> linked;
    for (const auto& entry : inference.names()) {
        if (inference.use(entry.first) == Use::vector) {
            linked.insert(entry.first);
        }
    }
    const auto is_linked = [&](const std::string& name) { return linked.contains(name); };
    for (std::size_t before = 0; before != linked.size();) {
        before = linked.size();
        for (const Key& key : keys) {
            if (std::ranges::any_of(key.names, is_linked)) {
                linked.insert(key.names.begin(), key.names.end());
            }
        }
    }
    return linked;
}

} // namespace

Uses find_uses(const Expr& integrand, const std::vector<std::string>& loops,
               const std::vector<std::string>& keys, const std::vector<bool>& is_number,
               const std::vector<std::pair<std::string, std::string>>& functions) {
    std::vector<Key> read;
    std::set<std::string> values;
    for (const std::string& written : keys) {
        const Key& key = read.emplace_back(read_key(written));
        values.insert(key.names.begin(), key.names.end());
    }
    Calls calls;
    for (const auto& [written, body] : functions) {
        if (const Expr key = parse_key(written); key.node()->kind == Syntax::Kind::call) {
            calls.define(written, *key.node(), parse(body));
        }
    }
    calls.close(Metric::minkowski, [&](const std::string& name) { return values.contains(name); });
    Inference inference(*integrand.node(), calls);
    std::set<std::string> defined;
    const auto declare = [&](const Key& key, Use use) {
        for (const std::string& name : key.names) {
            inference.declare(name, use);
            defined.insert(name);
        }
    };
    for (const std::string& loop : loops) {
        declare(read_key(loop), Use::vector);
    }
    for (const Key& key : read) {
        declare(key, Use::either);
    }
    for (const char* constant :
         {"d", "D", "eps", "pi", "Pi", "pi_", "i", "I", "i_", "i0", "EulerGamma"}) {
        if (!defined.contains(constant)) {
            declare({{constant}, true}, Use::scalar);
        }
    }
    inference.settle();
    for (const Key& key : read) {
        declare(key, key.plain ? Use::either : Use::vector);
    }
    inference.settle();
    for (std::size_t i = 0; i < read.size(); ++i) {
        declare(read[i], read[i].plain && is_number.at(i) ? Use::scalar : Use::either);
    }
    inference.settle();
    inference.presume();

    Uses uses;
    const std::set<std::string> linked = linked_vectors(inference, read);
    for (const Key& key : read) {
        if (key.names.empty()) {
            uses.of_keys.push_back(inference.calls(key.function) ? Use::either : Use::unused);
        } else if (linked.contains(*key.names.begin())) {
            uses.of_keys.push_back(key.plain ? Use::vector : Use::scalar);
        } else {
            uses.of_keys.push_back(key.plain ? inference.use(*key.names.begin()) : Use::unused);
        }
    }
    for (const auto& entry : inference.names()) {
        if (!defined.contains(entry.first)) {
            uses.undefined.push_back(entry.first);
        }
    }
    return uses;
}

} // namespace dimreg
