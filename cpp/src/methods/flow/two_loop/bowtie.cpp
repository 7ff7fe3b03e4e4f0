#include "methods/flow/two_loop/bowtie.hpp"

#include <map>
#include <utility>

#include "methods/flow/one_loop/ladder.hpp"
#include "methods/flow/one_loop/one_loop.hpp"

namespace dimreg::flowing {
namespace {

FactorRecipe factor_for(Polygon polygon, Memory& memory) {
    merge_shares(polygon.shares);
    return {1, [problem = Problem{{std::move(polygon)}}, &memory](const Context& context) {
                return ladder_of({[problem] { return problem; }}, context, memory);
            }};
}

} // namespace

std::vector<Recipe> bowtie_products(const Diagram& diagram, const Moments& moments,
                                    const Expanded& terms, const Bound& integrand,
                                    const Context& context, Memory& memory) {
    std::array<std::vector<std::size_t>, 2> lines;
    for (std::size_t i = 0; i < diagram.size(); ++i) {
        lines.at(diagram.branch(i)).push_back(diagram.lines[i]);
    }
    const std::array polygons = {polygon_of(lines[0], terms, integrand),
                                 polygon_of(lines[1], terms, integrand)};
    // With U = X_0 X_1, what is left of X_b in a term tells the j of its branch.
    const auto share_of = [&](const Moment& term, std::size_t branch) {
        Share share{.j = term.degrees.at(branch) - moments.rank - (context.options.dim + 1) / 2,
                    .coefficient = 1};
        for (std::size_t i = 0, place = 0; i < diagram.size(); ++i) {
            share.nu =
                diagram.branch(i) == branch ? share.nu.raised(place++, term.nu[i]) : share.nu;
        }
        return share;
    };
    std::map<std::pair<Powers, int>, std::vector<Share>> cofactors;
    for (const Moment& term : moments.terms) {
        const Share first = share_of(term, 0);
        const Share second = share_of(term, 1);
        cofactors[{first.nu, first.j}].push_back(
            {second.nu, second.j, term.eps, term.coefficient, term.size});
    }
    std::vector<Recipe> products;
    for (auto& [first, shares] : cofactors) {
        std::array own = polygons;
        own[0].shares = {{first.first, first.second, 0, 1}};
        own[1].shares = std::move(shares);
        products.emplace_back(
            [factors = std::vector{factor_for(own[0], memory), factor_for(own[1], memory)},
             determinant = 1 / diagram.branches.jacobian,
             context] { return product_of(factors, determinant, context); });
    }
    return products;
}

} // namespace dimreg::flowing
