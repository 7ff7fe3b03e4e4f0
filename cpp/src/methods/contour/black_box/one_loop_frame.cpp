#include "methods/contour/black_box/one_loop_frame.hpp"

#include <algorithm>
#include <cmath>

#include "kinematics/layout.hpp"
#include "methods/contour/black_box/sampling.hpp"
#include "methods/contour/black_box/symmetry.hpp"
#include "methods/contour/one_loop/probe.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

/// A line shows its power only between its width and the next scale. The power is read at their
/// geometric mean, where either distorts it by 1 / this.
constexpr double clear_window = 100;

Wide mass2_of(const BlackBox::Line& line) {
    return Wide(line.mass2) / (line.routing[0] * line.routing[0]);
}

Placing requirements(const BlackBox& black_box, const Options& options) {
    Placing placing{.keep_origin = options.radii || black_box.radii};
    for (const BlackBox::Line& line : black_box.lines) {
        if (line.mass2.imag() == 0 && line.mass2.real() < 0) {
            refuse("the black box has a pole on the domain of integration: line ",
                   placing.anchors.size(), " has a negative mass squared");
        }
        placing.anchors.push_back({from_components(line.shift, line.routing[0]),
                                   std::sqrt(mass2_of(line).value()).real()});
    }
    if (black_box.radii) {
        placing.anchors.push_back({Momentum(4)});
    }
    for (const FourVector& vector : black_box.vectors.value_or(std::vector<FourVector>())) {
        placing.directions.push_back(from_components(vector));
    }
    placing.describe = [](std::size_t index) { return text("line ", index, " of the black box"); };
    return placing;
}

BlackBoxFrame frame_for(const BlackBox& black_box, const Externals& externals,
                        const Placing& placing) {
    BlackBoxFrame frame = {Placement(externals, placing), {}, {}, {}};
    for (const BlackBox::Line& line : black_box.lines) {
        frame.offsets.push_back(
            frame.placement.offset(from_components(line.shift, line.routing[0])));
        frame.masses.push_back(mass2_of(line));
        frame.peaks.push_back(line_peak(frame.offsets.back(), frame.masses.back(), line.power));
    }
    const bool scaleless =
        !black_box.radii && !Partition(frame.peaks, frame.placement.span_dim(), false).has_scale();
    if (black_box.radii ||
        scaleless) { // the black box may still hold a scale that its lines do not show
        Radii reach = black_box.radii.value_or(Radii{1, 1});
        reach.ultraviolet =
            std::isfinite(reach.ultraviolet) ? reach.ultraviolet : std::max(reach.infrared, 1.0);
        reach.infrared = reach.infrared > 0 ? reach.infrared : reach.ultraviolet / 4;
        const Position centre =
            scaleless ? frame.peaks[0].position : frame.placement.offset(Momentum(4));
        frame.peaks.push_back({centre, black_box.lines.empty() ? 0 : reach.infrared, reach, 0});
    }
    return frame;
}

/// Sets `mirrored`, and tells whether the black box depends on no direction outside the span.
bool is_explained(const BlackBox& black_box, Metric metric, BlackBoxFrame& frame) {
    const Partition partition(frame.peaks, frame.placement.span_dim(), false);
    const Piece outline = partition.outline(0);
    const FiveVector k =
        Embedding(frame.placement, partition.chart(0))(std::vector<Complex>(outline.span_dim + 1));
    const Momentum centre(k.begin(), k.end() - 1);
    std::vector<double> radii = {outline.unit * outline.singular.infrared / 8};
    while (radii.back() < outline.unit * outline.singular.ultraviolet * 16) {
        radii.push_back(2 * radii.back());
    }
    const Symmetry found =
        test_symmetry(black_box, frame.placement.frame(), metric, {&centre, 1}, radii);
    frame.mirrored = found.odd;
    return frame.placement.frame().rank() == 4 || found.explained;
}

/// Raises the power of each narrow line to what the black box shows near it.
void measure_powers(const BlackBox& black_box, BlackBoxFrame& frame) {
    const std::vector<Point> rays = probe_directions(frame.placement.span_dim());
    for (Peak& peak : frame.peaks) {
        double next = HUGE_VAL; // the nearest scale that is well above the width
        for (const Peak& other : frame.peaks) {
            const double scale = std::hypot(distance(peak.position, other.position), other.width);
            next = scale > clear_window * peak.width ? std::min(next, scale) : next;
        }
        if (!std::isfinite(next)) {
            continue;
        }
        const double rho = peak.width > 0 ? std::sqrt(peak.width * next) : 1e-5 * next;
        const BlackBoxSampling sampling = {
            &black_box, {frame.placement, Chart(peak.position, rho)}, frame.mirrored};
        Evaluator evaluator(black_box_sampler(sampling, false));
        double power = std::log2(largest(evaluate_around(evaluator, rays, 0.7)) /
                                 largest(evaluate_around(evaluator, rays, 1.4))) /
                       2;
        for (const Peak& other : frame.peaks) {
            power -= distance(peak.position, other.position) + other.width < rho ? other.power : 0;
        }
        if (std::isfinite(power)) {
            peak.exact = peak.exact && std::abs(power - std::round(power)) < 0.2;
            peak.power += std::clamp(std::ceil(power - 0.2), 0.0, 20.0);
        }
    }
}

/// Whether the black box times its lines is smooth across a massive peak, so that a share removes
/// it.
bool is_rational_at(const BlackBox& black_box, const BlackBoxFrame& frame, const Peak& peak) {
    const Point ray = probe_directions(frame.placement.span_dim())[0];
    const BlackBoxSampling sampling = {
        &black_box, {frame.placement, Chart(peak.position, peak.width)}, frame.mirrored};
    Evaluator evaluator(black_box_sampler(sampling, false));
    std::vector<Probe> probes;
    probes.reserve(eighth_difference.size());
    for (std::size_t i = 0; i < eighth_difference.size(); ++i) {
        probes.push_back({&ray, static_cast<double>(i) / 2 - 1.9});
    }
    std::vector<Complex> values = evaluate(evaluator, probes);
    std::vector<Complex> totals(black_box.outputs);
    std::vector<Complex> first_lines;
    for (std::size_t i = 0; i < probes.size(); ++i) {
        const double step = probes[i].radius * peak.width;
        Complex factor = 1;
        for (std::size_t j = 0; j < frame.offsets.size(); ++j) {
            Complex line = frame.masses[j].value() + std::pow(step * ray.back(), 2);
            for (std::size_t c = 0; c < peak.position.size(); ++c) {
                line +=
                    std::pow((frame.offsets[j][c] - peak.position[c]).value() + step * ray[c], 2);
            }
            if (i == 0) {
                first_lines.push_back(line);
            }
            factor *= std::pow(line / first_lines[j], frame.peaks[j].power);
        }
        for (std::size_t output = 0; output < black_box.outputs; ++output) {
            totals[output] +=
                eighth_difference.at(i) * (values[i * black_box.outputs + output] *= factor);
        }
    }
    return !(largest(totals) > 1e-6 * largest(values));
}

} // namespace

BlackBoxFrame place_black_box(const BlackBox& black_box, const Options& options) {
    const Externals externals = unit_vectors(options.metric);
    Placing placing = requirements(black_box, options);
    BlackBoxFrame frame = frame_for(black_box, externals, placing);
    bool explained = is_explained(black_box, options.metric, frame);
    // If the declared vectors do not explain the black box, the origin may, or else the axes of
    // `dim`.
    if (!explained && !placing.keep_origin) {
        placing.directions.push_back(placing.anchors[0].shift);
        frame = frame_for(black_box, externals, placing);
        explained = is_explained(black_box, options.metric, frame);
    }
    for (std::size_t mu = 0; !explained && mu < 4;) {
        do {
            placing.directions.push_back(unit_vector(mu++));
        } while (mu < static_cast<std::size_t>(std::min(options.dim, 4)));
        frame = frame_for(black_box, externals, placing);
        explained = is_explained(black_box, options.metric, frame);
    }
    for (std::size_t axis = 0; axis < frame.placement.frame().rank(); ++axis) {
        if (black_box.lines.empty() && frame.placement.frame().is_timelike(axis)) {
            refuse("this Minkowski black box depends on a direction with energy, and radii do not "
                   "tell where its poles lie then: give its lines");
        }
    }
    measure_powers(black_box, frame);
    for (Peak& peak : frame.peaks) { // what a share leaves of it may be a peak without tails
        peak.damped =
            frame.peaks.size() > 1 && peak.width > 0 && !is_rational_at(black_box, frame, peak);
        peak.exact = peak.exact && !peak.damped;
    }
    return frame;
}

} // namespace dimreg
