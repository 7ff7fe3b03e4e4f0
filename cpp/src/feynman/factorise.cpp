#include "feynman/factorise.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "algebra/basis.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

using Kind = Node::Kind;
using Loops = unsigned; ///< a set of loop momenta, one bit each

/// New loop momenta, each put in the place of one of the user's.
class Rerouting : public Basis {
  public:
    using Basis::Basis;

    /// Takes the combination as a loop momentum if it is real and independent of those before.
    void consider(Routing routing) {
        const auto first = std::ranges::find_if_not(routing, &Wide::is_zero);
        const Wide lead = first == routing.end() ? 1 : *first;
        std::ranges::for_each(routing, [&](Wide& entry) { entry = entry / lead; });
        if (std::ranges::all_of(routing, &Wide::is_real)) {
            offer(routing);
        }
    }

    /// The matrix of a form times the direction in which only one new loop momentum changes.
    [[nodiscard]] Routing image(const Bound& bound, const Affine& form, std::size_t loop) const {
        Routing made;
        for (std::size_t i = 0; i < bound.loops.size(); ++i) {
            made.push_back(share(bound.row(form, i), loop));
        }
        return made;
    }

    [[nodiscard]] Affine rewritten(const Bound& bound, const Affine& form) const {
        Affine made = form;
        const std::size_t count = bound.externals.count();
        for (std::size_t a = 0; a < bound.loops.size(); ++a) {
            const Routing column = image(bound, form, a);
            for (std::size_t b = 0; b <= a; ++b) {
                made.slope[bound.quadratic(a, b)] = share(column, b) * (a == b ? 1.0 : 2.0);
            }
            for (std::size_t p = 0; p < count; ++p) {
                made.slope[bound.quadratics() + a * count + p] =
                    share(coupled_to(bound, form, p), a);
            }
        }
        return made;
    }

    /// The combination of the loop momenta that multiplies an external vector.
    static Routing coupled_to(const Bound& bound, const Affine& form, std::size_t external) {
        Routing made;
        for (std::size_t loop = 0; loop < bound.loops.size(); ++loop) {
            made.push_back(
                form.slope[bound.quadratics() + loop * bound.externals.count() + external]);
        }
        return made;
    }
};

/// The loop momenta in each variable of the graph.
std::vector<Loops> loops_of_variables(const Bound& bound) {
    std::vector<Loops> all(bound.quadratics());
    for (std::size_t a = 0; a < bound.loops.size(); ++a) {
        for (std::size_t b = 0; b <= a; ++b) {
            all[bound.quadratic(a, b)] = 1U << a | 1U << b;
        }
        all.insert(all.end(), bound.externals.count(), 1U << a);
    }
    return all;
}

/// The graph merges the exponentials of all loops into one, which must be taken apart again.
bool is_gaussian(const Graph& graph, const Factor& factor) {
    const Node& node = graph[factor.node];
    return node.kind == Kind::exp && factor.exponent == 1 &&
           graph[node.terms[0].node].kind == Kind::affine;
}

/// If the term factorises, each combination in one of its leaves belongs to one factor.
Rerouting basis_for(const Bound& bound, const std::vector<Factor>& factors) {
    const Graph& graph = bound.graph;
    const std::size_t loops = bound.loops.size();
    Rerouting basis(loops);
    const Affine* gaussian = nullptr;
    for (const Factor& factor : factors) {
        if (is_gaussian(graph, factor)) {
            gaussian = &graph[graph[factor.node].terms[0].node].affine;
            continue;
        }
        for (const NodeId id : graph.reachable({1, factor.node})) {
            for (std::size_t i = 0; graph[id].kind == Kind::affine && !basis.is_complete() &&
                                    i < loops + bound.externals.count();
                 ++i) {
                basis.consider(i < loops
                                   ? bound.row(graph[id].affine, i)
                                   : Rerouting::coupled_to(bound, graph[id].affine, i - loops));
            }
        }
    }
    for (std::size_t round = 0; round < 2 * loops && !basis.is_complete(); ++round) {
        Routing next(loops);
        next[round % loops] = 1;
        basis.consider(gaussian != nullptr && round < loops
                           ? basis.image(bound, *gaussian, basis.vectors.size())
                           : next);
    }
    return basis;
}

/// Joins the groups that have a loop momentum in common with `loops`.
void couple(std::vector<Loops>& groups, Loops loops) {
    for (Loops& group : groups) {
        if ((group & loops) != 0) {
            loops |= std::exchange(group, 0);
        }
    }
    groups.push_back(loops);
    std::erase(groups, 0U);
}

class Separator {
  public:
    Separator(Bound& bound, const Rerouting& basis, const std::vector<Factor>& factors)
        : bound_(&bound), basis_(&basis), variables_(loops_of_variables(bound)) {
        const Graph& graph = bound.graph;
        for (const Factor& factor : factors) {
            Loops& own = uses_.emplace_back();
            for (const NodeId id : graph.reachable({1, factor.node})) {
                const Affine form = graph[id].kind == Kind::affine
                                        ? basis.rewritten(bound, graph[id].affine)
                                        : Affine();
                for (std::size_t v = 0; v < form.slope.size(); ++v) {
                    own |= form.slope[v].is_zero() ? 0 : variables_[v];
                    if (!form.slope[v].is_zero()) {
                        couple(groups, is_gaussian(graph, factor) ? variables_[v] : own);
                    }
                }
            }
        }
        std::ranges::sort(groups, {}, [](Loops group) { return std::countr_zero(group); });
    }

    /// The factors that belong to a group. The first group also takes all constants.
    Term root(const Term& term, const std::vector<Factor>& factors, Loops group) {
        Graph& graph = bound_->graph;
        const bool first = group == groups[0];
        const auto rewrite = [&](NodeId id, Term& image) {
            if (graph[id].kind != Kind::affine) {
                return false;
            }
            Affine form = basis_->rewritten(*bound_, graph[id].affine);
            Loops all = 0;
            for (std::size_t v = 0; v < form.slope.size(); ++v) {
                all |= form.slope[v].is_zero() ? 0 : variables_[v];
                form.slope[v] = (variables_[v] & group) != 0 ? form.slope[v] : Wide();
            }
            if ((all & (0U - all) & group) == 0) { // a Gaussian's constant goes to its first group
                form.products = form.scalars = 0;
            }
            image = graph.affine(std::move(form));
            return true;
        };
        std::vector<Term> parts = {Graph::constant(first ? term.coefficient : 1)};
        for (std::size_t i = 0; i < factors.size(); ++i) {
            if (uses_[i] == 0 ? first : (uses_[i] & group) != 0) {
                parts.push_back(
                    graph.rebuild(graph, graph.power({1, factors[i].node}, factors[i]), rewrite));
            }
        }
        return graph.product(parts);
    }

    std::vector<Loops> groups; ///< of loop momenta that are coupled

  private:
    Bound* bound_;
    const Rerouting* basis_;
    std::vector<Loops> variables_;
    std::vector<Loops> uses_; ///< of each factor
};

} // namespace

std::optional<Product> factorise(Bound& integrand, const Term& term) {
    const std::vector<Factor> factors = integrand.graph.factors(term.node);
    const Rerouting basis = basis_for(integrand, factors);
    Separator separator(integrand, basis, factors);
    const std::vector<Loops>& groups = separator.groups;
    if (std::accumulate(groups.begin(), groups.end(), 0U) + 1 != 1U << integrand.loops.size()) {
        return Product{};
    }
    if (groups.size() == 1) {
        return std::nullopt;
    }
    Product product{basis.vectors, basis.determinant, {}};
    for (const Loops group : groups) {
        Product::Part& part = product.factors.emplace_back();
        part.root = separator.root(term, factors, group);
        for (Loops rest = group; rest != 0; rest &= rest - 1) {
            part.loops.push_back(static_cast<std::size_t>(std::countr_zero(rest)));
        }
    }
    return product;
}

Bound factor_of(const Bound& integrand, const Product& product, std::size_t index) {
    const std::vector<std::size_t>& loops = product.factors[index].loops;
    std::vector<std::string> names;
    for (const std::size_t loop : loops) {
        const std::string sum = integrand.describe(product.basis[loop]);
        names.push_back(sum.find_first_of("+-") == std::string::npos ? sum : text("(", sum, ")"));
    }
    Bound factor(std::move(names), integrand.externals, integrand.minkowski);
    factor.root = factor.graph.rebuild(
        integrand.graph, product.factors[index].root, [&](NodeId id, Term& image) {
            if (integrand.graph[id].kind != Kind::affine) {
                return false;
            }
            const Affine& form = integrand.graph[id].affine;
            std::vector<Wide> slope(factor.quadratics());
            for (std::size_t a = 0; a < loops.size(); ++a) {
                for (std::size_t b = 0; b <= a; ++b) {
                    slope[factor.quadratic(a, b)] =
                        form.slope[integrand.quadratic(loops[a], loops[b])];
                }
                const Momentum vector = integrand.coupling(form, loops[a]);
                slope.insert(slope.end(), vector.begin(), vector.end());
            }
            image = factor.graph.affine({std::move(slope), form.products, form.scalars});
            return true;
        });
    return factor;
}

} // namespace dimreg
