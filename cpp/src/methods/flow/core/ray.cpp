#include "methods/flow/core/ray.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dimreg::flowing {
namespace {

using std::numbers::ln2;
using std::numbers::pi;

// Empirical, for 16 Gauss points per panel and per 53 bits.
constexpr double ellipse = 2.3; ///< no singularity within this many half-lengths of a panel
constexpr double span = 7;      ///< a panel's length times the steepest power of t
constexpr double ray_step = pi / 32;

/// The logarithm of a point, as seen from the ray.
Complex from_ray(Complex log, double angle) {
    const double turn = log.imag() + angle;
    return {log.real(), turn > pi ? turn - 2 * pi : turn};
}

double best_angle(const std::vector<Complex>& logs, double top, int first, int last) {
    double best = 0;
    double widest = -1;
    for (int k = first; k <= last; ++k) {
        double clearance = pi * pi;
        for (const Complex log : logs) {
            const Complex z = from_ray(log, k * ray_step);
            const double beyond = std::max(z.real() - top, 0.0);
            clearance = std::min(clearance, beyond * beyond + z.imag() * z.imag());
        }
        if (clearance > widest) {
            widest = clearance;
            best = k * ray_step;
        }
    }
    return best;
}

/// The longest panel below u that keeps every point outside its Bernstein ellipse.
double clear_length(const std::vector<Complex>& logs, double u) {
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

Layout::Layout(const Loop& loop, const Plan& plan, const std::vector<Shape>& shapes, Effort effort)
    : terms(static_cast<std::size_t>(std::ceil(effort.bits * ln2 / std::log(series_reach)) +
                                     (effort.control ? 1 : 2) - plan.lowest_j)) {
    // The control run is never real, so that its noise cannot vanish by the luck of one number.
    const int first_ray = effort.control ? 6 : 0;
    if (!plan.needs_grid) {
        angle = first_ray * ray_step;
        return;
    }
    std::vector<Complex> logs;
    double largest = 0;
    double smallest = HUGE_VAL;
    for (const Shape& shape : shapes) {
        largest = std::max(largest, shape.scale);
        smallest = std::min(smallest, series_reach * shape.scale);
        if (shape.singular) {
            const double size = std::abs(*shape.singular);
            logs.emplace_back(std::log(size), std::arg(*shape.singular));
            smallest = std::min(smallest, size);
        }
    }
    const double top = std::log(series_reach * largest * (effort.control ? 1.1 : 1));
    // With some Im Y > 0 every Re Y is >= 0, and only the right half plane is free.
    const bool upper = std::ranges::any_of(loop.cayley, [](const Wide& y) { return y.im.hi > 0; });
    angle = best_angle(logs, top, first_ray, upper ? 10 : 24);
    for (Complex& log : logs) {
        log = from_ray(log, angle);
    }

    const double last = std::log(smallest);
    const double depth = (effort.bits * ln2 + 3 * effort.order - (effort.control ? 2 : 0)) *
                         (plan.has_soft_pair ? 2 : 1);
    const double steepest = std::max({2.0, (plan.levels - 1) / 2.0, (2 - plan.lowest_j) / 2.0});
    const double growth = plan.has_soft ? 0.5 / steepest : 1;
    edges.push_back(top);
    while (edges.back() > last - depth) {
        const double u = edges.back();
        const double longest = span / steepest + growth * std::max(last - u, 0.0);
        edges.push_back(u - std::min({longest, clear_length(logs, u), u - last + depth + 1}));
    }
}

std::size_t Layout::start(double scale) const {
    const double floor = std::log(series_reach * scale) - 1e-9;
    std::size_t panel = 0;
    while (panel + 1 < panels() && edges[panel + 1] >= floor) {
        ++panel;
    }
    return panel;
}

} // namespace dimreg::flowing
