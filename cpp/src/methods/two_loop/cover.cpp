#include "methods/two_loop/cover.hpp"

#include <algorithm>
#include <utility>

#include "methods/pilot.hpp"
#include "methods/refine.hpp"
#include "methods/two_loop/sampling.hpp"
#include "support/text.hpp"

namespace dimreg::twoloop {

void cover(Cells& cells, const Chains& chains, const Placement& placement, std::size_t spare,
           std::size_t outputs, const Options& options, const WedgeMaker& make) {
    if (options.integrator == Integrator::cubature_h ||
        options.integrator == Integrator::cubature_p) {
        refuse("the integrator ", name(options.integrator), " serves one loop and products of ",
               "one-loop integrals, but this integrand couples two loops: use auto or gauss");
    }
    const std::size_t rank = placement.frame.rank();
    const std::size_t most =
        std::clamp(static_cast<std::size_t>(options.dim), product_rank, highest_rank);
    if (rank > most) {
        refuse("the integrand depends on ", rank, " independent external directions, but two ",
               "loops at dim = ", options.dim, " can have at most ", most);
    }
    for (const Piece& piece : partition(chains, placement)) {
        for (std::size_t shortest = 0; shortest < chain_count; ++shortest) {
            WedgeGraph graph(chains, placement, piece, shortest, rank + spare);
            add_cells(cells, make(graph), {rank, options.dim, options.order, outputs});
        }
    }
}

std::vector<Result> integrate_cells(Cells cells, std::size_t outputs, bool wary, Context& context) {
    if (cells.front()->is_sampled()) {
        return sample_cells(cells, outputs, context);
    }
    auto least = static_cast<double>(context.runner.evaluations());
    Patches patches;
    for (std::unique_ptr<Cell>& cell : cells) {
        least += cell->cost(first_sizes(cell->axes()));
        patches.push_back(std::move(cell));
    }
    if (least > static_cast<double>(context.options.max_evaluations)) {
        return unaffordable(outputs, context);
    }
    return refine(patches, outputs, Method::b, wary, context).results;
}

} // namespace dimreg::twoloop
