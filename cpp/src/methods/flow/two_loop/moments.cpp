#include "methods/flow/two_loop/moments.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "support/number.hpp"
#include "support/objection.hpp"

namespace dimreg::flowing {
namespace {

// The variables: eps, the three X, the y, and then the products that hold a loop momentum.
constexpr std::size_t first_x = 1;
constexpr std::size_t first_y = 4;
constexpr std::size_t first_product = first_y + max_lines;

Polynomial variable(std::size_t index) { return {{Monomial::of(index), 1}}; }

/// Vectors 0 and 1 are the user's loop momenta, and the external ones follow.
using Pair = std::array<std::size_t, 2>;

class Gaussian {
  public:
    Gaussian(const Diagram& diagram, const Bound& integrand, int dim, Algebra& algebra)
        : diagram_(&diagram), integrand_(&integrand), algebra_(&algebra),
          count_(integrand.externals.count()), dim_(dim) {
        if (first_product + integrand.variables() > Monomial::variables) {
            decline("there are too many external vectors for the flow at two loops");
        }
        pairs_ = {{0, 0}, {1, 1}, {0, 1}};
        for (std::size_t index = 0; index < 2 * count_; ++index) {
            pairs_.push_back({index / count_, 2 + index % count_});
        }
        images_.resize(pairs_.size());
        for (std::size_t b = 0; b < 3; ++b) {
            x_.at(b) = diagram.simplices[b] == 0 ? Polynomial() : variable(first_x + b);
        }
        for (std::size_t b = 0; b < 3; ++b) {
            algebra.add_product(u_, x_.at(b), x_.at((b + 1) % 3));
        }
    }

    /// The numerator times U^rank, with one more U for each loop momentum left to its image.
    Polynomial homogeneous(const Polynomial& numerator, int rank) {
        std::vector<std::vector<Entry>> by_rank(static_cast<std::size_t>(rank) + 1);
        for (const Entry& entry : numerator) {
            Monomial moved = Monomial::of(0, entry.monomial[0]);
            for (std::size_t v = 0; v < pairs_.size(); ++v) {
                moved = moved * Monomial::of(first_product + v, entry.monomial[1 + v]);
            }
            by_rank[static_cast<std::size_t>(rank_of(entry.monomial, *integrand_))].emplace_back(
                moved, entry.coefficient, entry.size);
        }
        Polynomial sum;
        for (std::vector<Entry>& entries : by_rank) {
            sum = algebra_->product(sum, u_);
            algebra_->add(sum, algebra_->collected(std::move(entries)), {{}, 1});
        }
        return sum;
    }

    /// One more contraction, over `step`: (U^2 / 4) sum C_lm (d / dk_l) . (d / dk_m).
    Polynomial contracted(const Polynomial& numerator, int step) {
        const Wide share = Wide(1) / step;
        Polynomial sum;
        for (std::size_t v = 0; v < pairs_.size(); ++v) {
            const Polynomial first = derivative(numerator, first_product + v);
            if (!first.empty() && v < 3) {
                const Polynomial half_d = {{{}, share * (dim_ / 2.0)}, {Monomial::of(0), -share}};
                algebra_->add_product(
                    sum, first, algebra_->product(covariance(pairs_[v][0], pairs_[v][1]), half_d));
            }
            for (std::size_t w = 0; !first.empty() && w <= v; ++w) {
                const Polynomial second = derivative(first, first_product + w);
                if (!second.empty()) {
                    algebra_->add_product(sum, second,
                                          algebra_->product(gradients(pairs_[v], pairs_[w]),
                                                            {{{}, share * (w == v ? 0.25 : 0.5)}}));
                }
            }
        }
        return sum;
    }

    /// At the mean of the loop momenta, by Horner's scheme in the last variable.
    Polynomial at_mean(std::span<const Entry> entries, const Monomial& done = {}) {
        const std::size_t last = (entries.back().monomial / done).last();
        Polynomial sum;
        if (last < first_product) {
            for (const Entry& entry : entries) {
                sum.emplace_back(entry.monomial / done, entry.coefficient, entry.size);
            }
            return sum;
        }
        for (int power = entries.back().monomial[last]; power >= 0; --power) {
            const auto first = std::ranges::partition_point(
                entries, [&](const Entry& entry) { return entry.monomial[last] < power; });
            Polynomial next = first == entries.end() ? Polynomial()
                                                     : at_mean({first, entries.end()},
                                                               done * Monomial::of(last, power));
            algebra_->add_product(next, sum, image(last - first_product));
            sum = std::move(next);
            entries = {entries.begin(), first};
        }
        return sum;
    }

  private:
    [[nodiscard]] Wide gram(std::size_t a, std::size_t b) const {
        return diagram_->products.empty() ? integrand_->externals.gram(a, b)
                                          : diagram_->products[a * count_ + b];
    }

    /// U^2 C_lm for the user's loop momenta.
    Polynomial covariance(std::size_t l, std::size_t m) {
        const auto& [l0, l1] = diagram_->branches.loops.at(l);
        const auto& [m0, m1] = diagram_->branches.loops.at(m);
        Polynomial sum;
        const std::array factors = {l1 * m1, l0 * m0, (l0 - l1) * (m0 - m1)};
        for (std::size_t b = 0; b < 3; ++b) {
            if (!factors.at(b).is_zero()) {
                algebra_->add(sum, x_.at(b), {{}, factors.at(b)});
            }
        }
        return algebra_->product(sum, u_);
    }

    /// U^2 sum C_lm (d first / dk_l) . (d second / dk_m) for two products. A product of two
    /// external vectors holds no loop momentum, so the rank always falls by two.
    Polynomial gradients(const Pair& first, const Pair& second) {
        Polynomial sum;
        for (std::size_t i = 0; i < 4; ++i) {
            const std::size_t l = first.at(i / 2);
            const std::size_t m = second.at(i % 2);
            const auto [a, b] = std::minmax(first.at(1 - i / 2), second.at(1 - i % 2));
            if (l >= 2 || m >= 2 || (a >= 2 && gram(a - 2, b - 2).is_zero())) {
                continue;
            }
            const auto index =
                static_cast<std::size_t>(std::ranges::find(pairs_, Pair{a, b}) - pairs_.begin());
            algebra_->add(sum, covariance(l, m),
                          a >= 2 ? Entry({}, gram(a - 2, b - 2))
                                 : Entry(Monomial::of(first_product + index), 1));
        }
        return sum;
    }

    /// The coefficient of one external vector in P_b. The first y of the branch is 1 - the others.
    Polynomial branch_momentum(std::size_t b, std::size_t external) {
        std::vector<Entry> entries;
        for (std::size_t i = 0; i < diagram_->size(); ++i) {
            if (diagram_->branch(i) == b) {
                const Wide shift = -diagram_->branches.lines[i].point[external];
                entries.push_back(entries.empty() ? Entry({}, shift)
                                                  : Entry(Monomial::of(first_y + i),
                                                          shift - entries[0].coefficient));
            }
        }
        return algebra_->collected(std::move(entries));
    }

    /// The same in U times the mean of a loop momentum of the user's.
    Polynomial mean(std::size_t loop, std::size_t external) {
        const auto add = [&](Polynomial& sum, const Polynomial& part, const Wide& factor) {
            if (!factor.is_zero()) {
                algebra_->add(sum, part, {{}, factor});
            }
        };
        Polynomial total;
        for (std::size_t b = 0; b < 3; ++b) {
            add(total, branch_momentum(b, external), 1);
        }
        Polynomial sum;
        add(sum, u_, diagram_->branches.origin.at(loop)[external]);
        for (std::size_t b = 0; b < 2; ++b) {
            const Wide& share = diagram_->branches.loops.at(loop).at(b);
            add(sum, algebra_->product(u_, branch_momentum(b, external)), -share);
            add(sum, algebra_->product(algebra_->product(x_.at(1 - b), x_[2]), total), share);
        }
        return sum;
    }

    /// The product of the mean of a loop momentum with an external vector.
    Polynomial projection(std::size_t loop, std::size_t external) {
        Polynomial sum;
        for (std::size_t a = 0; a < count_; ++a) {
            if (!gram(a, external).is_zero()) {
                algebra_->add(sum, mean(loop, a), {{}, gram(a, external)});
            }
        }
        return sum;
    }

    const Polynomial& image(std::size_t v) {
        if (!images_[v]) {
            const auto [loop, other] = pairs_[v];
            images_[v] = other >= 2 ? projection(loop, other - 2) : Polynomial();
            for (std::size_t a = 0; other < 2 && a < count_; ++a) {
                algebra_->add_product(*images_[v], mean(other, a), projection(loop, a));
            }
        }
        return *images_[v];
    }

    const Diagram* diagram_;
    const Bound* integrand_;
    Algebra* algebra_;
    std::size_t count_;
    int dim_;
    std::vector<Pair> pairs_; ///< of each product
    std::array<Polynomial, 3> x_;
    Polynomial u_;
    std::vector<std::optional<Polynomial>> images_;
};

/// One term of the contracted numerator, over lines with these powers.
Moment moment_of(const Entry& entry, Moment lines) {
    Wide factor = lines.coefficient;
    for (std::size_t i = 0; i < max_lines; ++i) {
        for (int n = entry.monomial[first_y + i]; n > 0; --n) {
            factor *= lines.nu[i];
            lines.nu = lines.nu.raised(i);
        }
    }
    for (std::size_t b = 0; b < 3; ++b) {
        lines.degrees.at(b) += entry.monomial[first_x + b];
    }
    return {lines.nu,
            lines.j,
            entry.monomial[0],
            lines.degrees,
            entry.coefficient * factor,
            entry.size * factor.size()};
}

} // namespace

Moments moments_of(const Diagram& diagram,
                   const std::vector<const Fractions::value_type*>& fractions,
                   const Bound& integrand, int dim, Algebra& algebra) {
    Moments moments;
    for (const auto* fraction : fractions) {
        for (const Entry& entry : fraction->second) {
            moments.rank = std::max(moments.rank, rank_of(entry.monomial, integrand));
        }
    }
    Gaussian gaussian(diagram, integrand, dim, algebra);
    std::map<std::tuple<Powers, int, int, Form::Degrees>, Moment> collected;
    for (const auto* fraction : fractions) {
        Moment lines{.nu = {}, .j = -dim, .coefficient = 1};
        for (std::size_t i = 0; i < diagram.size(); ++i) {
            const int power = fraction->first[i].second;
            lines.nu = lines.nu.raised(i, power);
            lines.j += power;
            lines.degrees.at(diagram.branch(i)) += power;
            lines.coefficient *= raised(Wide(1) / diagram.branches.lines[i].factor, power, Wide(1));
        }
        Polynomial numerator = gaussian.homogeneous(fraction->second, moments.rank);
        for (int step = 1; !numerator.empty();
             numerator = gaussian.contracted(numerator, step++), --lines.j) {
            for (const Entry& entry : gaussian.at_mean(numerator)) {
                const Moment made = moment_of(entry, lines);
                const auto [place, fresh] =
                    collected.try_emplace({made.nu, made.j, made.eps, made.degrees}, made);
                place->second.coefficient += fresh ? Wide() : made.coefficient;
                place->second.size += fresh ? 0 : made.size;
            }
        }
    }
    for (const auto& [key, moment] : collected) {
        if (!Entry({}, moment.coefficient, moment.size).is_rounding()) {
            moments.terms.push_back(moment);
        }
    }
    return moments;
}

} // namespace dimreg::flowing
