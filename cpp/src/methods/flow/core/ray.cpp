#include "methods/flow/core/ray.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dimreg::flowing {
namespace {

using std::numbers::ln2;
using std::numbers::pi;

// A panel has 16 Gauss points per 53 bits of its type. With no singularity within the Bernstein
// ellipse of this rate, its running integral converges like rate^-points, and the whole like the
// square. The first is only the source of the next level, whose integral gains the rest.
constexpr double full_rate = 4.3713;
/// A panel's length times the steepest power of t, for which Taylor's series has fallen as far.
constexpr double full_span = 7;
constexpr double ray_step = pi / 32;

/// The logarithm of a point, as seen from the ray.
Complex from_ray(Complex log, double angle) {
    const double turn = log.imag() + angle;
    return {log.real(), turn > pi ? turn - 2 * pi : turn};
}

double best_angle(const std::vector<Complex>& logs, double top, Opening opening) {
    const int steps =
        std::max(4, static_cast<int>(std::round((opening.high - opening.low) / ray_step)));
    double best = 0;
    double widest = -1;
    for (int k = 0; k <= steps; ++k) {
        const double angle = opening.low + k * (opening.high - opening.low) / steps;
        double clearance = pi * pi;
        for (const Complex log : logs) {
            const Complex z = from_ray(log, angle);
            const double beyond = std::max(z.real() - top, 0.0);
            clearance = std::min(clearance, beyond * beyond + z.imag() * z.imag());
        }
        if (clearance > widest) {
            widest = clearance;
            best = angle;
        }
    }
    return best;
}

/// The longest panel below u that keeps every point outside its Bernstein ellipse.
double clear_length(const std::vector<Complex>& logs, double u, double ellipse) {
    double length = HUGE_VAL;
    for (const Complex log : logs) {
        const double ahead = log.real() - u;
        const double distance = std::sqrt(ahead * ahead + log.imag() * log.imag());
        length = std::min(length, 2 * (ellipse * distance + ahead) / (ellipse * ellipse - 1));
    }
    // A point on the ray would stall the panels. The control run reports what stepping over costs.
    return std::max(length, 0.01);
}

} // namespace

void Ray::lay(const Plan& plan, std::span<const Extent> extents, Opening opening, Effort effort) {
    control = effort.control;
    terms = static_cast<std::size_t>(std::ceil(effort.bits * ln2 / std::log(series_reach)) +
                                     (control ? 1 : 2) - plan.lowest_j);
    angle = opening.low;
    edges.clear();
    if (!plan.needs_grid) {
        return;
    }
    logs_.clear();
    double largest = 0;
    double smallest = HUGE_VAL;
    for (std::size_t face = 0; face < extents.size(); ++face) {
        const auto& [scale, radius, singular] = extents[face];
        if (!plan.faces[face].has_nodes) {
            continue;
        }
        largest = std::max(largest, scale);
        smallest = std::min(smallest, series_reach * scale);
        if (singular) {
            const double size =
                std::max(std::abs(singular->real()), std::abs(singular->imag())) > 1e-150
                    ? std::sqrt(std::norm(*singular))
                    : std::abs(*singular);
            logs_.emplace_back(std::log(size), std::arg(*singular));
            smallest = std::min(smallest, size);
        }
    }
    const double top = std::log(series_reach * largest * (control ? 1.1 : 1));
    angle = best_angle(logs_, top, opening);
    for (Complex& log : logs_) {
        log = from_ray(log, angle);
    }

    const double last = std::log(smallest);
    const double depth = (effort.bits * ln2 + 3 * effort.order - (effort.control ? 2 : 0)) *
                         (plan.has_soft_edge ? 2 : 1);
    const double steepest = std::max({2.0, (plan.levels - 1) / 2.0, (2 - plan.lowest_j) / 2.0});
    const double growth = plan.has_soft ? 0.5 / steepest : 1;
    // Fewer bits than the type has allow longer panels.
    const double rate = std::pow(full_rate, effort.bits / (53 * std::ceil(effort.bits / 53.0)));
    const double span = full_span * full_rate / rate;
    edges.push_back(top);
    while (edges.back() > last - depth) {
        const double u = edges.back();
        const double longest = span / steepest + growth * std::max(last - u, 0.0);
        edges.push_back(u - std::min({longest, clear_length(logs_, u, (rate + 1 / rate) / 2),
                                      u - last + depth + 1}));
    }
}

std::size_t Ray::start(double scale) const {
    const double floor = std::log(series_reach * scale) - 1e-9;
    std::size_t panel = 0;
    while (panel + 1 < panels() && edges[panel + 1] >= floor) {
        ++panel;
    }
    return panel;
}

} // namespace dimreg::flowing
