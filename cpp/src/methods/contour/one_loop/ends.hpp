// Places the ends of the radial integral, and checks what the rules there assume.
#pragma once

#include <functional>
#include <optional>

#include "dimreg/options.hpp"
#include "methods/contour/one_loop/piece.hpp"

namespace dimreg {

/// An integrand that keeps this close to its series, against its size, passes at once.
inline constexpr double good_defect = 1e-11;

/// Where an end is tried first: a safe step beyond the singularities, or the user's radius.
/// The step is shorter if the integral diverges like a high power.
double first_radius(const Piece& piece, int sign, const Options& options, double divergence = 0);

/// Whether the user asked for a circle at this end.
bool wants_circle(int sign, const Options& options);

/// The series in x that the end's nodes give must reproduce the integrand at real points beyond
/// the radius, down to x = `deepest`. Returns the largest miss, against the integrand's size.
double defect(const End& end, const Piece& piece, double deepest);

/// Moves the end outwards, at most `moves` times, until its defect is small. None if it stays
/// large.
std::optional<End> settle(End end, const Piece& piece, int moves, double deepest);

/// The radius beyond which `size(rho)`, times the measure, no longer matters beside the piece's
/// integrand. None if it does not die out.
std::optional<double> fade_radius(const std::function<double(double)>& size, const Piece& piece,
                                  int sign, const Options& options);

/// A cut where the integrand itself has died out.
std::optional<End> cut_end(const Piece& piece, int sign, const Options& options);

/// Throws the InputError for an end that no rule can take.
[[noreturn]] void refuse_end(int sign, const char* cause);

} // namespace dimreg
