// A black box at two loops. A tape turns the variables of a wedge into the black box's components
// and the weight of the piece.
#include <algorithm>
#include <cmath>
#include <utility>

#include "methods/contour/black_box/degree_probe.hpp"
#include "methods/contour/black_box/sampling.hpp"
#include "methods/contour/black_box/stray_poles.hpp"
#include "methods/contour/black_box/two_loop_frame.hpp"
#include "methods/contour/two_loop/cover.hpp"
#include "methods/contour/two_loop/summation.hpp"
#include "methods/contour/two_loop/two_loop.hpp"
#include "support/text.hpp"
#include "tape/tape.hpp"

namespace dimreg {
namespace two_loops {
namespace {

constexpr double probe_cost = 3000; ///< evaluations per wedge, at most

/// The user's components of both loop momenta.
std::vector<Term> user_components(WedgeGraph& target, const BlackBoxLines& lines) {
    const Frame& frame = lines.placement.frame;
    const std::size_t components = frame.rank() + transverse;
    std::vector<Term> all;
    for (std::size_t l = 0; l < 2; ++l) {
        const WedgeVector loop = target.loop(l);
        for (std::size_t mu = 0; mu < black_box_components; ++mu) {
            Affine form{std::vector<Wide>(products + 2 * components), {}, {}};
            const auto add = [&](std::size_t c, const Wide& share) {
                form.slope[products + c] = loop.short_share * share;
                form.slope[products + components + c] = loop.long_share * share;
            };
            if (mu < external_components) {
                form.scalars = lines.branches.origin.at(l)[mu];
                for (std::size_t c = 0; c < frame.rank(); ++c) {
                    add(c, frame.axis(c)[mu]);
                    form.scalars += loop.offset[c] * frame.axis(c)[mu];
                }
            } else {
                add(frame.rank() + mu - external_components, 1);
            }
            all.push_back(target.graph().affine(std::move(form)));
        }
    }
    return all;
}

/// The weight over all lines at their declared powers.
Term declared(WedgeGraph& target, const Branches& branches, const Term& weight) {
    std::vector<Term> factors = {weight};
    for (std::size_t l = 0; l < branches.lines.size(); ++l) {
        factors.push_back(target.graph().power({1, target.line(l).node}, -branches.lines[l].power));
    }
    return target.graph().product(factors);
}

Wedge black_box_wedge(WedgeGraph& target, const BlackBox& black_box, const BlackBoxLines& lines,
                      Runner& runner) {
    Wedge wedge = target.blank();
    std::vector<Term> roots = user_components(target, lines);
    const Term weight = target.weight();
    roots.insert(roots.begin(), weight);
    const std::size_t variables = products + 2 * wedge.components;
    const auto sampler = [&](bool complex_input) {
        return black_box_sampler(
            {.black_box = &black_box,
             .geometry = compile(target.graph(), roots, {variables, complex_input}),
             .variables = variables},
            complex_input);
    };
    wedge.real = sampler(false);
    wedge.complex.fill({sampler(true)});
    for (std::size_t output = 0; output < black_box.outputs; ++output) {
        wedge.slots.push_back({output, 0});
    }
    const Term model = declared(target, lines.branches, weight);
    for (std::size_t regime = 0; regime < regimes.size(); ++regime) {
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const Scaling scaling = regimes.at(regime).at(axis);
            const double expected = target.lead(model, scaling);
            const double seen =
                probe_lead(wedge, regimes.at(regime), axis, runner).value_or(expected);
            // The weights cancel a line only as often as it is declared.
            if (scaling.loops() > 0 && seen < expected && !weight.is_constant()) {
                refuse("the black box is more singular at one of its massless lines than they ",
                       "say: give each line its highest power");
            }
            wedge.leads.at(regime).at(axis) = std::ceil(std::min(seen, expected));
        }
    }
    return wedge;
}

} // namespace
} // namespace two_loops

std::vector<Result> two_loop(const BlackBox& integrand, Context& context) {
    using namespace two_loops; // NOLINT(google-build-using-namespace)
    const BlackBoxLines lines = place_lines(integrand, context);
    const std::size_t wedges = branch_count * partition(lines.branches, lines.placement).size();
    if (probe_cost * static_cast<double>(wedges) > context.evaluations_left()) {
        return unaffordable(integrand.outputs, context);
    }
    refuse_stray_poles(integrand, lines, context);
    Cells cells;
    cover(cells, lines.branches, lines.placement, transverse, integrand.outputs, context.options,
          [&](WedgeGraph& graph) {
              return black_box_wedge(graph, integrand, lines, context.runner);
          });
    if (lines.scaleless) {
        return {integrand.outputs, context.zero(Method::b)};
    }
    return integrate_cells(std::move(cells), integrand.outputs, true, context);
}

} // namespace dimreg
