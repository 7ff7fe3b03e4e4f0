#include "methods/contour/two_loop/nested_planes.hpp"

#include <algorithm>
#include <cmath>

#include "rules/power.hpp"
#include "rules/sphere.hpp"

namespace dimreg::two_loops {
namespace {

constexpr std::size_t longest_block = 16'384; ///< planes; bounds the memory

using Unit = std::array<double, highest_span_dim>;

/// The squared length of a unit vector outside some directions.
struct Height {
    double t = 0;
    std::vector<double> weight;
};

/// The nodes that have a weight, for `span_dim` directions in dim - 2 eps dimensions.
std::vector<Height> heights(std::size_t span_dim, int dim, int size, int terms) {
    const auto r = static_cast<double>(span_dim);
    const auto rule = average_rule(size, {(dim - r) / 2, -1}, r / 2 - 1, terms);
    std::vector<Height> nodes;
    for (std::size_t i = 0; i < rule->size(); ++i) {
        Height node{rule->nodes[i].real(), {}};
        for (const Complex weight : rule->weight(i)) {
            node.weight.push_back(weight.real());
        }
        if (std::ranges::any_of(node.weight, [](double part) { return part != 0; })) {
            nodes.push_back(std::move(node));
        }
    }
    return nodes;
}

Sphere sphere_rule(std::size_t span_dim, int size) {
    return {span_dim, std::vector<int>(span_dim - 1, size)};
}

/// The components of the sphere fill the last ones of `span_dim`.
Unit sphere_point(const Sphere& sphere, std::size_t index, std::size_t span_dim) {
    Unit point{};
    for (std::size_t c = 0; c < sphere.coordinates.size(); ++c) {
        point.at(span_dim - sphere.coordinates.size() + c) = sphere.coordinates[c][index];
    }
    return point;
}

/// `second` is given in a basis whose axis 0 is `first`. A reflection supplies the other axes.
Plane plane_at(std::size_t span_dim, double t1, double t2, const Unit& first, const Unit& second) {
    Unit normal = first;
    // Opposite vectors share their reflection, so that each plane has its opposite in the rule.
    const double lead = std::abs(first[0]) > 1e-9 ? first[0] : first.at(span_dim - 1);
    normal[0] += std::copysign(1.0, lead);
    double overlap = 0;
    for (std::size_t c = 1; c < span_dim; ++c) {
        overlap += normal.at(c) * second.at(c) / std::abs(normal[0]);
    }
    Plane plane;
    for (std::size_t c = 0; c < span_dim; ++c) {
        const double across = (c == 0 ? 0 : second.at(c)) - overlap * normal.at(c);
        plane.first.at(c) = std::sqrt(1 - t1) * first.at(c);
        plane.second.at(c) = std::sqrt(1 - t2) * (across + std::sqrt(t1) * second[0] * first.at(c));
    }
    plane.first.at(span_dim) = std::sqrt(t1);
    plane.second.at(span_dim) = -std::sqrt((1 - t1) * (1 - t2)) * second[0];
    plane.second.at(span_dim + 1) = std::sqrt(t2);
    return plane;
}

/// If the first vector lies within the external directions, it leaves one less to the second. The
/// nodes of a plus distribution must all have the same rule, or its errors would not cancel.
std::size_t second_span_dim(const Orientation& space) {
    return heights(space.span_dim, space.dim, 1, space.terms).back().t == 0 ? space.span_dim - 1
                                                                            : space.span_dim;
}

double sphere_count(std::size_t span_dim, int size) {
    return 2 * std::pow(size, static_cast<double>(span_dim - 1));
}

} // namespace

std::vector<Axis> nested_axes(const Orientation& space) {
    const auto height_axis = [&](std::size_t span_dim, int dim) {
        const bool is_point = heights(span_dim, dim, 2, space.terms).size() == 1;
        return is_point ? Axis{1, 1} : gentle_axis(dim > static_cast<int>(span_dim) ? 2 : 1, 24);
    };
    return {height_axis(space.span_dim, space.dim), gentle_axis(2, 24),
            height_axis(second_span_dim(space), space.dim - 1), gentle_axis(2, 24)};
}

double nested_count(const Orientation& space, std::span<const int> sizes) {
    const std::size_t span_dim = second_span_dim(space);
    const std::size_t pairs = heights(space.span_dim, space.dim, sizes[0], space.terms).size() *
                              heights(span_dim, space.dim - 1, sizes[2], space.terms).size();
    return static_cast<double>(pairs) * sphere_count(space.span_dim, sizes[1]) *
           sphere_count(span_dim, sizes[3]);
}

void visit_nested_planes(const Orientation& space, std::span<const int> sizes,
                         const PlaneVisitor& visit) {
    const Sphere firsts = sphere_rule(space.span_dim, sizes[1]);
    const std::size_t span_dim = second_span_dim(space);
    const Sphere seconds = sphere_rule(span_dim, sizes[3]);
    Planes block{static_cast<std::size_t>(space.terms), 1, {}, {}};
    const auto add = [&](const Height& one, const Height& two) {
        std::vector<double> weight(block.terms);
        add_product<double, double>(std::span(weight), one.weight, two.weight);
        for (std::size_t i = 0; i < firsts.size(); ++i) {
            const Unit first = sphere_point(firsts, i, space.span_dim);
            for (std::size_t j = 0; j < seconds.size(); ++j) {
                if (block.planes.size() == longest_block) {
                    visit(block);
                    block.planes.clear();
                    block.weights.clear();
                }
                block.planes.push_back(plane_at(space.span_dim, one.t, two.t, first,
                                                sphere_point(seconds, j, space.span_dim)));
                for (const double part : weight) {
                    block.weights.push_back(part * firsts.weights[i] * seconds.weights[j]);
                }
            }
        }
    };
    for (const Height& one : heights(space.span_dim, space.dim, sizes[0], space.terms)) {
        for (const Height& two : heights(span_dim, space.dim - 1, sizes[2], space.terms)) {
            add(one, two);
        }
    }
    visit(block);
}

} // namespace dimreg::two_loops
