#include "methods/two_loop/cover.hpp"

#include <algorithm>
#include <iterator>
#include <limits>
#include <utility>

#include "methods/pilot.hpp"
#include "methods/refine.hpp"
#include "support/text.hpp"

namespace dimreg::twoloop {
namespace {

constexpr double twin_rounding = 4 * sum_rounding;

bool are_equal(const Sums& a, const Sums& b) {
    for (std::size_t i = 0; i < a.values.size(); ++i) {
        const double gap =
            std::abs(a.values[i] - b.values[i]) + std::abs(a.magnitudes[i] - b.magnitudes[i]);
        if (!(gap <= twin_rounding * a.magnitudes[i])) {
            return false;
        }
    }
    return true;
}

/// The symmetries of a graph map cells onto each other. Such twins show in sums, and sums of
/// absolute values, that agree to the last digits at a rule that is far from converged.
Cells without_twins(Cells cells, Runner& runner) {
    Cells distinct;
    std::vector<Sums> prints;
    for (std::unique_ptr<Cell>& cell : cells) {
        Sums own = cell->sum(first_sizes(cell->axes()), runner);
        std::size_t i = 0;
        while (i < prints.size() &&
               !(distinct[i]->shares_rule(*cell) && are_equal(prints[i], own))) {
            ++i;
        }
        if (i < prints.size()) {
            distinct[i]->add_twin();
        } else {
            distinct.push_back(std::move(cell));
            prints.push_back(std::move(own));
        }
    }
    return distinct;
}

} // namespace

void cover(Cells& cells, const Chains& chains, const Placement& placement, std::size_t spare,
           std::size_t outputs, const Options& options, const WedgeMaker& make) {
    if (options.integrator == Integrator::cubature_h ||
        options.integrator == Integrator::cubature_p) {
        refuse("the integrator ", name(options.integrator), " serves one loop and products of ",
               "one-loop integrals, but this integrand couples two loops: use auto or gauss");
    }
    const std::size_t rank = placement.frame.rank();
    const std::size_t most = std::min(static_cast<std::size_t>(options.dim), highest_rank);
    if (rank > most) {
        refuse("the integrand depends on ", rank, " independent external directions, but two ",
               "loops at dim = ", options.dim, " can have at most ", most);
    }
    for (const Piece& piece : partition(chains, placement)) {
        for (std::size_t shortest = 0; shortest < chain_count; ++shortest) {
            WedgeGraph graph(chains, placement, piece, shortest, rank + spare);
            add_cells(cells, make(graph),
                      {rank, options.dim, options.order, outputs, options.rtol});
        }
    }
}

std::vector<Result> unaffordable(std::size_t outputs, const Context& context) {
    const std::size_t terms = Conversion(context).terms();
    Result result =
        context.result(Method::b, Series(-2, std::vector<Complex>(terms),
                                         Errors(terms, std::numeric_limits<double>::infinity())));
    result.reason = text("max_evaluations = ", context.options.max_evaluations,
                         " is too few for even the coarsest two-loop rule: raise it");
    return {outputs, result};
}

std::vector<Result> integrate_cells(Cells cells, std::size_t outputs, bool wary, Context& context) {
    auto least = static_cast<double>(context.runner.evaluations());
    for (const std::unique_ptr<Cell>& cell : cells) {
        least += 2 * cell->cost(first_sizes(cell->axes()));
    }
    if (least > static_cast<double>(context.options.max_evaluations)) {
        return unaffordable(outputs, context);
    }
    cells = without_twins(std::move(cells), context.runner);
    const Patches patches(std::move_iterator(cells.begin()), std::move_iterator(cells.end()));
    return refine(patches, outputs, Method::b, wary, context).results;
}

} // namespace dimreg::twoloop
