#include "methods/contour/two_loop/lengths.hpp"

#include <algorithm>
#include <cmath>

#include "methods/contour/two_loop/planes.hpp"
#include "rules/power.hpp"

namespace dimreg::two_loops {
namespace {

/// The smallest knee that needs no panel. A head converges ever more slowly as the knee nears 0.
constexpr double single_head = 0.2;
/// Real heads send x = -far_point * high to infinity. That moves the singularities at x < 0 away,
/// but is one itself.
constexpr double far_point = 3;
constexpr double highest_power = 4; ///< a steeper weight would leave small x without nodes
/// In log x. Cells multiply with the panels of both axes, so these are long and take more nodes.
constexpr double panel_length = 7;
/// For the same reason, panels stretch beyond a ratio of 1e15 in x.
constexpr int most_panels = 5;
/// Relative, before circles amplify it. A larger one widens them for nothing; a smaller one lets
/// rounding miss rtol.
constexpr double base_rounding = 3e-11;
/// Some 0.6 of the distance to the nearest singularity, by regime and axis.
constexpr std::array<std::array<double, 2>, regimes.size()> widest_circles = {
    {{0.14, 0.4}, {0.4, 0.22}, {0.5, 0.22}}};

Exponent measure(const Interval& interval) {
    const int loops = interval.scaling.loops();
    return {loops * interval.dim / 2.0, -1.0 * loops};
}

Exponent exponent(const Interval& interval) {
    return {measure(interval).a + interval.lead, measure(interval).b};
}

/// Adds the panels that cover the rest of [0, 1].
std::vector<Interval> with_panels(const Interval& head) {
    std::vector<Interval> all = {head};
    const double length = -std::log(head.high);
    const int panels = std::min(static_cast<int>(std::ceil(length / panel_length)), most_panels);
    for (int left = panels - 1; left >= 0; --left) {
        all.push_back({Interval::Kind::panel, head.scaling, head.dim, head.lead, all.back().high,
                       std::exp(-length * left / panels)});
    }
    return all;
}

Interval head_of(Scaling scaling, double lead, const Division& division) {
    Interval head{Interval::Kind::head, scaling, division.dim, lead};
    head.lead -= std::max(std::ceil(exponent(head).a - highest_power), 0.0);
    if (division.circles && exponent(head).a < 0) { // real nodes would amplify rounding
        head.kind = Interval::Kind::circle;
        head.high = safe_radius(scaling, division.knee);
    } else if (scaling.loops() > 0 && division.knee < single_head) {
        head.high = division.knee;
    }
    return head;
}

/// A circle of radius r cancels against its panel to r^-s. A wider one needs more nodes, so the
/// circles grow only as far as the tolerance demands.
void widen_circles(IntervalPair& heads, std::size_t regime, double rtol) {
    std::array<double, 2> room{}; // all in logarithms
    double loss = 0;
    double relief = 0;
    for (std::size_t axis = 0; axis < 2; ++axis) {
        if (const Interval& head = heads.at(axis); head.kind == Interval::Kind::circle) {
            const double narrowest = safe_radius(head.scaling, 1);
            room.at(axis) = std::log(widest_circles.at(regime).at(axis) / narrowest);
            loss += exponent(head).a * std::log(narrowest);
            relief -= exponent(head).a * room.at(axis);
        }
    }
    const double needed = loss - std::log(rtol / base_rounding);
    for (std::size_t axis = 0; axis < 2 && relief > 0; ++axis) {
        heads.at(axis).high *= std::exp(room.at(axis) * std::clamp(needed / relief, 0.0, 1.0));
    }
}

} // namespace

Axis Interval::axis() const {
    const int divergence = static_cast<int>(std::ceil(std::max(-exponent(*this).a, 0.0)));
    if (kind == Kind::panel) {
        const int first = 3 + static_cast<int>(std::log(high / low) / 2);
        return gentle_axis(first, 60 + 4 * first);
    }
    if (kind == Kind::circle) {
        const int first = 4 + divergence / 2 * 2;
        return gentle_axis(first, 96 + first, 2);
    }
    return gentle_axis(4 + divergence, 64 + divergence);
}

double Interval::amplification(double knee) const {
    const double radius = high / (scaling.loops() > 0 ? knee : 1);
    return kind == Kind::circle ? std::pow(radius, exponent(*this).a) : 1;
}

int Interval::lowest() const { return kind == Kind::panel ? 0 : lowest_power(exponent(*this)); }

Rule Interval::rule(int size, int terms) const {
    const Exponent mu = measure(*this);
    if (kind == Kind::panel) {
        return panel_rule(size, low, high, {mu.a + withheld, mu.b}, terms);
    }
    const bool circle = kind == Kind::circle;
    Rule rule = circle ? *circle_rule(size, exponent(*this), terms)
                       : *power_rule(size, exponent(*this), 0, terms);
    for (std::size_t i = 0; i < rule.size(); ++i) {
        const Complex t = rule.nodes[i];
        const double stretch = circle ? 1 : far_point / (1 + far_point - t.real());
        const double whole = lead - withheld;
        const Complex factor = circle ? std::polar(1.0, -whole * rule.angles[i])
                                      : (1 + 1 / far_point) * stretch * std::pow(t.real(), -whole);
        rule.nodes[i] = t * (high * stretch);
        rule.scale(i, factor * std::pow(high * stretch, mu.a + withheld),
                   mu.b * std::log(high * stretch));
    }
    return rule;
}

double safe_radius(Scaling scaling, double knee) {
    // When both momenta shrink, the longest branch carries up to 2 b.
    return (scaling.loops() == 2 ? 0.03 : 0.12) * (scaling.loops() > 0 ? knee : 1);
}

std::vector<IntervalPair> interval_pairs(std::size_t regime, const Division& division) {
    IntervalPair heads = {head_of(regimes.at(regime)[0], division.leads[0], division),
                          head_of(regimes.at(regime)[1], division.leads[1], division)};
    widen_circles(heads, regime, division.rtol);
    std::vector<IntervalPair> all;
    for (const Interval& x : with_panels(heads[0])) {
        for (const Interval& y : with_panels(heads[1])) {
            all.push_back({x, y});
        }
    }
    return all;
}

} // namespace dimreg::two_loops
