#include "methods/two_loop/radial.hpp"

#include <algorithm>
#include <cmath>

#include "rules/power.hpp"

namespace dimreg::twoloop {
namespace {

// All empirical.
constexpr double single_head = 0.2; ///< the smallest knee that needs no panel
constexpr double far_point = 3;     ///< real heads send x = -far_point * high to infinity
constexpr double highest_power = 4; ///< a steeper weight would leave small x without nodes
constexpr double panel_length = 7;  ///< in log x
constexpr int most_panels = 5;

Exponent measure(const Segment& segment) {
    const int loops = segment.scaling.loops();
    return {loops * segment.dim / 2.0, -1.0 * loops};
}

Exponent exponent(const Segment& segment) {
    return {measure(segment).a + segment.lead, measure(segment).b};
}

} // namespace

Axis Segment::axis() const {
    const int divergence = static_cast<int>(std::ceil(std::max(-exponent(*this).a, 0.0)));
    if (kind == Kind::panel) {
        const int first = 3 + static_cast<int>(std::log(high / low) / 2);
        return {first, 60 + 4 * first};
    }
    if (kind == Kind::circle) {
        const int first = 4 + divergence / 2 * 2;
        return {first, 44 + first, 2};
    }
    return {4 + divergence, 48 + divergence};
}

int Segment::lowest() const {
    const double s = exponent(*this).a;
    return kind != Kind::panel && s <= 0 && s == std::floor(s) ? -1 : 0;
}

Rule Segment::rule(int size, int terms) const {
    const Exponent mu = measure(*this);
    if (kind == Kind::panel) {
        return panel_rule(size, low, high, mu, terms);
    }
    const bool circle = kind == Kind::circle;
    Rule rule = circle ? *circle_rule(size, exponent(*this), terms)
                       : *power_rule(size, exponent(*this), 0, terms);
    for (std::size_t i = 0; i < rule.size(); ++i) {
        const Complex t = rule.nodes[i];
        const double stretch = circle ? 1 : far_point / (1 + far_point - t.real());
        const Complex factor = circle ? std::polar(1.0, -lead * rule.angles[i])
                                      : (1 + 1 / far_point) * stretch * std::pow(t.real(), -lead);
        rule.nodes[i] = t * (high * stretch);
        rule.scale(i, factor * std::pow(high * stretch, mu.a), mu.b * std::log(high * stretch));
    }
    return rule;
}

double safe_radius(Scaling scaling, double knee) {
    // When both momenta shrink, the longest chain carries up to 2 b.
    return (scaling.loops() == 2 ? 0.03 : 0.12) * (scaling.loops() > 0 ? knee : 1);
}

std::vector<Segment> segments(Scaling scaling, int dim, double lead, double knee, bool circles) {
    Segment head{Segment::Kind::head, scaling, dim, lead};
    head.lead -= std::max(std::ceil(exponent(head).a - highest_power), 0.0);
    if (circles && exponent(head).a < 0) { // real nodes would amplify rounding
        head.kind = Segment::Kind::circle;
        head.high = safe_radius(scaling, knee);
    } else if (scaling.loops() > 0 && knee < single_head) {
        head.high = knee;
    }
    std::vector<Segment> all = {head};
    const double length = -std::log(head.high);
    const int panels = std::min(static_cast<int>(std::ceil(length / panel_length)), most_panels);
    for (int left = panels - 1; left >= 0; --left) {
        all.push_back({Segment::Kind::panel, scaling, dim, lead, all.back().high,
                       std::exp(-length * left / panels)});
    }
    return all;
}

} // namespace dimreg::twoloop
