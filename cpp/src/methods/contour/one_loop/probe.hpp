// Evaluates an integrand at a few chosen points, for the analysis.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "methods/contour/one_loop/piece.hpp"

namespace dimreg {

inline constexpr std::array<double, 9> eighth_difference = {1, -8, 28, -56, 70, -56, 28, -8, 1};

/// A real vector: its components in the span, then the length of the rest.
using Point = std::vector<double>;

double length(const Point& x);

/// Unit vectors: a few in general position, then the axes.
std::vector<Point> probe_directions(std::size_t span_dim);

/// The loop momentum radius * exp(i angle) * point.
struct Probe {
    const Point* point;
    double radius = 1;
    double angle = 0;
};

/// The values at [probe][output].
std::vector<Complex> evaluate(Evaluator& evaluator, std::span<const Probe> probes);

/// The values at one radius, on both sides of the centre along each direction.
std::vector<Complex> evaluate_around(Evaluator& evaluator, const std::vector<Point>& directions,
                                     double radius);

/// The rounding of the piece's integrand against its size, where it matters: what is left of
/// fourth differences over a tiny step.
double noise_of(const Piece& piece, int dim);

/// Declines if `tape`, a factor of the piece's integrand, overflows before that has died out. An
/// infinite denominator gives a smooth zero, on which all rules agree.
void check_range(const Piece& piece, Evaluator& tape, int dim);

/// The largest absolute value of the piece's integrand at one radius, over the probe directions.
double size_at(const Piece& piece, double rho);

/// The largest absolute value; NaN if there is one.
double largest(std::span<const Complex> values);

} // namespace dimreg
