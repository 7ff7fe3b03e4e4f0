#include "accuracy/verdict.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dimreg {
namespace {

const char* usual_reason(Cause cause) {
    switch (cause) {
    case Cause::met:
        return "";
    case Cause::vanishes:
        return "the integral is scaleless: no mass or invariant sets a scale, so it vanishes in "
               "dimensional regularisation";
    case Cause::cancels:
        return "the integral is zero within the rounding of its parts, which cancel";
    case Cause::evaluations:
        return "max_evaluations is too few for the tolerance: raise it, or loosen rtol";
    case Cause::time:
        return "max_seconds is too short for the tolerance: raise it, or loosen rtol";
    case Cause::rounding:
        return "rounding limits the accuracy: the parts of the integral are larger than their sum "
               "allows at this tolerance";
    case Cause::stalled:
        return "refinement stalled: the integrand has a kink, a sharp peak, noise or a "
               "singularity close to the domain";
    case Cause::range:
        return "a number left the range of a double: give masses and momenta in other units";
    case Cause::ambiguous:
        return "the momenta are rounded too coarsely to tell which mass shell one of them is on, "
               "if "
               "any, and the integral depends on that: give the squares, such as p^2 and (p+q)^2, "
               "in the kinematics";
    case Cause::pinched:
        return "the contour is pinched: the kinematics are on or very near a threshold or another "
               "Landau singularity. Move them a little";
    case Cause::disagrees:
        return "the check has failed: two independent routes differ by more than their errors";
    }
    return "";
}

} // namespace

void pronounce(Result& result, Cause cause, std::string reason) {
    result.cause = cause;
    result.converged = is_success(cause);
    result.reason = reason.empty() ? usual_reason(cause) : std::move(reason);
}

double error_of(const Series& series) {
    const double error = series.largest_error();
    return std::isfinite(error + series.largest()) ? error : HUGE_VAL;
}

Series without_bounds(const Series& series, int lowest) {
    const Series wide = series.window(std::min(series.lowest(), lowest), series.order());
    std::vector<Complex> values = wide.values();
    std::ranges::replace_if(
        values, [](Complex value) { return !std::isfinite(std::abs(value)); }, Complex());
    return {wide.lowest(), std::move(values), std::vector(wide.values().size(), HUGE_VAL)};
}

bool is_sharp(const Series& series) { return error_of(series) <= 1e-13 * series.largest(); }

} // namespace dimreg
