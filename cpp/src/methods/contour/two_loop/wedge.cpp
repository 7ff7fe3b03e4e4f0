#include "methods/contour/two_loop/wedge.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <unordered_map>
#include <utility>

namespace dimreg::two_loops {
namespace {

/// The elements of the sorted list `all` that are left when the sorted list `part` is taken out.
template <class List> List without(const List& all, const List& part) {
    List rest;
    std::ranges::set_difference(all, part, std::back_inserter(rest));
    return rest;
}

template <class List> List shared(const List& a, const List& b) {
    List both;
    std::ranges::set_intersection(a, b, std::back_inserter(both));
    return both;
}

} // namespace

std::array<int, 2> variable_degrees(std::size_t variable, std::size_t components) {
    constexpr std::array<std::array<int, 2>, products> quadratic = {{{2, 0}, {0, 2}, {1, 1}}};
    if (variable < products) {
        return quadratic.at(variable);
    }
    return variable < products + components ? std::array{1, 0} : std::array{0, 1};
}

WedgeGraph::WedgeGraph(const Branches& branches, const Placement& placement, const Piece& piece,
                       std::size_t shortest, std::size_t components)
    : branches_(&branches), placement_(&placement), piece_(&piece), shortest_(shortest),
      components_(components) {}

Wedge WedgeGraph::blank() const {
    Wedge wedge;
    wedge.components = components_;
    wedge.measure = branches_->jacobian * piece_->largest * piece_->largest;
    wedge.knee = std::pow(piece_->smallest / piece_->largest, 2);
    return wedge;
}

WedgeVector WedgeGraph::branch(std::size_t index) const {
    constexpr std::array<std::array<double, 2>, branch_count> shares = {
        {{1, 0}, {-0.5, 1}, {-0.5, -1}}};
    const auto [of_short, of_long] = shares.at((index + branch_count - shortest_) % branch_count);
    WedgeVector vector{of_short * piece_->largest, of_long * piece_->largest, {}};
    for (std::size_t c = 0; c < placement_->frame.rank(); ++c) {
        vector.offset.emplace_back(piece_->centre.at(index)[c], placement_->imaginary.at(index)[c]);
    }
    return vector;
}

WedgeVector WedgeGraph::loop(std::size_t index) const {
    const auto [first, second] = branches_->loops.at(index);
    const WedgeVector a = branch(0);
    const WedgeVector b = branch(1);
    WedgeVector vector{first * a.short_share + second * b.short_share,
                       first * a.long_share + second * b.long_share, a.offset};
    for (std::size_t c = 0; c < a.offset.size(); ++c) {
        vector.offset[c] = first * a.offset[c] + second * b.offset[c];
    }
    return vector;
}

Term WedgeGraph::form(std::span<const Product> terms, const Wide& constant) {
    std::vector<Wide> slope(products + 2 * components_);
    Wide total = constant;
    for (const auto& [factor, a, b] : terms) {
        const auto add = [scale = factor](Wide& sum, const Wide& part) {
            sum = snapped(sum + scale * part, wide_rounding * sum.size());
        };
        add(slope[0], a.short_share * b.short_share);
        add(slope[1], a.long_share * b.long_share);
        add(slope[2], a.short_share * b.long_share + a.long_share * b.short_share);
        for (std::size_t c = 0; c < a.offset.size(); ++c) {
            add(slope[products + c], a.short_share * b.offset[c] + a.offset[c] * b.short_share);
            add(slope[products + components_ + c],
                a.long_share * b.offset[c] + a.offset[c] * b.long_share);
            add(total, a.offset[c] * b.offset[c]);
        }
    }
    return graph_.affine({std::move(slope), {}, total});
}

Term WedgeGraph::line(std::size_t index) {
    const Pole& pole = placement_->poles[index];
    const Point real = moved(piece_->centre.at(pole.branch), -1, pole.point);
    WedgeVector vector = branch(pole.branch);
    for (std::size_t c = 0; c < real.size(); ++c) {
        vector.offset[c] = {real[c], -pole.lift[c]};
    }
    return form(std::array{Product{1, vector, vector}}, branches_->lines[index].mass2);
}

Term WedgeGraph::square(std::size_t which) {
    std::vector<Wide> slope(products + 2 * components_);
    slope.at(which) = 1;
    return graph_.affine({std::move(slope), {}, {}});
}

Term WedgeGraph::line_product(std::span<const std::size_t> lines,
                              std::span<const Conflict> conflicts) {
    std::vector<Term> factors;
    for (const std::size_t l : lines) {
        factors.push_back(line(l));
    }
    for (const Conflict& conflict : conflicts) {
        std::vector<Term> terms;
        for (const std::size_t l : conflict) {
            terms.push_back(line(l));
        }
        factors.push_back(graph_.power(graph_.sum(terms), -1));
    }
    return graph_.product(factors);
}

Term WedgeGraph::weight() {
    // What all shares have in common stands outside their sum, where it cancels against the lines.
    Share common = piece_->shares.front();
    for (const Share& share : piece_->shares) {
        common.lines = shared(common.lines, share.lines);
        common.conflicts = shared(common.conflicts, share.conflicts);
    }
    std::vector<Term> terms;
    for (const Share& share : piece_->shares) {
        const Term rest = line_product(without(share.lines, common.lines),
                                       without(share.conflicts, common.conflicts));
        terms.push_back(scaled(rest, share.multiplicity));
    }
    const Term sum = graph_.sum(terms);
    return graph_.multiply(sum, line_product(common.lines, common.conflicts));
}

double WedgeGraph::lead(const Term& root, Scaling scaling) const {
    std::unordered_map<NodeId, double> orders; // in the square root of the variable
    for (const NodeId id : graph_.reachable(root)) {
        const Node& node = graph_[id];
        const bool is_sum = node.kind == Node::Kind::affine || node.kind == Node::Kind::sum;
        double order = is_sum && node.affine.constant().is_zero()
                           ? std::numeric_limits<double>::infinity()
                           : 0;
        for (std::size_t variable = 0; variable < node.affine.slope.size(); ++variable) {
            const auto [of_short, of_long] = variable_degrees(variable, components_);
            if (!node.affine.slope[variable].is_zero()) {
                order = std::min<double>(order, of_short * scaling.a + of_long * scaling.b);
            }
        }
        for (const Term& term : node.terms) {
            order = std::min(order, orders.at(term.node));
        }
        for (const Factor& factor : node.factors) {
            order += factor.exponent * orders.at(factor.node);
        }
        orders[id] = order;
    }
    return orders.at(root.node) / 2;
}

} // namespace dimreg::two_loops
