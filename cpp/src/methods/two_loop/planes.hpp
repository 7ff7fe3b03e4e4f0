// The average over the orientation of the plane that the two loop momenta span, in d dimensions.
// The external vectors fill the first `rank` components; two more carry the rest.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "methods/patch.hpp"

namespace dimreg::twoloop {

inline constexpr std::size_t most_components = 6;
/// The most external directions that the product rule covers.
inline constexpr std::size_t product_rank = 2;
inline constexpr std::size_t highest_rank = 4;

/// An orthonormal pair of vectors.
struct Plane {
    std::array<double, most_components> first{};
    std::array<double, most_components> second{};
};

/// Each plane comes with its opposite, and the weights add up to 1 for every eps.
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

/// For rank 1 and 2, the tilt of the plane against the external directions and its turns.
std::vector<Axis> plane_axes(std::size_t rank);
/// At least the number of planes that `product_planes` has at these sizes.
double plane_count(std::size_t rank, std::span<const int> sizes);
Planes product_planes(std::size_t rank, int dim, std::span<const int> sizes, int terms);

/// A stretch of a Sobol sequence, with a random digital shift.
struct Draw {
    std::uint64_t seed = 0;
    std::uint32_t first = 0;
    std::uint32_t count = 0;
};
/// For rank 3 and 4, with rank <= dim.
Planes sampled_planes(std::size_t rank, int dim, const Draw& draw, int terms);
/// The most planes that one point of the sequence yields.
std::size_t planes_per_point(std::size_t rank, int dim);

/// Adds the product of two series in eps to `total`, through the length of `total`.
template <class A, class B, class Total>
void add_product(std::span<Total> total, std::span<const A> a, std::span<const B> b) {
    for (std::size_t i = 0; i < total.size(); ++i) {
        for (std::size_t j = 0; i + j < total.size(); ++j) {
            total[i + j] += a[i] * b[j];
        }
    }
}

} // namespace dimreg::twoloop
