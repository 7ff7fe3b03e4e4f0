#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "dimreg/options.hpp"
#include "dimreg/series.hpp"

namespace dimreg {

using FourVector = std::array<double, 4>;
using FiveVector = std::array<Complex, 5>;
using SixVector = std::array<Complex, 6>;

/// An integrand that can only be evaluated, with the facts that cannot be read off it.
///
/// It receives complex components in the metric of the options, energy first: five at one loop,
/// and six per loop at two. Components past the fourth are spacelike and orthogonal to every
/// external vector. Products are bilinear, with no complex conjugation.
struct BlackBox {
    /// The denominator (routing[0] k + routing[1] q + shift)^2 + mass2, or - mass2 in the
    /// Minkowski metric, raised to `power`.
    struct Line {
        FourVector shift{};
        Complex mass2 = 0;
        int power = 1;
        std::array<int, 2> routing{1, 0};
    };

    /// Fills values[count][outputs] at points[count][loops][components].
    std::function<void(std::size_t count, const Complex* points, Complex* values)> function;
    int loops = 1;
    std::size_t outputs = 1;
    /// Either the lines, or (at one loop) two radii about k = 0 that enclose every singularity
    /// other than k = 0 itself.
    std::vector<Line> lines = {};
    std::optional<Radii> radii = std::nullopt;
    /// The vectors that the integrand depends on besides the shifts of its lines, if known.
    std::optional<std::vector<FourVector>> vectors = std::nullopt;
    /// Whether `function` may run on several threads at once.
    bool thread_safe = true;
};

/// A black box from a function of one point.
BlackBox black_box(std::function<Complex(const FiveVector&)> function,
                   std::vector<BlackBox::Line> lines);
BlackBox black_box(std::function<Complex(const SixVector&, const SixVector&)> function,
                   std::vector<BlackBox::Line> lines);

} // namespace dimreg
