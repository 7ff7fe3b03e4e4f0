// The inner loop: evaluates a wedge on a product grid and contracts the values with the weights.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "methods/contour/two_loop/lengths.hpp"
#include "methods/contour/two_loop/planes.hpp"
#include "quadrature/patch.hpp"
#include "tape/sampler.hpp"

namespace dimreg::two_loops {

Sums zero_sums(std::size_t size);
void add_sums(Sums& total, const Sums& part);

/// A node in the angle between v and Q.
struct Shape {
    double cosine = 0;
    double sine = 1;
    double stretch = 1; ///< |Q| / b
    std::vector<double> weight;
};

/// The node at c = 1 - `rest`, without a weight.
Shape shape_at(double rest);

/// All weights have the same number of terms.
struct Grid {
    std::array<Rule, 2> radial;
    std::array<Scaling, 2> scalings;
    std::vector<Shape> shapes;
    const Planes* planes = nullptr;
};

/// The variables of a wedge at a = b = 1. `sign` is that of v.
void unit_variables(const Shape& shape, const Plane& plane, double sign, std::size_t components,
                    double* first, std::size_t stride);

/// The sums at [output of the sampler][term of the weights], with both signs of v.
Sums sweep(const Sampler& sampler, std::size_t components, const Grid& grid, Runner& runner);

} // namespace dimreg::two_loops
