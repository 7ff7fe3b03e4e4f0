#include "feynman/irreducible.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "algebra/basis.hpp"
#include "feynman/branches.hpp"

namespace dimreg {
namespace {

/// A projection that takes more than this of a step comes from a small Gram determinant, and its
/// terms would cancel by this factor per rank.
constexpr double steepest_projection = 30;

/// The part of an external vector that is orthogonal to the steps, or the whole if there is none.
Momentum orthogonal_part(const Momentum& vector, const std::vector<Momentum>& steps,
                         const Externals& externals) {
    const auto products = [&](const Momentum& with) {
        std::vector<Wide> all(steps.size());
        std::ranges::transform(steps, all.begin(),
                               [&](const Momentum& step) { return externals.dot(step, with); });
        return all;
    };
    Basis gram(steps.size());
    for (const Momentum& step : steps) {
        gram.offer(products(step));
    }
    Momentum part = vector;
    for (std::size_t i = 0; i < steps.size(); ++i) {
        const Wide share = gram.share(products(vector), i);
        if (!gram.is_complete() || share.size() > steepest_projection) {
            return vector;
        }
        part = combined(part, -share, steps[i]);
    }
    return part;
}

/// Completes the lines by irreducible products, from the branches with the most lines first.
void add_irreducibles(Basis& basis, const Denominator& denominator, const Expanded& terms,
                      const Bound& integrand) {
    std::vector<std::vector<const Line*>> branches;
    for (const auto& [index, power] : denominator) {
        const Line& line = terms.lines[index];
        const auto known = std::ranges::find_if(
            branches, [&](const auto& lines) { return lines[0]->routing == line.routing; });
        (known == branches.end() ? branches.emplace_back() : *known).push_back(&line);
    }
    std::ranges::stable_sort(branches, std::greater(), &std::vector<const Line*>::size);
    for (const std::vector<const Line*>& lines : branches) {
        std::vector<Momentum> steps(lines.size());
        std::ranges::transform(lines, steps.begin(), [&](const Line* line) {
            return difference(line->shift, lines[0]->shift);
        });
        steps = independent(steps);
        for (const Momentum& external : terms.vectors) {
            const Momentum vector = orthogonal_part(external, steps, integrand.externals);
            Basis::Vector slope(integrand.quadratics());
            for (const Wide& share : lines[0]->routing) {
                std::ranges::transform(vector, std::back_inserter(slope),
                                       [&](const Wide& entry) { return share * entry; });
            }
            basis.offer(slope);
        }
    }
}

/// The derivative along a direction in the variables of the graph, over `divisor`.
Polynomial derivative_along(const Polynomial& polynomial, const Basis::Vector& direction,
                            double divisor, Algebra& algebra) {
    Polynomial sum;
    for (std::size_t v = 0; v < direction.size(); ++v) {
        if (!direction[v].is_zero()) {
            algebra.add(sum, derivative(polynomial, 1 + v), {{}, direction[v] / divisor});
        }
    }
    return without_rounding(std::move(sum));
}

/// Returns Q, and leaves N - line * Q, which is constant along the direction. The line must rise
/// by 1 along it.
Polynomial divide(Polynomial& numerator, const Polynomial& line, const Basis::Vector& direction,
                  Algebra& algebra) {
    Polynomial quotient;
    Polynomial term = derivative_along(numerator, direction, 1, algebra); // of Taylor's series
    Polynomial power = {{{}, 1}};                                         // of the line
    for (int order = 2; !term.empty();
         term = derivative_along(term, direction, -order++, algebra)) {
        algebra.add_product(quotient, term, power);
        power = algebra.product(power, line);
    }
    algebra.add(numerator, algebra.product(quotient, line), {{}, -1});
    numerator = without_rounding(std::move(numerator));
    return quotient;
}

} // namespace

bool has_high_rank(const Expanded& terms, const Bound& integrand) {
    return std::ranges::any_of(terms.fractions, [&](const auto& fraction) {
        return std::ranges::any_of(fraction.second, [&](const Entry& entry) {
            return rank_of(entry.monomial, integrand) > 2;
        });
    });
}

void reduce_numerators(Expanded& terms, const Bound& integrand, Algebra& algebra) {
    Fractions open = std::exchange(terms.fractions, {});
    while (!open.empty()) {
        auto fraction = open.extract(std::ranges::max_element(
            open, {}, [](const auto& one) { return summed_powers(one.first); }));
        const Denominator& denominator = fraction.key();
        Polynomial numerator = without_rounding(std::move(fraction.mapped()));
        algebra.spend(open.size());
        Basis basis(integrand.variables());
        std::vector<std::pair<std::size_t, const Affine*>> cancelling;
        for (std::size_t i = 0;
             i < denominator.size() && denominator.size() > integrand.loops.size(); ++i) {
            const Affine& form = integrand.graph[terms.lines[denominator[i].first].node].affine;
            if (terms.is_plain(denominator[i].first) && basis.offer(form.slope)) {
                cancelling.emplace_back(i, &form);
            }
        }
        add_irreducibles(basis, denominator, terms, integrand);
        for (std::size_t k = 0; k < cancelling.size(); ++k) {
            const Polynomial quotient =
                divide(numerator, polynomial_of(*cancelling[k].second), basis.dual(k), algebra);
            if (!quotient.empty()) {
                algebra.add(open[lowered(denominator, cancelling[k].first)], quotient, {{}, 1});
            }
        }
        if (!numerator.empty()) {
            terms.fractions[denominator] = std::move(numerator);
        }
    }
}

} // namespace dimreg
