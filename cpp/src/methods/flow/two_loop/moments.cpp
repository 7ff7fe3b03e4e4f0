#include "methods/flow/two_loop/moments.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "feynman/gaussian.hpp"
#include "support/number.hpp"

namespace dimreg::flowing {
namespace {

// The variables: eps, the three X, and the y.
constexpr std::size_t first_x = 1;
constexpr std::size_t first_y = 4;

/// The coefficient of one external vector in P_b. The first y of the branch is 1 - the others.
Polynomial branch_momentum(const Diagram& diagram, std::size_t b, std::size_t external,
                           Algebra& algebra) {
    std::vector<Entry> entries;
    for (std::size_t i = 0; i < diagram.size(); ++i) {
        if (diagram.branch(i) == b) {
            const Wide shift = -diagram.branches.lines[i].point[external];
            entries.push_back(
                entries.empty() ? Entry({}, shift)
                                : Entry(Monomial::of(first_y + i), shift - entries[0].coefficient));
        }
    }
    return algebra.collected(std::move(entries));
}

/// For the user's loop momenta. The covariance is U^2 C, which gives every term the same power of
/// U.
Gaussian::Shape shape_of(const Diagram& diagram, const Bound& integrand, Algebra& algebra) {
    const auto add = [&](Polynomial& sum, const Polynomial& a, const Polynomial& b,
                         const Wide& factor) {
        if (!factor.is_zero()) {
            algebra.add(sum, algebra.product(a, b), {{}, factor});
        }
    };
    const std::size_t count = integrand.externals.count();
    const Polynomial one = {{{}, 1}};
    std::array<Polynomial, 3> x;
    for (std::size_t b = 0; b < 3; ++b) {
        x.at(b) =
            diagram.simplices[b] == 0 ? Polynomial() : Polynomial{{Monomial::of(first_x + b), 1}};
    }
    Gaussian::Shape shape{first_y + max_lines,
                          {},
                          std::vector<Polynomial>(4),
                          std::vector<Polynomial>(2 * count),
                          diagram.products};
    for (std::size_t b = 0; b < 3; ++b) {
        add(shape.u, x.at(b), x.at((b + 1) % 3), 1);
    }
    for (std::size_t at = 0; at < 4; ++at) {
        const auto& [l0, l1] = diagram.branches.loops.at(at / 2);
        const auto& [m0, m1] = diagram.branches.loops.at(at % 2);
        add(shape.covariance[at], shape.u, x[0], l1 * m1);
        add(shape.covariance[at], shape.u, x[1], l0 * m0);
        add(shape.covariance[at], shape.u, x[2], (l0 - l1) * (m0 - m1));
    }
    for (std::size_t at = 0; at < shape.means.size(); ++at) {
        Polynomial& mean = shape.means[at];
        add(mean, shape.u, one, diagram.branches.origin.at(at / count)[at % count]);
        for (std::size_t b = 0; b < 3; ++b) {
            const Polynomial momentum = branch_momentum(diagram, b, at % count, algebra);
            for (std::size_t own = 0; own < 2; ++own) {
                const Wide& share = diagram.branches.loops.at(at / count).at(own);
                add(mean, shape.u, momentum, b == own ? -share : 0);
                add(mean, algebra.product(x.at(1 - own), x[2]), momentum, share);
            }
        }
    }
    return shape;
}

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

std::vector<Moment> collected(std::vector<Moment> terms) {
    const auto key = [](const Moment& term) {
        return std::tie(term.nu, term.j, term.eps, term.degrees);
    };
    std::ranges::stable_sort(terms, {}, key);
    std::vector<Moment> sums;
    for (const Moment& term : terms) {
        if (sums.empty() || key(sums.back()) != key(term)) {
            sums.push_back(term);
        } else {
            sums.back().coefficient += term.coefficient;
            sums.back().size += term.size;
        }
    }
    std::erase_if(
        sums, [](const Moment& sum) { return Entry({}, sum.coefficient, sum.size).is_rounding(); });
    return sums;
}

Moments moments_of(const Diagram& diagram,
                   const std::vector<const Fractions::value_type*>& fractions,
                   const Bound& integrand, int dim, Algebra& algebra) {
    Moments moments;
    for (const auto* fraction : fractions) {
        for (const Entry& entry : fraction->second) {
            moments.rank = std::max(moments.rank, rank_of(entry.monomial, integrand));
        }
    }
    Gaussian gaussian(moments.rank == 0 ? Gaussian::Shape() : shape_of(diagram, integrand, algebra),
                      integrand, dim, algebra);
    for (const auto* fraction : fractions) {
        Moment lines{.nu = {}, .j = 1 - dim, .coefficient = 1};
        for (std::size_t i = 0; i < diagram.size(); ++i) {
            const int power = fraction->first[i].second;
            lines.nu = lines.nu.raised(i, power);
            lines.j += power;
            lines.degrees.at(diagram.branch(i)) += power;
            lines.coefficient *= raised(Wide(1) / diagram.branches.lines[i].factor, power, Wide(1));
        }
        for (const Polynomial& moment : gaussian.moments(fraction->second, moments.rank)) {
            --lines.j;
            for (const Entry& entry : moment) {
                moments.terms.push_back(moment_of(entry, lines));
            }
        }
    }
    moments.terms = collected(std::move(moments.terms));
    return moments;
}

} // namespace dimreg::flowing
