#include "feynman/analysis.hpp"

#include <algorithm>
#include <span>
#include <tuple>

#include "dimreg/limits.hpp"
#include "feynman/branches.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

using Kind = Node::Kind;

constexpr std::size_t most_terms = 100'000;

auto line_key(const Factor& factor) { return std::pair(factor.node, factor.reversed); }

/// What is known of one node from its children.
struct Facts {
    std::optional<Factor> culprit; ///< as in `Other`
    std::optional<Factor> exotic;  ///< as in `Family`
    std::vector<Factor> lines;     ///< sorted, each with its most singular power
    bool crowded = false;          ///< whether they were too many to list

    [[nodiscard]] bool is_polynomial() const { return !culprit && !crowded && lines.empty(); }

    void inherit(const Facts& child, double exponent) {
        culprit = child.culprit ? child.culprit : culprit;
        exotic = child.exotic ? child.exotic : exotic;
        crowded = crowded || child.crowded;
        for (Factor line : child.lines) {
            line.exponent *= exponent;
            line.eps_exponent *= exponent;
            lines.push_back(line);
        }
    }

    void collect(bool is_product) {
        std::ranges::sort(lines, {}, line_key);
        std::size_t kept = 0;
        for (const Factor line : lines) {
            if (kept == 0 || line_key(lines[kept - 1]) != line_key(line)) {
                lines[kept++] = line;
            } else if (Factor& total = lines[kept - 1]; is_product) {
                total.exponent += line.exponent;
                total.eps_exponent += line.eps_exponent;
            } else if (line.exponent < total.exponent) {
                total = line;
            }
        }
        crowded = crowded || kept > limits::lines;
        lines.resize(crowded ? 0 : kept);
        if (crowded) {
            lines.shrink_to_fit();
        }
    }
};

class Analyser {
  public:
    Analyser(Analysis& analysis, Runner* runner)
        : analysis_(&analysis), runner_(runner), graph_(&analysis.integrand.graph),
          loops_(analysis.integrand.loops.size()) {}

    void run() {
        std::vector<Term> pending = graph_->summands(analysis_->integrand.root);
        for (std::size_t i = 0; i < pending.size(); ++i) { // NOLINT(modernize-loop-convert)
            tick();
            const std::vector<Term> more = place(pending[i]);
            pending.insert(pending.end(), more.begin(), more.end());
            if (loops_ > 1 && pending.size() > most_terms) {
                decline("the integrand has more than ", most_terms,
                        " terms: integrate it in parts");
            }
        }
        for (std::size_t i = 0; i < first_factors_.size(); ++i) {
            analysis_->products[i].factors[0].root = graph_->sum(first_factors_[i]);
        }
        for (const auto& [key, terms] : families_) {
            tick();
            if (const Term root = graph_->sum(terms); !root.is_zero()) {
                const Facts& own = facts(root);
                analysis_->families.push_back({root, propagators(own), own.exotic});
            }
        }
    }

  private:
    /// The lines of a term, each with the part of its power that is no whole number.
    using Key = std::vector<std::tuple<NodeId, bool, double, double>>;

    void tick() {
        if (runner_ != nullptr && ++steps_ % 64 == 0) {
            runner_->tick();
        }
    }

    /// Files one term, or returns the terms that it must be multiplied out to.
    std::vector<Term> place(const Term& term) {
        const Facts& own = facts(term);
        if (loops_ > 1) {
            if (const std::optional<Product> product = factorise(analysis_->integrand, term)) {
                add_product(*product);
                return {};
            }
            const std::vector<Routing> branches = routings(propagators(own));
            const bool is_graph = branches.size() > loops_ && branches.size() <= 3 * (loops_ - 1);
            for (const Factor& factor : graph_->factors(term.node)) {
                if ((own.culprit || own.exotic || !is_graph) &&
                    (*graph_)[factor.node].kind == Kind::sum && !factor.is_singular() &&
                    !facts_[factor.node].is_polynomial()) {
                    return multiplied_out(term, factor.node);
                }
            }
            if (!own.culprit && own.crowded) {
                decline("a term has more than ", limits::lines, " lines");
            }
            if (!own.culprit && independent(branches).size() < loops_) {
                return {};
            }
        }
        if (own.culprit) {
            analysis_->rest.push_back({term, *own.culprit});
            return {};
        }
        Key key;
        key.reserve(own.lines.size());
        for (const auto& [node, exponent, eps_exponent, reversed] : own.lines) {
            key.emplace_back(node, reversed, std::ceil(exponent) - exponent, eps_exponent);
        }
        families_[key].push_back(term);
        return {};
    }

    /// Products that differ in their first factor only are one product.
    void add_product(const Product& product) {
        if (product.factors.empty()) {
            return;
        }
        std::vector<NodeId> others;
        for (const Product::Part& part : std::span(product.factors).subspan(1)) {
            others.push_back(part.root.node);
        }
        std::vector<std::size_t>& alike = products_[others];
        for (const std::size_t index : alike) {
            const Product& known = analysis_->products[index];
            if (known.basis == product.basis &&
                known.factors[0].loops == product.factors[0].loops &&
                std::ranges::equal(std::span(known.factors).subspan(1),
                                   std::span(product.factors).subspan(1))) {
                first_factors_[index].push_back(product.factors[0].root);
                return;
            }
        }
        alike.push_back(analysis_->products.size());
        analysis_->products.push_back(product);
        first_factors_.push_back({product.factors[0].root});
    }

    std::vector<Term> multiplied_out(const Term& term, NodeId sum) {
        std::vector<Term> others = {Graph::constant(term.coefficient)};
        for (Factor factor : graph_->factors(term.node)) {
            factor.exponent -= factor.node == sum ? 1 : 0;
            others.push_back(graph_->power({1, factor.node}, factor));
        }
        const Term rest = graph_->product(others);
        std::vector<Term> terms;
        for (const Term& summand : graph_->summands({1, sum})) {
            tick();
            const std::vector<Term> opened = graph_->summands(graph_->multiply(rest, summand));
            terms.insert(terms.end(), opened.begin(), opened.end());
        }
        return terms;
    }

    const Facts& facts(const Term& term) {
        facts_.resize(graph_->size());
        known_.resize(graph_->size());
        std::vector<NodeId> pending = {term.node};
        while (!pending.empty()) {
            const NodeId id = pending.back();
            const std::size_t before = pending.size();
            const auto need = [&](const auto& children) {
                for (std::size_t i = 0; !known_[id] && i < children.size(); ++i) {
                    if (!known_[children[i].node]) {
                        pending.push_back(children[i].node);
                    }
                }
            };
            need((*graph_)[id].terms);
            need((*graph_)[id].factors);
            if (pending.size() == before) {
                if (!known_[id]) {
                    facts_[id] = derive(id);
                }
                known_[id] = true;
                pending.pop_back();
            }
        }
        return facts_[term.node];
    }

    Facts derive(NodeId id) {
        tick();
        const Node& node = (*graph_)[id];
        Facts made;
        made.lines.reserve(node.factors.size());
        for (const Term& term : node.terms) {
            made.inherit(facts_[term.node], 1);
        }
        for (const Factor& factor : node.factors) {
            made.inherit(facts_[factor.node], factor.exponent);
            if (!factor.is_singular()) {
                continue;
            }
            const auto [place, fresh] = analysis_->lines.try_emplace(line_key(factor));
            std::optional<Line>& line = place->second;
            if (fresh) {
                line = analysis_->integrand.line(factor);
            }
            (line ? made.lines.emplace_back() : made.culprit.emplace()) = factor;
            if (line && (line->linear || !factor.is_whole())) {
                made.exotic = factor;
            }
            if (factor.eps_exponent != 0) {
                analysis_->eps_power = factor;
            }
        }
        if (node.kind == Kind::exp || node.kind == Kind::log) {
            made.culprit = Factor{id};
        }
        made.collect(node.kind == Kind::product);
        return made;
    }

    [[nodiscard]] std::vector<Propagator> propagators(const Facts& facts) const {
        std::vector<Propagator> all;
        all.reserve(facts.lines.size());
        for (const Factor& line : facts.lines) {
            all.push_back(
                {*analysis_->lines.at(line_key(line)), -line.exponent, 0 - line.eps_exponent});
        }
        return all;
    }

    Analysis* analysis_;
    Runner* runner_;
    Graph* graph_;
    std::size_t loops_;
    std::size_t steps_ = 0;
    std::vector<Facts> facts_; ///< by node
    std::vector<bool> known_;
    std::map<Key, std::vector<Term>> families_;
    /// The indices of the products, by the nodes of their factors but the first.
    std::map<std::vector<NodeId>, std::vector<std::size_t>> products_;
    std::vector<std::vector<Term>> first_factors_; ///< per product: the terms of its first factor
};

} // namespace

std::optional<Objection> objection_to(const Line& line, const Bound& integrand) {
    if (!std::ranges::all_of(line.shift, &Wide::is_real) ||
        !std::ranges::all_of(line.routing, &Wide::is_real)) {
        return Objection(text("the line ", integrand.describe(line.node),
                              " has a complex shift, which only methods A and B take"));
    }
    if (!line.linear && !integrand.minkowski && line.mass2.is_real() && line.mass2.re.hi < 0) {
        return Objection(text("the line ", integrand.describe(line.node),
                              " vanishes for real Euclidean momenta: check "
                              "the sign of its mass term, or choose the metric \"minkowski\""));
    }
    return std::nullopt;
}

Analysis analyse(Bound integrand, Runner* runner) {
    Analysis analysis{std::move(integrand)};
    Analyser(analysis, runner).run();
    return analysis;
}

} // namespace dimreg
