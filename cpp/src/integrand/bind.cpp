#include "integrand/bind.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <unordered_map>
#include <utility>

#include "dimreg/limits.hpp"
#include "series/measure.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

using Kind = Syntax::Kind;
using Pointer = std::shared_ptr<const Syntax>;

/// A node times a fixed combination of the loop momenta and the external vectors.
struct Part {
    NodeId node = 0;
    std::array<Wide, limits::loops> loops;
    Momentum externals;
};

/// A scalar, or a vector if it has parts.
struct Value {
    Term scalar;
    std::vector<Part> parts = {};

    [[nodiscard]] bool is_vector() const { return !parts.empty(); }
};

/// How many operands of a short product are more than a number or a name; 2 for a long one. A
/// product with one, such as -2*k.v, is bound as a whole, since the sign of a linear line is its
/// i0.
int compound_operands(const Syntax& node, int depth = 0) {
    if (node.kind != Kind::multiply && node.kind != Kind::divide) {
        return node.left ? 1 : 0;
    }
    const int right = depth == 5 ? 2 : compound_operands(*node.right, depth + 1);
    return right > (node.kind == Kind::divide ? 0 : 1)
               ? 2
               : right + compound_operands(*node.left, depth + 1);
}

/// The operands of a chain such as a + b - c, each with whether it is inverted. A shared node
/// ends the chain, so that it is bound only once.
std::vector<std::pair<const Pointer*, bool>> operands(const Syntax& root, Kind plain,
                                                      Kind inverse) {
    std::vector<std::pair<const Pointer*, bool>> found;
    std::vector<std::pair<const Pointer*, bool>> pending = {{&root.right, root.kind == inverse},
                                                            {&root.left, false}};
    while (!pending.empty()) {
        const auto [node, inverted] = pending.back();
        pending.pop_back();
        const Kind kind = (*node)->kind;
        if (node->use_count() == 1 && (kind == plain || kind == inverse) &&
            !(plain == Kind::multiply && compound_operands(**node) < 2)) {
            pending.emplace_back(&(*node)->right, inverted != (kind == inverse));
            pending.emplace_back(&(*node)->left, inverted);
        } else {
            found.emplace_back(node, inverted);
        }
    }
    return found;
}

class Binder {
  public:
    Binder(Bound& bound, const Layout& layout, std::span<const Complex> point,
           const Options& options)
        : bound_(&bound), graph_(&bound.graph), layout_(&layout), point_(point),
          options_(&options) {}

    Term scalar(const Pointer& node, const char* role) {
        const Value value = visit(node);
        if (value.is_vector()) {
            refuse(role, " is a vector: square it, or take its product with another, as in k.p");
        }
        return value.scalar;
    }

  private:
    Value visit(const Pointer& node) {
        const bool shared = node.use_count() > 1 && node->left;
        if (const auto entry = shared ? shared_.find(node.get()) : shared_.end();
            entry != shared_.end()) {
            return entry->second;
        }
        if (++depth_ > 3 * limits::nesting) { // a bracket holds a sum of products of powers
            refuse("the integrand is nested more than ", limits::nesting, " deep");
        }
        Value value = compute(*node);
        --depth_;
        if (shared) {
            shared_.emplace(node.get(), value);
        }
        return value;
    }

    Value compute(const Syntax& node) {
        switch (node.kind) {
        case Kind::number:
            if (!Wide(node.number).is_finite()) {
                refuse("a number in the integrand is NaN or infinite");
            }
            return {Graph::constant(node.number)};
        case Kind::symbol:
            return symbol(node.name);
        case Kind::vector:
            return external(layout_->literal(node.components));
        case Kind::component:
            return {component(visit(node.left), node.number.real())};
        case Kind::add:
        case Kind::subtract:
            return sum(node);
        case Kind::multiply:
        case Kind::divide:
            return product(node);
        case Kind::dot:
            return dot(visit(node.left), visit(node.right));
        case Kind::power:
            return {power(node)};
        case Kind::exp:
            return {graph_->exp(scalar(node.left, "the argument of exp"))};
        case Kind::log:
            return {logarithm(scalar(node.left, "the argument of log"))};
        }
        refuse("unknown kind of expression");
    }

    [[nodiscard]] Value zero_vector() const {
        return {{}, {{0, {}, Momentum(bound_->externals.count())}}};
    }

    [[nodiscard]] Value external(std::size_t index) const {
        Value value = zero_vector();
        value.parts[0].externals[index] = 1;
        return value;
    }

    Value symbol(const std::string& name) {
        if (const Layout::Meaning* meaning = layout_->find(name)) {
            if (meaning->kind == Layout::Meaning::Kind::scalar) {
                return {Graph::constant(point_[meaning->index])};
            }
            if (meaning->kind == Layout::Meaning::Kind::external) {
                return external(meaning->index);
            }
            Value value = zero_vector();
            value.parts[0].loops.at(meaning->index) = 1;
            return value;
        }
        if (name == "eps") {
            return {scaled(graph_->eps(), eps_ratio(options_->convention))};
        }
        if (name == "d") {
            return {graph_->add(Graph::constant(options_->dim), scaled(graph_->eps(), -2))};
        }
        if (name == "pi") {
            return {Graph::constant(std::numbers::pi)};
        }
        refuse("unknown name '", name, "': give its value in the kinematics, or ", name, ".", name,
               " and its other products if it is a vector, or list it in `loops`");
    }

    Value sum(const Syntax& node) {
        std::vector<Term> terms;
        Value total;
        for (const auto& [operand, minus] : operands(node, Kind::add, Kind::subtract)) {
            const Value value = visit(*operand);
            if (!value.is_vector() && !value.scalar.is_zero()) {
                terms.push_back(minus ? scaled(value.scalar, -1) : value.scalar);
            }
            for (const Part& part : value.parts) {
                add_part(total, part, {minus ? -1 : 1, part.node});
            }
        }
        if (total.is_vector() && !terms.empty()) {
            refuse("the integrand adds a vector to a number: square the vector, as in (k+p)^2 + ",
                   "m2. A name counts as a vector if it occurs in a product or square among ",
                   "the keys of the kinematics");
        }
        return total.is_vector() ? total : Value{graph_->sum(terms)};
    }

    /// Adds the direction of `part` times `factor`.
    void add_part(Value& total, const Part& part, const Term& factor) const {
        auto same = std::ranges::find(total.parts, factor.node, &Part::node);
        if (same == total.parts.end()) {
            same = total.parts.insert(same, {factor.node, {}, Momentum(part.externals.size())});
        }
        const auto add = [&](Wide& to, const Wide& from) {
            if (!from.is_zero()) {
                to += from * factor.coefficient;
            }
        };
        for (std::size_t loop = 0; loop < bound_->loops.size(); ++loop) {
            add(same->loops.at(loop), part.loops.at(loop));
        }
        for (std::size_t a = 0; a < bound_->externals.count(); ++a) {
            add(same->externals[a], part.externals[a]);
        }
    }

    Value times(const Value& value, const Term& factor) {
        if (!value.is_vector()) {
            return {graph_->multiply(value.scalar, factor)};
        }
        Value total;
        for (const Part& part : value.parts) {
            add_part(total, part, graph_->multiply({1, part.node}, factor));
        }
        return total;
    }

    Value product(const Syntax& node) {
        std::vector<Term> terms;
        Value vector;
        for (const auto& [operand, inverted] : operands(node, Kind::multiply, Kind::divide)) {
            Value value = visit(*operand);
            if (!value.is_vector()) {
                terms.push_back(graph_->power(value.scalar, inverted ? -1 : 1));
            } else if (inverted || vector.is_vector()) {
                refuse(inverted ? "the integrand divides by a vector"
                                : "the integrand multiplies two vectors with *",
                       ": write a scalar product as a.b in text, or a @ b in Python");
            } else {
                vector = std::move(value);
            }
        }
        const Term factor = graph_->product(terms);
        return vector.is_vector() ? times(vector, factor) : Value{factor};
    }

    Term dot(const Part& u, const Part& v) {
        const Externals& externals = bound_->externals;
        externals.require(u.externals, v.externals);
        Affine form{
            std::vector<Wide>(bound_->variables()), externals.dot(u.externals, v.externals), {}};
        const std::size_t loops = bound_->loops.size();
        for (std::size_t i = 0; i < loops; ++i) {
            for (std::size_t j = 0; j < loops; ++j) {
                form.slope[bound_->quadratic(i, j)] += u.loops.at(i) * v.loops.at(j);
            }
            for (std::size_t a = 0; a < externals.count(); ++a) {
                form.slope[bound_->quadratics() + i * externals.count() + a] =
                    u.loops.at(i) * v.externals[a] + v.loops.at(i) * u.externals[a];
            }
        }
        Term term = graph_->affine(std::move(form));
        if (term.is_constant()) {
            term.coefficient = snapped(term.coefficient,
                                       input_rounding * externals.size(u.externals, v.externals));
        }
        term = scaled(term, bound_->minkowski ? -1 : 1);
        return u.node == 0 && v.node == 0
                   ? term
                   : graph_->product(std::array<Term, 3>{term, {1, u.node}, {1, v.node}});
    }

    Value dot(const Value& a, const Value& b) {
        if (!a.is_vector() || !b.is_vector()) {
            return a.is_vector() ? times(a, b.scalar) : times(b, a.scalar);
        }
        std::vector<Term> terms;
        for (const Part& u : a.parts) {
            for (const Part& v : b.parts) {
                terms.push_back(dot(u, v));
            }
        }
        return {terms.size() == 1 ? terms[0] : graph_->sum(terms)};
    }

    Term component(const Value& vector, double index) {
        const std::size_t count = layout_->components();
        const bool transverse = index == static_cast<double>(count) && bound_->loops.size() == 1;
        if (!vector.is_vector() || index < 0 ||
            (index >= static_cast<double>(count) && !transverse)) {
            refuse("there is no component ", index, " here: a vector has 0 to ", count - 1,
                   ", and at one loop ", count, " for the rest of its length");
        }
        const auto at = [&](std::size_t c) {
            return dot(vector, external(layout_->axis(c))).scalar;
        };
        if (!transverse) {
            return at(static_cast<std::size_t>(index));
        }
        const double sign = bound_->minkowski ? -1 : 1;
        std::vector<Term> terms = {scaled(dot(vector, vector).scalar, sign)};
        for (std::size_t c = 0; c < count; ++c) {
            terms.push_back(scaled(graph_->power(at(c), 2), c == 0 ? -sign : -1));
        }
        return graph_->power(graph_->sum(terms), 0.5);
    }

    /// The real a and b of an exponent a + b eps.
    std::array<double, 2> linear_in_eps(const Term& exponent) {
        std::array<double, 2> parts{};
        for (const auto& [coefficient, id] : graph_->summands(exponent)) {
            if (!coefficient.is_real() || (id != 0 && (*graph_)[id].kind != Node::Kind::eps)) {
                refuse("an exponent must be a + b*eps with real a and b, free of the loop momenta");
            }
            parts.at(id == 0 ? 0 : 1) = coefficient.re.hi;
        }
        return parts;
    }

    Term power(const Syntax& node) {
        const Value base = visit(node.left);
        const Term exponent = scalar(node.right, "an exponent");
        if (!exponent.is_constant() || !exponent.coefficient.is_real()) {
            if (base.is_vector() || !base.scalar.is_constant()) {
                const auto [a, b] = linear_in_eps(exponent);
                return base.is_vector() ? graph_->power(dot(base, base).scalar, a / 2, b / 2)
                                        : graph_->power(base.scalar, a, b);
            }
            return graph_->exp(graph_->multiply(graph_->log(base.scalar), exponent));
        }
        const double n = exponent.coefficient.re.hi;
        if (!base.is_vector()) {
            return n == std::floor(n) ? graph_->power(base.scalar, n) : root(base.scalar, n);
        }
        if (n / 2 != std::floor(n / 2)) {
            refuse("a vector can only be raised to an even power, not ", n,
                   ": for its length write sqrt(k^2)");
        }
        return graph_->power(dot(base, base).scalar, n / 2);
    }

    /// Whether a base is a real number times lines that never reach the cut, alone or together.
    [[nodiscard]] bool is_product_of_lines(const Term& base) const {
        const std::vector<Factor> factors = graph_->factors(base.node);
        const bool single = factors.size() == 1 && factors[0].exponent == 1;
        return base.coefficient.is_real() && !(*graph_)[base.node].has_eps &&
               std::ranges::all_of(factors, [&](const Factor& factor) {
                   const std::optional<Line> line = bound_->line(factor.node);
                   const Complex mass2 = line ? line->mass2.value() : -1;
                   return mass2.imag() == 0 ? mass2.real() >= 0 : single && mass2.imag() < 0;
               });
    }

    /// A root or logarithm of the coefficient of such a product. A negative product of Minkowski
    /// lines lies on the side of the cut that their +i0 gives.
    [[nodiscard]] Term on_its_side(Term value, const Term& base) const {
        double total = 0;
        for (const Factor& factor : graph_->factors(base.node)) {
            total += factor.exponent;
        }
        if (bound_->minkowski && total < 0) {
            value.coefficient.im = -value.coefficient.im;
        }
        return value;
    }

    /// A fractional power. It goes to each line of a product where that keeps the branch.
    Term root(const Term& base, double exponent) {
        if (!is_product_of_lines(base)) {
            return graph_->power(base, exponent);
        }
        std::vector<Term> terms;
        for (const Factor& factor : graph_->factors(base.node)) {
            terms.push_back(graph_->power({1, factor.node}, factor.exponent * exponent));
        }
        terms.push_back(
            on_its_side(graph_->power(Graph::constant(base.coefficient), exponent), base));
        return graph_->product(terms);
    }

    /// It stays one logarithm, since that of a ratio may fall off where those of its lines do not.
    Term logarithm(const Term& argument) {
        if (argument.is_constant() || argument.coefficient.re.hi > 0 ||
            !is_product_of_lines(argument)) {
            return graph_->log(argument);
        }
        return graph_->add(graph_->log(scaled(argument, -1)),
                           on_its_side(graph_->log(Graph::constant(-1)), argument));
    }

    Bound* bound_;
    Graph* graph_;
    const Layout* layout_;
    std::span<const Complex> point_;
    const Options* options_;
    std::unordered_map<const Syntax*, Value> shared_;
    int depth_ = 0;
};

/// The integral depends on the products of all vectors that meet a loop momentum.
void require_couplings(const Bound& bound) {
    std::vector<Momentum> couplings;
    for (const NodeId id : bound.graph.reachable(bound.root)) {
        const Node& node = bound.graph[id];
        for (std::size_t loop = 0; node.kind == Node::Kind::affine && loop < bound.loops.size();
             ++loop) {
            couplings.push_back(bound.coupling(node.affine, loop));
        }
    }
    couplings = independent(couplings);
    for (const Momentum& u : couplings) {
        for (const Momentum& v : couplings) {
            bound.externals.require(u, v);
        }
    }
}

} // namespace

Bound bind_point(const Expr& integrand, const Layout& layout, std::span<const Complex> point,
                 const Options& options) {
    Bound bound(options.loops, layout.externals(point), options.metric == Metric::minkowski);
    bound.root = Binder(bound, layout, point, options).scalar(integrand.node(), "the integrand");
    if (!bound.externals.is_complete()) {
        require_couplings(bound);
    }
    return bound;
}

} // namespace dimreg
