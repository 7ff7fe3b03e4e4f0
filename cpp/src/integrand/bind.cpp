#include "integrand/bind.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <unordered_map>
#include <utility>

#include "dimreg/limits.hpp"
#include "integrand/couplings.hpp"
#include "integrand/cuts.hpp"
#include "integrand/eps_factors.hpp"
#include "integrand/prescription.hpp"
#include "kinematics/frame.hpp"
#include "series/measure.hpp"
#include "support/text.hpp"
#include "syntax/chains.hpp"

namespace dimreg {
namespace {

using Pointer = std::shared_ptr<const Syntax>;

/// Of one vector. Statements can double them with each line, and a product squares their number.
constexpr std::size_t most_parts = 1000;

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
    Side side = Side::none; ///< of an i0 that was written into a scalar

    [[nodiscard]] bool is_vector() const { return !parts.empty(); }
    [[nodiscard]] Sided sided() const { return {scalar, side}; }
    static Value of(const Sided& scalar) { return {scalar.term, {}, scalar.side}; }
};

class Binder {
  public:
    Binder(Bound& bound, const Layout& layout, std::span<const Complex> point,
           const Options& options, Runner* runner = nullptr)
        : bound_(&bound), graph_(&bound.graph), layout_(&layout), point_(point), options_(&options),
          runner_(runner) {}

    Term scalar(const Pointer& node, const char* role) { return not_vector(node, role).scalar; }

    Value not_vector(const Pointer& node, const char* role) {
        Value value = visit(node);
        if (value.is_vector()) {
            refuse(role, " is a vector: square it, or take its product with another, as in k.p");
        }
        return value;
    }

    std::size_t products = 0; ///< of vectors, that were bound so far

  private:
    Value visit(const Pointer& node, bool is_definition = false) {
        const bool shared = is_definition || (node.use_count() > 1 && node->left);
        if (const auto entry = shared ? shared_.find(node.get()) : shared_.end();
            entry != shared_.end()) {
            products += entry->second.has_products ? 1 : 0;
            return entry->second.value;
        }
        if (++depth_ > 3 * limits::nesting) { // a bracket holds a sum of products of powers
            refuse("the integrand is nested more than ", limits::nesting, " deep");
        }
        if (runner_ != nullptr && ++visits_ % 1024 == 0) {
            runner_->tick();
        }
        const std::size_t earlier_products = products;
        Value value = compute(*node);
        --depth_;
        if (shared) {
            shared_.emplace(node.get(), Known{value, products > earlier_products});
        }
        return value;
    }

    Value compute(const Syntax& node) {
        if (const Side side = side_of(node, false); side != Side::none) {
            return {{}, {}, side};
        }
        switch (node.kind) {
        case Syntax::Kind::number:
            if (!node.label().number.is_finite()) {
                refuse("a number in the integrand is NaN or infinite");
            }
            return {Graph::constant(node.label().number)};
        case Syntax::Kind::symbol:
            return symbol(node.name());
        case Syntax::Kind::vector:
            return external(layout_->literal(node.components()));
        case Syntax::Kind::component:
            if (const Pointer* value = layout_->opened(node)) {
                return value_of("a call", node.left->name(), *value);
            }
            return {component(visit(node.left), node.number().real())};
        case Syntax::Kind::call:
            return value_of("a call", node.name(), *layout_->opened(node));
        case Syntax::Kind::argument:
            break;
        case Syntax::Kind::add:
        case Syntax::Kind::subtract:
            return sum(node);
        case Syntax::Kind::multiply:
        case Syntax::Kind::divide:
            return product(node);
        case Syntax::Kind::dot:
            return dot(visit(node.left), visit(node.right));
        case Syntax::Kind::power:
            return Value::of(power(node));
        case Syntax::Kind::exp: {
            const Value argument = not_vector(node.left, "the argument of exp");
            return {graph_->exp(argument.scalar),
                    {},
                    argument.side == Side::none || argument.scalar.coefficient.is_real()
                        ? argument.side
                        : Side::lost};
        }
        case Syntax::Kind::log: {
            const Value argument = not_vector(node.left, "the argument of log");
            const int turns = half_turns(*bound_, argument.sided());
            const Term log = logarithm(*bound_, scaled(argument.scalar, turns == 0 ? 1 : -1));
            return turns == 0 ? Value{log, {}, argument.side}
                              : Value{graph_->add(
                                    log, Graph::constant(Complex(0, turns * std::numbers::pi)))};
        }
        case Syntax::Kind::gamma:
            const auto [a, b] =
                linear_in_eps(scalar(node.left, "the argument of Gamma"), "the argument of Gamma");
            return {graph_->gamma(a, b)};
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

    /// Errors name the innermost entry of the kinematics that they come from.
    Value value_of(const char* what, const std::string& key, const Pointer& definition) {
        try {
            return visit(definition, true);
        } catch (const InputError& error) {
            if (std::exchange(is_located_, true)) {
                throw;
            }
            refuse("in ", what, " of '", key, "': ", error.what());
        }
    }

    Value symbol(const std::string& name) {
        if (const Layout::Meaning* meaning = layout_->find(name)) {
            if (meaning->kind == Layout::Meaning::Kind::scalar) {
                return {Graph::constant(point_[meaning->index])};
            }
            if (meaning->kind == Layout::Meaning::Kind::external) {
                return external(meaning->index);
            }
            if (meaning->kind == Layout::Meaning::Kind::defined) {
                return value_of("the value", name, layout_->definition(meaning->index).node());
            }
            Value value = zero_vector();
            value.parts[0].loops.at(meaning->index) = 1;
            return value;
        }
        if (name == "eps") {
            return {scaled(graph_->eps(), eps_ratio(options_->convention))};
        }
        if (name == "d" || name == "D") {
            return {graph_->add(Graph::constant(options_->dim), scaled(graph_->eps(), -2))};
        }
        if (name == "pi" || name == "Pi" || name == "pi_" || name == "EulerGamma") {
            return {
                Graph::constant(name == "EulerGamma" ? std::numbers::egamma : std::numbers::pi)};
        }
        if (name == "I" || name == "i" || name == "i_") {
            return {Graph::constant(Complex(0, 1))};
        }
        if (name == "i0") {
            return {{}, {}, Side::plus};
        }
        refuse("unknown name '", name, "': give its value in the kinematics, or ", name, ".", name,
               " and its other products if it is a vector, or list it in `loops`");
    }

    [[nodiscard]] bool is_built_in(const Syntax& node, std::string_view name) const {
        return node.kind == Syntax::Kind::symbol && node.name() == name &&
               layout_->find(node.name()) == nullptr;
    }

    /// Of a product of numbers with one i and with 0, or with eps if that `counts`. Otherwise none.
    /// FORM's i_*eps is the term of a polynomial, and never a prescription.
    [[nodiscard]] Side side_of(const Syntax& node, bool eps_counts) const {
        std::array<int, 3> found{}; // of i, of what is small, and of anything else
        Side side = Side::plus;
        bool is_forms = false;
        const auto look = [&](const auto& self, const Syntax& part, int depth) -> void {
            if ((part.kind == Syntax::Kind::multiply || part.kind == Syntax::Kind::dot) &&
                depth < 3) {
                self(self, *part.left, depth + 1);
                if (found[2] == 0) {
                    self(self, *part.right, depth + 1);
                }
            } else if (part.kind == Syntax::Kind::number && part.number().imag() == 0) {
                found[1] += part.number() == 0.0 ? 1 : 0;
                side = part.number() == 0.0 ? side : dimreg::times(side, part.number().real());
            } else if (is_built_in(part, "i_")) {
                ++found[0];
                is_forms = true;
            } else {
                ++found.at(is_built_in(part, "i") || is_built_in(part, "I") ? 0
                           : eps_counts && is_built_in(part, "eps")         ? 1
                                                                            : 2);
            }
        };
        look(look, node, 0);
        if (found != std::array{1, 1, 0}) {
            return Side::none;
        }
        return is_forms && eps_counts ? side_of(node, false) : side;
    }

    Value sum(const Syntax& node) {
        std::vector<Term> terms;
        Side side = Side::none;
        bool has_i_eps = false;
        const std::size_t earlier_products = products;
        Value total;
        for (const auto& [operand, minus] :
             operands(node, Syntax::Kind::add, Syntax::Kind::subtract)) {
            const Side own = side_of(**operand, true);
            has_i_eps = has_i_eps || (own != Side::none && side_of(**operand, false) == Side::none);
            const Value value = own == Side::none ? visit(*operand) : Value{{}, {}, own};
            side = merged(side, dimreg::times(value.side, minus ? -1 : 1));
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
        if (total.is_vector()) {
            return total;
        }
        const Term made = graph_->sum(terms);
        const bool is_line = made.is_constant() ? products > earlier_products
                                                : (*graph_)[made.node].kind == Node::Kind::affine;
        if (has_i_eps && !is_line) {
            refuse("outside a line, i*eps is ambiguous: write i0 for the prescription, or 1i*eps "
                   "for the regulator");
        }
        return Value::of(checked_sum(*bound_, {made, side}));
    }

    /// Adds the direction of `part` times `factor`.
    void add_part(Value& total, const Part& part, const Term& factor) const {
        auto same = std::ranges::find(total.parts, factor.node, &Part::node);
        if (same == total.parts.end()) {
            if (total.parts.size() == most_parts) {
                refuse("a vector is a sum with more than ", most_parts,
                       " different factors that depend on a loop momentum or on eps");
            }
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
        Value total;
        for (const Part& part : value.parts) {
            add_part(total, part, graph_->multiply({1, part.node}, factor));
        }
        return total;
    }

    Value product(const Syntax& node) {
        std::vector<Term> terms;
        std::vector<Side> sides;
        std::vector<Value> vectors;
        for (const auto& [operand, inverted] :
             operands(node, Syntax::Kind::multiply, Syntax::Kind::divide)) {
            Value value = visit(*operand);
            if (!value.is_vector()) {
                const auto [term, side] = whole_power(*bound_, value.sided(), inverted ? -1 : 1);
                terms.push_back(term);
                if (side != Side::none) {
                    sides.resize(terms.size());
                    sides.back() = side;
                }
            } else if (inverted || vectors.size() == 2) {
                refuse(inverted ? "the integrand divides by a vector"
                                : "the integrand multiplies three vectors with *",
                       ": write a scalar product as a.b in text, or a @ b in Python");
            } else {
                vectors.push_back(std::move(value));
            }
        }
        const Sided factor = sided_product(*bound_, std::move(terms), sides);
        if (vectors.empty()) {
            return Value::of(factor);
        }
        const Value first = times(vectors[0], factor.term);
        return vectors.size() == 1 ? first : dot(first, vectors[1]);
    }

    Term dot(const Part& u, const Part& v) {
        const Externals& externals = bound_->externals;
        ++products;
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
            if (!a.is_vector() && !b.is_vector()) {
                return Value::of(
                    sided_product(*bound_, {a.scalar, b.scalar}, std::array{a.side, b.side}));
            }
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
        const std::vector<Value> spanned =
            layout_->has_free_axes() ? spanned_axes() : std::vector<Value>();
        for (std::size_t c = 0; c < count; ++c) {
            const bool is_spanned = c < spanned.size();
            terms.push_back(
                scaled(graph_->power(is_spanned ? dot(vector, spanned[c]).scalar : at(c), 2),
                       c == 0 && !is_spanned ? -sign : -1));
        }
        return graph_->power(graph_->sum(terms), 0.5);
    }

    /// The first axes, if the vectors have no components: they span those vectors.
    std::vector<Value> spanned_axes() const {
        std::vector<Momentum> vectors;
        for (std::size_t a = 0; a + layout_->components() < bound_->externals.count(); ++a) {
            vectors.push_back(external(a).parts[0].externals);
        }
        const Frame frame(bound_->externals, vectors);
        if (frame.rank() > layout_->components()) {
            refuse("the vectors span more than ", layout_->components(),
                   " dimensions, so the rest of a length has no meaning");
        }
        std::vector<Value> axes(frame.rank(), zero_vector());
        for (std::size_t c = 0; c < axes.size(); ++c) {
            axes[c].parts[0].externals = frame.axis(c);
        }
        return axes;
    }

    /// The real a and b of an exponent a + b eps.
    std::array<double, 2> linear_in_eps(const Term& exponent, const char* role = "an exponent") {
        std::array<double, 2> parts{};
        for (const auto& [coefficient, id] : graph_->summands(exponent)) {
            if (!coefficient.is_real() || (id != 0 && (*graph_)[id].kind != Node::Kind::eps)) {
                refuse(role, " must be a + b*eps with real a and b, free of the loop momenta");
            }
            parts.at(id == 0 ? 0 : 1) = coefficient.re.hi;
        }
        return parts;
    }

    Sided power(const Syntax& node) {
        const Value base = visit(node.left);
        const Term exponent = scalar(node.right, "an exponent");
        const bool is_plain = exponent.is_constant() && exponent.coefficient.is_real();
        const double n = exponent.coefficient.re.hi;
        if (is_plain && n == std::floor(n) && !base.is_vector()) {
            return whole_power(*bound_, base.sided(), n);
        }
        if (const int turns = half_turns(*bound_, base.sided()); turns != 0) {
            const Term turn = graph_->exp(scaled(exponent, Complex(0, turns * std::numbers::pi)));
            return {graph_->multiply(turn, power({scaled(base.scalar, -1)}, exponent)), Side::lost};
        }
        const bool keeps_side = base.side == Side::none || (is_plain && base.scalar.is_constant());
        return {power(base, exponent), keeps_side ? dimreg::times(base.side, n) : Side::lost};
    }

    /// Of a vector, or one that is not whole.
    Term power(const Value& base, const Term& exponent) {
        const bool is_plain = exponent.is_constant() && exponent.coefficient.is_real();
        const double n = exponent.coefficient.re.hi;
        if (!is_plain && (base.is_vector() || (*graph_)[base.scalar.node].has_variables)) {
            const auto [a, b] = linear_in_eps(exponent);
            return base.is_vector() ? graph_->power(dot(base, base).scalar, a / 2, b / 2)
                                    : graph_->power(base.scalar, a, b);
        }
        if (!is_plain) {
            const Wide& number = base.scalar.coefficient;
            if ((*graph_)[exponent.node].has_eps && base.scalar.is_constant() && number.is_real() &&
                number.re.hi < 0) {
                refuse("a negative number to a power with eps lies on the cut: give its side, as "
                       "in (-s - i0)^eps");
            }
            return graph_->exp(graph_->multiply(graph_->log(base.scalar), exponent));
        }
        if (!base.is_vector()) {
            return root(*bound_, base.scalar, n);
        }
        if (n / 2 != std::floor(n / 2)) {
            refuse("a vector can only be raised to an even power, not ", n,
                   ": for its length write sqrt(k^2)");
        }
        return graph_->power(dot(base, base).scalar, n / 2);
    }

    Bound* bound_;
    Graph* graph_;
    const Layout* layout_;
    std::span<const Complex> point_;
    const Options* options_;
    struct Known {
        Value value;
        bool has_products = false;
    };
    std::unordered_map<const Syntax*, Known> shared_;
    Runner* runner_;
    std::size_t visits_ = 0;
    int depth_ = 0;
    bool is_located_ = false; ///< whether an error has been given its entry
};

/// The values of the products that are given in terms of other entries. One that holds products is
/// worked out again until nothing changes, and must not remember its first guess.
std::vector<Wide> derived_values(const Layout& layout, std::span<const Complex> point,
                                 const Options& options) {
    const std::vector<Layout::Derived>& derived = layout.derived();
    bool has_products = false;
    const auto settled = [&](Complex guess) {
        std::vector<Wide> values(derived.size());
        std::ranges::generate(values, [&] { return guess *= Complex(1.01, 0.01); });
        for (std::size_t round = 0; round < derived.size(); ++round) {
            Bound scratch(options.loops, layout.externals(point, values, true),
                          options.metric == Metric::minkowski);
            Binder binder(scratch, layout, point, options);
            std::vector<Wide> next;
            for (const auto& [key, value] : derived) {
                const auto [term, side] =
                    binder.not_vector(value.node(), text("the value of '", key, "'").c_str())
                        .sided();
                if (side != Side::none) {
                    refuse("leave the i0 out of the value of '", key,
                           "': the lines imply it. Where a logarithm needs one, write it in the "
                           "integrand");
                }
                if (!term.is_constant()) {
                    refuse("the value of '", key, "' depends on a loop momentum or on eps");
                }
                next.push_back(term.coefficient);
            }
            has_products = binder.products > 0;
            if (std::exchange(values, next) == next || !has_products) {
                break;
            }
        }
        return values;
    };
    std::vector<Wide> values = settled({0.83, 0.29});
    const std::vector<Wide> others = has_products ? settled({0.47, 0.71}) : values;
    std::string circle;
    for (std::size_t i = 0; i < values.size(); ++i) {
        circle += (values[i] - others[i]).size() <= 1e-20 * (1 + values[i].size())
                      ? ""
                      : (circle.empty() ? "" : ", ") + derived[i].key;
    }
    if (!circle.empty()) {
        refuse("the kinematics are defined in a circle: ", circle);
    }
    return values;
}

} // namespace

Bound bind_point(const Expr& integrand, const Layout& layout, std::span<const Complex> point,
                 const Options& options, Runner* runner) {
    const std::vector<Wide> derived =
        layout.derived().empty() ? std::vector<Wide>() : derived_values(layout, point, options);
    Bound bound(options.loops, layout.externals(point, derived),
                options.metric == Metric::minkowski);
    bound.root =
        Binder(bound, layout, point, options, runner).scalar(integrand.node(), "the integrand");
    if (!bound.externals.is_complete()) {
        require_couplings(bound);
    }
    integrate_logarithms(bound, options.dim);
    expand_eps_factors(bound, options);
    return bound;
}

} // namespace dimreg
