// Averages over the unit sphere in r dimensions, in the coordinates
// (cos t_1, sin t_1 cos t_2, ..., sin t_1 ... cos phi, sin t_1 ... sin phi).
// The angle with `components` still to come is phi for 2, and a polar one for more.
// Every rule is symmetric under reflection through the origin, and its weights add up to 1.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace dimreg {

struct Angle {
    double cos;
    double sin;
    double weight;
};

/// n Gauss-Gegenbauer nodes of a polar angle, or 2 n equally spaced values of phi.
std::vector<Angle> angle_rule(int n, std::size_t components);
/// The angle at u in [0, 1], with its density as the weight.
Angle angle_at(double u, std::size_t components);

struct Sphere {
    /// One size per angle, `components` - 1 in all. With no component it is a single point.
    Sphere(std::size_t components, std::span<const int> sizes);

    [[nodiscard]] std::size_t size() const { return weights.size(); }

    std::vector<std::vector<double>> coordinates; ///< [component][point]
    std::vector<double> weights;
};

} // namespace dimreg
