#include "feynman/symanzik.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <utility>

#include "algebra/minors.hpp"

namespace dimreg {
namespace {

/// As for a shell that was worked out: a few boosts leave more than the rounding of one number.
constexpr double shell_reach = 0x1p-46;

/// A coefficient of F, as a combination of the given numbers.
struct Coefficient {
    Externals::Weights weights;
    Exact masses;
    double mass_size = 0;

    void add(const Externals::Weights& others, const Wide& factor) {
        weights.resize(others.size());
        for (std::size_t s = 0; s < others.size(); ++s) {
            weights[s] =
                snapped(weights[s] + others[s] * factor, wide_rounding * weights[s].size());
        }
    }

    [[nodiscard]] Wide value(const Externals& externals) const {
        double size = mass_size;
        for (std::size_t s = 0; s < weights.size(); ++s) {
            size += weights[s].size() * externals.source_size(s);
        }
        const Wide sum = (externals.sum(weights) + masses).rounded();
        return std::abs(sum.re.hi) <= shell_reach * size ? Wide(0, sum.im) : sum;
    }
};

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
    unsigned linear = 0;
    for (const std::size_t index : chosen) {
        linear |= terms.lines[index].linear ? 1U << lines.size() : 0;
        lines.push_back(&terms.lines[index]);
    }
    std::vector<Externals::Weights> products;
    products.reserve(n * n);
    for (std::size_t i = 0; i < n * n; ++i) {
        products.push_back(externals.weights(lines[i / n]->shift, lines[i % n]->shift));
    }
    std::vector<Entry> u;
    std::vector<std::vector<Entry>> adjugate(loops * loops);
    std::vector<std::vector<Entry>> means(loops * count);
    std::map<Monomial, Coefficient> coefficients;
    for (unsigned set = 0; set < 1U << n; ++set) {
        const std::vector<Wide> normal =
            std::cmp_equal(std::popcount(set) + 1, loops) && (set & linear) == 0
                ? normal_to(lines, set, loops)
                : std::vector<Wide>();
        Monomial own;
        std::vector<Wide> shares(normal.empty() ? 0 : n); // of each line along the normal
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
            for (std::size_t k = 0; k < n && !shares[i].is_zero(); ++k) {
                coefficients[own * parameter(i) * parameter(k)].add(products[i * n + k],
                                                                    -shares[i] * shares[k]);
            }
            for (std::size_t at = 0; at < means.size(); ++at) {
                means[at].emplace_back(own * parameter(i), -normal[at / count] * shares[i] *
                                                               lines[i]->shift[at % count]);
            }
        }
        for (std::size_t at = 0; !normal.empty() && at < adjugate.size(); ++at) {
            adjugate[at].emplace_back(own, normal[at / loops] * normal[at % loops]);
        }
        algebra.spend(shares.size() * n);
    }
    shape = {1 + n, algebra.collected(std::move(u)), {}, {}, {}};
    for (const Entry& entry : shape.u) {
        for (std::size_t i = 0; i < n; ++i) {
            Coefficient& coefficient = coefficients[entry.monomial * parameter(i)];
            coefficient.add(products[i * n + i], lines[i]->linear ? 0 : entry.coefficient);
            coefficient.masses =
                coefficient.masses + Exact(entry.coefficient) * Exact(lines[i]->mass2);
            coefficient.mass_size += entry.coefficient.size() * terms.masses[chosen[i]].size;
        }
    }
    for (const auto& [monomial, coefficient] : coefficients) {
        if (const Wide value = coefficient.value(externals); !value.is_zero()) {
            f.emplace_back(monomial, value);
        }
    }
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
