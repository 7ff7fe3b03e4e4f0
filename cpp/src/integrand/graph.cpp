#include "integrand/graph.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <utility>

#include "dimreg/limits.hpp"
#include "kinematics/shells.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

using Kind = Node::Kind;

/// Slopes that cancel this far were meant to cancel, as in 0.1 k^2 + 0.2 k^2 - 0.3 k^2.
constexpr double slope_rounding = 0x1p-52;

bool is_integer(double x) { return x == std::floor(x); }

std::size_t hash(const Node& node) {
    auto state = static_cast<std::uint64_t>(node.kind);
    const auto mix = [&](double x) {
        state = std::rotl((state ^ std::bit_cast<std::uint64_t>(x + 0.0)) * 0x9E3779B97F4A7C15, 29);
    };
    for (const Wide& slope : node.affine.slope) {
        mix(slope.re.hi + slope.im.hi);
    }
    mix(node.affine.products.re.hi);
    mix(node.affine.scalars.re.hi + node.affine.scalars.im.hi);
    for (const Term& term : node.terms) {
        mix(term.coefficient.re.hi + term.coefficient.im.hi);
        mix(term.node);
    }
    for (const Factor& factor : node.factors) {
        mix(factor.exponent);
        mix(factor.node);
    }
    return state;
}

Wide checked(const Wide& value) {
    if (!value.is_finite()) {
        refuse("a constant in the integrand is NaN or overflows a double");
    }
    return value;
}

Wide constant_power(const Wide& base, double exponent) {
    if (base.is_zero() && exponent < 0) {
        refuse("the integrand divides by zero");
    }
    if (base == Wide(1)) {
        return base;
    }
    if (!is_integer(2 * exponent) || std::abs(exponent) > 1e4) {
        const std::complex<double> z = base.value();
        const bool real = base.is_real() && (z.real() >= 0 || is_integer(exponent));
        return checked(real ? Wide(std::pow(z.real(), exponent)) : Wide(std::pow(z, exponent)));
    }
    const double whole = std::floor(std::abs(exponent));
    Wide result = is_integer(exponent) ? Wide(1) : sqrt(base);
    Wide square = base;
    for (auto n = static_cast<unsigned>(whole); n != 0; n /= 2) {
        if (n % 2 == 1) {
            result *= square;
        }
        square *= n > 1 ? square : Wide(1);
    }
    return checked(exponent < 0 ? Wide(1) / result : result);
}

/// Sorted by node, each node once, without zeros.
std::vector<Term> collected(std::vector<Term> terms) {
    std::ranges::stable_sort(terms, {}, &Term::node);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < terms.size();) {
        Term total = terms[i];
        double size = total.coefficient.size();
        double widths = std::abs(total.coefficient.im.hi);
        for (++i; i < terms.size() && terms[i].node == total.node; ++i) {
            total.coefficient += terms[i].coefficient;
            size += terms[i].coefficient.size();
            widths += std::abs(terms[i].coefficient.im.hi);
        }
        total.coefficient =
            without_noise(checked(total.coefficient), Wide(0, total.is_constant() ? widths : 0),
                          wide_rounding * size);
        if (!total.is_zero()) {
            terms[kept++] = total;
        }
    }
    terms.resize(kept);
    return terms;
}

/// Sorted by node, each node once. Only a linear one may stand twice, with both signs of its i0.
std::vector<Factor> merged(std::vector<Factor> factors) {
    std::ranges::stable_sort(factors, {},
                             [](const Factor& f) { return std::pair(f.node, f.reversed); });
    std::size_t kept = 0;
    const auto merge = [&](auto belongs) {
        kept = 0;
        for (const Factor factor : factors) {
            if (kept == 0 || factors[kept - 1].node != factor.node ||
                !belongs(factors[kept - 1], factor)) {
                factors[kept++] = factor;
                continue;
            }
            Factor& total = factors[kept - 1];
            total.exponent += factor.exponent;
            total.eps_exponent += factor.eps_exponent;
            total.reversed =
                total.exponent * factor.exponent > 0 ? factor.reversed : total.reversed;
        }
        factors.resize(kept);
    };
    merge([](const Factor& a, const Factor& b) { return a.reversed == b.reversed; });
    // A numerator has no i0, so it cancels either.
    merge([](const Factor& a, const Factor& b) {
        return a.is_whole() && a.exponent * b.exponent <= 0;
    });
    return factors;
}

} // namespace

Graph::Graph(std::size_t quadratics) : quadratics_(quadratics), nodes_(1) {}

NodeId Graph::intern(Node node) {
    node.has_variables = node.kind == Kind::affine;
    node.has_eps = node.kind == Kind::eps || node.kind == Kind::gamma;
    has_logarithms_ = has_logarithms_ || node.kind == Kind::log;
    const auto inherit = [&](NodeId child) {
        node.has_variables = node.has_variables || nodes_[child].has_variables;
        node.has_eps = node.has_eps || nodes_[child].has_eps;
    };
    for (const Term& term : node.terms) {
        inherit(term.node);
    }
    for (const Factor& factor : node.factors) {
        inherit(factor.node);
        node.has_eps = node.has_eps || factor.eps_exponent != 0;
    }
    const std::size_t key = hash(node);
    for (auto [entry, end] = index_.equal_range(key); entry != end; ++entry) {
        if (nodes_[entry->second] == node) {
            return entry->second;
        }
    }
    if (nodes_.size() >= limits::nodes) {
        refuse("the integrand has more than ", limits::nodes,
               " distinct subexpressions: integrate it in parts");
    }
    const auto id = static_cast<NodeId>(nodes_.size());
    nodes_.push_back(std::move(node));
    index_.emplace(key, id);
    return id;
}

Term Graph::eps() {
    Node node;
    node.kind = Kind::eps;
    return {1, intern(std::move(node))};
}

Term Graph::affine(Affine form) {
    const auto first = std::ranges::find_if_not(form.slope, &Wide::is_zero);
    if (first == form.slope.end()) {
        return constant(checked(form.constant()));
    }
    const Wide lead = *first;
    if (lead != Wide(1)) {
        for (Wide& slope : form.slope) {
            slope = slope.is_zero() ? slope : checked(slope / lead);
        }
        *first = 1;
        form.products = form.products / lead;
        form.scalars = form.scalars / lead;
    }
    checked(form.constant());
    Node node;
    node.kind = Kind::affine;
    node.affine = std::move(form);
    return {lead, intern(std::move(node))};
}

Term Graph::merged_affine(std::span<const Term> terms) {
    const std::size_t variables = nodes_[terms.back().node].affine.slope.size();
    Affine total{std::vector<Wide>(variables), {}, {}};
    std::vector<double> sizes(variables);
    for (const Term& term : terms) {
        if (term.is_constant()) {
            total.scalars += term.coefficient;
            continue;
        }
        const Affine& form = nodes_[term.node].affine;
        for (std::size_t i = 0; i < variables; ++i) {
            if (!form.slope[i].is_zero()) {
                const Wide part = term.coefficient * form.slope[i];
                total.slope[i] += part;
                sizes[i] += part.size();
            }
        }
        total.products += term.coefficient * form.products;
        total.scalars += term.coefficient * form.scalars;
    }
    for (std::size_t i = 0; i < variables; ++i) {
        total.slope[i] = snapped(total.slope[i], slope_rounding * sizes[i]);
    }
    return affine(std::move(total));
}

Term Graph::sum(std::span<const Term> terms) {
    std::vector<Term> all = collected({terms.begin(), terms.end()});
    const auto flat = std::ranges::stable_partition(all, [&](const Term& term) {
        return !term.is_constant() && nodes_[term.node].kind != Kind::affine;
    });
    if (flat.size() > 1) {
        const Term merged = merged_affine(flat);
        all.erase(flat.begin(), flat.end());
        if (!merged.is_zero()) {
            all.push_back(merged);
        }
    }
    if (all.size() <= 1) {
        return all.empty() ? Term{} : all[0];
    }
    const Wide lead = all[0].coefficient;
    for (Term& term : all) {
        term.coefficient = lead == Wide(1) ? term.coefficient : checked(term.coefficient / lead);
    }
    all[0].coefficient = 1;
    Node node;
    node.kind = Kind::sum;
    node.terms = std::move(all);
    return {lead, intern(std::move(node))};
}

Term Graph::from_factors(const Wide& coefficient, std::vector<Factor> factors) {
    factors = merged(std::move(factors));
    Node node;
    node.kind = Kind::product;
    std::vector<Term> opened;    // whole powers of products
    std::vector<Factor> growths; // whole powers of exponentials
    for (Factor factor : factors) {
        if (std::abs(2 * factor.exponent - std::round(2 * factor.exponent)) < 1e-14) {
            factor.exponent = std::round(2 * factor.exponent) / 2; // as in x^(1/3) x^(2/3)
        }
        if (!(std::abs(factor.exponent) <= limits::exponent)) {
            refuse("the power ", factor.exponent, " is past the limit of ", limits::exponent);
        }
        if (factor.is_singular()) {
            admit_eps(factor.node);
        }
        const bool opens = factor.is_whole() && (nodes_[factor.node].has_variables ||
                                                 nodes_[factor.node].kind != Kind::exp);
        const Kind kind = opens ? nodes_[factor.node].kind : Kind::sum;
        if (kind == Kind::product) {
            opened.push_back(power({1, factor.node}, factor.exponent));
        } else if (factor.exponent != 0 || factor.eps_exponent != 0) {
            (kind == Kind::exp ? growths : node.factors).push_back(factor);
        }
    }
    if (growths.size() == 1 && growths[0].exponent == 1) {
        node.factors.push_back(growths[0]);
    } else if (!growths.empty()) {
        std::vector<Term> arguments;
        arguments.reserve(growths.size());
        for (const Factor& factor : growths) {
            arguments.push_back(scaled(nodes_[factor.node].terms[0], factor.exponent));
        }
        opened.push_back(exp(sum(arguments)));
    }

    Term result{checked(coefficient), 0};
    if (node.factors.size() == 1 && node.factors[0].exponent == 1 && node.factors[0].is_whole()) {
        result.node = node.factors[0].node;
    } else if (!node.factors.empty()) {
        result.node = intern(std::move(node));
    }
    opened.push_back(result);
    return opened.size() == 1 ? result : product(opened);
}

Term Graph::product(std::span<const Term> terms) {
    Wide coefficient = 1;
    std::vector<Factor> all;
    for (const Term& term : terms) {
        if (term.is_zero()) {
            return {};
        }
        coefficient *= term.coefficient;
        const Node& node = nodes_[term.node];
        if (node.kind == Kind::product) {
            all.insert(all.end(), node.factors.begin(), node.factors.end());
        } else if (!term.is_constant()) {
            all.push_back(bare_factor(term));
        }
    }
    if (coefficient.is_zero()) {
        refuse("a constant in the integrand underflows a double: rescale the kinematics");
    }
    return from_factors(coefficient, std::move(all));
}

Term Graph::add(const Term& a, const Term& b) { return sum(std::array{a, b}); }

Term Graph::multiply(const Term& a, const Term& b) { return product(std::array{a, b}); }

Term Graph::power(const Term& base, const Factor& like) {
    if (!like.reversed) {
        return power(base, like.exponent, like.eps_exponent);
    }
    return scaled(power(scaled(base, -1), like.exponent), constant_power(-1, like.exponent));
}

Term Graph::power(const Term& base, double exponent, double eps_exponent) {
    if (eps_exponent != 0) { // a coefficient would give a power of eps, so it stays inside
        const bool bare = base.coefficient == Wide(1);
        return from_factors(
            1, {{bare ? base.node : function(Kind::sum, base).node, exponent, eps_exponent}});
    }
    if (exponent == 0 || exponent == 1) {
        return exponent == 0 ? constant(1) : base;
    }
    if (base.is_constant()) {
        return constant(constant_power(base.coefficient, exponent));
    }
    if (is_integer(exponent)) {
        std::vector<Factor> all = nodes_[base.node].kind == Kind::product
                                      ? nodes_[base.node].factors
                                      : std::vector{bare_factor(base)};
        for (Factor& factor : all) {
            factor.exponent *= exponent;
            factor.eps_exponent *= exponent;
        }
        const Term bare = from_factors(1, std::move(all));
        return scaled(bare, constant_power(base.coefficient, exponent));
    }
    if (base.coefficient.is_real() && base.coefficient.re.hi > 0) {
        return from_factors(constant_power(base.coefficient, exponent), {{base.node, exponent}});
    }
    // Any other coefficient would move the cut, so it stays inside.
    return from_factors(1, {{function(Kind::sum, base).node, exponent}});
}

void Graph::admit_eps(NodeId base) {
    if (nodes_[base].has_eps && nodes_[base].has_variables) {
        refuse("together with a loop momentum, d and eps may only occur polynomially or in the "
               "power of a line. Write the prescription of a line as + i0");
    }
    has_eps_functions_ = has_eps_functions_ || nodes_[base].has_eps;
}

Term Graph::gamma(double a, double b) {
    if (!(std::abs(a) <= 170)) {
        refuse("Gamma(", a, ") is outside the range of a double");
    }
    if (b == 0) {
        return constant(checked(std::tgamma(a)));
    }
    has_eps_functions_ = true;
    Node node;
    node.kind = Kind::gamma;
    node.terms = {constant(a), constant(b)};
    return {1, intern(std::move(node))};
}

Term Graph::function(Kind kind, const Term& argument) {
    admit_eps(argument.node);
    Node node;
    node.kind = kind;
    node.terms = {argument};
    return {1, intern(std::move(node))};
}

Term Graph::exp(const Term& argument) {
    return argument.is_constant() ? constant(checked(std::exp(argument.coefficient.value())))
                                  : function(Kind::exp, argument);
}

Term Graph::log(const Term& argument) {
    if (argument.is_constant()) {
        return constant(checked(std::log(argument.coefficient.value())));
    }
    // As for a power, a coefficient that moves the cut becomes part of the base.
    const bool positive = argument.coefficient.is_real() && argument.coefficient.re.hi > 0;
    return function(Kind::log, positive ? argument : function(Kind::sum, argument));
}

bool Graph::is_linear(NodeId id) const {
    const std::span slope = nodes_[id].affine.slope;
    return slope.size() > quadratics_ &&
           std::ranges::all_of(slope.first(quadratics_), &Wide::is_zero);
}

Factor Graph::bare_factor(const Term& term) const {
    return {term.node, 1, 0, term.coefficient.re.hi < 0 && is_linear(term.node)};
}

std::vector<Factor> Graph::factors(NodeId id) const {
    if (nodes_[id].kind == Kind::product || id == 0) {
        return nodes_[id].factors;
    }
    return {{id, 1}};
}

std::vector<Term> Graph::summands(const Term& root) const {
    std::map<NodeId, Wide, std::greater<>> pending = {{root.node, root.coefficient}};
    std::vector<Term> terms;
    for (const auto& [id, coefficient] : pending) { // children are inserted ahead of the loop
        if (nodes_[id].kind == Kind::sum) {
            for (const Term& term : nodes_[id].terms) {
                pending[term.node] += coefficient * term.coefficient;
            }
        } else if (!coefficient.is_zero()) {
            terms.push_back({coefficient, id});
        }
    }
    std::ranges::reverse(terms);
    return terms;
}

std::vector<NodeId> Graph::reachable(std::span<const Term> roots) const {
    std::vector<bool> seen(nodes_.size());
    std::vector<NodeId> found;
    const auto visit = [&](NodeId id) {
        if (!seen[id]) {
            seen[id] = true;
            found.push_back(id);
        }
    };
    for (const Term& root : roots) {
        visit(root.node);
    }
    for (std::size_t i = 0; i < found.size(); ++i) { // NOLINT(modernize-loop-convert): it grows
        const Node& node = nodes_[found[i]];
        for (const Term& term : node.terms) {
            visit(term.node);
        }
        for (const Factor& factor : node.factors) {
            visit(factor.node);
        }
    }
    std::ranges::sort(found);
    return found;
}

Term Graph::rebuild(const Graph& source, const Term& root, const Replacement& replace) {
    std::unordered_map<NodeId, Term> image;
    for (const NodeId id : source.reachable(root)) {
        Term& result = image[id];
        if (replace(id, result)) {
            continue;
        }
        Node node = source[id];
        for (Term& term : node.terms) {
            term = scaled(image.at(term.node), term.coefficient);
        }
        for (const Factor& factor : node.factors) {
            node.terms.push_back(power(image.at(factor.node), factor));
        }
        switch (node.kind) {
        case Kind::one:
            result = constant(1);
            break;
        case Kind::eps:
            result = eps();
            break;
        case Kind::affine:
            result = affine(std::move(node.affine));
            break;
        case Kind::sum:
            result = sum(node.terms);
            break;
        case Kind::product:
            result = product(node.terms);
            break;
        case Kind::exp:
            result = exp(node.terms[0]);
            break;
        case Kind::log:
            result = log(node.terms[0]);
            break;
        case Kind::gamma:
            result = gamma(node.terms[0].coefficient.re.hi, node.terms[1].coefficient.re.hi);
            break;
        }
    }
    return scaled(image.at(root.node), root.coefficient);
}

} // namespace dimreg
