#include "methods/flow/two_loop/deformation.hpp"

#include <algorithm>
#include <utility>

namespace dimreg::flowing {
namespace {

/// Of |v|. Two X then differ in phase by at most 1, far from the zeros of U at pi.
constexpr double usual_reach = 0.7;
/// A cell is split, before anything is integrated, unless its coefficients fall at this rate.
constexpr double least_rate = 1.4;
/// Of the penalties, per corner. They balance one curve at about the reach, and two at the slope 1.
constexpr double length_weight = 0.05;
constexpr double slope_weight = 0.02;
constexpr int most_sweeps = 8;
constexpr double settled = 0.008;    ///< a move of v that is no move, against the size of the cell
constexpr double moved_share = 0.04; ///< and one that needs no new survey
/// Past these the contour is as good as pinched, and the error estimate has to speak. Near a double
/// zero, delta has only half its digits left at this distance.
constexpr double smallest_cell = 1e-4;
constexpr std::size_t most_checked_cells = 6000;
/// In cells: one that is still to be split, and one that is wrong and too small for that.
constexpr double flawed_cost = 3;
constexpr double pinched_cost = 30;
constexpr double conflict_samples = 100;
/// Of the cones in a check, so that no node of the plane is shared either.
constexpr Arrow other_origin{0.137, -0.083};

/// A function of one vector, to second order.
struct Expansion {
    double value = 0;
    Arrow gradient;
    double xx = 0;
    double xy = 0;
    double yy = 0;

    /// Adds f(q), given f, f' and f'' and the gradient of q, whose own second derivative is `bend`.
    void add(std::array<double, 3> f, Arrow slope, double bend) {
        value += f[0];
        gradient = gradient + slope * f[1];
        xx += f[2] * slope.x * slope.x + f[1] * bend;
        xy += f[2] * slope.x * slope.y;
        yy += f[2] * slope.y * slope.y + f[1] * bend;
    }

    /// A penalty that is mild up to q = 1/2 and steep beyond 1.
    void add_penalty(double weight, double q, Arrow slope, double bend) {
        add({weight * q * (0.3 + 4 * q * q), weight * (0.3 + 12 * q * q), weight * 24 * q}, slope,
            bend);
    }

    [[nodiscard]] Arrow newton_step() const {
        return Arrow{xy * gradient.y - yy * gradient.x, xy * gradient.x - xx * gradient.y} *
               (1 / (xx * yy - xy * xy));
    }
};

double distance_of(const Crossing& crossing, const Cell& cell, const Corners<Arrow>& shift) {
    return dot(interpolated(shift, cell.shares(crossing.place)), crossing.normal) + crossing.offset;
}

} // namespace

/// What the cost of a cell needs, and v does not change.
struct Deformation::Terms {
    Terms(const MappedCell& mapped, double steepest) : size(mapped.cell.size()) {
        const Cell& cell = mapped.cell;
        const Arrow first = in_plane(cell.directions[0]);
        const Arrow second = in_plane(cell.directions[1]);
        const double scale = 1 / (cross(first, second) * steepest);
        along = Arrow{second.y, -second.x} * (scale / (cell.sides[0].high - cell.sides[0].low));
        across = Arrow{-first.y, first.x} * (scale / (cell.sides[1].high - cell.sides[1].low));
        for (const Crossing& crossing : mapped.crossings) {
            if (crossing.length > 0) {
                crossings.emplace_back(&crossing, cell.shares(crossing.place));
            }
        }
    }

    double size;
    /// The gradients of the two shares, with which the differences of v make its gradient.
    Arrow along;
    Arrow across;
    std::vector<std::pair<const Crossing*, Cell::Place>> crossings; ///< with their shares
};

namespace {

/// Adds the cost of one cell when v has moved by `step` times a hat.
template <class Terms>
void add_cost(Expansion& cost, const MappedCell& mapped, const Terms& terms,
              const Corners<double>& hat, Arrow step) {
    const Cell& cell = mapped.cell;
    const auto& [size, along, across, crossings] = terms;
    Corners<Arrow> v;
    for (std::size_t i = 0; i < 4; ++i) {
        v.at(i) = cell.shift.at(i) + step * hat.at(i);
    }
    const double floor = 0.03 * size; // below it, 1 / z goes on as a parabola
    for (const auto& [crossing, shares] : crossings) {
        const double z = dot(interpolated(v, shares), crossing->normal) + crossing->offset;
        const double inverse = 1 / std::max(z, floor);
        const double below = std::min(z * inverse - 1, 0.0);
        const double f = crossing->length * inverse;
        cost.add({f * (1 - below + below * below), f * inverse * (2 * below - 1),
                  2 * f * inverse * inverse},
                 crossing->normal * interpolated(hat, shares), 0);
    }
    const double inverse = 1 / (mapped.reach * mapped.reach);
    for (std::size_t i = 0; i < 4; ++i) {
        cost.add_penalty(length_weight * std::min(size / (2 * mapped.reach), 1.0),
                         dot(v.at(i), v.at(i)) * inverse, v.at(i) * (2 * hat.at(i) * inverse),
                         2 * hat.at(i) * hat.at(i) * inverse);
        const Arrow d0 = v.at(i | 1U) - v.at(i & 2U);
        const Arrow d1 = v.at(i | 2U) - v.at(i & 1U);
        const Arrow x = along * d0.x + across * d1.x;
        const Arrow y = along * d0.y + across * d1.y;
        const Arrow own =
            along * (hat.at(i | 1U) - hat.at(i & 2U)) + across * (hat.at(i | 2U) - hat.at(i & 1U));
        cost.add_penalty(slope_weight, dot(x, x) + dot(y, y), Arrow{dot(x, own), dot(y, own)} * 2,
                         2 * dot(own, own));
    }
}

/// The axes along which a cell must be split.
std::array<bool, 2> flaws_of(MappedCell& mapped) {
    const Cell& cell = mapped.cell;
    const bool opposed = std::ranges::any_of(mapped.crossings, [&](const Crossing& crossing) {
        return distance_of(crossing, cell, cell.shift) <= 0;
    });
    Clearance& clearance = mapped.clearance;
    if (clearance.wrong && !opposed) { // the first order in v is right, so v is too large
        const double longest =
            length(std::ranges::max(cell.shift, {}, [](Arrow v) { return dot(v, v); }));
        // On a coarse mesh v may be short by chance, and the reach never grows again.
        mapped.reach =
            0.6 * std::min({mapped.reach, std::max(longest, 0.6 * mapped.reach), cell.size()});
    }
    clearance.wrong = clearance.wrong || opposed;
    const double worst = std::ranges::min(clearance.rates);
    std::array<bool, 2> axes{};
    for (std::size_t axis = 0; axis < 2; ++axis) {
        const double rate = clearance.rates.at(axis);
        axes.at(axis) = clearance.hidden.at(axis) || rate < least_rate ||
                        (clearance.wrong && rate <= 1.1 * worst);
        if (const Side& side = cell.sides.at(axis);
            axes.at(axis) && (!side.can_split() || side.high - side.low < smallest_cell)) {
            return {};
        }
    }
    return axes;
}

} // namespace

Deformation::Deformation(const Landscape& landscape, const Context& context)
    : landscape_(&landscape), context_(&context) {
    for (std::size_t cone = 0; cone < landscape.ends.size(); ++cone) {
        const Cell cell{cone,
                        {landscape.end(cone, 0).direction, landscape.end(cone, 1).direction},
                        context.is_check ? other_origin : Arrow()};
        cells_.push_back({.cell = cell, .reach = usual_reach * context.options.deformation});
    }
    surveyed_.resize(cells_.size());
    survey();
}

bool Deformation::is_done() const {
    return cells_.size() >= most_checked_cells ||
           std::ranges::all_of(flaws_, [](const auto& axes) { return !axes[0] && !axes[1]; });
}

bool Deformation::heed(const Cell& fine) {
    const Cell::Place centre = {fine.sides[0].is_end() ? fine.sides[0].low : fine.sides[0].middle(),
                                fine.sides[1].is_end() ? fine.sides[1].low
                                                       : fine.sides[1].middle()};
    const auto holder = [&] {
        return std::ranges::find_if(cells_,
                                    [&](const MappedCell& mapped) {
                                        const auto& [first, second] = mapped.cell.sides;
                                        return mapped.cell.cone == fine.cone &&
                                               first.low <= centre[0] && centre[0] < first.high &&
                                               second.low <= centre[1] && centre[1] < second.high;
                                    }) -
               cells_.begin();
    };
    if (const Clearance& known = cells_.at(static_cast<std::size_t>(holder())).clearance;
        known.wrong || std::ranges::min(known.rates) < least_rate || !is_done()) {
        return false;
    }
    for (bool is_coarser = true; is_coarser || !is_done();) {
        const auto index = static_cast<std::size_t>(holder());
        is_coarser = false;
        for (std::size_t axis = 0; axis < 2; ++axis) {
            const Side& side = cells_[index].cell.sides.at(axis);
            const Side& wanted = fine.sides.at(axis);
            if (side.can_split() &&
                (wanted.is_end() ? side.low + 1 < wanted.low
                                 : side.high - side.low > 1.5 * (wanted.high - wanted.low))) {
                flaws_[index].at(axis) = is_coarser = true;
            }
        }
        refine();
    }
    return true;
}

void Deformation::survey() {
    Runner& runner = context_->runner;
    const auto each_cell = [&]<class Tool>(std::vector<Tool> tools, auto is_due, auto visit) {
        std::vector<std::size_t> due;
        for (std::size_t i = 0; i < cells_.size(); ++i) {
            due.insert(due.end(), is_due(i) ? 1 : 0, i);
        }
        runner.for_each(due.size(), due.size() * landscape_->points.all.size() > 500,
                        [&](std::size_t i, std::size_t worker) {
                            visit(due[i], tools[worker]);
                            runner.tick();
                        });
    };
    each_cell(
        std::vector<Tracer>(runner.threads()), [&](std::size_t i) { return !surveyed_[i]; },
        [&](std::size_t i, Tracer& tracer) {
            cells_[i].crossings = tracer.crossings(*landscape_, cells_[i].cell);
        });
    if (!std::ranges::all_of(cells_, &std::vector<Crossing>::empty, &MappedCell::crossings)) {
        fit();
    }
    each_cell(
        std::vector<Surveyor>(runner.threads()),
        [&](std::size_t i) { return !surveyed_[i] || has_moved(i); },
        [&](std::size_t i, Surveyor& surveyor) {
            cells_[i].clearance = surveyor.clearance(*landscape_, cells_[i].cell);
            surveyed_[i] = cells_[i].cell.shift;
        });
    flaws_.clear();
    cost_ = 0;
    for (MappedCell& mapped : cells_) {
        const std::array<bool, 2> axes = flaws_.emplace_back(flaws_of(mapped));
        cost_ += axes[0] || axes[1] ? flawed_cost : mapped.clearance.wrong ? pinched_cost : 1;
    }
}

std::vector<Conflict> Deformation::conflicts() const {
    struct Point {
        const Crossing* crossing;
        Arrow position;
        double weight;
    };
    std::vector<Point> points;
    double all = 0;
    for (const auto& [cell, crossings, clearance, reach] : cells_) {
        for (const Crossing& crossing : crossings) {
            const double z = std::max(distance_of(crossing, cell, cell.shift), cell.size() / 20);
            all += points
                       .emplace_back(
                           Point{&crossing, cell.position(crossing.place), crossing.length / z})
                       .weight;
        }
    }
    std::vector<Conflict> found;
    const double stride = all / conflict_samples;
    double due = stride / 2;
    for (const Point& point : points) {
        due -= point.weight;
        if (due > 0) {
            continue;
        }
        const double weight = stride * std::ceil(-due / stride);
        due += weight;
        // About the distance at which both curves can be passed.
        const auto room = [&](const Point& other) {
            return (usual_reach * length(point.crossing->normal + other.crossing->normal) +
                    length(point.position - other.position)) /
                   2;
        };
        if (const Point& other = *std::ranges::min_element(points, {}, room);
            room(other) < usual_reach / 2) {
            found.push_back({*point.crossing, *other.crossing, weight});
        }
    }
    return found;
}

bool Deformation::has_moved(std::size_t i) const {
    const Cell& cell = cells_[i].cell;
    return !std::ranges::equal(cell.shift, *surveyed_[i], [&](Arrow now, Arrow before) {
        return length(now - before) < moved_share * cell.size();
    });
}

/// Relaxes the hats one by one. Those of coarser meshes stay, and move many small cells at
/// once.
void Deformation::fit() {
    const bool first = hats_.empty();
    std::vector<Cell> plain(cells_.size());
    std::ranges::transform(cells_, plain.begin(), &MappedCell::cell);
    for (Hat& hat : hats_of(plain, landscape_->ends.size())) {
        if (first ||
            std::ranges::any_of(hat, [&](const auto& part) { return !surveyed_[part.first]; })) {
            hats_.push_back(std::move(hat));
        }
    }
    std::vector<Terms> terms;
    terms.reserve(cells_.size());
    for (const MappedCell& mapped : cells_) {
        terms.emplace_back(mapped, context_->options.deformation);
    }
    std::vector<double> stirred(cells_.size(),
                                1); // the last move of v, over the size of the cell
    for (int sweep = 0; sweep < most_sweeps && std::ranges::max(stirred) > settled; ++sweep) {
        const std::vector<double> before =
            std::exchange(stirred, std::vector<double>(cells_.size()));
        for (const Hat& hat : hats_) {
            if (std::ranges::any_of(
                    hat, [&](const auto& part) { return before[part.first] > settled; })) {
                const double moved = relax(hat, terms);
                for (const auto& [index, weights] : hat) {
                    stirred[index] = std::max(stirred[index], moved * std::ranges::max(weights) /
                                                                  terms[index].size);
                }
            }
        }
        context_->runner.tick();
    }
}

/// One damped step of Newton's method. Returns its length.
double Deformation::relax(const Hat& hat, const std::vector<Terms>& terms) {
    const auto cost = [&](Arrow step) {
        Expansion sum;
        for (const auto& [index, weights] : hat) {
            add_cost(sum, cells_[index], terms[index], weights, step);
        }
        return sum;
    };
    const Expansion here = cost({});
    Arrow step = here.newton_step();
    for (int tries = 0; tries < 8 && -dot(step, here.gradient) > 1e-6; ++tries, step = step * 0.3) {
        if (cost(step).value < here.value) {
            for (const auto& [index, weights] : hat) {
                std::ranges::transform(cells_[index].cell.shift, weights,
                                       cells_[index].cell.shift.begin(),
                                       [&](Arrow v, double weight) { return v + step * weight; });
            }
            return length(step);
        }
    }
    return 0;
}

std::size_t Deformation::refine() {
    std::vector<MappedCell> next;
    std::vector<std::optional<Corners<Arrow>>> surveyed;
    std::vector<std::size_t> firsts; // of the parts of each cell
    for (std::size_t i = 0; i < cells_.size(); ++i) {
        firsts.push_back(next.size());
        const std::vector<Cell> parts = cells_[i].cell.split(flaws_[i]);
        for (const Cell& part : parts) {
            next.push_back(parts.size() == 1 ? cells_[i]
                                             : MappedCell{.cell = part, .reach = cells_[i].reach});
            surveyed.push_back(parts.size() == 1 ? surveyed_[i] : std::nullopt);
        }
    }
    firsts.push_back(next.size());
    for (Hat& hat : hats_) {
        Hat finer;
        for (const auto& [index, weights] : hat) {
            for (std::size_t part = firsts[index]; part < firsts[index + 1]; ++part) {
                finer.emplace_back(part, cells_[index].cell.restricted(weights, next[part].cell));
            }
        }
        hat = std::move(finer);
    }
    surveyed_ = std::move(surveyed);
    cells_ = std::move(next);
    const auto fresh =
        std::ranges::count(surveyed_, false, &std::optional<Corners<Arrow>>::has_value);
    survey();
    return static_cast<std::size_t>(fresh);
}

} // namespace dimreg::flowing
