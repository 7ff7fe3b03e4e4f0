#include "methods/contour/black_box/two_loop_frame.hpp"

#include <algorithm>
#include <utility>

#include "kinematics/layout.hpp"
#include "methods/contour/black_box/symmetry.hpp"
#include "methods/contour/two_loop/partition.hpp"
#include "support/text.hpp"

namespace dimreg::two_loops {
namespace {

std::vector<Propagator> propagators(const BlackBox& black_box) {
    std::vector<Propagator> all;
    for (const BlackBox::Line& line : black_box.lines) {
        const Wide lead = line.routing[0] != 0 ? line.routing[0] : line.routing[1];
        const Line own{{Wide(line.routing[0]) / lead, Wide(line.routing[1]) / lead},
                       from_components(line.shift, lead.re.hi),
                       Wide(line.mass2) / (lead * lead)};
        all.push_back({own, 1.0 * line.power});
    }
    if (routings(all).size() < 2) {
        refuse("the lines of a two-loop black box must carry both loop momenta: give each its ",
               "routing, such as (1, 0) for k, (0, 1) for q and (1, -1) for k - q");
    }
    return all;
}

/// Looks within and at the largest scale, where masses and shifts show, and far beyond it, where
/// the numerator does.
bool is_explained(const BlackBox& black_box, const Branches& branches, const Placement& placement,
                  Context& context) {
    const std::vector<Piece> pieces = partition(branches, placement);
    const double scale = std::ranges::max(pieces, {}, &Piece::largest).largest;
    const Symmetry found =
        test_symmetry(black_box, placement.frame, context.options.metric, branches.origin,
                      std::array{0.3 * scale, scale, 30 * scale});
    context.runner.tick(found.evaluations);
    return found.explained && !found.odd;
}

} // namespace

BlackBoxLines place_lines(const BlackBox& black_box, Context& context) {
    const Options& options = context.options;
    const Externals externals = unit_vectors(options.metric);
    const Branches branches = find_branches(
        propagators(black_box), [](std::size_t i) { return text("#", i, " of the black box"); });
    std::vector<Momentum> vectors;
    for (const FourVector& vector : black_box.vectors.value_or(std::vector<FourVector>())) {
        vectors.push_back(from_components(vector));
    }
    // The span grows until it explains the black box: by the shifts, the axes of `dim`, and all
    // four.
    std::vector<std::vector<Momentum>> additions = {
        {}, {branches.origin[0], branches.origin[1]}, {}, {}};
    for (std::size_t mu = 0; mu < external_components; ++mu) {

        additions[static_cast<int>(mu) < options.dim ? 2 : 3].push_back(unit_vector(mu));
    }
    for (const std::vector<Momentum>& more : additions) {
        vectors.insert(vectors.end(), more.begin(), more.end());
        Placement placement = place_contour(branches, externals, vectors);
        if (is_explained(black_box, branches, placement, context)) {
            return {branches, std::move(placement), is_scaleless(branches, externals)};
        }
    }
    refuse("a two-loop black box may depend on the last two components of k and q only through ",
           "k.k, q.q and k.q, and must be accurate to about 13 digits");
}

} // namespace dimreg::two_loops
