#include "api/validate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dimreg/limits.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

constexpr int most_threads = 1024;

void check_radii(const Radii& radii) {
    if (!(radii.infrared >= 0 && radii.infrared < radii.ultraviolet)) {
        refuse("the radii need 0 <= infrared < ultraviolet, not ", radii.infrared, " and ",
               radii.ultraviolet);
    }
}

bool is_finite(const FourVector& vector) {
    return std::ranges::all_of(vector, [](double x) { return std::isfinite(x); });
}

void check_ranges(const Options& options, int loops) {
    if (loops < 1 || std::cmp_greater(loops, limits::loops)) {
        refuse("there must be 1 to ", limits::loops, " loop momenta, not ", loops);
    }
    if (options.order < -2 * loops || options.order > limits::order) {
        refuse("order must lie between ", -2 * loops, " and ", limits::order, ", not ",
               options.order);
    }
    if (options.dim < 1 || options.dim > 10) {
        refuse("dim must lie between 1 and 10, not ", options.dim);
    }
    if (!(options.mu > 0) || !std::isfinite(options.mu)) {
        refuse("mu must be positive and finite, not ", options.mu);
    }
    if (!(options.rtol >= 0 && options.atol >= 0 && options.rtol + options.atol > 0) ||
        !std::isfinite(options.rtol + options.atol)) {
        refuse("rtol and atol must be finite and not negative, and one of them positive");
    }
    if (options.max_evaluations == 0) {
        refuse("max_evaluations must be positive");
    }
    if (!(options.max_seconds > 0)) {
        refuse("max_seconds must be positive, not ", options.max_seconds);
    }
    if (!(options.deformation >= 0.1 && options.deformation <= 1.5)) {
        refuse("deformation must lie between 0.1 and 1.5, not ", options.deformation);
    }
    if (options.threads < 0 || options.threads > most_threads) {
        refuse("threads must lie between 1 and ", most_threads, ", or be 0 for all cores");
    }
}

} // namespace

void validate(const Options& options, int loops) {
    check_ranges(options, loops);
    const bool other_method = options.method != Method::automatic && options.method != Method::b;
    if (loops > 1 && options.method == Method::a) {
        decline("method A takes one loop: use method B for two");
    }
    if ((options.radii || options.pieces) && (loops > 1 || other_method)) {
        refuse("radii and pieces belong to the contour of method B at one loop");
    }
    if (options.integrator == Integrator::lattice && options.method != Method::automatic &&
        options.method != Method::sectors) {
        refuse("the integrator lattice belongs to the method sectors");
    }
    if (options.radii) {
        check_radii(*options.radii);
    }
    if (options.integrator == Integrator::cubature_h ||
        options.integrator == Integrator::cubature_p) {
        if (options.method == Method::flow) {
            refuse("the flow has its own grid: use ", name(options.integrator),
                   " with method A, B or sectors");
        }
        if (!options.cubature) {
            refuse("the integrator ", name(options.integrator), " needs Options::cubature");
        }
    }
}

void validate(const BlackBox& box) {
    if (box.loops > 2) {
        decline("a black box has one or two loop momenta, not ", box.loops);
    }
    if (!box.function || box.outputs == 0) {
        refuse("a black box needs a function with at least one output");
    }
    if (box.lines.empty() && (!box.radii || box.loops != 1)) {
        refuse("a black box needs its lines as (shift, mass squared) pairs",
               box.loops == 1 ? ", or two radii that enclose its singularities" : "");
    }
    if (box.radii) {
        check_radii(*box.radii);
    }
    if (box.lines.size() > limits::lines) {
        refuse("a black box can have at most ", limits::lines, " lines");
    }
    for (const BlackBox::Line& line : box.lines) {
        if (!is_finite(line.shift) || !std::isfinite(std::abs(line.mass2))) {
            refuse("a line of the black box has a shift or a mass that is NaN or infinite");
        }
        if (line.power < 1 || line.power > limits::exponent) {
            refuse("the power of a line must lie between 1 and ", limits::exponent);
        }
        if (box.loops == 1 ? line.routing[0] == 0 || line.routing[1] != 0
                           : line.routing[0] == 0 && line.routing[1] == 0) {
            refuse("the routing of a line must involve the box's loop momenta, and no others");
        }
    }
    if (box.vectors && !std::ranges::all_of(*box.vectors, is_finite)) {
        refuse("a vector of the black box is NaN or infinite");
    }
}

} // namespace dimreg
