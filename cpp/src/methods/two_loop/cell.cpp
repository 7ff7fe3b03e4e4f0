#include "methods/two_loop/cell.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "methods/two_loop/sweep.hpp"
#include "rules/power.hpp"
#include "series/expansions.hpp"

namespace dimreg::twoloop {
namespace {

constexpr int deepest_pole = -2;
constexpr std::size_t own_axes = 3;
constexpr Draw pilot_draw{0, 0, 8};

/// The rule in c, with every constant factor of the wedge.
std::vector<Shape> shape_rule(int size, int dim, double measure, int terms) {
    Rule rule = *power_rule(size, {(dim - 1) / 2.0, -1}, 0, terms);
    const Series constant =
        Series::polynomial({0.25 / std::numbers::pi}, terms - 1) / gamma_series(dim - 1, -2, terms);
    std::vector<Shape> shapes;
    for (std::size_t i = 0; i < rule.size(); ++i) {
        Shape& shape = shapes.emplace_back(shape_at(rule.nodes[i].real()));
        const double c = shape.cosine;
        const double base = 2 * shape.stretch * measure * std::sqrt(1 + c);
        rule.scale(i, std::pow(base, dim) / std::pow(1 + c, 1.5), -2 * std::log(base));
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

Cell::Cell(std::shared_ptr<const Wedge> wedge, const std::array<Segment, 2>& segments,
           const Extent& extent)
    : wedge_(std::move(wedge)), segments_(segments), extent_(extent) {}

int Cell::terms() const {
    return extent_.order + 1 - segments_[0].lowest() - segments_[1].lowest();
}

bool Cell::has_circle() const {
    return segments_[0].kind == Segment::Kind::circle || segments_[1].kind == Segment::Kind::circle;
}

std::vector<Axis> Cell::axes() const {
    std::vector<Axis> all = plane_axes(extent_.rank);
    all.insert(all.begin(), {segments_[0].axis(), segments_[1].axis(), {3, 60}});
    return all;
}

double Cell::cost_per_plane(std::span<const int> sizes) const {
    return (has_circle() && wedge_->is_real ? 1.0 : 2.0) * sizes[0] * sizes[1] * sizes[2];
}

double Cell::cost_per_point(std::span<const int> sizes) const {
    return cost_per_plane(sizes) * static_cast<double>(planes_per_point(extent_.rank, extent_.dim));
}

double Cell::cost(std::span<const int> sizes) const {
    return is_sampled()
               ? cost_per_point(sizes) * pilot_draw.count
               : cost_per_plane(sizes) * plane_count(extent_.rank, sizes.subspan(own_axes));
}

Sums Cell::sum(std::span<const int> sizes, Runner& runner) {
    if (is_sampled()) {
        return sum(sizes, pilot_draw, runner);
    }
    return sum(sizes, product_planes(extent_.rank, extent_.dim, sizes.subspan(own_axes), terms()),
               runner);
}

Sums Cell::sum(std::span<const int> sizes, const Draw& draw, Runner& runner) const {
    return sum(sizes, sampled_planes(extent_.rank, extent_.dim, draw, terms()), runner);
}

Sums Cell::sum(std::span<const int> sizes, const Planes& planes, Runner& runner) const {
    Grid grid{{segments_[0].rule(sizes[0], terms()), segments_[1].rule(sizes[1], terms())},
              {segments_[0].scaling, segments_[1].scaling},
              shape_rule(sizes[2], extent_.dim, wedge_->measure, terms()),
              &planes};
    if (has_circle() && wedge_->is_real) {
        fold(grid.radial.at(segments_[0].kind == Segment::Kind::circle ? 0 : 1));
    }
    const Sums raw =
        sweep(has_circle() ? *wedge_->complex : *wedge_->real, wedge_->components, grid, runner);

    const auto width = static_cast<std::size_t>(extent_.order - deepest_pole + 1);
    const auto own = static_cast<std::size_t>(terms());
    Sums sums{std::vector<Complex>(extent_.outputs * width),
              std::vector<double>(extent_.outputs * width)};
    for (std::size_t slot = 0; slot < wedge_->slots.size(); ++slot) {
        const auto [output, eps_power] = wedge_->slots[slot];
        for (std::size_t k = 0; k + eps_power < own; ++k) {
            const std::size_t at = output * width + (width - own) + k + eps_power;
            const Complex value = raw.values[slot * own + k];
            sums.values[at] += wedge_->is_real ? value.real() : value;
            sums.magnitudes[at] += raw.magnitudes[slot * own + k];
        }
    }
    return sums;
}

void add_cells(Cells& cells, Wedge wedge, const Extent& extent) {
    const auto shared = std::make_shared<const Wedge>(std::move(wedge));
    for (std::size_t sector = 0; sector < sectors.size(); ++sector) {
        const auto along = [&](std::size_t axis) {
            return segments(sectors.at(sector).at(axis), extent.dim,
                            shared->leads.at(sector).at(axis), shared->knee,
                            shared->complex != nullptr);
        };
        for (const Segment& x : along(0)) {
            for (const Segment& y : along(1)) {
                cells.push_back(std::make_unique<Cell>(shared, std::array{x, y}, extent));
            }
        }
    }
}

} // namespace dimreg::twoloop
