// The average over planes for three and four external directions, with the two auxiliary variables
// of Caravaglios, hep-ph/0004030.
//
// The first vector of the pair has the squared length t_1 outside the r external directions. The
// second has t_2 outside those and the first vector. Their densities are
//     t_1^((d - r)/2 - 1) (1 - t_1)^(r/2 - 1)  and  t_2^((d - r - 1)/2 - 1) (1 - t_2)^(r/2 - 1),
// plus distributions where the first exponent is -1 or less. Two points on the unit sphere of the
// external directions fix the rest. All four take Gauss rules, which are exact for the polynomials
// that divergences and numerators bring.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "methods/contour/two_loop/planes.hpp"

namespace dimreg::two_loops {

/// The axes are t_1, the first sphere, t_2 and the second sphere.
std::vector<Axis> nested_axes(const Orientation& space);
double nested_count(const Orientation& space, std::span<const int> sizes);
void visit_nested_planes(const Orientation& space, std::span<const int> sizes,
                         const PlaneVisitor& visit);

} // namespace dimreg::two_loops
