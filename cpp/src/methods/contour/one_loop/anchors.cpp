#include "methods/contour/one_loop/anchors.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <span>

#include "kinematics/shells.hpp"
#include "methods/contour/one_loop/piece.hpp"
#include "support/minimise.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

/// A component this small against its vector is what the rounding of the input left of zero.
constexpr double component_rounding = 1e-13;
/// A line at this |b| / m keeps 97% of its mass, so a better frame would gain nothing.
constexpr double harmless_strain = 0.25;
/// Of rapidity squared. Light-like momenta shrink forever; a larger one would hold back a needed
/// boost.
constexpr double boost_penalty = 1e-5;
/// Of long vectors in the numerator, which cost digits. Small, so that avoiding the poles comes
/// first.
constexpr double growth_penalty = 1e-3;

const Anchor* first_pinned(const std::vector<Anchor>& anchors) {
    const auto found = std::ranges::find(anchors, 0.0, &Anchor::width);
    return found == anchors.end() ? nullptr : &*found;
}

Momentum reference_of(const Externals& externals, const Placing& placing) {
    if (placing.keep_origin || placing.anchors.empty()) {
        return Momentum(externals.count());
    }
    return std::ranges::min(placing.anchors, {}, &Anchor::width).shift;
}

Frame frame_of(const Externals& externals, const Placing& placing, const Momentum& reference) {
    std::vector<Momentum> spanning;
    std::vector<Momentum> pinned = placing.real_directions;
    for (const Anchor& anchor : placing.anchors) {
        spanning.push_back(difference(anchor.shift, reference));
        if (anchor.width == 0) {
            pinned.push_back(difference(anchor.shift, first_pinned(placing.anchors)->shift));
        }
    }
    spanning.insert(spanning.end(), placing.directions.begin(), placing.directions.end());
    return {externals, spanning, pinned};
}

double norm(const std::vector<Complex>& x) {
    return std::accumulate(x.begin(), x.end(), 1e-300,
                           [](double sum, Complex z) { return sum + std::norm(z); });
}

/// The largest |b| / width over the anchors, as a smooth function of boosts and of the shift.
struct Strain {
    std::vector<std::vector<Complex>> offsets;
    std::vector<double> widths;
    std::vector<std::vector<Complex>> directions;
    std::vector<std::pair<std::size_t, std::size_t>> boosts;
    std::vector<std::size_t> shifts; ///< the components in which the shift is free
    const std::vector<Complex>* pinned = nullptr;
    double scale = 1; ///< of the shift's parameters
    double sharpness = 8;

    [[nodiscard]] std::vector<Complex> boosted(std::vector<Complex> x,
                                               const std::vector<double>& parameters) const {
        for (std::size_t i = 0; i < boosts.size(); ++i) {
            const auto [a, b] = boosts[i];
            const double cosh = std::cosh(parameters[i]);
            const Complex sinh(0, std::sinh(parameters[i]));
            const Complex first = x[a] * cosh + x[b] * sinh;
            x[b] = x[b] * cosh - x[a] * sinh;
            x[a] = first;
        }
        return x;
    }

    double operator()(const std::vector<double>& parameters) const {
        std::vector<Complex> drift(offsets[0].size());
        if (pinned != nullptr) {
            drift = boosted(*pinned, parameters);
        }
        for (std::size_t i = 0; i < shifts.size(); ++i) {
            drift[shifts[i]] = {0, scale * parameters[boosts.size() + i]};
        }
        std::vector<double> ratios = {harmless_strain};
        for (std::size_t i = 0; i < offsets.size(); ++i) {
            const std::vector<Complex> x = boosted(offsets[i], parameters);
            double square = 0;
            for (std::size_t c = 0; c < x.size(); ++c) {
                square += std::pow((x[c] - drift[c]).imag(), 2);
            }
            ratios.push_back(widths[i] > 0 ? std::sqrt(square) / widths[i] : 0);
        }
        const double worst = std::ranges::max(ratios);
        double total = 0;
        for (const double ratio : ratios) {
            total += std::pow(ratio / worst, sharpness);
        }
        double growth = 0;
        for (const std::vector<Complex>& direction : directions) {
            growth = std::max(growth, norm(boosted(direction, parameters)) / norm(direction));
        }
        const auto end = parameters.begin() + static_cast<std::ptrdiff_t>(boosts.size());
        return std::log(worst) + std::log(total) / sharpness +
               8 / sharpness *
                   (growth_penalty * std::log1p(growth) +
                    boost_penalty *
                        std::inner_product(parameters.begin(), end, parameters.begin(), 0.0));
    }
};

} // namespace

double imaginary_length(const std::vector<Wide>& components) {
    double square = 0;
    for (const Wide& component : components) {
        square += component.im.hi * component.im.hi;
    }
    return std::sqrt(square);
}

Placement::Placement(const Externals& externals, const Placing& placing)
    : reference_(reference_of(externals, placing)),
      frame_(frame_of(externals, placing, reference_)), drift_(span_dim()) {
    if (span_dim() > most_span_dim) {
        decline("the external vectors span ", span_dim(), " dimensions, and methods A and B take ",
                most_span_dim, ": give dependent products to full precision, or give components");
    }
    if (std::ranges::any_of(placing.anchors, [&](const Anchor& anchor) {
            return imaginary_length(offset(anchor.shift)) > 0;
        })) {
        optimise(placing);
    }
    check(placing);
    for (std::size_t i = 0; i < placing.anchors.size(); ++i) {
        const Anchor& a = placing.anchors[i];
        for (const Anchor& b : std::span(placing.anchors).first(i)) {
            const Cut cut{difference(a.shift, b.shift),
                          {{a.mass2, a.mass2.size()}, {b.mass2, b.mass2.size()}}};
            const bool merged = is_zero(frame_.coordinates(cut.momentum));
            misfit_ = std::max(misfit_, misfit_of(cut, externals, frame_, merged));
        }
        if (misfit_ > worst_misfit) {
            decline(
                "the distance from ", placing.describe(i),
                " to another light line is lost in the rounding of their momenta: give the two ",
                "one momentum, or shift the loop momentum so that their difference stands alone");
        }
    }
}

Momentum Placement::origin() const {
    Momentum total = reference_;
    for (std::size_t c = 0; c < frame_.rank(); ++c) {
        for (std::size_t a = 0; a < total.size(); ++a) {
            total[a] += drift_[c] * frame_.axis(c)[a];
        }
    }
    return total;
}

std::vector<Wide> Placement::direction(const Momentum& vector) const {
    std::vector<Wide> components = frame_.coordinates(vector);
    components.resize(span_dim());
    const double size = std::ranges::max(components, {}, &Wide::size).size();
    for (Wide& component : components) {
        if (std::abs(component.im.hi) <= component_rounding * size) {
            component.im = 0;
        }
    }
    return components;
}

std::vector<Wide> Placement::offset(const Momentum& shift) const {
    std::vector<Wide> components = direction(difference(shift, reference_));
    for (std::size_t c = 0; c < components.size(); ++c) {
        components[c].im =
            snapped(components[c].im - drift_[c].im, component_rounding * drift_[c].size()).re;
    }
    return components;
}

void Placement::optimise(const Placing& placing) {
    const std::vector<Anchor>& anchors = placing.anchors;
    const Anchor* pinned = first_pinned(anchors);
    Strain strain;
    std::vector<bool> imaginary(span_dim());
    for (const Anchor& anchor : anchors) {
        std::vector<Complex>& x = strain.offsets.emplace_back();
        for (const Wide& component : offset(anchor.shift)) {
            imaginary[x.size()] = imaginary[x.size()] || !component.is_real();
            x.push_back(component.value());
        }
        strain.widths.push_back(anchor.width);
    }
    for (const Momentum& vector : placing.directions) {
        std::ranges::transform(direction(vector),
                               std::back_inserter(strain.directions.emplace_back()), &Wide::value);
    }
    if (pinned != nullptr) {
        strain.pinned = &strain.offsets[static_cast<std::size_t>(pinned - anchors.data())];
    }
    for (std::size_t time = 0; time < span_dim(); ++time) {
        for (std::size_t space = frame_.pinned_rank(); space < span_dim(); ++space) {
            if (frame_.is_timelike(time) && !frame_.is_timelike(space) &&
                time >= frame_.pinned_rank()) {
                strain.boosts.emplace_back(space, time);
            }
        }
        if (pinned == nullptr && (imaginary[time] || frame_.is_timelike(time))) {
            strain.shifts.push_back(time);
        }
    }
    strain.scale = std::ranges::min(strain.widths);

    std::vector<double> best(strain.boosts.size() + strain.shifts.size());
    for (const double sharpness : {8.0, 64.0, 4096.0, 0x1p18, 0x1p24, 0x1p30, 0x1p36}) {
        strain.sharpness = sharpness;
        best = minimise(std::cref(strain), best, 4 / sharpness, 1e-2 / sharpness, 400).point;
        if (const double worst = strain(best); worst < -3 / sharpness || worst > 30 / sharpness) {
            break;
        }
    }
    for (std::size_t i = 0; i < strain.boosts.size(); ++i) {
        frame_.boost(strain.boosts[i].first, strain.boosts[i].second, best[i]);
    }
    for (std::size_t i = 0; i < strain.shifts.size(); ++i) {
        drift_[strain.shifts[i]].im = strain.scale * best[strain.boosts.size() + i];
    }
    if (pinned != nullptr) {
        const std::vector<Wide> components = offset(pinned->shift);
        for (std::size_t c = 0; c < span_dim(); ++c) {
            drift_[c].im = components[c].im;
        }
    }
}

void Placement::check(const Placing& placing) const {
    const auto fail = [&](std::size_t index) {
        if (placing.has_other_factors) {
            decline("no complex shift of the loop momentum keeps ", placing.describe(index),
                    " away from zero: the kinematics are at or above a threshold, or factors that "
                    "are no quadratic lines are centred at different energies, which methods A and "
                    "B cannot do. Write each denominator as a product of lines");
        }
        defer_to_flow(
            "no complex shift of the loop momentum keeps ", placing.describe(index),
            " away from zero together with the other denominators: the kinematics are on shell, ",
            "or at, above or extremely near a threshold");
    };
    for (std::size_t i = 0; i < placing.anchors.size(); ++i) {
        const Anchor& anchor = placing.anchors[i];
        const double energy = imaginary_length(offset(anchor.shift));
        if (anchor.required && energy > 0 && !(energy < (1 - 1e-9) * anchor.width)) {
            fail(i);
        }
    }
    for (std::size_t i = 0; i < placing.real_directions.size(); ++i) {
        if (imaginary_length(direction(placing.real_directions[i])) > 0) {
            fail(placing.anchors.size() + i);
        }
    }
}

} // namespace dimreg
