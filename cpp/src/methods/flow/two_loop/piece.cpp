#include "methods/flow/two_loop/piece.hpp"

#include <cmath>
#include <utility>

#include "methods/flow/core/halves.hpp"

namespace dimreg::flowing {
namespace {

/// The line a moves to (p a + q b) / (p + q). To stay exact, all squares grow by (p + q)^2.
Piece half_of(const Piece& piece, std::size_t a, std::size_t b, const Exact& p, const Exact& q) {
    const Diagram& whole = piece.diagram;
    const std::size_t n = whole.size();
    const Exact sum = p + q;
    Piece made{whole, {piece.moments.rank, {}}};
    Diagram& half = made.diagram;
    half.stretch = whole.stretch * sum.rounded().re * sum.rounded().re;
    const auto moved = [&](std::size_t i, auto of) {
        return i == a ? p * of(a) + q * of(b) : sum * of(i);
    };
    for (std::size_t i = 0; i < n; ++i) {
        half.masses[i] = sum * moved(i, [&](std::size_t line) { return whole.masses[line]; });
        for (std::size_t k = 0; k < n; ++k) {
            half.shifts[i * n + k] = moved(i, [&](std::size_t first) {
                return moved(k, [&](std::size_t second) { return whole.dot(first, second); });
            });
        }
    }
    half.masses[a] = half.masses[a] + p * q * whole.step(a, b);

    std::vector<Moment> terms;
    for (const Moment& term : piece.moments.terms) {
        for (const auto& [nu, weight] :
             on_half(term.nu, a, b, p.rounded() / sum.rounded(), q.rounded() / sum.rounded())) {
            terms.push_back({nu, term.j, term.eps, term.degrees, term.coefficient * weight,
                             term.size * weight.size()});
        }
    }
    made.moments.terms = collected(std::move(terms));
    return made;
}

} // namespace

std::array<Piece, 2> halves_of(const Piece& piece, const Split& split) {
    const auto& [a, b] = split.lines;
    const Exact unit(std::ldexp(
        1.0, -static_cast<int>(std::round((split.weights[0] + split.weights[1]).log2()))));
    const Exact p = split.weights[0] * unit;
    const Exact q = split.weights[1] * unit;
    return {half_of(piece, a, b, p, q), half_of(piece, b, a, q, p)};
}

std::optional<Split> threshold_split(const Diagram& diagram) {
    const std::vector<Exact>& m = diagram.masses;
    for (std::size_t a = 0; a < diagram.size(); ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            const Exact product = (diagram.step(a, b) + m[a] + m[b]) * Exact(-0.5); // m_a m_b
            if (diagram.branch(a) == diagram.branch(b) && product.im.is_zero() &&
                m[a].im.is_zero() && !product.is_zero() &&
                product.re.is_positive() == m[a].re.is_positive() &&
                product * product == m[a] * m[b]) {
                const Exact sign(product.re.is_positive() ? 1.0 : -1.0);
                return Split{{a, b}, {product * sign, m[a] * sign}};
            }
        }
    }
    return std::nullopt;
}

} // namespace dimreg::flowing
