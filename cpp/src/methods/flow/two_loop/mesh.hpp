// The plane of u = log X, up to a common shift, cut into cells.
//
// Two neighbouring directions r and r' of the boundary span a cone u = -(s r + s' r'). A cell is a
// rectangle in (s, s'), and may reach to infinity. The contour is u - i v, where v is continuous,
// bilinear within each cell, and constant along a side that has no end. That keeps the exponents.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "support/number.hpp"

namespace dimreg::flowing {

/// A vector of the plane, in orthonormal coordinates.
struct Arrow {
    double x = 0;
    double y = 0;

    friend Arrow operator+(Arrow a, Arrow b) { return {a.x + b.x, a.y + b.y}; }
    friend Arrow operator-(Arrow a, Arrow b) { return {a.x - b.x, a.y - b.y}; }
    friend Arrow operator*(Arrow a, double b) { return {a.x * b, a.y * b}; }
    friend double dot(Arrow a, Arrow b) { return a.x * b.x + a.y * b.y; }
    friend double cross(Arrow a, Arrow b) { return a.x * b.y - a.y * b.x; }
    friend double length(Arrow a) { return std::sqrt(dot(a, a)); }
    friend double angle_of(Arrow a) { return std::atan2(a.y, a.x); }
};

Arrow in_plane(const std::array<int, 3>& direction);
/// The change of log X that an arrow stands for.
std::array<double, 3> in_logarithms(Arrow arrow);

/// The range of one s.
struct Side {
    double low = 0;
    double high = HUGE_VAL;

    [[nodiscard]] bool is_end() const { return std::isinf(high); }
    /// The share of the way from `low` to `high`; always 0 on an end.
    [[nodiscard]] double share(double s) const { return (s - low) / (high - low); }
    [[nodiscard]] bool can_split() const;
    [[nodiscard]] double middle() const {
        return is_end() ? low + 1.5 + low / 3 : (low + high) / 2;
    }
};

/// Something bilinear, by its values at (low, low), (high, low), (low, high) and (high, high).
template <class T> using Corners = std::array<T, 4>;

template <class T> T interpolated(const Corners<T>& values, std::array<double, 2> shares) {
    const T first = values[0] + (values[1] - values[0]) * shares[0];
    return first + (values[2] + (values[3] - values[2]) * shares[0] - first) * shares[1];
}

struct Cell {
    using Place = std::array<double, 2>; ///< s and s'

    [[nodiscard]] Place shares(Place place) const {
        return {sides[0].share(place[0]), sides[1].share(place[1])};
    }
    /// The real u.
    [[nodiscard]] Arrow position(Place place) const;
    /// The length of a side, in the plane.
    [[nodiscard]] double extent(std::size_t axis) const;
    /// The largest v, in units of the sides. An end counts as 1 long.
    [[nodiscard]] double height() const;
    /// Of its shortest side that has an end, in the plane; at most 1.
    [[nodiscard]] double size() const;
    /// dv / ds along one axis.
    [[nodiscard]] Arrow slope(const Corners<Arrow>& values, std::size_t axis, Place shares) const;
    /// d log X_0 d log X_1 over ds ds', on the contour.
    [[nodiscard]] Complex jacobian(Place place) const;

    /// log X on the contour, at `offsets` from the low corner.
    template <class R> [[nodiscard]] std::array<Cx<R>, 3> point(Place offsets) const {
        const std::array<double, 3> v = in_logarithms(
            interpolated(shift, shares({sides[0].low + offsets[0], sides[1].low + offsets[1]})));
        const std::array<double, 3> start = in_logarithms(origin);
        const std::array s = {R(sides[0].low) + R(offsets[0]), R(sides[1].low) + R(offsets[1])};
        std::array<Cx<R>, 3> u;
        for (std::size_t b = 0; b < 3; ++b) {
            u[b] = {R(start[b]) - (s[0] * R(directions[0][b]) + s[1] * R(directions[1][b])),
                    R(-v[b])};
        }
        return u;
    }

    /// The two or four cells that it falls into, or itself. An end loses at most `step`.
    [[nodiscard]] std::vector<Cell> split(std::array<bool, 2> axes, double step = HUGE_VAL) const;
    /// Something bilinear on this cell, at the corners of a part of it.
    template <class T>
    [[nodiscard]] Corners<T> restricted(const Corners<T>& values, const Cell& part) const {
        Corners<T> made;
        for (std::size_t corner = 0; corner < 4; ++corner) {
            made[corner] = interpolated(values, shares(part.corner(corner)));
        }
        return made;
    }
    /// On an end, the far corners are the near ones.
    [[nodiscard]] Place corner(std::size_t index) const;

    std::size_t cone = 0; ///< its directions are the ends `cone` and `cone + 1`
    std::array<std::array<int, 3>, 2> directions{};
    Arrow origin{}; ///< where the cones meet
    std::array<Side, 2> sides{};
    Corners<Arrow> shift{}; ///< v
};

/// A continuous function that is bilinear on each cell, by the cells on which it is not zero.
using Hat = std::vector<std::pair<std::size_t, Corners<double>>>;

/// One per corner that does not lie within the side of another cell. It is 1 there and 0 at the
/// other such corners.
std::vector<Hat> hats_of(const std::vector<Cell>& cells, std::size_t cones);

} // namespace dimreg::flowing
