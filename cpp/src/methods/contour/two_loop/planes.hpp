// The average over the orientation of the plane that the two loop momenta span, in d dimensions.
// The external vectors fill the first `span_dim` components; two more carry the rest.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "quadrature/patch.hpp"
#include "rules/rule.hpp"

namespace dimreg::two_loops {

inline constexpr std::size_t most_components = 6;
inline constexpr std::size_t highest_span_dim = 4;

/// An orthonormal pair of vectors.
struct Plane {
    std::array<double, most_components> first{};
    std::array<double, most_components> second{};
};

/// A part of a rule. In the whole, each plane comes with its opposite, and the weights add up to 1
/// for every eps.
struct Planes {
    std::size_t terms = 1;
    std::size_t group = 1; ///< this many planes in a row have one weight each, the same
    std::vector<Plane> planes;
    std::vector<double> weights; ///< [group][term]

    [[nodiscard]] std::span<const double> weight(std::size_t plane) const {
        return std::span(weights).subspan(plane / group * terms, terms);
    }
};

/// An axis whose sizes grow in small steps: a step on all five multiplies the cost.
inline Axis gentle_axis(int first, int last, int stride = 1) {
    return {.first = first, .last = last, .stride = stride, .steps_to_double = 10};
}

/// What a rule for the planes depends on, besides its sizes.
struct Orientation {
    std::size_t span_dim = 0; ///< at most `dim`, or 2
    int dim = 4;
    int terms = 1;
};

using PlaneVisitor = std::function<void(const Planes&)>;

std::vector<Axis> plane_axes(const Orientation& space);
/// At least the number of planes at these sizes.
double plane_count(const Orientation& space, std::span<const int> sizes);
/// Hands out the rule in parts of bounded size.
void visit_planes(const Orientation& space, std::span<const int> sizes, const PlaneVisitor& visit);

} // namespace dimreg::two_loops
