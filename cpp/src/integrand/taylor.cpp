#include "integrand/taylor.hpp"

#include <algorithm>
#include <unordered_map>

namespace dimreg {
namespace {

using Kind = Node::Kind;
using Jet = std::vector<Term>; ///< Taylor coefficients; those left off are zero

Term at(const Jet& jet, std::size_t n) { return n < jet.size() ? jet[n] : Term{}; }

/// Expands every node in eps, or else in variable 0.
class Expander {
  public:
    Expander(Graph& graph, bool in_eps, int order)
        : graph_(&graph), in_eps_(in_eps), length_(static_cast<std::size_t>(order) + 1) {}

    Jet of(const Term& root) {
        for (const NodeId id : graph_->reachable(root)) {
            jets_[id] = expand(id);
        }
        Jet result = jet(root);
        result.resize(length_);
        return result;
    }

  private:
    [[nodiscard]] Jet jet(const Term& term) const {
        Jet result = jets_.at(term.node);
        for (Term& coefficient : result) {
            coefficient = scaled(coefficient, term.coefficient);
        }
        return result;
    }

    Jet expand(NodeId id) {
        const Term self{1, id};
        if (!(in_eps_ ? (*graph_)[id].has_eps : (*graph_)[id].has_variables)) {
            return {self};
        }
        const Node node = (*graph_)[id];
        switch (node.kind) {
        case Kind::eps:
            return {{}, Graph::constant(1)};
        case Kind::affine:
            return node.affine.slope[0].is_zero() ? Jet{self} : Jet{self, Graph::constant(1)};
        case Kind::sum:
            return sum(node.terms);
        case Kind::product:
            return product(node.factors);
        case Kind::exp:
            return times({self}, recurrence(jet(node.terms[0]), 1, 0));
        default:
            return logarithm(self, relative(node.terms[0].node));
        }
    }

    Jet sum(const std::vector<Term>& terms) {
        std::vector<std::vector<Term>> columns;
        for (const Term& term : terms) {
            const Jet part = jet(term);
            columns.resize(std::max(columns.size(), part.size()));
            for (std::size_t n = 0; n < part.size(); ++n) {
                columns[n].push_back(part[n]);
            }
        }
        Jet result;
        for (const std::vector<Term>& column : columns) {
            result.push_back(graph_->sum(column));
        }
        return result;
    }

    Jet times(const Jet& a, const Jet& b) {
        Jet result(std::min(length_, a.size() + b.size() - 1));
        for (std::size_t n = 0; n < result.size(); ++n) {
            std::vector<Term> terms;
            for (std::size_t j = 0; j <= n; ++j) {
                terms.push_back(graph_->multiply(at(a, j), at(b, n - j)));
            }
            result[n] = graph_->sum(terms);
        }
        return result;
    }

    /// The jet of a node over its value.
    Jet relative(NodeId id) { return times({graph_->power({1, id}, -1)}, jets_.at(id)); }

    /// n w_n = sum_j (a j - b (n - j)) v_j w_(n-j) from w_0 = 1. With b = 1 this is v^a for
    /// v_0 = 1, and with a = 1, b = 0 it is exp(v - v_0).
    Jet recurrence(const Jet& v, double a, double b) {
        Jet w = {Graph::constant(1)};
        for (std::size_t n = 1; n < length_; ++n) {
            std::vector<Term> terms;
            for (std::size_t j = 1; j <= n; ++j) {
                const double weight = a * static_cast<double>(j) - b * static_cast<double>(n - j);
                terms.push_back(scaled(graph_->multiply(at(v, j), w[n - j]), weight));
            }
            w.push_back(scaled(graph_->sum(terms), Wide(1) / static_cast<double>(n)));
        }
        return w;
    }

    Jet logarithm(const Term& self, const Jet& v) {
        Jet result = {self};
        for (std::size_t n = 1; n < length_; ++n) {
            std::vector<Term> terms = {at(v, n)};
            for (std::size_t j = 1; j < n; ++j) {
                const Wide weight = Wide(-static_cast<double>(j)) / static_cast<double>(n);
                terms.push_back(scaled(graph_->multiply(result[j], at(v, n - j)), weight));
            }
            result.push_back(graph_->sum(terms));
        }
        return result;
    }

    /// Factors that cannot vanish are taken out, so that all coefficients share their product.
    Jet product(const std::vector<Factor>& factors) {
        std::vector<Term> common;
        Jet rest = {Graph::constant(1)};
        for (const Factor& factor : factors) {
            const Jet base = jets_.at(factor.node);
            if (base.size() == 1 || factor.is_singular()) {
                common.push_back(graph_->power(base[0], factor.exponent));
            }
            if (base.size() > 1 && factor.is_singular()) {
                rest = times(rest, recurrence(relative(factor.node), factor.exponent, 1));
            } else if (base.size() > 1) {
                for (int n = 0; n < static_cast<int>(factor.exponent); ++n) {
                    rest = times(rest, base);
                }
            }
        }
        return times({graph_->product(common)}, rest);
    }

    Graph* graph_;
    bool in_eps_;
    std::size_t length_;
    std::unordered_map<NodeId, Jet> jets_;
};

} // namespace

std::vector<Term> eps_coefficients(Graph& graph, const Term& root, int order) {
    return Expander(graph, true, std::max(order, 0)).of(root);
}

Term derivative(Graph& graph, const Term& root, int order) {
    return scaled(Expander(graph, false, order).of(root).back(), std::tgamma(order + 1));
}

} // namespace dimreg
