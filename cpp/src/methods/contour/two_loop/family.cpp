#include "methods/contour/two_loop/family.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "integrand/taylor.hpp"
#include "methods/contour/two_loop/cover.hpp"
#include "tape/tape.hpp"

namespace dimreg::two_loops {
namespace {

/// Of the usual gauge of rounding. That adds the errors of all terms in one direction, but over
/// five axes there are so many that they largely average out.
constexpr double tape_rounding = 0.125;

/// A leaf of the numerator in the loop momenta less their origins.
struct Leaf {
    std::array<Wide, 3> quadratic;
    std::array<Momentum, 2> couplings;
    Wide constant;
};

Leaf about_origin(const Bound& bound, const Affine& form, const std::array<Momentum, 2>& origin) {
    Leaf leaf{{form.slope[0], form.slope[1], form.slope[2]}, {}, form.constant()};
    for (std::size_t l = 0; l < 2; ++l) {
        const Momentum before = bound.coupling(form, l);
        Momentum& after = leaf.couplings.at(l);
        after = combined(combined(before, form.slope[l] * 2, origin.at(l)), form.slope[2],
                         origin.at(1 - l));
        const Wide gain = bound.externals.dot(combined(before, 1, after), origin.at(l)) * 0.5;
        leaf.constant = snapped(leaf.constant + gain, wide_rounding * gain.size());
    }
    return leaf;
}

bool is_real(const Sampler& sampler) {
    const std::unique_ptr<Batch> batch = sampler.batch();
    for (std::size_t i = 0; i < sampler.outputs(); ++i) {
        if (batch->output(i).im != nullptr) {
            return false;
        }
    }
    return true;
}

class FamilyWriter {
  public:
    FamilyWriter(const Bound& bound, const Family& family, const Branches& branches)
        : bound_(&bound), root_(family.root), branches_(&branches) {
        for (const NodeId id : bound.graph.reachable(root_)) {
            const bool is_line =
                std::ranges::find(branches.lines, id, &BranchLine::node) != branches.lines.end();
            if (bound.graph[id].kind == Node::Kind::affine && !is_line) {
                leaves_.emplace(id, about_origin(bound, bound.graph[id].affine, branches.origin));
            }
        }
    }

    /// The external vectors of the numerator.
    [[nodiscard]] std::vector<Momentum> vectors() const {
        std::vector<Momentum> all;
        for (const auto& [id, leaf] : leaves_) {
            all.insert(all.end(), leaf.couplings.begin(), leaf.couplings.end());
        }
        return all;
    }

    Wedge write(WedgeGraph& target, const Frame& frame, int order) const {
        Graph& graph = target.graph();
        const Term integrand = translated(target, frame);
        const Term root = graph.multiply(integrand, target.weight());
        Wedge wedge = target.blank();
        std::vector<Term> roots;
        const std::vector<Term> coefficients = eps_coefficients(graph, root, order + 2);
        for (std::size_t power = 0; power < coefficients.size(); ++power) {
            if (power == 0 || !coefficients[power].is_zero()) {
                roots.push_back(coefficients[power]);
                wedge.slots.push_back({0, power});
            }
        }
        const std::size_t variables = products + 2 * wedge.components;
        wedge.real = compile(graph, roots, {variables, false});
        wedge.rounding = tape_rounding;
        wedge.is_real = is_real(*wedge.real);
        const bool has_roots = std::ranges::any_of(branches_->lines, &BranchLine::is_fractional);
        for (std::size_t regime = 0; regime < regimes.size(); ++regime) {
            for (std::size_t axis = 0; axis < 2; ++axis) {
                wedge.leads.at(regime).at(axis) = lead(target, root, regimes.at(regime).at(axis));
            }
            wedge.complex.at(regime) = regime == 0 || has_roots
                                           ? continuation(target, roots, variables, regime)
                                           : wedge.complex[0];
        }
        return wedge;
    }

  private:
    /// On a circle a line winds about zero like the square that dominates it in the regime. Its
    /// fractional power is taken of their ratio, which stays clear of the cut.
    Wedge::Continuation continuation(WedgeGraph& target, std::vector<Term> roots,
                                     std::size_t variables, std::size_t regime) const {
        Graph& graph = target.graph();
        const auto leads = [&](const Term& term) {
            const auto [x, y] = regimes.at(regime);
            return std::pair(target.lead(term, x), target.lead(term, y));
        };
        Wedge::Continuation continued;
        for (std::size_t l = 0; l < branches_->lines.size(); ++l) {
            const BranchLine& line = branches_->lines[l];
            if (line.is_fractional() && line.mass2.re.hi < 0) {
                return {};
            }
            for (std::size_t which = 0; which < 2 && line.is_fractional(); ++which) {
                const Term base = {1, target.line(l).node};
                if (leads(base) != leads(target.square(which))) {
                    continue;
                }
                const Term ratio = graph.multiply(base, graph.power(target.square(which), -1));
                const Term change =
                    graph.multiply(graph.power(base, line.power), graph.power(ratio, -line.power));
                for (Term& root : roots) {
                    root = graph.multiply(root, change);
                }
                continued.withheld.at(which) -= line.power;
            }
        }
        continued.sampler = compile(graph, roots, {variables, true});
        return continued;
    }

    Term translated(WedgeGraph& target, const Frame& frame) const {
        const std::array loops = {target.loop(0), target.loop(1)};
        return target.graph().rebuild(bound_->graph, root_, [&](NodeId id, Term& image) {
            if (bound_->graph[id].kind != Node::Kind::affine) {
                return false;
            }
            const std::vector<BranchLine>& lines = branches_->lines;
            const auto line = std::ranges::find(lines, id, &BranchLine::node);
            if (line != lines.end()) {
                const auto index = static_cast<std::size_t>(line - lines.begin());
                image = scaled(target.line(index), line->factor);
                return true;
            }
            const auto& [quadratic, couplings, constant] = leaves_.at(id);
            const std::array<WedgeGraph::Product, 5> terms = {{
                {quadratic[0], loops[0], loops[0]},
                {quadratic[1], loops[1], loops[1]},
                {quadratic[2], loops[0], loops[1]},
                {1, loops[0], {0, 0, frame.coordinates(couplings[0])}},
                {1, loops[1], {0, 0, frame.coordinates(couplings[1])}},
            }};
            image = target.form(terms, constant);
            return true;
        });
    }

    /// Odd powers of |v| and |Q| cancel in the sums, so the count rounds up: to a whole number,
    /// but for what fractional powers of lines add.
    double lead(WedgeGraph& target, const Term& root, Scaling scaling) const {
        double fraction = 0;
        for (std::size_t l = 0; l < branches_->lines.size(); ++l) {
            if (branches_->lines[l].is_fractional()) {
                fraction -= branches_->lines[l].power * target.lead(target.line(l), scaling);
            }
        }
        const double lead = fraction + std::ceil(target.lead(root, scaling) - fraction - 0.25);
        return std::abs(2 * lead - std::round(2 * lead)) < 1e-12 ? std::round(2 * lead) / 2 : lead;
    }

    const Bound* bound_;
    Term root_;
    const Branches* branches_;
    std::map<NodeId, Leaf> leaves_;
};

} // namespace

Cells family_cells(const Bound& integrand, const Family& family, const Options& options,
                   Runner& runner) {
    runner.tick();
    const Branches branches = find_branches(family.propagators, [&](std::size_t i) {
        return integrand.describe(family.propagators[i].line.node);
    });
    Cells cells;
    if (is_scaleless(branches, integrand.externals)) {
        return cells;
    }
    const FamilyWriter writer(integrand, family, branches);
    const Placement placement = place_contour(branches, integrand.externals, writer.vectors());
    cover(cells, branches, placement, 0, 1, options, [&](WedgeGraph& graph) {
        runner.tick();
        return writer.write(graph, placement.frame, options.order);
    });
    return cells;
}

} // namespace dimreg::two_loops
