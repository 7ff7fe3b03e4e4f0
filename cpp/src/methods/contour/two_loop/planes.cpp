// Up to two external directions, the projection of the plane on the external directions has the
// singular values s_1 and s_2, its tilt. The turns rotate the pair in its plane and, with two, the
// external directions in theirs.
#include "methods/contour/two_loop/planes.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "methods/contour/two_loop/nested_planes.hpp"
#include "rules/gauss.hpp"
#include "rules/power.hpp"
#include "support/memo.hpp"

namespace dimreg::two_loops {
namespace {

struct Tilt {
    std::array<double, 2> inside{};      ///< the singular values
    std::array<double, 2> outside{1, 1}; ///< sqrt(1 - their squares)
    std::vector<double> weight;
};
using Tilts = std::vector<Tilt>;

/// 1 - s_1^2 has the density t^(d/2 - 2).
Tilts single_tilts(int size, int dim, int terms) {
    const auto rule = average_rule(size, {dim / 2.0 - 1, -1}, 0, terms);
    Tilts tilts;
    for (std::size_t i = 0; i < rule->size(); ++i) {
        const double t = rule->nodes[i].real();
        Tilt& tilt = tilts.emplace_back(Tilt{{std::sqrt(1 - t), 0}, {std::sqrt(t), 1}, {}});
        for (const Complex weight : rule->weight(i)) {
            tilt.weight.push_back(weight.real());
        }
    }
    return tilts;
}

std::vector<double> lagrange(const std::vector<double>& nodes, double x) {
    std::vector<double> values(nodes.size(), 1);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        for (std::size_t j = 0; j < nodes.size(); ++j) {
            values[i] *= i == j ? 1 : (x - nodes[j]) / (nodes[i] - nodes[j]);
        }
    }
    return values;
}

/// With s_1 + s_2 = 2 sqrt(z w) and s_1 - s_2 = 2 sqrt((1 - z)(1 - w)), the density on the unit
/// square is |z - w|^(d - 4). The nodes are pairs of Gauss nodes. Their weights integrate the
/// Lagrange polynomials exactly, over the gap |z - w| and the position along it.
Tilts double_tilts(int size, int dim, int terms) {
    const auto gauss = gauss_jacobi(size);
    const std::vector<double>& z = gauss->nodes;
    const auto gaps = average_rule(2 * size, {dim - 3.0, -2}, 1, terms);
    Tilts tilts;
    for (std::size_t i = 0; i < z.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            const double even = std::sqrt(z[i] * z[j]);
            const double odd = std::sqrt((1 - z[i]) * (1 - z[j]));
            const double up = std::sqrt(z[i] * (1 - z[j]));
            const double down = std::sqrt(z[j] * (1 - z[i]));
            tilts.push_back({{even + odd, even - odd},
                             {up - down, up + down},
                             std::vector<double>(gaps->terms)});
        }
    }
    for (std::size_t g = 0; g < gaps->size(); ++g) {
        const double gap = gaps->nodes[g].real();
        std::vector<double> overlaps(tilts.size());
        for (std::size_t m = 0; m < z.size(); ++m) {
            const std::vector<double> low = lagrange(z, (1 - gap) * z[m]);
            const std::vector<double> high = lagrange(z, (1 - gap) * z[m] + gap);
            for (std::size_t i = 0, pair = 0; i < z.size(); ++i) {
                for (std::size_t j = 0; j <= i; ++j) {
                    const double swapped = i == j ? 0 : low[j] * high[i];
                    overlaps[pair++] += gauss->weights[m] * (low[i] * high[j] + swapped);
                }
            }
        }
        for (std::size_t pair = 0; pair < tilts.size(); ++pair) {
            for (std::size_t k = 0; k < gaps->terms; ++k) {
                tilts[pair].weight[k] += overlaps[pair] * gaps->weight(g)[k].real();
            }
        }
    }
    return tilts;
}

std::shared_ptr<const Tilts> tilt_rule(std::size_t span_dim, int size, int dim, int terms) {
    static Memo<Tilts, 4> memo;
    return memo.get({static_cast<double>(span_dim), 1.0 * size, 1.0 * dim, 1.0 * terms}, [&] {
        Tilts tilts =
            span_dim == 1 ? single_tilts(size, dim, terms) : double_tilts(size, dim, terms);
        std::erase_if(tilts, [](const Tilt& tilt) {
            return std::ranges::all_of(tilt.weight, [](double weight) { return weight == 0; });
        });
        return tilts;
    });
}

/// The pair turned by `own` in its plane, with the external directions turned by `external`.
Plane turned(std::size_t span_dim, const Tilt& tilt, Complex own, Complex external) {
    Plane base;
    base.first = {tilt.inside[0] * external.real(), tilt.inside[0] * external.imag()};
    base.second = {-tilt.inside[1] * external.imag(), tilt.inside[1] * external.real()};
    base.first.at(span_dim) = tilt.outside[0];
    base.second.at(span_dim + 1) = tilt.outside[1];
    Plane plane;
    for (std::size_t c = 0; c < span_dim + 2; ++c) {
        plane.first.at(c) = base.first.at(c) * own.real() + base.second.at(c) * own.imag();
        plane.second.at(c) = base.second.at(c) * own.real() - base.first.at(c) * own.imag();
    }
    return plane;
}

Planes tilted_planes(std::size_t span_dim, int dim, std::span<const int> sizes, int terms) {
    Planes out;
    out.terms = static_cast<std::size_t>(terms);
    if (span_dim == 0) {
        out.planes = {turned(0, {}, 1, 1)};
        out.weights.resize(out.terms);
        out.weights[0] = 1;
        return out;
    }
    std::vector<Complex> turns;
    turns.reserve(static_cast<std::size_t>(sizes[1]));
    for (int i = 0; i < sizes[1]; ++i) {
        turns.push_back(std::polar(1.0, std::numbers::pi * (2 * i + 1) / sizes[1]));
    }
    const std::vector<Complex> externals =
        span_dim == 1 ? std::vector<Complex>{1}
                      : std::vector<Complex>(turns.begin(), turns.begin() + sizes[1] / 2);
    out.group = turns.size() * externals.size();
    const std::shared_ptr<const Tilts> tilts = tilt_rule(span_dim, sizes[0], dim, terms);
    out.planes.reserve(tilts->size() * out.group);
    for (const Tilt& tilt : *tilts) {
        for (const Complex external : externals) {
            for (const Complex own : turns) {
                out.planes.push_back(turned(span_dim, tilt, own, external));
            }
        }
        for (const double weight : tilt.weight) {
            out.weights.push_back(weight / static_cast<double>(out.group));
        }
    }
    return out;
}

} // namespace

std::vector<Axis> plane_axes(const Orientation& space) {
    switch (space.span_dim) {
    case 0:
        return {};
    case 1:
        return {gentle_axis(2, 80), gentle_axis(4, 200, 2)};
    case 2:
        return {gentle_axis(2, 24), gentle_axis(4, 64, 2)};
    default:
        return nested_axes(space);
    }
}

double plane_count(const Orientation& space, std::span<const int> sizes) {
    switch (space.span_dim) {
    case 0:
        return 1;
    case 1:
        return (sizes[0] + 1.0) * sizes[1];
    case 2:
        return sizes[0] * (sizes[0] + 1.0) / 2 * sizes[1] * sizes[1] / 2;
    default:
        return nested_count(space, sizes);
    }
}

void visit_planes(const Orientation& space, std::span<const int> sizes, const PlaneVisitor& visit) {
    if (space.span_dim > 2) {
        visit_nested_planes(space, sizes, visit);
    } else {
        visit(tilted_planes(space.span_dim, space.dim, sizes, space.terms));
    }
}

} // namespace dimreg::two_loops
