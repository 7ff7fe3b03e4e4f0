#include "feynman/analysis.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

#include "dimreg/limits.hpp"
#include "support/objection.hpp"

namespace dimreg::two_loops {
namespace {

using Kind = Node::Kind;
/// The highest power of each line in a denominator.
using Powers = std::map<NodeId, double>;

constexpr std::size_t most_terms = 100'000;

/// Adds the combinations of the loop momenta that a form depends on.
void enlist_form(std::vector<Routing>& found, const Bound& bound, const Affine& form) {
    const Wide mixed = form.slope[2] * 0.5;
    std::vector<Routing> columns = {{form.slope[0], mixed}, {mixed, form.slope[1]}};
    const Momentum first = bound.coupling(form, 0);
    const Momentum second = bound.coupling(form, 1);
    for (std::size_t a = 0; a < first.size(); ++a) {
        columns.push_back({first[a], second[a]});
    }
    for (const Routing& column : columns) {
        if (!column[0].is_zero()) {
            enlist(found, {1, column[1] / column[0]});
        } else if (!column[1].is_zero()) {
            enlist(found, {0, 1});
        }
    }
}

/// The form as a sum of one in each of two combinations, if it is that. `found` holds those that
/// are known, and is completed.
std::optional<std::array<Affine, 2>> separate(const Bound& bound, const Affine& form,
                                              std::vector<Routing>& found) {
    const Wide mixed = form.slope[2] * 0.5;
    // The matrix of the form times the normal to a routing.
    const auto image = [&](const Routing& r) -> Routing {
        return {form.slope[0] * r[1] - mixed * r[0], mixed * r[1] - form.slope[1] * r[0]};
    };
    if (found.empty()) {
        found.push_back({1, 0});
    }
    if (const Routing r = image(found[0]); found.size() == 1) {
        enlist(found, r[0].is_zero() ? Routing{0, 1} : Routing{1, r[1] / r[0]});
    }
    if (found.size() != 2 || !found[1][1].is_real()) {
        return std::nullopt;
    }
    const Routing last = image(found[0]);
    if (cross(last, found[1]).size() > input_rounding * (last[0] * found[1][1]).size()) {
        return std::nullopt;
    }
    const Momentum first = bound.coupling(form, 0);
    const Momentum second = bound.coupling(form, 1);
    std::array<Affine, 2> parts = {Affine{{}, form.products, form.scalars}, Affine{}};
    for (std::size_t side = 0; side < 2; ++side) {
        const Routing& own = found[side];
        const Routing& other = found[1 - side];
        const Wide area = cross(own, other);
        const Wide square = cross(image(other), other) / (area * area);
        std::vector<Wide>& slope = parts.at(side).slope;
        slope = {square * own[0] * own[0], square * own[1] * own[1], square * own[0] * own[1] * 2};
        for (const Wide& weight : own) {
            for (std::size_t a = 0; a < first.size(); ++a) {
                slope.push_back(weight * cross({first[a], second[a]}, other) / area);
            }
        }
    }
    return parts;
}

std::optional<Factorised> factorise(Bound& bound, const Term& term) {
    Graph& graph = bound.graph;
    std::vector<Routing> found;
    std::array<Term, 2> roots = {Graph::constant(term.coefficient), Graph::constant(1)};
    std::optional<Term> gaussian; // the graph merges the exponentials of both loops into one
    for (const Factor& factor : graph.factors(term.node)) {
        std::vector<Routing> own;
        for (const NodeId id : graph.reachable({1, factor.node})) {
            if (graph[id].kind == Kind::affine) {
                enlist_form(own, bound, graph[id].affine);
            }
        }
        if (const Node& node = graph[factor.node]; own.size() > 1 && node.kind == Kind::exp &&
                                                   factor.exponent == 1 &&
                                                   graph[node.terms[0].node].kind == Kind::affine) {
            gaussian = node.terms[0];
            continue;
        }
        const std::size_t side = own.empty() ? 0 : enlist(found, own[0]);
        if (own.size() > 1 || side > 1 || (!own.empty() && !own[0][1].is_real())) {
            return std::nullopt;
        }
        roots.at(side) =
            graph.multiply(roots.at(side), graph.power({1, factor.node}, factor.exponent));
    }
    if (gaussian) {
        const auto parts = separate(bound, graph[gaussian->node].affine, found);
        if (!parts) {
            return std::nullopt;
        }
        for (std::size_t side = 0; side < 2; ++side) {
            const Term argument = scaled(graph.affine(parts->at(side)), gaussian->coefficient);
            roots.at(side) = graph.multiply(roots.at(side), graph.exp(argument));
        }
    }
    if (found.size() < 2) {
        return Factorised{}; // one loop integrates a constant
    }
    return Factorised{roots, {found[0], found[1]}};
}

class Splitter {
  public:
    explicit Splitter(Bound& bound) : bound_(&bound), graph_(&bound.graph) {}

    Split run() {
        std::vector<Term> pending = graph_->summands(bound_->root);
        for (std::size_t i = 0; i < pending.size(); ++i) { // NOLINT(modernize-loop-convert)
            const std::vector<Term> more = place(pending[i]);
            pending.insert(pending.end(), more.begin(), more.end());
            if (pending.size() > most_terms) {
                decline("the integrand has more than ", most_terms,
                        " terms: integrate it in parts");
            }
        }
        for (const auto& [key, terms] : families_) {
            const Term root = graph_->sum(terms);
            if (!root.is_zero()) {
                split_.families.push_back({root, propagators(*powers(root))});
            }
        }
        return std::move(split_);
    }

  private:
    /// Files one term, or returns the terms that it must be multiplied out to.
    std::vector<Term> place(const Term& term) {
        if (const std::optional<Factorised> product = factorise(*bound_, term)) {
            add_product(*product);
            return {};
        }
        const std::optional<Powers> lines = powers(term);
        const std::size_t branches = lines ? routings(propagators(*lines)).size() : 0;
        const std::vector<Factor> factors = graph_->factors(term.node);
        const auto nested = std::ranges::find_if(factors, [&](const Factor& factor) {
            return (*graph_)[factor.node].kind == Kind::sum && !factor.is_singular() &&
                   !is_polynomial(factor.node);
        });
        if (nested != factors.end() && (!lines || branches != branch_count || has_root(term))) {
            return multiplied_out(term, nested->node);
        }
        if (!lines) {
            refuse_function(term);
        }
        if (branches >= 2) {
            Powers key = *lines;
            for (auto& [node, power] : key) {
                power -= std::floor(power);
            }
            families_[key].push_back(term);
        }
        return {};
    }

    void add_product(const Factorised& product) {
        if (product.roots[0].is_zero()) {
            return;
        }
        for (Factorised& known : split_.products) {
            if (known.routings == product.routings && known.roots[1] == product.roots[1]) {
                known.roots[0] = graph_->add(known.roots[0], product.roots[0]);
                return;
            }
        }
        split_.products.push_back(product);
    }

    std::vector<Term> multiplied_out(const Term& term, NodeId sum) {
        std::vector<Term> others = {Graph::constant(term.coefficient)};
        for (const Factor& factor : graph_->factors(term.node)) {
            const double exponent = factor.exponent - (factor.node == sum ? 1 : 0);
            others.push_back(graph_->power({1, factor.node}, exponent));
        }
        const Term rest = graph_->product(others);
        std::vector<Term> terms;
        for (const Term& summand : graph_->summands({1, sum})) {
            const std::vector<Term> opened = graph_->summands(graph_->multiply(rest, summand));
            terms.insert(terms.end(), opened.begin(), opened.end());
        }
        return terms;
    }

    bool is_polynomial(NodeId id) {
        const std::optional<Powers> lines = powers({1, id});
        return lines && lines->empty();
    }

    /// Whether a fractional power occurs anywhere in the term.
    [[nodiscard]] bool has_root(const Term& term) const {
        return std::ranges::any_of(graph_->reachable(term), [&](NodeId id) {
            return std::ranges::any_of((*graph_)[id].factors, [](const Factor& factor) {
                return factor.exponent != std::floor(factor.exponent);
            });
        });
    }

    /// Whether the node is singular anywhere but on lines.
    [[nodiscard]] std::optional<NodeId> offender(NodeId id) const {
        const Node& node = (*graph_)[id];
        if (node.kind == Kind::exp || node.kind == Kind::log) {
            return id;
        }
        for (const Factor& factor : node.factors) {
            if (factor.is_singular() && !bound_->line(factor.node)) {
                return factor.node;
            }
        }
        return std::nullopt;
    }

    /// None unless the term is a polynomial over powers of lines.
    [[nodiscard]] std::optional<Powers> powers(const Term& term) const {
        std::unordered_map<NodeId, Powers> known;
        for (const NodeId id : graph_->reachable(term)) {
            if (offender(id)) {
                return std::nullopt;
            }
            Powers own;
            for (const Term& summand : (*graph_)[id].terms) {
                for (const auto& [line, power] : known.at(summand.node)) {
                    double& highest = own.try_emplace(line, power).first->second;
                    highest = std::max(highest, power);
                }
            }
            for (const Factor& factor : (*graph_)[id].factors) {
                if (factor.is_singular()) {
                    own[factor.node] -= factor.exponent;
                }
                for (const auto& [line, power] : known.at(factor.node)) {
                    own[line] += power * factor.exponent;
                }
            }
            known[id] = std::move(own);
        }
        return known.at(term.node);
    }

    [[noreturn]] void refuse_function(const Term& term) const {
        NodeId culprit = 0;
        for (const NodeId id : graph_->reachable(term)) {
            culprit = offender(id).value_or(culprit);
        }
        decline("unless it factorises into two one-loop integrands, a two-loop integrand must be ",
                "a polynomial times powers of lines such as (k+q+p)^2 + m2, and ",
                bound_->describe(culprit), " is not a line");
    }

    [[nodiscard]] std::vector<Propagator> propagators(const Powers& lines) const {
        if (lines.size() > limits::lines) {
            decline("a term has more than ", limits::lines, " lines");
        }
        std::vector<Propagator> all;
        for (const auto& [node, power] : lines) {
            if (const std::optional<Line> line = bound_->line(node)) {
                all.push_back({*line, power, node, bound_->describe(node)});
            }
        }
        return all;
    }

    Bound* bound_;
    Graph* graph_;
    /// By their lines, each with the fractional part of its power.
    std::map<Powers, std::vector<Term>> families_;
    Split split_;
};

} // namespace

Split split_terms(Bound& integrand) { return Splitter(integrand).run(); }

Bound one_loop_factor(const Bound& integrand, const Term& root, const Routing& routing) {
    const std::size_t lead = routing[0].is_zero() ? 1 : 0;
    std::string name = integrand.loops[lead];
    if (lead == 0 && !routing[1].is_zero()) {
        name = "(" + name + signed_text(routing[1].value(), integrand.loops[1]) + ")";
    }
    Bound factor{{}, {}, {name}, integrand.externals, integrand.minkowski};
    factor.root = factor.graph.rebuild(integrand.graph, root, [&](NodeId id, Term& image) {
        if (integrand.graph[id].kind != Kind::affine) {
            return false;
        }
        const Affine& form = integrand.graph[id].affine;
        std::vector<Wide> slope = integrand.coupling(form, lead);
        slope.insert(slope.begin(), form.slope[lead]);
        image = factor.graph.affine({std::move(slope), form.products, form.scalars});
        return true;
    });
    return factor;
}

} // namespace dimreg::two_loops
