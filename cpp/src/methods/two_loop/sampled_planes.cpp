// Three and four external directions, with the two auxiliary variables of Caravaglios,
// hep-ph/0004030. The first vector of the pair has the squared length t_1 outside the external
// directions. The second has t_2 outside those and the first vector. Their densities are
//     t_1^((d - r)/2 - 1) (1 - t_1)^(r/2 - 1)  and  t_2^((d - r - 1)/2 - 1) (1 - t_2)^(r/2 - 1),
// plus distributions where the first exponent is -1 or less. Two points on the unit sphere of the
// r external directions fix the rest.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <random>

#include "methods/two_loop/planes.hpp"
#include "series/expansions.hpp"

namespace dimreg::twoloop {
namespace {

constexpr std::size_t dimensions = 8;
constexpr std::size_t bits = 32;
using Cube = std::array<double, dimensions>;
using Unit = std::array<double, highest_rank>;
using Weight = std::vector<double>;

/// Sobol's sequence, with the initial numbers of Joe and Kuo, SIAM J. Sci. Comput. 30 (2008) 2635.
class Sobol {
  public:
    explicit Sobol(std::uint64_t seed) {
        constexpr std::array<std::uint32_t, dimensions> polynomials = {1, 3, 7, 11, 13, 19, 25, 37};
        constexpr std::array<std::array<std::uint32_t, 5>, dimensions> initial = {
            {{}, {1}, {1, 3}, {1, 3, 1}, {1, 1, 1}, {1, 1, 3, 3}, {1, 3, 5, 13}, {1, 1, 5, 5, 17}}};
        std::mt19937_64 random(seed);
        for (std::size_t axis = 0; axis < dimensions; ++axis) {
            const std::uint32_t polynomial = polynomials.at(axis);
            const auto degree = static_cast<std::size_t>(std::bit_width(polynomial >> 1U));
            std::array<std::uint32_t, bits>& v = directions_.at(axis);
            for (std::size_t i = 0; i < bits; ++i) {
                if (degree == 0 || i < degree) {
                    v.at(i) = (degree == 0 ? 1 : initial.at(axis).at(i)) << (bits - 1 - i);
                    continue;
                }
                v.at(i) = v.at(i - degree) >> degree;
                for (std::size_t back = 1; back <= degree; ++back) {
                    v.at(i) ^= ((polynomial >> (degree - back)) & 1U) * v.at(i - back);
                }
            }
            shifts_.at(axis) = static_cast<std::uint32_t>(random());
        }
    }

    [[nodiscard]] Cube operator()(std::uint32_t index) const {
        Cube point{};
        for (std::size_t axis = 0; axis < dimensions; ++axis) {
            std::uint32_t digits = shifts_.at(axis);
            for (std::size_t i = 0; i < bits && index >> i != 0; ++i) {
                digits ^= ((index >> i) & 1U) * directions_.at(axis).at(i);
            }
            point.at(axis) = (digits + 0.5) * 0x1p-32;
        }
        return point;
    }

  private:
    std::array<std::array<std::uint32_t, bits>, dimensions> directions_{};
    std::array<std::uint32_t, dimensions> shifts_{};
};

/// An area-preserving map onto the sphere, up to a sign that the opposite plane supplies.
Unit on_sphere(std::size_t rank, double height, double angle, double other_angle, bool half) {
    const double turn = 2 * std::numbers::pi;
    if (rank == 3) {
        const double z = half ? height : 2 * height - 1;
        const Complex rest = std::polar(std::sqrt(1 - z * z), turn * angle);
        return {z, rest.real(), rest.imag(), 0};
    }
    const Complex a = std::polar(std::sqrt(height), turn * angle * (half ? 0.5 : 1));
    const Complex b = std::polar(std::sqrt(1 - height), turn * other_angle);
    return {a.real(), a.imag(), b.real(), b.imag()};
}

Plane plane_at(std::size_t rank, double t1, double t2, const Unit& first, const Unit& second) {
    double overlap = 0;
    for (std::size_t c = 0; c < rank; ++c) {
        overlap += first.at(c) * second.at(c);
    }
    Plane plane;
    for (std::size_t c = 0; c < rank; ++c) {
        plane.first.at(c) = std::sqrt(1 - t1) * first.at(c);
        plane.second.at(c) =
            std::sqrt(1 - t2) * (second.at(c) + (std::sqrt(t1) - 1) * overlap * first.at(c));
    }
    plane.first.at(rank) = std::sqrt(t1);
    plane.second.at(rank) = -std::sqrt((1 - t1) * (1 - t2)) * overlap;
    plane.second.at(rank + 1) = std::sqrt(t2);
    return plane;
}

/// One auxiliary variable, as t = sin^2(pi u / 2).
class Auxiliary {
  public:
    struct Node {
        double t = 0;
        Weight weight;
    };

    Auxiliary(double s, double other, int terms)
        : s_(s), other_(other), terms_(terms),
          norm_(gamma_series(s + other, -1, terms) / gamma_series(s, -1, terms) *
                (std::numbers::pi / std::tgamma(other))) {}

    /// The weights of a plus distribution add up to 1; the others do so on average.
    [[nodiscard]] std::vector<Node> nodes(double u) const {
        const Complex turn = std::polar(1.0, std::numbers::pi * u / 2);
        const double t = turn.imag() * turn.imag();
        const double density =
            std::pow(turn.imag(), 2 * s_ - 1) * std::pow(turn.real(), 2 * other_ - 1);
        const Series series = norm_ * exp_series(-std::log(t), terms_);
        Node inner{t, {}};
        Node end{0, {}};
        for (int k = 0; k < terms_; ++k) {
            inner.weight.push_back(density * series[k].real());
            end.weight.push_back((k == 0 ? 1 : 0) - inner.weight.back());
        }
        return s_ > 0 ? std::vector{inner} : std::vector{inner, end};
    }

  private:
    double s_;
    double other_;
    int terms_;
    Series norm_;
};

/// Divides the weights by their sum, so that what does not depend on the plane comes out exact.
void normalise(Planes& planes) {
    std::vector<Complex> sum(planes.terms);
    for (std::size_t i = 0; i < planes.weights.size(); ++i) {
        sum[i % planes.terms] += planes.weights[i] * static_cast<double>(planes.group);
    }
    const Series inverse = Series::polynomial({1}, static_cast<int>(planes.terms)) / Series(0, sum);
    Weight factor(planes.terms);
    std::ranges::transform(inverse.values(), factor.begin(), [](Complex z) { return z.real(); });
    Weight scaled(planes.weights.size());
    for (std::size_t i = 0; i < scaled.size(); i += planes.terms) {
        add_product<double, double>(std::span(scaled).subspan(i, planes.terms),
                                    std::span(planes.weights).subspan(i), factor);
    }
    planes.weights = std::move(scaled);
}

void add_with_opposite(Planes& out, Plane plane, const Weight& weight) {
    out.planes.push_back(plane);
    for (std::size_t c = 0; c < most_components; ++c) {
        plane.first.at(c) *= -1;
        plane.second.at(c) *= -1;
    }
    out.planes.push_back(plane);
    out.weights.insert(out.weights.end(), weight.begin(), weight.end());
}

} // namespace

std::size_t planes_per_point(std::size_t rank, int dim) {
    const int spare = dim - static_cast<int>(rank);
    return std::size_t{2} << std::clamp(2 - spare, 0, 2);
}

Planes sampled_planes(std::size_t rank, int dim, const Draw& draw, int terms) {
    const auto r = static_cast<double>(rank);
    const Auxiliary first((dim - r) / 2, r / 2, terms);
    const Auxiliary second((dim - r - 1) / 2, r / 2, terms);
    const Sobol sobol(draw.seed);
    Planes out{static_cast<std::size_t>(terms), 2, {}, {}};
    for (std::uint32_t i = 0; i < draw.count; ++i) {
        const Cube u = sobol(draw.first + i);
        const Unit a = on_sphere(rank, u[0], u[1], u[6], true);
        const Unit b = on_sphere(rank, u[2], u[3], u[7], false);
        const std::vector<Auxiliary::Node> seconds = second.nodes(u[5]);
        for (const Auxiliary::Node& one : first.nodes(u[4])) {
            for (const Auxiliary::Node& two : seconds) {
                Weight weight(out.terms);
                add_product<double, double>(std::span(weight), one.weight, two.weight);
                if (std::ranges::any_of(weight, [](double part) { return part != 0; })) {
                    add_with_opposite(out, plane_at(rank, one.t, two.t, a, b), weight);
                }
            }
        }
    }
    normalise(out);
    return out;
}

} // namespace dimreg::twoloop
