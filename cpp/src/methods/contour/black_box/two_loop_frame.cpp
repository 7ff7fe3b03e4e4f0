#include "methods/contour/black_box/two_loop_frame.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kinematics/layout.hpp"
#include "methods/contour/two_loop/partition.hpp"
#include "support/text.hpp"

namespace dimreg::two_loops {
namespace {

// All empirical.
constexpr double same_value = 1e-12;
constexpr std::size_t trial_points = 12;
constexpr std::array trial_radii = {0.3, 1.0, 30.0}; ///< against the largest scale

Momentum from_components(const FourVector& vector, double divisor = 1) {
    return combined(Momentum(vector.size()), Wide(1) / divisor, {vector.begin(), vector.end()});
}

std::vector<Propagator> propagators(const BlackBox& black_box) {
    std::vector<Propagator> all;
    for (const BlackBox::Line& line : black_box.lines) {
        const Wide lead = line.routing[0] != 0 ? line.routing[0] : line.routing[1];
        const Line own{{Wide(line.routing[0]) / lead, Wide(line.routing[1]) / lead},
                       from_components(line.shift, lead.re.hi),
                       Wide(line.mass2) / (lead * lead)};
        all.push_back({own, 1.0 * line.power, 0, text("#", all.size(), " of the black box")});
    }
    if (routings(all).size() < 2) {
        refuse("the lines of a two-loop black box must carry both loop momenta: give each its ",
               "routing, such as (1, 0) for k, (0, 1) for q and (1, -1) for k - q");
    }
    return all;
}

/// Compares a black box at points and at their mirror images in planes that contain the frame.
class MirrorTest {
  public:
    MirrorTest(const BlackBox& black_box, const Branches& branches, const Placement& placement,
               Metric metric)
        : black_box_(&black_box), branches_(&branches), frame_(&placement.frame),
          energy_sign_(metric == Metric::minkowski ? -1 : 1) {
        for (const Piece& piece : partition(branches, placement)) {
            scale_ = std::max(scale_, piece.largest);
        }
    }

    bool passes(Runner& runner) {
        return std::ranges::all_of(trial_radii, [&](double radius) {
            std::vector<SixVector> points; // k and q, then their images
            for (std::size_t i = 0; i < trial_points; ++i) {
                const SixVector normal = random_normal();
                const SixVector k = random_point(0, radius * scale_);
                const SixVector q = random_point(1, radius * scale_);
                points.insert(points.end(), {k, q, mirrored(k, normal), mirrored(q, normal)});
            }
            std::vector<Complex> values(2 * trial_points * black_box_->outputs);
            black_box_->function(2 * trial_points, points.data()->data(), values.data());
            runner.tick(2 * trial_points);
            return agree(values);
        });
    }

  private:
    double random() {
        ++seed_;
        return std::sin(seed_ * seed_);
    }

    /// Its part outside the frame lies in the last two components.
    SixVector random_point(std::size_t loop, double radius) {
        Momentum inside = branches_->origin.at(loop);
        for (std::size_t c = 0; c < frame_->rank(); ++c) {
            inside = combined(inside, radius * random(), frame_->axis(c));
        }
        SixVector point = {0, 0, 0, 0, radius * random(), radius * random()};
        std::ranges::transform(inside, point.begin(), &Wide::value);
        return point;
    }

    /// A vector orthogonal to the frame, and far from the light cone.
    SixVector random_normal() {
        Momentum aside = {random(), random(), random(), random()};
        const std::vector<Wide> along = frame_->coordinates(aside);
        for (std::size_t c = 0; c < along.size(); ++c) {
            aside = combined(aside, -along[c], frame_->axis(c));
        }
        const double size = std::max(std::ranges::max(aside, {}, &Wide::size).size(), 1.0);
        const Complex turn = std::polar(1.0, 3 * random());
        SixVector normal = {0, 0, 0, 0, turn.real(), turn.imag()};
        for (std::size_t mu = 0; mu < aside.size(); ++mu) {
            normal.at(mu) = aside[mu].value() / (2 * size);
        }
        return normal;
    }

    [[nodiscard]] SixVector mirrored(SixVector point, const SixVector& normal) const {
        Complex square = energy_sign_ * normal[0] * normal[0];
        for (std::size_t mu = 1; mu < black_box_components; ++mu) {
            square += normal.at(mu) * normal.at(mu);
        }
        const Complex step = 2.0 * (point[4] * normal[4] + point[5] * normal[5]) / square;
        for (std::size_t mu = 0; mu < black_box_components; ++mu) {
            point.at(mu) -= step * normal.at(mu);
        }
        return point;
    }

    [[nodiscard]] bool agree(const std::vector<Complex>& values) const {
        const std::size_t outputs = black_box_->outputs;
        for (std::size_t output = 0; output < outputs; ++output) {
            double size = 0;
            double gap = 0;
            for (std::size_t at = output; at < values.size(); at += 2 * outputs) {
                size = std::max(size, std::abs(values[at]));
                gap = std::max(gap, std::abs(values[at] - values[at + outputs]));
            }
            if (gap > same_value * size) {
                return false;
            }
        }
        return true;
    }

    const BlackBox* black_box_;
    const Branches* branches_;
    const Frame* frame_;
    double energy_sign_;
    double scale_ = 0;
    double seed_ = 0;
};

} // namespace

BlackBoxLines place_lines(const BlackBox& black_box, Context& context) {
    const Options& options = context.options;
    const Externals externals = unit_vectors(options.metric);
    const Branches branches = find_branches(propagators(black_box));
    std::vector<Momentum> vectors;
    for (const FourVector& vector : black_box.vectors.value_or(std::vector<FourVector>())) {
        vectors.push_back(from_components(vector));
    }
    // The span grows until it explains the black box: by the shifts, the axes of `dim`, and all
    // four.
    std::vector<std::vector<Momentum>> additions = {
        {}, {branches.origin[0], branches.origin[1]}, {}, {}};
    for (std::size_t mu = 0; mu < external_components; ++mu) {
        FourVector unit{};
        unit.at(mu) = 1;
        additions[static_cast<int>(mu) < options.dim ? 2 : 3].push_back(from_components(unit));
    }
    for (const std::vector<Momentum>& more : additions) {
        vectors.insert(vectors.end(), more.begin(), more.end());
        Placement placement = place_contour(branches, externals, vectors);
        if (MirrorTest(black_box, branches, placement, options.metric).passes(context.runner)) {
            return {branches, std::move(placement), is_scaleless(branches, externals)};
        }
    }
    refuse("a two-loop black box may depend on the last two components of k and q only through ",
           "k.k, q.q and k.q, and must be accurate to about 13 digits");
}

} // namespace dimreg::two_loops
