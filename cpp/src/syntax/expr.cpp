#include "dimreg/expr.hpp"

#include <unordered_set>
#include <utility>

#include "syntax/syntax.hpp"

namespace dimreg {
namespace {

struct Labelled : Syntax {
    Label own;
};

bool has_label(Syntax::Kind kind) { return kind <= Syntax::Kind::call; }

Syntax::Pointer labelled(Syntax::Kind kind, Syntax::Label label, Syntax::Pointer left = nullptr) {
    auto node = std::make_shared<Labelled>();
    node->kind = kind;
    node->own = std::move(label);
    node->left = std::move(left);
    return node;
}

Syntax::Pointer joined(Syntax::Kind kind, Syntax::Pointer left, Syntax::Pointer right) {
    auto node = std::make_shared<Syntax>();
    node->kind = kind;
    node->left = std::move(left);
    node->right = std::move(right);
    return node;
}

Syntax::Pointer make(Syntax::Kind kind, const Expr* left, const Expr* right = nullptr) {
    return joined(kind, left->node(), right != nullptr ? right->node() : nullptr);
}

} // namespace

Syntax::~Syntax() {
    std::vector<std::shared_ptr<const Syntax>> orphans;
    const auto adopt = [&](const Syntax& parent) {
        for (auto* child : {&parent.left, &parent.right}) {
            if (child->use_count() == 1 && (*child)->left) {
                orphans.push_back(std::move(*child));
            }
            child->reset();
        }
    };
    adopt(*this);
    while (!orphans.empty()) {
        const std::shared_ptr<const Syntax> node = std::move(orphans.back());
        orphans.pop_back();
        adopt(*node);
    }
}

const Syntax::Label& Syntax::label() const {
    static const Label none;
    return has_label(kind) ? static_cast<const Labelled*>(this)->own : none;
}

std::vector<Syntax::Pointer> Syntax::arguments() const {
    std::vector<Pointer> values;
    for (const Syntax* argument = left.get(); argument != nullptr;
         argument = argument->right.get()) {
        values.push_back(argument->left);
    }
    return values;
}

Syntax::Pointer Syntax::with(Pointer new_left, Pointer new_right) const {
    return has_label(kind) ? labelled(kind, label(), std::move(new_left))
                           : joined(kind, std::move(new_left), std::move(new_right));
}

std::vector<const Syntax*> leaves(const Syntax& root, const Opener& open) {
    std::vector<const Syntax*> found;
    std::unordered_set<const Syntax*> seen;
    std::vector<const Syntax*> pending = {&root};
    while (!pending.empty()) {
        const Syntax* node = pending.back();
        pending.pop_back();
        if (has_label(node->kind) && node->kind != Syntax::Kind::number) {
            if (const Syntax* value = open && node->left ? open(*node) : nullptr) {
                if (seen.insert(value).second) {
                    pending.push_back(value);
                }
                continue;
            }
            found.push_back(node);
        }
        for (const auto* child : {&node->right, &node->left}) {
            if (*child && (child->use_count() == 1 || seen.insert(child->get()).second)) {
                pending.push_back(child->get());
            }
        }
    }
    return found;
}

Expr wide_number(const Wide& value) {
    Syntax::Label label;
    label.number = value;
    return Expr(labelled(Syntax::Kind::number, std::move(label)));
}

Expr function_call(Syntax::Label label, std::span<const Expr> arguments) {
    Syntax::Pointer list;
    for (std::size_t i = arguments.size(); i-- > 0;) {
        list = joined(Syntax::Kind::argument, arguments[i].node(), std::move(list));
    }
    return Expr(labelled(Syntax::Kind::call, std::move(label), std::move(list)));
}

Expr::Expr(double value) : Expr(Complex(value)) {}
Expr::Expr(int value) : Expr(Complex(value)) {}
Expr::Expr(Complex value) : Expr(wide_number(value)) {}

Expr Expr::symbol(std::string name) {
    Syntax::Label label;
    label.name = std::move(name);
    return Expr(labelled(Syntax::Kind::symbol, std::move(label)));
}

Expr Expr::vector(std::vector<double> components) {
    Syntax::Label label;
    label.components = std::move(components);
    return Expr(labelled(Syntax::Kind::vector, std::move(label)));
}

Expr Expr::operator[](int index) const {
    Syntax::Label label;
    label.number = index;
    return Expr(labelled(Syntax::Kind::component, std::move(label), node_));
}

Expr operator+(const Expr& a, const Expr& b) { return Expr(make(Syntax::Kind::add, &a, &b)); }
Expr operator-(const Expr& a, const Expr& b) { return Expr(make(Syntax::Kind::subtract, &a, &b)); }
Expr operator-(const Expr& a) { return Expr(-1) * a; }
Expr operator*(const Expr& a, const Expr& b) { return Expr(make(Syntax::Kind::multiply, &a, &b)); }
Expr operator/(const Expr& a, const Expr& b) { return Expr(make(Syntax::Kind::divide, &a, &b)); }
Expr dot(const Expr& a, const Expr& b) { return Expr(make(Syntax::Kind::dot, &a, &b)); }
Expr pow(const Expr& base, const Expr& exponent) {
    return Expr(make(Syntax::Kind::power, &base, &exponent));
}
Expr sqrt(const Expr& a) { return pow(a, Expr(0.5)); }
Expr exp(const Expr& a) { return Expr(make(Syntax::Kind::exp, &a)); }
Expr log(const Expr& a) { return Expr(make(Syntax::Kind::log, &a)); }
Expr gamma_function(const Expr& a) { return Expr(make(Syntax::Kind::gamma, &a)); }

} // namespace dimreg
