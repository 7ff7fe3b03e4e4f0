#include "algebra/polytope.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace dimreg {
namespace {

struct Ray {
    Exponents vector;
    Polytope::Points tight; ///< the inequalities that it meets with equality
};

std::int64_t dot(const Exponents& a, const Exponents& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), std::int64_t{0});
}

/// The combination of the two that is orthogonal to `row`. It needs row . pivot > 0.
Exponents eliminated(Exponents vector, const Exponents& pivot, const Exponents& row) {
    const std::int64_t own = dot(row, vector);
    const std::int64_t other = dot(row, pivot);
    std::int64_t common = 0;
    for (std::size_t i = 0; i < vector.size(); ++i) {
        vector[i] = other * vector[i] - own * pivot[i];
        common = std::gcd(common, vector[i]);
    }
    std::ranges::for_each(vector, [&](std::int64_t& entry) { entry /= common; });
    return vector;
}

/// A cone as the sums of its rays and of any multiples of its lines.
struct Cone {
    Cone(std::size_t dimension, std::size_t all_cuts)
        : lines(dimension, Exponents(dimension)), done(all_cuts) {
        for (std::size_t i = 0; i < dimension; ++i) {
            lines[i][i] = 1;
        }
    }

    /// Keeps the part with row . x >= 0.
    void cut(const Exponents& row, const std::function<void()>& tick) {
        const auto crossing =
            std::ranges::find_if(lines, [&](const Exponents& line) { return dot(row, line) != 0; });
        if (crossing == lines.end()) {
            cut_rays(row, tick);
        } else {
            Exponents pivot = std::move(*crossing);
            lines.erase(crossing);
            const std::int64_t sign = dot(row, pivot) > 0 ? 1 : -1;
            std::ranges::for_each(pivot, [&](std::int64_t& entry) { entry *= sign; });
            for (Exponents& line : lines) {
                line = eliminated(line, pivot, row);
            }
            for (Ray& ray : rays) {
                ray.vector = eliminated(ray.vector, pivot, row);
                ray.tight.add(cuts);
            }
            rays.push_back({std::move(pivot), done});
        }
        done.add(cuts++);
    }

    std::vector<Exponents> lines;
    std::vector<Ray> rays;
    std::size_t cuts = 0;
    Bits done;

  private:
    void cut_rays(const Exponents& row, const std::function<void()>& tick) {
        std::vector<std::int64_t> sides(rays.size());
        std::ranges::transform(rays, sides.begin(),
                               [&](const Ray& ray) { return dot(row, ray.vector); });
        std::vector<Ray> added;
        for (std::size_t a = 0; a < rays.size(); ++a) {
            if (sides[a] < 0) {
                tick();
            }
            for (std::size_t b = 0; sides[a] < 0 && b < rays.size(); ++b) {
                if (sides[b] <= 0 ||
                    rays[a].tight.shared(rays[b].tight) + lines.size() + 2 < row.size()) {
                    continue;
                }
                // Two rays span an edge if no third lies on all the walls that they share.
                Bits both = rays[a].tight & rays[b].tight;
                if (std::ranges::count_if(
                        rays, [&](const Ray& ray) { return ray.tight.includes(both); }) == 2) {
                    both.add(cuts);
                    added.push_back(
                        {eliminated(rays[a].vector, rays[b].vector, row), std::move(both)});
                }
            }
        }
        for (std::size_t a = 0; a < rays.size(); ++a) {
            if (sides[a] == 0) {
                rays[a].tight.add(cuts);
            }
            if (sides[a] >= 0) {
                added.push_back(std::move(rays[a]));
            }
        }
        rays = std::move(added);
    }
};

} // namespace

Polytope::Polytope(std::span<const Support> supports, const std::function<void()>& tick) {
    std::size_t points = 0;
    std::ranges::for_each(supports, [&](const Support& support) { points += support.size(); });
    owned_.assign(supports.size(), Bits(points));
    const std::size_t variables = supports[0][0].size();
    Cone cone(variables + supports.size(), points);
    for (std::size_t k = 0; k < supports.size(); ++k) {
        for (Exponents row : supports[k]) {
            row.resize(variables + supports.size());
            row[variables + k] = -1;
            owned_[k].add(cone.cuts);
            cone.cut(row, tick);
            tick();
        }
    }
    flat = std::move(cone.lines);
    std::ranges::for_each(flat, [&](Exponents& line) { line.resize(variables); });
    for (const auto& [vector, tight] : cone.rays) {
        if (is_face(tight)) {
            const auto middle = vector.begin() + static_cast<std::ptrdiff_t>(variables);
            facets.push_back({{vector.begin(), middle}, {middle, vector.end()}, tight});
        }
    }
}

bool Polytope::is_face(const Points& points) const {
    return std::ranges::all_of(owned_, [&](const Points& own) { return own.shared(points) > 0; });
}

} // namespace dimreg
