#include "methods/flow/two_loop/boundary.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "algebra/polytope.hpp"
#include "methods/flow/two_loop/mesh.hpp"
#include "support/objection.hpp"

namespace dimreg::flowing {
namespace {

using Facet = Polytope::Facet;

/// Exponents are listed up to this a, or this far beyond the first. No end rule has as many nodes.
constexpr int listed = 24;

// The polynomials: the three X, their sum, U and F. The simplices come first, since they keep the
// cones of the double description small.
constexpr std::size_t u_place = 4;
constexpr std::size_t f_place = 5;

std::vector<Support> supports_of(const Diagram& diagram) {
    const std::size_t n = diagram.size();
    std::vector<std::set<Exponents>> all(f_place + 1);
    const auto add = [&](std::size_t polynomial, std::initializer_list<std::size_t> lines) {
        Exponents exponents(n);
        for (const std::size_t line : lines) {
            ++exponents[line];
        }
        all[polynomial].insert(std::move(exponents));
    };
    const std::vector<Exact>& m = diagram.masses;
    for (std::size_t i = 0; i < n; ++i) {
        add(diagram.branch(i), {i});
        add(3, {i});
        for (std::size_t other = 0; other < n; ++other) {
            if (diagram.branch(other) == diagram.branch(i)) {
                continue;
            }
            add(u_place, {i, other});
            for (std::size_t k = 0; k <= i; ++k) {
                if (diagram.branch(k) == diagram.branch(i) &&
                    !(diagram.step(i, k) + m[i] + m[k]).is_zero()) {
                    add(f_place, {i, k, other});
                }
            }
        }
    }
    for (const auto& [i, k, l] : diagram.corners) {
        if (!(diagram.through({i, k, l}) + m[i] + m[k] + m[l]).is_zero()) {
            add(f_place, {i, k, l});
        }
    }
    std::vector<Support> supports;
    supports.reserve(all.size());
    for (const std::set<Exponents>& one : all) {
        supports.emplace_back(one.begin(), one.end());
    }
    return supports;
}

/// What depends on the monomials of F alone.
struct Geometry {
    explicit Geometry(std::vector<Support> all) : supports(std::move(all)) {
        // Any polytope of a homogeneous polynomial is flat in one direction.
        if (!supports[f_place].empty() &&
            Polytope(std::span(supports).subspan(u_place)).flat.size() == 1) {
            polytope.emplace(supports);
        }
    }

    std::vector<Support> supports;
    std::optional<Polytope> polytope; ///< none if scaleless
};

/// Twice the least power of a facet's own small parameter in any term, against dx / x.
std::int64_t twice_leading_power(const Facet& facet, const Diagram& diagram, const Moments& moments,
                                 int dim) {
    const std::int64_t u = facet.lowest[u_place];
    std::int64_t least = INT64_MAX;
    for (const Moment& term : moments.terms) {
        std::int64_t power = term.j * (u - facet.lowest[f_place]);
        for (std::size_t i = 0; i < diagram.size(); ++i) {
            power += term.nu[i] * (facet.normal[i] - facet.lowest[diagram.branch(i)]);
        }
        for (std::size_t b = 0; b < 3; ++b) {
            power += term.degrees.at(b) * facet.lowest[b];
        }
        least = std::min(least, power);
    }
    return 2 * least - (2 * moments.rank + dim) * u;
}

/// The most of these facets that meet each other, and those that have `common`, independently.
std::size_t meeting(std::span<const Facet* const> facets, const Polytope& polytope,
                    const Polytope::Points* common, std::vector<Momentum>& normals) {
    std::size_t most = 0;
    for (std::size_t i = 0; i + most < facets.size(); ++i) {
        normals.emplace_back(facets[i]->normal.begin(), facets[i]->normal.end());
        if (const Polytope::Points both =
                common == nullptr ? facets[i]->points : *common & facets[i]->points;
            polytope.is_face(both) && independent(normals).size() == normals.size()) {
            most = std::max(most, 1 + meeting(facets.subspan(i + 1), polytope, &both, normals));
        }
        normals.pop_back();
    }
    return most;
}

} // namespace

std::vector<End> ends_of(const Diagram& diagram, const Moments& moments, int dim, Memory& memory) {
    std::vector<Support> supports = supports_of(diagram);
    const auto geometry =
        memory.get<Geometry>([&](const Geometry& kept) { return kept.supports == supports; },
                             [&] { return Geometry(std::move(supports)); });
    if (!geometry->polytope || moments.terms.empty()) {
        return {};
    }
    std::map<std::array<int, 3>, std::map<Exponent, std::vector<const Facet*>>> found;
    for (const Facet& facet : geometry->polytope->facets) {
        const std::int64_t least = facet.lowest[3];
        const std::int64_t scale = std::gcd(
            facet.lowest[0] - least, std::gcd(facet.lowest[1] - least, facet.lowest[2] - least));
        if (scale == 0) {
            continue; // a divergence within the simplices, which the inner integral has
        }
        std::array<int, 3> direction{};
        for (std::size_t b = 0; b < 3; ++b) {
            direction.at(b) = static_cast<int>((facet.lowest[b] - least) / scale);
        }
        const std::int64_t twice = twice_leading_power(facet, diagram, moments, dim);
        const auto b = static_cast<double>(3 * facet.lowest[u_place] - 2 * facet.lowest[f_place]) /
                       static_cast<double>(scale);
        if (b == 0 && twice <= 0) {
            decline("the integral has a divergence that the dimension does not regulate");
        }
        std::int64_t step = 0; // between the powers that monomials can have
        for (const std::int64_t entry : facet.normal) {
            step = std::gcd(step, entry - least);
        }
        for (std::int64_t power = twice;
             power < std::max<std::int64_t>(twice, 0) + 2 * listed * scale; power += 2 * step) {
            found[direction][{static_cast<double>(power) / static_cast<double>(2 * scale), b}]
                .push_back(&facet);
        }
    }
    std::vector<End> ends;
    std::map<std::vector<const Facet*>, std::size_t> repeats;
    for (const auto& [direction, exponents] : found) {
        End& end = ends.emplace_back(End{direction, {}});
        for (const auto& [exponent, facets] : exponents) {
            std::size_t& count = repeats[facets];
            std::vector<Momentum> normals = {Momentum(diagram.size(), 1)};
            count = count > 0 ? count : meeting(facets, *geometry->polytope, nullptr, normals);
            end.exponents.insert(end.exponents.end(), count, exponent);
        }
    }
    std::ranges::sort(ends, {}, [](const End& end) { return angle_of(in_plane(end.direction)); });
    return ends;
}

} // namespace dimreg::flowing
