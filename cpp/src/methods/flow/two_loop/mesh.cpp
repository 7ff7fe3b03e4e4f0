#include "methods/flow/two_loop/mesh.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <tuple>

namespace dimreg::flowing {
namespace {

using std::numbers::sqrt2;
using std::numbers::sqrt3;

/// Beyond it, monomials of the branch parameters would underflow at the last nodes of an end.
constexpr double deepest = 64;
/// Nodes that are closer than this would feel the rounding of their own places.
constexpr double shortest = 1e-8;

/// A corner, by its cone and place. One on a direction belongs to the cone that starts there.
using Vertex = std::tuple<std::size_t, double, double>;
using Combination = std::map<Vertex, double>;

class Constraints {
  public:
    Constraints(const std::vector<Cell>& cells, std::size_t cones) : cones_(cones) {
        for (const Cell& cell : cells) {
            for (std::size_t axis = 0; axis < 2; ++axis) {
                for (const double across :
                     {cell.sides.at(1 - axis).low, cell.sides.at(1 - axis).high}) {
                    const bool shared = axis == 1 && across == 0;
                    sides_[{shared ? (cell.cone + 1) % cones : cell.cone, shared ? 0 : axis,
                            across}]
                        .push_back(cell.sides.at(axis));
                }
            }
        }
    }

    /// The value at a corner, in terms of those at the free ones.
    const Combination& at(std::size_t cone, Cell::Place place) {
        if (place[0] == 0) {
            cone = place[1] == 0 ? 0 : (cone + 1) % cones_;
            place = {place[1], 0};
        }
        const Vertex vertex{cone, place[0], place[1]};
        if (const auto known = known_.find(vertex); known != known_.end()) {
            return known->second;
        }
        for (std::size_t axis = 0; axis < 2; ++axis) {
            for (const Side& side : sides_[{cone, axis, place.at(1 - axis)}]) {
                if (side.low < place.at(axis) && place.at(axis) < side.high) {
                    return known_[vertex] = between(cone, place, axis, side);
                }
            }
        }
        return known_[vertex] = {{vertex, 1}};
    }

  private:
    Combination between(std::size_t cone, Cell::Place place, std::size_t axis, Side side) {
        const double share = side.share(place.at(axis));
        Combination sum;
        for (const auto& [s, weight] :
             {std::pair(side.low, 1 - share), std::pair(side.high, share)}) {
            place.at(axis) = s;
            for (const auto& [vertex, part] : weight == 0 ? Combination() : at(cone, place)) {
                sum[vertex] += weight * part;
            }
        }
        return sum;
    }

    std::size_t cones_;
    /// By their cone, their axis and the other coordinate.
    std::map<std::tuple<std::size_t, std::size_t, double>, std::vector<Side>> sides_;
    std::map<Vertex, Combination> known_;
};

} // namespace

Arrow in_plane(const std::array<int, 3>& direction) {
    const auto [a, b, c] = direction;
    return {(a - b) / sqrt2, (a + b - 2 * c) / (sqrt2 * sqrt3)};
}

std::array<double, 3> in_logarithms(Arrow arrow) {
    const double x = arrow.x / sqrt2;
    const double y = arrow.y / (sqrt2 * sqrt3);
    return {y + x, y - x, -2 * y};
}

bool Side::can_split() const { return is_end() ? low < deepest : high - low > shortest; }

Arrow Cell::position(Place place) const {
    return origin - in_plane(directions[0]) * place[0] - in_plane(directions[1]) * place[1];
}

double Cell::extent(std::size_t axis) const {
    return (sides.at(axis).high - sides.at(axis).low) * length(in_plane(directions.at(axis)));
}

double Cell::size() const { return std::min({extent(0), extent(1), 1.0}); }

double Cell::height() const {
    const Arrow first = in_plane(directions[0]) * std::min(sides[0].high - sides[0].low, 1.0);
    const Arrow second = in_plane(directions[1]) * std::min(sides[1].high - sides[1].low, 1.0);
    double largest = 0;
    for (const Arrow v : shift) {
        largest = std::max(largest, std::abs(cross(v, first)) + std::abs(cross(v, second)));
    }
    return largest / cross(first, second);
}

Arrow Cell::slope(const Corners<Arrow>& values, std::size_t axis, Place shares) const {
    const Arrow near = values.at(1 + axis) - values[0];
    const Arrow far = values[3] - values.at(2 - axis);
    return (near + (far - near) * shares.at(1 - axis)) *
           (1 / (sides.at(axis).high - sides.at(axis).low));
}

Complex Cell::jacobian(Place place) const {
    const Arrow first = in_plane(directions[0]);
    const Arrow second = in_plane(directions[1]);
    const Arrow along = slope(shift, 0, shares(place));
    const Arrow across = slope(shift, 1, shares(place));
    return sqrt3 * Complex(cross(first, second) - cross(along, across),
                           cross(first, across) + cross(along, second));
}

Cell::Place Cell::corner(std::size_t index) const {
    const auto at = [](const Side& side, bool far) {
        return far && !side.is_end() ? side.high : side.low;
    };
    return {at(sides[0], index % 2 == 1), at(sides[1], index >= 2)};
}

std::vector<Cell> Cell::split(std::array<bool, 2> axes, double step) const {
    std::vector<Cell> parts = {*this};
    for (std::size_t axis = 0; axis < 2; ++axis) {
        for (std::size_t i = axes.at(axis) && sides.at(axis).can_split() ? parts.size() : 0;
             i-- > 0;) {
            Cell far = parts[i];
            const Side& side = sides.at(axis);
            far.sides.at(axis).low = parts[i].sides.at(axis).high =
                std::min(side.middle(), side.is_end() ? side.low + step : HUGE_VAL);
            parts.push_back(far);
        }
    }
    for (Cell& part : parts) {
        part.shift = restricted(shift, part);
    }
    return parts;
}

std::vector<Hat> hats_of(const std::vector<Cell>& cells, std::size_t cones) {
    Constraints constraints(cells, cones);
    std::map<Vertex, Hat> hats;
    for (std::size_t index = 0; index < cells.size(); ++index) {
        for (std::size_t corner = 0; corner < 4; ++corner) {
            for (const auto& [vertex, weight] :
                 constraints.at(cells[index].cone, cells[index].corner(corner))) {
                Hat& hat = hats[vertex];
                if (hat.empty() || hat.back().first != index) {
                    hat.emplace_back(index, Corners<double>{});
                }
                hat.back().second.at(corner) = weight;
            }
        }
    }
    std::vector<Hat> all;
    all.reserve(hats.size());
    for (auto& [vertex, hat] : hats) {
        all.push_back(std::move(hat));
    }
    return all;
}

} // namespace dimreg::flowing
