#include "methods/contour/two_loop/cell.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "methods/contour/two_loop/contraction.hpp"
#include "quadrature/patch_sums.hpp"
#include "rules/power.hpp"
#include "series/expansions.hpp"

namespace dimreg::two_loops {
namespace {

constexpr int deepest_pole = -2;
constexpr std::size_t own_axes = 3;
/// Evaluations. Below it the safer check, against a finer rule, takes too little time to matter.
constexpr double dear_cost = 3e6;

/// The rule in c, with every constant factor of the wedge.
std::vector<Shape> shape_rule(int size, const Extent& extent, double measure, double withheld,
                              int terms) {
    const int dim = extent.dim;
    Rule rule = *power_rule(size, {(dim - 1) / 2.0, -1}, 0, terms);
    const Series constant =
        Series::polynomial({0.25 / std::numbers::pi}, terms - 1) / gamma_series(dim - 1, -2, terms);
    std::vector<Shape> shapes;
    for (std::size_t i = 0; i < rule.size(); ++i) {
        Shape& shape = shapes.emplace_back(shape_at(rule.nodes[i].real()));
        const double c = shape.cosine;
        const double base = 2 * shape.stretch * measure * std::sqrt(1 + c);
        rule.scale(
            i, std::pow(base, dim) * std::pow(shape.stretch, 2 * withheld) / std::pow(1 + c, 1.5),
            -2 * std::log(base / extent.mu / extent.mu));
        std::vector<Complex> weight(rule.terms);
        add_product<Complex, Complex>(std::span(weight), rule.weight(i), constant.values());
        for (const Complex part : weight) {
            shape.weight.push_back(part.real());
        }
    }
    return shapes;
}

/// Keeps the upper half of a circle, for a real function whose real part is then taken.
void fold(Rule& circle) {
    const std::size_t half = circle.size() / 2;
    circle.nodes.resize(half);
    circle.weights.resize(half * circle.terms);
    for (Complex& weight : circle.weights) {
        weight *= 2;
    }
}

} // namespace

Cell::Cell(std::shared_ptr<const Wedge> wedge, std::size_t regime, const IntervalPair& pair,
           const Extent& extent)
    : wedge_(std::move(wedge)), intervals_(pair), extent_(extent), sampler_(wedge_->real.get()) {
    if (pair[0].kind == Interval::Kind::circle || pair[1].kind == Interval::Kind::circle) {
        const auto& [sampler, withheld] = wedge_->complex.at(regime);
        sampler_ = sampler.get();
        withheld_ = withheld[1];
        folded_ = wedge_->is_real;
        for (Interval& interval : intervals_) {
            interval.withheld = withheld[0] * interval.scaling.a + withheld[1] * interval.scaling.b;
        }
    }
}

int Cell::terms() const {
    return extent_.order + 1 - intervals_[0].lowest() - intervals_[1].lowest();
}

double Cell::amplification() const {
    return intervals_[0].amplification(wedge_->knee) * intervals_[1].amplification(wedge_->knee);
}

bool Cell::shares_rule(const Cell& other) const {
    const auto alike = [](const Interval& a, const Interval& b) {
        return a.kind == b.kind && a.scaling.a == b.scaling.a && a.scaling.b == b.scaling.b &&
               a.lead == b.lead && std::abs(a.high - b.high) <= sum_rounding * a.high;
    };
    return extent_.span_dim == other.extent_.span_dim &&
           std::ranges::equal(intervals_, other.intervals_, alike);
}

std::vector<Axis> Cell::axes() const {
    std::vector<Axis> all = plane_axes(orientation());
    all.insert(all.begin(), {intervals_[0].axis(), intervals_[1].axis(), gentle_axis(3, 80)});
    return all;
}

double Cell::cost(std::span<const int> sizes) const {
    return (folded_ ? 1.0 : 2.0) * sizes[0] * sizes[1] * sizes[2] *
           plane_count(orientation(), sizes.subspan(own_axes));
}

bool Cell::is_dear(std::span<const int> sizes) const {
    return extent_.span_dim > 2 && cost(sizes) > dear_cost;
}

Sums Cell::sum(std::span<const int> sizes, Runner& runner) {
    Grid grid{{intervals_[0].rule(sizes[0], terms()), intervals_[1].rule(sizes[1], terms())},
              {intervals_[0].scaling, intervals_[1].scaling},
              shape_rule(sizes[2], extent_, wedge_->measure, withheld_, terms())};
    if (folded_) {
        fold(grid.radial.at(intervals_[0].kind == Interval::Kind::circle ? 0 : 1));
    }
    const auto own = static_cast<std::size_t>(terms());
    Sums raw = zero_sums(wedge_->slots.size() * own);
    visit_planes(orientation(), sizes.subspan(own_axes), [&](const Planes& planes) {
        grid.planes = &planes;
        add_sums(raw, sweep(*sampler_, wedge_->components, grid, runner));
    });

    const auto width = static_cast<std::size_t>(extent_.order - deepest_pole) + 1;
    Sums sums = zero_sums(extent_.outputs * width);
    for (std::size_t slot = 0; slot < wedge_->slots.size(); ++slot) {
        const auto [output, eps_power] = wedge_->slots[slot];
        for (std::size_t k = 0; k + eps_power < own; ++k) {
            const std::size_t at = output * width + (width - own) + k + eps_power;
            const Complex value = copies_ * raw.values[slot * own + k];
            sums.values[at] += wedge_->is_real ? value.real() : value;
            sums.magnitudes[at] += copies_ * wedge_->rounding * raw.magnitudes[slot * own + k];
        }
    }
    return sums;
}

void add_cells(Cells& cells, Wedge wedge, const Extent& extent) {
    const auto shared = std::make_shared<const Wedge>(std::move(wedge));
    for (std::size_t regime = 0; regime < regimes.size(); ++regime) {
        const bool circles = shared->complex.at(regime).sampler != nullptr;
        for (const IntervalPair& pair :
             interval_pairs(regime, {extent.dim, shared->leads.at(regime), shared->knee, circles,
                                     extent.rtol})) {
            cells.push_back(std::make_unique<Cell>(shared, regime, pair, extent));
        }
    }
}

} // namespace dimreg::two_loops
