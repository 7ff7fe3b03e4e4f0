#include "rules/sphere.hpp"

#include <cmath>
#include <numbers>

#include "rules/gauss.hpp"
#include "support/memo.hpp"

namespace dimreg {
namespace {

constexpr double pi = std::numbers::pi;

std::vector<Angle> compute(int n, std::size_t components) {
    std::vector<Angle> angles;
    if (components == 2) {
        for (int i = 0; i < n; ++i) {
            const double phi = pi * (i + 0.5) / n;
            angles.push_back({std::cos(phi), std::sin(phi), 0.5 / n});
            angles.push_back({-std::cos(phi), -std::sin(phi), 0.5 / n});
        }
        return angles;
    }
    const double exponent = (static_cast<double>(components) - 3) / 2;
    const auto gauss = gauss_jacobi(n, exponent, exponent);
    for (std::size_t i = 0; i < gauss->nodes.size(); ++i) {
        const double x = gauss->nodes[i];
        const double rest = gauss->nodes[gauss->nodes.size() - 1 - i]; // 1 - x, more precisely
        angles.push_back({x - rest, 2 * std::sqrt(x * rest), gauss->weights[i]});
    }
    return angles;
}

} // namespace

std::vector<Angle> angle_rule(int n, std::size_t components) {
    static Memo<std::vector<Angle>, 2> memo;
    return *memo.get({static_cast<double>(n), static_cast<double>(components)},
                     [&] { return compute(n, components); });
}

Angle angle_at(double u, std::size_t components) {
    if (components == 2) {
        return {std::cos(2 * pi * u), std::sin(2 * pi * u), 1};
    }
    const auto m = static_cast<double>(components);
    const double sine = std::sin(pi * u);
    const double norm = std::sqrt(pi) * std::tgamma(m / 2) / std::tgamma((m - 1) / 2);
    return {std::cos(pi * u), sine, norm * std::pow(sine, m - 2)};
}

Sphere::Sphere(std::size_t components, std::span<const int> sizes) : coordinates(components) {
    if (components <= 1) {
        weights.assign(components + 1, components == 0 ? 1 : 0.5);
        coordinates.assign(components, {1, -1});
        return;
    }
    const std::vector<Angle> angles = angle_rule(sizes[0], components);
    Sphere rest(components == 2 ? 0 : components - 1, sizes.subspan(1));
    rest.coordinates.resize(components - 1, {1});
    weights.resize(angles.size() * rest.size());
    coordinates.assign(components, weights);
    for (std::size_t a = 0; a < angles.size(); ++a) {
        const std::size_t first = a * rest.size();
        for (std::size_t i = 0; i < rest.size(); ++i) {
            weights[first + i] = angles[a].weight * rest.weights[i];
            coordinates[0][first + i] = angles[a].cos;
        }
        for (std::size_t c = 1; c < components; ++c) {
            for (std::size_t i = 0; i < rest.size(); ++i) {
                coordinates[c][first + i] = angles[a].sin * rest.coordinates[c - 1][i];
            }
        }
    }
}

} // namespace dimreg
