#include "methods/contour/black_box/symmetry.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace dimreg {
namespace {

/// Above the rounding of a black box in double. A weaker dependence on a direction goes unseen.
constexpr double same_value = 1e-12;
/// The largest value at a radius sets its scale, so one point near a zero must not be alone.
constexpr std::size_t points_per_radius = 12;

using Numbers = std::vector<Complex>;

/// Whether the values at [radius][point][output] agree. Each radius and output is judged alone.
bool agree(const Numbers& a, const Numbers& b, std::size_t outputs) {
    const std::size_t block = points_per_radius * outputs;
    for (std::size_t start = 0; start < a.size(); start += block) {
        for (std::size_t output = 0; output < outputs; ++output) {
            double size = 0;
            double gap = 0;
            for (std::size_t at = start + output; at < start + block; at += outputs) {
                size = std::max(size, std::abs(a[at]));
                gap = std::max(gap, std::abs(a[at] - b[at]));
            }
            if (gap > same_value * size) {
                return false;
            }
        }
    }
    return true;
}

/// Points whose part outside the frame lies past the fourth component, and their mirror images.
class Mirror {
  public:
    Mirror(const Frame& frame, Metric metric, std::span<const Momentum> centres)
        : frame_(&frame), centres_(centres),
          energy_(metric == Metric::minkowski ? Complex(0, 1) : 1) {}

    void add(double radius, Numbers& points, Numbers& images) {
        const Numbers normal = random_normal();
        Complex square = std::pow(energy_ * normal[0], 2);
        for (std::size_t mu = 1; mu < normal.size(); ++mu) {
            square += normal[mu] * normal[mu];
        }
        for (const Momentum& centre : centres_) {
            Numbers point(normal.size());
            std::ranges::transform(centre, point.begin(), &Wide::value);
            for (std::size_t c = 0; c < frame_->rank(); ++c) {
                add_axis(point, c, radius * random());
            }
            Complex height = 0;
            for (std::size_t mu = 4; mu < point.size(); ++mu) {
                point[mu] = radius * random();
                height += point[mu] * normal[mu];
            }
            for (std::size_t mu = 0; mu < point.size(); ++mu) {
                points.push_back(point[mu]);
                images.push_back(point[mu] - 2.0 * height / square * normal[mu]);
            }
        }
    }

  private:
    double random() {
        ++seed_;
        return std::sin(seed_ * seed_);
    }

    void add_axis(Numbers& vector, std::size_t axis, Complex factor) const {
        for (std::size_t mu = 0; mu < 4; ++mu) {
            vector[mu] += factor * frame_->axis(axis)[mu].value();
        }
    }

    /// A vector orthogonal to the frame, and far from the light cone.
    Numbers random_normal() {
        Momentum aside = {energy_ * random(), random(), random(), random()};
        const std::vector<Wide> along = frame_->coordinates(aside);
        for (std::size_t c = 0; c < along.size() * 4; ++c) {
            aside[c % 4] -= along[c / 4] * frame_->axis(c / 4)[c % 4];
        }
        const double size = std::max(std::ranges::max(aside, {}, &Wide::size).size(), 1.0);
        const Complex turn = std::polar(1.0, centres_.size() > 1 ? 3 * random() : 0);
        Numbers normal = {0, 0, 0, 0, turn.real(), turn.imag()};
        for (std::size_t mu = 0; mu < 4; ++mu) {
            normal[mu] = aside[mu].value() / (2 * size);
        }
        normal.resize(4 + centres_.size());
        return normal;
    }

    const Frame* frame_;
    std::span<const Momentum> centres_;
    Complex energy_; ///< of a unit vector after the Wick rotation
    double seed_ = 0;
};

} // namespace

Symmetry test_symmetry(const BlackBox& black_box, const Frame& frame, Metric metric,
                       std::span<const Momentum> centres, std::span<const double> radii) {
    const std::size_t count = radii.size() * points_per_radius;
    const std::size_t components = 4 + centres.size();
    Mirror mirror(frame, metric, centres);
    Numbers points;
    Numbers images;
    for (std::size_t i = 0; i < count; ++i) {
        mirror.add(radii[i / points_per_radius], points, images);
    }
    Symmetry found;
    const auto values = [&](Numbers at, double last_sign) {
        for (std::size_t i = components - 1; i < at.size(); i += components) {
            at[i] *= last_sign;
        }
        Numbers all(count * black_box.outputs);
        black_box.function(count, at.data(), all.data());
        found.evaluations += count;
        return all;
    };
    Numbers plain = values(points, 1);
    Numbers turned = values(images, 1);
    const Numbers flipped = values(images, -1);
    found.odd = !agree(turned, flipped, black_box.outputs);
    if (found.odd) {
        std::ranges::transform(turned, flipped, turned.begin(), std::plus());
        std::ranges::transform(plain, values(points, -1), plain.begin(), std::plus());
    }
    found.explained = agree(plain, turned, black_box.outputs);
    return found;
}

Momentum from_components(const FourVector& vector, double divisor) {
    Momentum result;
    for (const double component : vector) {
        result.push_back(Wide(component) / divisor);
    }
    return result;
}

Momentum unit_vector(std::size_t mu) {
    Momentum vector(4);
    vector[mu] = 1;
    return vector;
}

} // namespace dimreg
