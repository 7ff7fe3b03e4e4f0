#include "methods/contour/one_loop/radial.hpp"

#include <algorithm>
#include <cmath>

#include "rules/power.hpp"

namespace dimreg {
namespace {

/// A decade, in log rho. Poles lie pi / 2 off the axis: longer panels converge slowly, and shorter
/// ones each need a pilot.
constexpr double panel_length = 2.3;
/// With the distance from the singularities, so that the panels number only its logarithm.
constexpr double panel_growth = 0.5;
/// Each panel beside a ridge is twice as long as it is far from it, so all converge alike.
constexpr double ridge_grading = 3;

void add_ridge(const Ridge& ridge, std::vector<double>& breaks) {
    for (double step = ridge.width; step < ridge.radius / 2;) {
        breaks.insert(breaks.end(), {ridge.radius - step, ridge.radius + step});
        step *= ridge_grading;
    }
}

} // namespace

Axis Interval::axis() const {
    if (end == nullptr) {
        return {.first = 4 + static_cast<int>(std::log(high / low)), .continuous = true};
    }
    const int fineness = static_cast<int>(std::round(2 / end->step));
    if (end->kind == End::Kind::circle) { // it must reach the powers that give the finite part
        const double to_finite = std::max(-end->exponent(dimension), 0.0);
        const int first = static_cast<int>(to_finite) + 6 * fineness;
        return {.first = first, .last = first + 100 * fineness + static_cast<int>(10 * to_finite)};
    }
    return {.first = 2 + fineness, .last = 80};
}

int Interval::lowest() const {
    return end == nullptr ? 0 : lowest_power({end->exponent(dimension)});
}

Rule Interval::rule(int n, int terms) const {
    if (end == nullptr) {
        return panel_rule(n, low, high, {dimension, -2}, terms);
    }
    const Exponent s = {end->exponent(dimension), -2 * end->sign / end->step};
    const bool circle = end->kind == End::Kind::circle;
    Rule rule = circle ? *circle_rule(n, s, terms) : *power_rule(n, s, 0, terms);
    const double volume = std::pow(end->radius, dimension) / end->step;
    const double slope = -2 * std::log(end->radius);
    for (std::size_t i = 0; i < rule.size(); ++i) {
        if (circle) {
            const double angle = rule.angles[i] *= end->sign / end->step;
            rule.nodes[i] = std::polar(end->radius, angle);
            rule.scale(i, std::polar(volume, -end->degree * angle), slope);
        } else {
            const double stretch = std::pow(rule.nodes[i].real(), end->sign / end->step);
            rule.nodes[i] = end->radius * stretch;
            rule.scale(i, volume * std::pow(stretch, -end->degree), slope);
        }
    }
    return rule;
}

Rule Interval::density(double u, int terms) const {
    return panel_density(u, low, high, {dimension, -2}, terms);
}

std::vector<Interval> intervals_of(const Piece& piece, int dim, std::vector<double> breaks) {
    const double dimension = piece.dimension(dim);
    const double low = piece.inner.radius;
    const double high = piece.outer.radius;
    for (const Ridge& ridge : piece.ridges) {
        add_ridge(ridge, breaks);
    }
    // Far from all singularities, as on the way to a cut, panels grow.
    for (const int sign : {1, -1}) {
        double edge = sign > 0 ? piece.singular.infrared / 8 : piece.singular.ultraviolet * 8;
        for (double length = panel_length; edge > 2 * low && edge < high / 2;) {
            breaks.push_back(edge);
            edge *= std::exp(-sign * length);
            length *= 1 + panel_growth;
        }
    }
    std::erase_if(
        breaks, [&](double rho) { return !(rho > low * (1 + 1e-12) && rho < high * (1 - 1e-12)); });
    breaks.push_back(high);
    std::ranges::sort(breaks);

    std::vector<Interval> intervals;
    if (piece.inner.kind != End::Kind::cut) {
        intervals.push_back({0, low, &piece.inner, dimension});
    }
    double start = low;
    for (const double stop : breaks) {
        const bool far =
            stop <= piece.singular.infrared / 8 || start >= piece.singular.ultraviolet * 8;
        const double length = std::log(stop / start);
        const int count =
            static_cast<int>(std::ceil(far ? std::min(length, 1.0) : length / panel_length));
        for (int i = 1; i <= count; ++i) {
            const double next = i == count ? stop : start * std::exp(length / count);
            intervals.push_back({start, next, nullptr, dimension});
            start = next;
        }
    }
    if (piece.outer.kind != End::Kind::cut) {
        intervals.push_back({high, HUGE_VAL, &piece.outer, dimension});
    }
    return intervals;
}

} // namespace dimreg
