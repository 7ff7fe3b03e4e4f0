#include "methods/contour/two_loop/cover.hpp"

#include <algorithm>
#include <utility>

#include "quadrature/patch_sums.hpp"
#include "support/objection.hpp"

namespace dimreg::two_loops {

void cover(Cells& cells, const Branches& branches, const Placement& placement, std::size_t spare,
           std::size_t outputs, const Options& options, const WedgeMaker& make) {
    if (options.integrator == Integrator::cubature_h ||
        options.integrator == Integrator::cubature_p) {
        decline("the integrator ", name(options.integrator), " serves one loop and products of ",
                "one-loop integrals, but this integrand couples two loops: use auto or gauss");
    }
    const std::size_t span_dim = placement.frame.rank();
    const std::size_t most = std::min(static_cast<std::size_t>(options.dim), highest_span_dim);
    if (span_dim > most) {
        decline("the integrand depends on ", span_dim, " independent external directions, but two ",
                "loops at dim = ", options.dim, " can have at most ", most);
    }
    for (const Piece& piece : partition(branches, placement)) {
        for (std::size_t shortest = 0; shortest < branch_count; ++shortest) {
            WedgeGraph graph(branches, placement, piece, shortest, span_dim + spare);
            Wedge wedge = make(graph);
            wedge.rounding = std::max(wedge.rounding, placement.misfit / sum_rounding);
            add_cells(cells, std::move(wedge),
                      {span_dim, options.dim, options.order, outputs, options.rtol, options.mu});
        }
    }
}

} // namespace dimreg::two_loops
