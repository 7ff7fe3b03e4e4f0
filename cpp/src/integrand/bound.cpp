#include "integrand/bound.hpp"

#include "support/text.hpp"

namespace dimreg {
namespace {

constexpr std::size_t longest_description = 90;

std::string without_plus(const std::string& sum) {
    return sum.starts_with('+') ? sum.substr(1) : sum;
}

std::string line_text(const Bound& bound, const Line& line) {
    std::string momentum;
    for (std::size_t loop = 0; loop < bound.loops.size(); ++loop) {
        if (!line.routing.at(loop).is_zero()) {
            momentum += signed_text(line.routing.at(loop).value(), bound.loops[loop]);
        }
    }
    momentum = without_plus(momentum + bound.externals.describe(line.shift));
    const bool bare = momentum.find_first_of("+-") == std::string::npos;
    const std::complex<double> mass2 = line.mass2.value() * (bound.minkowski ? -1.0 : 1.0);
    return (bare ? momentum : "(" + momentum + ")") + "^2" +
           (mass2 == 0.0 ? "" : signed_text(mass2));
}

std::string affine_text(const Bound& bound, const Affine& form) {
    const std::string& k = bound.loops.front();
    const std::string& q = bound.loops.back();
    const std::array<std::string, 3> squares = {k + "^2", q + "^2", k + "." + q};
    std::string out;
    for (std::size_t i = 0; i < bound.quadratics(); ++i) {
        out += form.slope[i].is_zero() ? "" : signed_text(form.slope[i].value(), squares.at(i));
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
            term.is_constant() ? "" : "(" + node_text(bound, term.node, depth - 1, minus) + ")";
        out += signed_text(term.coefficient.value() * (minus && !body.empty() ? -1.0 : 1.0), body);
    }
    for (std::size_t i = 0; i < node.factors.size() && out.size() < longest_description; ++i) {
        const Factor& factor = node.factors[i];
        const std::string body = node_text(bound, factor.node, depth - 1, minus);
        out += (i == 0 ? "(" : "*(") + (minus ? "-(" + body + ")" : body) + ")" +
               (factor.exponent == 1 ? "" : text("^", factor.exponent));
    }
    out = without_plus(out);
    if (node.kind == Node::Kind::exp || node.kind == Node::Kind::log) {
        return (node.kind == Node::Kind::exp ? "exp(" : "log(") + out + ")";
    }
    return out;
}

} // namespace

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
    const bool two = loops.size() == 2;
    const std::size_t lead = two && form.slope[0].is_zero() ? 1 : 0;
    if (form.slope[lead].is_zero()) {
        return std::nullopt;
    }
    Line result{{}, coupling(form, lead), {}};
    result.routing.at(lead) = 1;
    for (Wide& coefficient : result.shift) {
        coefficient *= 0.5;
    }
    if (two) {
        const auto agree = [](const Wide& a, const Wide& b) {
            return (a - b).size() <= input_rounding * a.size();
        };
        const Wide other = form.slope[2] * 0.5;
        const Momentum second = coupling(form, 1 - lead);
        bool square = agree(other * other, form.slope[1 - lead]);
        for (std::size_t a = 0; a < second.size(); ++a) {
            square = square && agree(other * result.shift[a] * 2, second[a]);
        }
        if (!square) {
            return std::nullopt;
        }
        result.routing.at(1 - lead) = other;
    }
    Wide rest = form.products - externals.dot(result.shift, result.shift);
    if (!rest.is_zero()) {
        rest = snapped(rest, input_rounding * externals.size(result.shift, result.shift));
    }
    result.mass2 = snapped(form.scalars + rest, input_rounding * rest.size());
    return result;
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
