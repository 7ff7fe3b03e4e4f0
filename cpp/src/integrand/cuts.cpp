#include "integrand/cuts.hpp"

#include <algorithm>

#include "dimreg/series.hpp"

namespace dimreg {
namespace {

/// Whether a base is a real number times lines that never reach the cut, alone or together.
bool is_product_of_lines(const Bound& bound, const Term& base) {
    const std::vector<Factor> factors = bound.graph.factors(base.node);
    const bool single = factors.size() == 1 && factors[0].exponent == 1;
    return base.coefficient.is_real() && !bound.graph[base.node].has_eps &&
           std::ranges::all_of(factors, [&](const Factor& factor) {
               const std::optional<Line> line = bound.line(factor.node);
               const Complex mass2 = line ? line->mass2.value() : -1;
               return mass2.imag() == 0 ? mass2.real() >= 0 : single && mass2.imag() < 0;
           });
}

/// A root or logarithm of the coefficient of such a product. A negative product of Minkowski
/// lines lies on the side of the cut that their +i0 gives.
Term on_its_side(const Bound& bound, Term value, const Term& base) {
    double total = 0;
    for (const Factor& factor : bound.graph.factors(base.node)) {
        total += factor.exponent;
    }
    if (bound.minkowski && total < 0) {
        value.coefficient.im = -value.coefficient.im;
    }
    return value;
}

} // namespace

Term root(Bound& bound, const Term& base, double exponent) {
    if (!is_product_of_lines(bound, base)) {
        return bound.graph.power(base, exponent);
    }
    std::vector<Term> terms;
    for (const Factor& factor : bound.graph.factors(base.node)) {
        terms.push_back(bound.graph.power({1, factor.node}, factor.exponent * exponent));
    }
    terms.push_back(
        on_its_side(bound, bound.graph.power(Graph::constant(base.coefficient), exponent), base));
    return bound.graph.product(terms);
}

Term logarithm(Bound& bound, const Term& argument) {
    if (argument.is_constant() || argument.coefficient.re.hi > 0 ||
        !is_product_of_lines(bound, argument)) {
        return bound.graph.log(argument);
    }
    return bound.graph.add(bound.graph.log(scaled(argument, -1)),
                           on_its_side(bound, bound.graph.log(Graph::constant(-1)), argument));
}

} // namespace dimreg
