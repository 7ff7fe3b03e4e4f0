#include "integrand/prescription.hpp"

#include <algorithm>
#include <cmath>

#include "support/text.hpp"

namespace dimreg {
namespace {

[[noreturn]] void refuse_lost() {
    refuse("it is not clear on which side an i0 leaves the expression around it: write one i0 "
           "directly in the line, root or logarithm that needs it");
}

/// Whether a linear line was given the other i0 than it would carry as it stands.
bool is_flipped(const Bound& bound, const Sided& value) {
    if (value.side == Side::none || !bound.graph.is_linear(value.term.node)) {
        return false;
    }
    if (value.side == Side::lost) {
        refuse_lost();
    }
    return value.side == (bound.minkowski ? Side::minus : Side::plus);
}

bool is_real_number(const Term& term) { return term.is_constant() && term.coefficient.is_real(); }

} // namespace

Side times(Side side, double factor) {
    if (side == Side::none || side == Side::lost || factor > 0) {
        return side;
    }
    return factor == 0 ? Side::none : side == Side::plus ? Side::minus : Side::plus;
}

Side merged(Side a, Side b) {
    return a == Side::none ? b : b == Side::none || a == b ? a : Side::lost;
}

Sided checked_sum(const Bound& bound, const Sided& sum) {
    const Term& term = sum.term;
    if (sum.side == Side::none || term.is_constant() || bound.graph.is_linear(term.node)) {
        return sum;
    }
    if (!bound.line(term.node)) {
        return {term, Side::lost};
    }
    if (times(sum.side, term.coefficient.re.hi) == Side::plus) {
        refuse("the i0 of ", bound.describe(term.node),
               " is not the causal one: a quadratic line is k^2 - m2 + i0 with metric "
               "\"minkowski\", and k^2 + m2 - i0 with \"euclidean\"");
    }
    return {term};
}

Sided sided_product(Bound& bound, std::vector<Term> factors, std::span<const Side> sides) {
    Graph& graph = bound.graph;
    const auto varying =
        std::ranges::count_if(factors, [](const Term& term) { return !term.is_constant(); });
    Side side = Side::none;
    for (std::size_t i = 0; i < sides.size(); ++i) {
        if (sides[i] == Side::none || (varying > 0 && factors[i].is_constant())) {
            continue;
        }
        std::vector<Term> others = factors;
        others[i] = Graph::constant(1);
        if (const Term rest = graph.product(others); is_real_number(rest) && varying < 2) {
            side = merged(side, times(sides[i], rest.coefficient.re.hi));
            continue;
        }
        side = Side::lost; // a product keeps the sides of its lines, unless all but one cancel
        if (is_flipped(bound, {factors[i], sides[i]})) {
            factors[i] = scaled(factors[i], -1);
            factors.push_back(Graph::constant(-1));
        }
    }
    return {graph.product(factors), side};
}

Sided whole_power(Bound& bound, const Sided& base, double exponent) {
    Graph& graph = bound.graph;
    if (base.side == Side::none || exponent == 1) {
        return {graph.power(base.term, exponent), base.side};
    }
    const double parity = std::fmod(exponent, 2) == 0 ? 1 : -1;
    if (base.term.is_constant()) { // the sign of the derivative
        return {graph.power(base.term, exponent),
                times(base.side, exponent * (base.term.coefficient.re.hi < 0 ? -parity : 1))};
    }
    return {is_flipped(bound, base) ? scaled(graph.power(scaled(base.term, -1), exponent), parity)
                                    : graph.power(base.term, exponent),
            Side::lost};
}

int half_turns(const Bound& bound, const Sided& base) {
    const bool is_on_cut =
        base.side != Side::none && is_real_number(base.term) && base.term.coefficient.re.hi < 0;
    if (is_on_cut && base.side == Side::lost) {
        refuse_lost();
    }
    return !is_on_cut && !is_flipped(bound, base) ? 0 : base.side == Side::plus ? 1 : -1;
}

} // namespace dimreg
