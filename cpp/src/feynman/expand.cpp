#include "feynman/expand.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "kinematics/shells.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

using Kind = Node::Kind;

/// That a product may have, unless its factors have as many between them.
constexpr std::size_t most_fractions = 20'000;
/// Mixes the two parts of a squared mass into a print, in no special proportion.
constexpr std::complex<double> skew(0.5772156649, 0.6931471806);

Momentum axis(std::size_t index, std::size_t count) {
    Momentum made(count);
    made[index] = 1;
    return made;
}

Denominator joined(Denominator a, const Denominator& b, std::size_t most_lines) {
    for (const auto& [line, power] : b) {
        const auto place = std::ranges::lower_bound(a, line, {}, &Denominator::value_type::first);
        if (place != a.end() && place->first == line) {
            place->second += power;
        } else {
            a.emplace(place, line, power);
        }
    }
    if (a.size() > most_lines) {
        defer_to_b("a term has more than ", most_lines,
                   " different lines, the most that this method takes");
    }
    if (summed_powers(a) > max_power) {
        defer_to_b("the powers of a term's lines add up to more than ", max_power,
                   ", the most that this method takes");
    }
    return a;
}

/// Numbers, each with the size of its terms, which are found again up to their rounding.
class Prints {
  public:
    void add(double print, double size, std::size_t index) {
        by_size_[std::ilogb(std::max(size, 1e-300)) / octaves + 1].emplace(print, index);
    }

    /// The indices of all that agree with a number, and of a few more, in ascending order.
    [[nodiscard]] std::vector<std::size_t> near(double print, double size) const {
        std::vector<std::size_t> found;
        for (const auto& [bound, prints] : by_size_) {
            const double reach = input_rounding * (size + std::ldexp(1.0, bound * octaves));
            for (auto at = prints.lower_bound(print - reach);
                 at != prints.end() && at->first <= print + reach; ++at) {
                found.push_back(at->second);
            }
        }
        std::ranges::sort(found);
        return found;
    }

  private:
    /// Sizes within so many powers of two share one reach, so that a large one hides no small ones.
    static constexpr int octaves = 8;

    std::map<int, std::multimap<double, std::size_t>> by_size_;
};

class Expander {
  public:
    Expander(const Analysis& analysis, std::size_t most_lines, Algebra& algebra, bool own_vectors)
        : own_vectors_(own_vectors && analysis.integrand.loops.size() == 1), analysis_(&analysis),
          bound_(&analysis.integrand), most_lines_(most_lines), algebra_(&algebra),
          uses_(bound_->graph.size()), ranks_(uses_.size()), expanded_(uses_.size()),
          probe_(bound_->externals.count()) {
        for (std::size_t a = 0; a < probe_.size(); ++a) {
            probe_[a] = std::sqrt(static_cast<double>(a) + std::sqrt(2.0));
        }
    }

    Expanded run() {
        std::vector<Term> roots;
        for (const Family& family : analysis_->families) {
            ++uses_[roots.emplace_back(family.root).node];
        }
        const std::vector<NodeId> nodes = bound_->graph.reachable(roots);
        for (const NodeId id : nodes) {
            inspect(id);
        }
        choose_vectors(nodes);
        for (const NodeId id : nodes) {
            if (uses_[id] > 0) {
                expanded_[id] = expand(id);
            }
        }
        terms_.fractions = sum(roots);
        return std::move(terms_);
    }

  private:
    /// Declines what is too large, before any work is spent on it.
    void inspect(NodeId id) {
        const Node& node = bound_->graph[id];
        algebra_->spend(10);
        if (node.kind == Kind::affine) {
            ranks_[id] = bound_->graph.is_linear(id) ? 1 : 2;
        }
        for (const Term& term : node.terms) {
            ++uses_[term.node];
            ranks_[id] = std::max(ranks_[id], ranks_[term.node]);
        }
        for (const Factor& factor : node.factors) {
            if (factor.is_singular()) {
                line_of(factor);
            } else {
                ++uses_[factor.node];
                ranks_[id] += factor.exponent * ranks_[factor.node];
            }
        }
        if (ranks_[id] > max_rank) {
            defer_to_b("the numerator has rank ", ranks_[id], ", and this method takes at most ",
                       max_rank);
        }
    }

    /// The index of a singular factor's line, which is added if it is new.
    std::size_t line_of(const Factor& factor) {
        const NodeId id = factor.node;
        const std::array unit = factor.is_whole()
                                    ? std::array{1.0, 0.0}
                                    : std::array{-factor.exponent, 0 - factor.eps_exponent};
        const auto [place, fresh] =
            lines_.try_emplace({id, factor.reversed, unit}, terms_.lines.size());
        if (!fresh) {
            return place->second;
        }
        const Line& line = *analysis_->lines.at({id, factor.reversed});
        const Externals& externals = bound_->externals;
        Given mass{line.mass2, line.mass2.size()};
        if (bound_->graph[id].kind == Kind::affine && !line.linear &&
            line.mass2 != bound_->graph[id].affine.scalars && !line.mass2.is_zero()) {
            mass.size += externals.size(line.shift, line.shift); // as in k^2 + 2 k.p
        }
        const double print = (externals.dot(line.shift, probe_) + mass.value * skew).re.hi;
        const double size = externals.size(line.shift, probe_) + mass.size;
        for (const std::size_t known : prints_.near(print, size)) {
            algebra_->spend(1);
            if (terms_.units[known] == unit && same(line, mass, known)) {
                return place->second = known;
            }
        }
        prints_.add(print, size, place->second);
        terms_.units.push_back(unit);
        terms_.lines.push_back(line);
        terms_.masses.push_back(mass);
        return place->second;
    }

    /// Whether nothing tells two lines apart, as when momenta add up to zero but for rounding.
    [[nodiscard]] bool same(const Line& line, const Given& mass, std::size_t known) const {
        const Given& other = terms_.masses[known];
        const double noise =
            std::max(mass.size - mass.value.size(), other.size - other.value.size());
        const Line& before = terms_.lines[known];
        return line.routing == before.routing && line.linear == before.linear &&
               line.scale == before.scale &&
               without_noise(mass.value - other.value, mass.value + other.value,
                             input_rounding * noise)
                   .is_zero() &&
               bound_->externals.vanishes(difference(line.shift, before.shift));
    }

    /// The vector that multiplies k in a form, as its first nonzero entry times a direction.
    [[nodiscard]] std::pair<Wide, Momentum> direction(const Affine& form) const {
        Momentum vector = bound_->coupling(form, 0);
        const auto first = std::ranges::find_if_not(vector, &Wide::is_zero);
        const Wide lead = first == vector.end() ? Wide() : *first;
        for (Wide& entry : vector) {
            entry = entry.is_zero() ? entry : entry / lead;
        }
        return {lead, std::move(vector)};
    }

    /// The numerators' own vectors if they are fewer than the externals in them. That keeps
    /// (k.p1 + ... + k.p9)^8 one monomial.
    void choose_vectors(const std::vector<NodeId>& nodes) {
        const std::size_t count = bound_->externals.count();
        std::vector<bool> used(count);
        std::vector<Momentum>& vectors = terms_.vectors;
        for (const NodeId id : nodes) {
            if (uses_[id] == 0 || bound_->graph[id].kind != Kind::affine ||
                vectors.size() >= count) {
                continue;
            }
            auto [lead, vector] = direction(bound_->graph[id].affine);
            for (std::size_t a = 0; a < count; ++a) {
                used[a] = used[a] || !vector[a].is_zero();
            }
            if (!lead.is_zero() && std::ranges::find(vectors, vector) == vectors.end()) {
                vectors.push_back(std::move(vector));
            }
        }
        terms_.vectors_are_externals =
            !own_vectors_ || std::cmp_greater_equal(vectors.size(), std::ranges::count(used, true));
        if (terms_.vectors_are_externals) {
            vectors.clear();
            for (std::size_t a = 0; a < count; ++a) {
                vectors.push_back(axis(a, count));
            }
        }
    }

    [[nodiscard]] Polynomial linear(const Affine& form) const {
        if (terms_.vectors_are_externals) {
            return polynomial_of(form);
        }
        Polynomial entries = polynomial_of({{form.slope[0]}, form.products, form.scalars});
        if (const auto [lead, vector] = direction(form); !lead.is_zero()) {
            const auto index = std::ranges::find(terms_.vectors, vector) - terms_.vectors.begin();
            entries.emplace_back(Monomial::of(first_vector + static_cast<std::size_t>(index)),
                                 lead);
        }
        return entries;
    }

    Fractions expand(NodeId id) {
        const Node& node = bound_->graph[id];
        switch (node.kind) {
        case Kind::affine:
            return {{{}, linear(node.affine)}};
        case Kind::sum:
            return sum(node.terms);
        case Kind::product:
            return product(node.factors);
        default:
            return {{{}, {{Monomial::of(0, node.kind == Kind::eps ? 1 : 0), 1}}}};
        }
    }

    void release(NodeId id) {
        if (--uses_[id] == 0) {
            expanded_[id].clear();
        }
    }

    Fractions sum(std::span<const Term> terms) {
        Fractions made;
        for (const Term& term : terms) {
            for (const auto& [denominator, numerator] : expanded_[term.node]) {
                Polynomial part;
                if (!term.is_zero()) {
                    algebra_->add(part, numerator, {{}, term.coefficient});
                }
                Polynomial& all = made[denominator];
                all.insert(all.end(), part.begin(), part.end());
            }
            release(term.node);
        }
        for (auto& [denominator, numerator] : made) {
            numerator = algebra_->collected(std::move(numerator));
        }
        std::erase_if(made, [](const auto& fraction) { return fraction.second.empty(); });
        return made;
    }

    Fractions product(const std::vector<Factor>& factors) {
        Denominator lines;
        for (const Factor& factor : factors) {
            if (factor.is_singular()) {
                const int power =
                    factor.is_whole()
                        ? static_cast<int>(std::min(-factor.exponent, 2.0 * max_power))
                        : 1;
                lines = joined(std::move(lines), {{line_of(factor), power}}, most_lines_);
            }
        }
        Fractions made = {{lines, {{{}, 1}}}};
        for (const Factor& factor : factors) {
            for (int n = 0; !factor.is_singular() && n < factor.exponent; ++n) {
                made = times(made, expanded_[factor.node]);
            }
            if (!factor.is_singular()) {
                release(factor.node);
            }
        }
        return made;
    }

    Fractions times(const Fractions& a, const Fractions& b) {
        Fractions made;
        for (const auto& [first_lines, first] : a) {
            for (const auto& [second_lines, second] : b) {
                algebra_->spend(10);
                algebra_->add_product(made[joined(first_lines, second_lines, most_lines_)], first,
                                      second);
            }
            if (made.size() > std::max(most_fractions, a.size() + b.size())) {
                defer_to_b("a product expands to more than ", most_fractions,
                           " different denominators, the most that this method takes");
            }
        }
        return made;
    }

    bool own_vectors_;
    const Analysis* analysis_;
    const Bound* bound_;
    std::size_t most_lines_;
    Algebra* algebra_;
    std::vector<std::size_t> uses_; ///< per node: how often it is still needed as a numerator
    std::vector<double> ranks_;
    std::vector<Fractions> expanded_;
    std::map<std::tuple<NodeId, bool, std::array<double, 2>>, std::size_t> lines_;
    Momentum probe_; ///< a vector in no special direction
    Prints prints_;  ///< shift . probe plus a part of the mass, which tells most lines apart
    Expanded terms_;
};

} // namespace

Denominator lowered(Denominator denominator, std::size_t index) {
    if (--denominator[index].second == 0) {
        denominator.erase(denominator.begin() + static_cast<std::ptrdiff_t>(index));
    }
    return denominator;
}

int summed_powers(const Denominator& denominator) {
    int sum = 0;
    for (const auto& [line, power] : denominator) {
        sum += power;
    }
    return sum;
}

Polynomial polynomial_of(const Affine& form) {
    Polynomial entries = {{{}, form.constant(), form.products.size() + form.scalars.size()}};
    for (std::size_t v = 0; v < form.slope.size(); ++v) {
        entries.emplace_back(Monomial::of(1 + v), form.slope[v]);
    }
    std::erase_if(entries, [](const Entry& entry) { return entry.coefficient.is_zero(); });
    return entries;
}

int rank_of(const Monomial& monomial, const Bound& integrand) {
    int rank = 0;
    for (std::size_t v = 0; v < integrand.variables(); ++v) {
        rank += (v < integrand.quadratics() ? 2 : 1) * monomial[1 + v];
    }
    return rank;
}

Expanded expand(const Analysis& analysis, std::size_t most_lines, Algebra& algebra,
                bool own_vectors) {
    if (analysis.integrand.variables() >= Monomial::variables) {
        decline("there are too many external vectors for this number of loops");
    }
    return Expander(analysis, most_lines, algebra, own_vectors).run();
}

} // namespace dimreg
