#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dimreg/convention.hpp"
#include "dimreg/options.hpp"
#include "dimreg/series.hpp"

namespace dimreg {

/// Method B's total, split as in Caravaglios, hep-ph/0004030. The four add up to the integral.
struct Pieces {
    Series segment;    ///< P1: between the radii, with the angular average of `dim` dimensions
    Series outer;      ///< the part of P2 from the large circle, with that average
    Series inner;      ///< the part of P2 from the small circle, with that average
    Series transverse; ///< P3: what the plus distributions add to all three
};

/// Where Method B sampled the complex plane of rho = |k - centre| about one centre.
struct Contour {
    Radii radii;    ///< where the real segment's panels end
    Radii singular; ///< the singularities other than rho = 0 lie between these
    std::vector<Complex> nodes;
};

/// Why a result has converged (the first three) or has not.
enum class Cause : std::uint8_t {
    met,         ///< the errors are within the tolerance
    vanishes,    ///< the integral is exactly zero: scaleless, or of a zero integrand
    cancels,     ///< it is zero within the rounding of its parts
    evaluations, ///< max_evaluations was reached
    time,        ///< max_seconds was reached
    rounding,    ///< too many digits cancel
    stalled,     ///< refinement no longer helps
    range,       ///< a number left the range of a double
    ambiguous,   ///< the input can be read in two ways, which give different values
    pinched,     ///< singularities close in on the contour from both sides
    disagrees,   ///< with `check`, the two routes differ by more than their errors
};

/// The name of the enumerator, such as "met". It is followed by a null character.
std::string_view name(Cause cause);

struct Result {
    Series series;
    bool converged = false;
    /// Why the tolerance was missed, or why the integral is zero. Otherwise empty.
    std::string reason;
    std::uint64_t evaluations = 0;
    Method method = Method::automatic;
    Integrator integrator = Integrator::gauss;
    Metric metric = Metric::euclidean;
    Normalisation normalisation;
    std::optional<Pieces> pieces;
    std::vector<Contour> contours;
    Cause cause = Cause::stalled;

    Complex operator[](int power) const { return series[power]; }
    [[nodiscard]] double error(int power) const { return series.error(power); }
};

} // namespace dimreg
