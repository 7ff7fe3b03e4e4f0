#include "integrand/bound.hpp"

#include <algorithm>
#include <utility>

#include "kinematics/shells.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

constexpr std::size_t longest_description = 90;

std::string without_plus(const std::string& sum) {
    return sum.starts_with('+') ? sum.substr(1) : sum;
}

std::string line_text(const Bound& bound, const Line& line) {
    const std::string momentum =
        bound.describe(line.routing) + bound.externals.describe(line.shift);
    const bool bare = momentum.find_first_of("+-") == std::string::npos;
    const std::complex<double> mass2 = line.mass2.value() * (bound.minkowski ? -1.0 : 1.0);
    return (bare ? momentum : "(" + momentum + ")") + "^2" +
           (mass2 == 0.0 ? "" : signed_text(mass2));
}

std::string affine_text(const Bound& bound, const Affine& form) {
    const std::vector<std::string>& names = bound.loops;
    std::string out;
    for (std::size_t a = 0; a < names.size(); ++a) {
        for (std::size_t b = a; b < names.size(); ++b) {
            const Wide& slope = form.slope[bound.quadratic(a, b)];
            out += slope.is_zero()
                       ? ""
                       : signed_text(slope.value(), names[a] + (a == b ? "^2" : "." + names[b]));
        }
    }
    for (std::size_t loop = 0; loop < bound.loops.size(); ++loop) {
        const std::string vector =
            without_plus(bound.externals.describe(bound.coupling(form, loop)));
        if (!vector.empty()) {
            const bool bare = vector.find_first_of("+-*") == std::string::npos;
            out += "+" + bound.loops[loop] + "." + (bare ? vector : "(" + vector + ")");
        }
    }
    const std::complex<double> constant = form.constant().value() * (bound.minkowski ? -1.0 : 1.0);
    return without_plus(out + (constant == 0.0 ? "" : signed_text(constant)));
}

/// `negated` tells whether the text stands for minus the node, as a Minkowski product does.
std::string node_text(const Bound& bound, NodeId id, int depth, bool& negated) {
    const Node& node = bound.graph[id];
    negated = node.kind == Node::Kind::affine && bound.minkowski;
    if (node.kind == Node::Kind::affine) {
        const std::optional<Line> line = bound.line(id);
        return line ? line_text(bound, *line) : affine_text(bound, node.affine);
    }
    if (depth == 0 || node.kind == Node::Kind::eps) {
        return node.kind == Node::Kind::eps ? "eps" : "...";
    }
    std::string out;
    bool minus = false;
    for (std::size_t i = 0; i < node.terms.size() && out.size() < longest_description; ++i) {
        const Term& term = node.terms[i];
        const std::string body =
            term.is_constant() ? "" : text("(", node_text(bound, term.node, depth - 1, minus), ")");
        out += signed_text(term.coefficient.value() * (minus && !body.empty() ? -1.0 : 1.0), body);
    }
    for (std::size_t i = 0; i < node.factors.size() && out.size() < longest_description; ++i) {
        const Factor& factor = node.factors[i];
        const std::string body = node_text(bound, factor.node, depth - 1, minus);
        out += (i == 0 ? "(" : "*(") + (minus ? "-(" + body + ")" : body) + ")" +
               (factor.eps_exponent != 0
                    ? text("^(", factor.exponent, signed_text(factor.eps_exponent, "eps"), ")")
                : factor.exponent == 1 ? ""
                                       : text("^", factor.exponent));
    }
    out = without_plus(out);
    if (node.kind == Node::Kind::exp || node.kind == Node::Kind::log) {
        return (node.kind == Node::Kind::exp ? "exp(" : "log(") + out + ")";
    }
    return out;
}

/// Whether a vector is `factor` times another, but for rounding.
bool is_multiple(const std::vector<Wide>& vector, const Wide& factor, const std::vector<Wide>& of) {
    return std::ranges::equal(vector, of, [&](const Wide& a, const Wide& b) {
        return (a - factor * b).size() <= input_rounding * a.size();
    });
}

Momentum halved(Momentum vector) {
    for (Wide& coefficient : vector) {
        coefficient *= 0.5;
    }
    return vector;
}

/// A linear form as a line, if the same vector multiplies each of its loop momenta.
std::optional<Line> linear_line(const Bound& bound, const Affine& form) {
    const auto first =
        static_cast<std::size_t>(std::ranges::find_if_not(form.slope, &Wide::is_zero) -
                                 form.slope.begin()) -
        bound.quadratics();
    const Momentum vector = bound.coupling(form, first / bound.externals.count());
    Line made{{}, halved(vector), form.constant(), true};
    for (std::size_t loop = 0; loop < bound.loops.size(); ++loop) {
        const Momentum own = bound.coupling(form, loop);
        if (!is_multiple(own, made.routing.emplace_back(own[first % own.size()]), vector)) {
            return std::nullopt;
        }
    }
    return made;
}

} // namespace

Bound::Bound(std::vector<std::string> names, Externals vectors, bool is_minkowski)
    : loops(std::move(names)), externals(std::move(vectors)), minkowski(is_minkowski),
      graph(quadratics()) {}

std::size_t Bound::quadratic(std::size_t a, std::size_t b) const {
    const auto [low, high] = std::minmax(a, b);
    return a == b ? a : loops.size() + high * (high - 1) / 2 + low;
}

std::vector<Wide> Bound::row(const Affine& form, std::size_t loop) const {
    std::vector<Wide> entries(loops.size());
    for (std::size_t other = 0; other < entries.size(); ++other) {
        const Wide& slope = form.slope[quadratic(loop, other)];
        entries[other] = other == loop ? slope : slope * 0.5;
    }
    return entries;
}

Momentum Bound::coupling(const Affine& form, std::size_t loop) const {
    const auto count = static_cast<std::ptrdiff_t>(externals.count());
    const auto first =
        form.slope.begin() + static_cast<std::ptrdiff_t>(quadratics() + loop * externals.count());
    return {first, first + count};
}

std::optional<Line> Bound::line(NodeId node) const {
    if (graph[node].kind != Node::Kind::affine) {
        return std::nullopt;
    }
    const Affine& form = graph[node].affine;
    std::size_t lead = 0;
    while (lead < loops.size() && form.slope[lead].is_zero()) {
        ++lead;
    }
    if (lead == loops.size()) {
        return std::nullopt;
    }
    const Momentum vector = coupling(form, lead);
    Line result{row(form, lead), halved(vector), {}, false, node};
    for (std::size_t loop = 0; loop < loops.size(); ++loop) {
        const Wide& share = result.routing[loop];
        if (loop != lead && !(is_multiple(row(form, loop), share, result.routing) &&
                              is_multiple(coupling(form, loop), share, vector))) {
            return std::nullopt;
        }
    }
    Wide rest = form.products - externals.dot(result.shift, result.shift);
    if (!rest.is_zero()) {
        rest = snapped(rest, input_rounding * externals.size(result.shift, result.shift));
    }
    result.mass2 = without_noise(form.scalars + rest, form.scalars, input_rounding * rest.size());
    return result;
}

std::optional<Line> Bound::line(const Factor& factor) const {
    const std::vector<Term>& inside = graph[factor.node].terms; // a coefficient under a power
    const bool wrapped = graph[factor.node].kind == Node::Kind::sum && inside.size() == 1;
    const Term base = wrapped ? inside[0] : Term{1, factor.node};
    std::optional<Line> made =
        graph.is_linear(base.node) ? linear_line(*this, graph[base.node].affine) : line(base.node);
    if (!made) {
        return made;
    }
    made->node = factor.node;
    made->scale = base.coefficient;
    if (made->linear && (factor.reversed || base.coefficient.re.hi < 0) != minkowski) {
        made->shift = difference(Momentum(made->shift.size()), made->shift);
        made->mass2 = -made->mass2;
        made->scale = -made->scale;
    }
    return made;
}

std::string Bound::describe(const Routing& routing) const {
    std::string out;
    for (std::size_t loop = 0; loop < loops.size(); ++loop) {
        out += routing[loop].is_zero() ? "" : signed_text(routing[loop].value(), loops[loop]);
    }
    return without_plus(out);
}

std::string Bound::describe(NodeId node) const {
    bool negated = false;
    std::string out = node_text(*this, node, 4, negated);
    if (out.size() <= longest_description) {
        return out;
    }
    std::size_t cut = longest_description;
    while (cut > 0 && (static_cast<unsigned char>(out[cut]) & 0xC0U) == 0x80U) {
        --cut; // not inside a UTF-8 character
    }
    return out.substr(0, cut) + "...";
}

} // namespace dimreg
