#include "feynman/symanzik.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "algebra/minors.hpp"
#include "feynman/branches.hpp"
#include "kinematics/shells.hpp"

namespace dimreg {
namespace {

Monomial parameter(std::size_t line) { return Monomial::of(1 + line); }

/// The vector of the minors of one routing less than there are loops. It is orthogonal to them all.
std::vector<Wide> normal_to(const std::vector<const Line*>& lines, unsigned set,
                            std::size_t loops) {
    Minors<Wide> minors(loops, 1);
    for (std::size_t i = 0; i < lines.size(); ++i) {
        if ((set >> i & 1U) != 0) {
            minors.add(lines[i]->routing);
        }
    }
    std::vector<Wide> normal;
    minors.each_basis([&](unsigned basis, const Wide& /*minor*/) {
        if (std::cmp_equal(std::popcount(basis) + 1, loops)) {
            normal = minors.solution(basis, static_cast<std::size_t>(std::countr_one(basis)));
        }
    });
    return normal;
}

/// The terms of F, from the sets of lines that have a normal.
class SecondPolynomial {
  public:
    /// Per set, the share of each line along its normal; none if it has no normal.
    using Shares = std::vector<std::vector<Wide>>;

    SecondPolynomial(std::vector<const Line*> lines, std::vector<Given> masses,
                     const Shares& shares, const Externals& externals)
        : lines_(std::move(lines)), masses_(std::move(masses)), shares_(&shares),
          externals_(&externals) {}

    /// The terms with two linear lines beside a set.
    void add_linear(unsigned set, const Monomial& own) {
        const std::vector<Wide>& shares = (*shares_)[set];
        for (std::size_t i = 0; i < shares.size(); ++i) {
            for (std::size_t k = 0; lines_[i]->linear && k <= i; ++k) {
                if (lines_[k]->linear) {
                    add({own * parameter(i) * parameter(k),
                         shares[i] * shares[k] * (i == k ? -1.0 : -2.0)},
                        {lines_[i]->shift, {}, lines_[k]->shift});
                }
            }
        }
    }

    /// The terms that are a term of U, whose lines are `basis`, times one more parameter.
    void add_multiples(unsigned basis, const Entry& term) {
        for (std::size_t k = 0; k < lines_.size(); ++k) {
            const Entry factor(term.monomial * parameter(k), term.coefficient);
            if ((basis >> k & 1U) != 0) {
                ambiguous = ambiguous || rival_mass(masses_[k]) != masses_[k].value;
                entries.emplace_back(factor.monomial, factor.coefficient * masses_[k].value);
            } else if (const std::optional<Cut> cut = cut_of(basis, k)) {
                add(factor, *cut);
            }
        }
    }

    std::vector<Entry> entries;
    bool ambiguous = false;

  private:
    /// Line k and the lines of the basis that make up its routing. A cut of quadratic lines arises
    /// once for each of them, and is returned only for the last.
    [[nodiscard]] std::optional<Cut> cut_of(unsigned basis, std::size_t k) const {
        const Line& line = *lines_[k];
        Cut cut{line.linear ? Momentum(line.shift.size()) : line.shift, {masses_[k]}};
        for (unsigned rest = basis; rest != 0; rest &= rest - 1) {
            const auto i = static_cast<std::size_t>(std::countr_zero(rest));
            const std::vector<Wide>& shares = (*shares_)[basis & ~(1U << i)];
            if (shares.empty() || shares[k].is_zero()) {
                continue;
            }
            if (i > k && !line.linear) {
                return std::nullopt;
            }
            const Wide part = shares[k] / shares[i];
            cut.momentum = combined(cut.momentum, -part, lines_[i]->shift);
            if (!line.linear) {
                const Wide square = part * part;
                cut.masses.push_back({masses_[i].value * square, masses_[i].size * square.size()});
            }
        }
        if (line.linear) {
            cut.other = combined(line.shift, 1, line.shift);
        }
        return cut;
    }

    void add(const Entry& factor, const Cut& cut) {
        if (factor.coefficient.is_zero()) {
            return;
        }
        const Invariant invariant = square_of(cut, *externals_);
        ambiguous = ambiguous || invariant.reading.is_ambiguous();
        Exact sum = invariant.reading.shell ? Exact(*invariant.reading.shell) : invariant.exact;
        double heaviest = 0;
        double between = 0; // the largest product of two masses
        for (const Given& mass : cut.masses) {
            sum = sum + Exact(mass.value);
            between = std::max(between, heaviest * std::sqrt(mass.value.size()));
            heaviest = std::max(heaviest, std::sqrt(mass.value.size()));
        }
        // Between the terms of two masses, one of the size of their rounding changes nothing, but
        // would spoil the balance of the parameters.
        Wide value = sum.rounded();
        value.re = snapped(value.re, 8 * input_rounding * between).re;
        entries.emplace_back(factor.monomial, factor.coefficient * value);
    }

    std::vector<const Line*> lines_;
    std::vector<Given> masses_;
    const Shares* shares_;
    const Externals* externals_;
};

} // namespace

// By the formula of Cauchy and Binet, adj(M) is the sum over such sets of their parameters times
// the square of their normal.
Symanzik::Symanzik(std::span<const std::size_t> chosen, const Expanded& terms,
                   const Bound& integrand, Algebra& algebra) {
    const Externals& externals = integrand.externals;
    const std::size_t n = chosen.size();
    const std::size_t loops = integrand.loops.size();
    const std::size_t count = externals.count();
    std::vector<const Line*> lines;
    std::vector<Given> masses;
    unsigned linear = 0;
    for (const std::size_t index : chosen) {
        linear |= terms.lines[index].linear ? 1U << lines.size() : 0;
        lines.push_back(&terms.lines[index]);
        masses.push_back(terms.masses[index]);
    }
    SecondPolynomial::Shares all_shares(std::size_t{1} << n);
    SecondPolynomial second(lines, std::move(masses), all_shares, externals);
    std::vector<Entry> u;
    std::vector<std::vector<Entry>> adjugate(loops * loops);
    std::vector<std::vector<Entry>> means(loops * count);
    for (unsigned set = 0; set < 1U << n; ++set) {
        const std::vector<Wide> normal =
            std::cmp_equal(std::popcount(set) + 1, loops) && (set & linear) == 0
                ? normal_to(lines, set, loops)
                : std::vector<Wide>();
        Monomial own;
        std::vector<Wide>& shares = all_shares[set];
        shares.resize(normal.empty() ? 0 : n);
        for (std::size_t i = 0; i < shares.size(); ++i) {
            own = (set >> i & 1U) != 0 ? own * parameter(i) : own;
            shares[i] = snapped(
                std::inner_product(normal.begin(), normal.end(), lines[i]->routing.begin(), Wide()),
                wide_rounding);
        }
        for (std::size_t i = 0; i < shares.size(); ++i) {
            if (!lines[i]->linear && set >> i == 0) {
                u.emplace_back(own * parameter(i), shares[i] * shares[i]);
            }
            for (std::size_t at = 0; at < means.size(); ++at) {
                means[at].emplace_back(own * parameter(i), -normal[at / count] * shares[i] *
                                                               lines[i]->shift[at % count]);
            }
        }
        for (std::size_t at = 0; !normal.empty() && at < adjugate.size(); ++at) {
            adjugate[at].emplace_back(own, normal[at / loops] * normal[at % loops]);
        }
        second.add_linear(set, own);
        algebra.spend(shares.size() * n);
    }
    shape = {1 + n, algebra.collected(std::move(u)), {}, {}, {}};
    for (const Entry& entry : shape.u) {
        unsigned basis = 0;
        for (std::size_t i = 0; i < n; ++i) {
            basis |= static_cast<unsigned>(entry.monomial[1 + i]) << i;
        }
        second.add_multiples(basis, entry);
        algebra.spend(n * n);
    }
    f = algebra.collected(std::move(second.entries));
    ambiguous = second.ambiguous;
    for (std::vector<Entry>& entries : adjugate) {
        shape.covariance.push_back(without_rounding(algebra.collected(std::move(entries))));
    }
    for (std::vector<Entry>& entries : means) {
        shape.means.push_back(without_rounding(algebra.collected(std::move(entries))));
    }
    for (std::size_t at = 0; at < count * count; ++at) {
        shape.gram.push_back(externals.gram(at / count, at % count));
    }
}

} // namespace dimreg
