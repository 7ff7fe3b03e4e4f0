#include "methods/flow/two_loop/survey.hpp"

#include <algorithm>
#include <numbers>
#include <optional>

#include "support/lanes.hpp"

namespace dimreg::flowing {
namespace {

/// A change of slope in log G, per unit of s squared, that is no more than the tail of a zero some
/// four units away.
constexpr double faint = 0.02;

/// The test of the sheet is exact beside one facet, but not where several meet. So a zero that
/// fails it still counts if its point has its real part inside. It then splits no cell, but the
/// coefficients of the integrand are believed to fall no faster than this rate.
constexpr double doubtful_rate = 1.45;

/// Where G vanishes on a facet, a point just outside it is singular at the complex X at which it
/// enters. That may be the only sign of a scale deep in an end. This is how far outside it counts.
constexpr double doorstep = 0.3;
/// Up to this spread of the coefficients, every scale lies among the nodes of an end.
constexpr double plain_spread = 7;

/// The rate of Bernstein's ellipse through a point, for the interval from -1 to 1.
double ellipse_rate(Complex z) {
    const double half_axis = (std::sqrt(std::norm(z - 1.0)) + std::sqrt(std::norm(z + 1.0))) / 2;
    return half_axis + std::sqrt(std::max(half_axis * half_axis - 1, 0.0));
}

/// Finds the zeros near a line of probes. With G = exp(k s) (1 - exp(z - s)), whatever k,
/// (log G)'' = -1 / (2 sinh((s - z) / 2))^2.
class ZeroFinder {
  public:
    ZeroFinder(const Side& side, std::span<const double> offsets, double stretch)
        : side_(side), offsets_(offsets), stretch_(stretch), curvatures_(offsets.size()),
          peaks_(offsets.size(), faint * faint) {}

    /// The logarithms of G at the probes, and whether its point is inside, lie `stride` apart.
    void add(const Complex* logs, const char* inside, std::size_t stride) {
        const std::size_t count = offsets_.size();
        const auto slope = [&](std::size_t k) {
            constexpr double turn = 2 * std::numbers::pi;
            const Complex rise = logs[(k + 1) * stride] - logs[k * stride];
            const double wrap = rise.imag() > turn / 2 ? turn : rise.imag() < -turn / 2 ? -turn : 0;
            return (rise - Complex(0, wrap)) * (1 / (offsets_[k + 1] - offsets_[k]));
        };
        for (std::size_t i = 1; i + 1 < count; ++i) {
            const bool counts = inside[i * stride] != 0 || (i == 1 && inside[0] != 0) ||
                                (i + 2 == count && inside[(i + 1) * stride] != 0);
            curvatures_[i] =
                counts ? (slope(i) - slope(i - 1)) * (2 / (offsets_[i + 1] - offsets_[i - 1])) : 0;
        }
        for (std::size_t i = 1; i + 1 < count; ++i) {
            const double size = std::norm(curvatures_[i]);
            // Beyond the first or the last probe, the phase has a say in the distance.
            const double bar = i == 1 || i + 2 == count ? peaks_[i] / 4 : peaks_[i];
            if (size > std::max(bar, faint * faint) && size >= std::norm(curvatures_[i - 1]) &&
                size >= std::norm(curvatures_[i + 1])) {
                peaks_[i] = std::max(peaks_[i], size);
                note(i);
            }
        }
    }

    double rate = HUGE_VAL;
    bool hidden = false;

  private:
    /// The zero lies abreast of a peak of the curvature, or beyond one at the first or last probe.
    void note(std::size_t i) {
        const Complex step = 2.0 * std::asinh(0.5 / std::sqrt(-curvatures_[i]));
        const double side = i == 1 ? -1 : i + 2 == offsets_.size() ? 1 : 0;
        const Complex zero(offsets_[i] + side * std::abs(step.real()),
                           side == 0 ? std::min(std::abs(step), 3.1) : step.imag());
        const Complex scaled =
            side_.is_end() ? std::exp(-zero / stretch_) : zero / (side_.high - side_.low);
        rate = std::min(rate, ellipse_rate(2.0 * scaled - 1.0));
        hidden = hidden || (side_.is_end() && zero.real() > 2);
    }

    Side side_;
    std::span<const double> offsets_;
    double stretch_;
    std::vector<Complex> curvatures_;
    std::vector<double> peaks_; ///< the largest squared curvature so far, by probe
};

/// Whether G passes zero from above, against its -i0, between two probes.
bool crosses_cut(Complex a, Complex b) {
    return (a.real() > 0) != (b.real() > 0) &&
           (a.imag() * b.real() - b.imag() * a.real()) / (b.real() - a.real()) > 0;
}

/// Whether a complex stationary point is singular on the sheet of the ray. Across a facet,
/// G = G_* + A (y - y_*)^2, and `rise` = A y_*^2 is what G gains on the facet. As t comes up from
/// -i infinity, the two zeros of G + t run in along the line y_* + sqrt(i / A) * (a real number).
/// They pinch the face if that line meets the real axis inside it. This is where it does.
Pack<double> foot_of(const Probes::Z& y, const Probes::Z& rise) {
    return Pack<double>::of([&](std::size_t i) {
        const Cx<double> over_y = Cx<double>{y.re[i], -y.im[i]} * (1 / (size_of(y[i]) + 1e-300));
        const Cx<double> a = rise[i] * (1 / (size_of(rise[i]) + 1e-300)) * over_y * over_y;
        return y.re[i] -
               y.im[i] * (std::sqrt(a.norm()) + a.im) / (a.re + std::copysign(1e-9, a.re));
    });
}

} // namespace

void Surveyor::take_samples(const Landscape& landscape) {
    using P = Pack<double>;
    const std::vector<Stationary>& faces = landscape.points.all;
    const std::size_t packs = probes_.packs();
    samples_.resize(std::max(samples_.size(), (faces.size() + 1) * packs));
    for (std::size_t pack = 0; pack < packs; ++pack) {
        probes_.move_to(pack, true);
        vectorised<double>([&] {
            for (std::size_t f = 0; f < faces.size(); ++f) {
                const Stationary& face = faces[f];
                Samples& made = samples_[f * packs + pack] = {{}, 1, 1};
                if (face.g.summands.empty() || face.delta.summands.empty()) {
                    continue;
                }
                const Probes::Z over_g = Probes::Z{P(1)} / face.g.at<P>(probes_.monomials);
                made.value = face.delta.at<P>(probes_.monomials) * over_g;
                P surely(1);
                for (std::size_t k = 0; face.can_pinch && k < face.c.size(); ++k) {
                    const auto& [line, c] = face.c[k];
                    const Probes::Z y = c.at<P>(probes_.monomials) * over_g;
                    const Stationary& facet = landscape.points[face.lines & ~bit(line)];
                    const auto place = static_cast<std::size_t>(&facet - faces.data());
                    const P foot =
                        facet.g.summands.empty()
                            ? y.re
                            : foot_of(y, samples_[place * packs + pack].value - made.value);
                    for_lanes<pack_size>([&](std::size_t i) {
                        made.inside.set(i, std::min(made.inside[i], y.re[i]));
                        made.singular.set(i, std::min(made.singular[i], foot[i]));
                        surely.set(i, std::min(surely[i], y.re[i] - std::abs(y.im[i])));
                    });
                }
                made.singular = larger_of(made.singular, surely);
                made.inside = larger_of(made.inside, made.singular);
            }
            const auto& x = probes_.x;
            samples_[faces.size() * packs + pack] = {x[0] * x[1] + x[2] * (x[0] + x[1]), 1, 1};
        });
    }
}

bool Surveyor::unpack(std::span<const Samples> samples, Test test) {
    const std::size_t count = samples.size() * pack_size;
    inside_.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
        const Samples& own = samples[i / pack_size];
        const Pack<double>& margins = test == Test::singular ? own.singular : own.inside;
        inside_[i] =
            static_cast<char>(margins[i % pack_size] > (test == Test::nearly ? -doorstep : 0));
    }
    if (std::ranges::count(inside_, 1) == 0) {
        return false;
    }
    logs_.resize(count + Lanes::count);
    vectorised<double>([&] {
        for (std::size_t first = 0; first < count; first += Lanes::count) {
            const auto at = [&](std::size_t i) {
                return samples[std::min(first + i, count - 1) / pack_size].value[i % pack_size];
            };
            const Cx<Lanes> log =
                log_of(Cx<Lanes>{Lanes::of([&](std::size_t i) { return at(i).re; }),
                                 Lanes::of([&](std::size_t i) { return at(i).im; })});
            const std::array parts = {log.re.values(), log.im.values()};
            for (std::size_t i = 0; i < Lanes::count; ++i) {
                logs_[first + i] = {parts[0][i], parts[1][i]};
            }
        }
    });
    return true;
}

/// A singular point that this misses makes the integrand jump, and the errors of the cells say so.
bool Surveyor::passes_wrongly(std::span<const Samples> samples) const {
    const auto value = [&](std::size_t i) {
        return samples[i / pack_size].value[i % pack_size].value();
    };
    const auto is_sure = [&](std::size_t i) {
        return samples[i / pack_size].singular[i % pack_size] > 0;
    };
    const std::size_t count = probes_.count();
    const std::size_t columns = probes_.columns();
    for (std::size_t i = 0; i < count; ++i) {
        // The logarithm has its cut where G has, so that only a leap of its phase needs a look.
        for (const std::size_t next : {i + 1, i + columns}) {
            if (next < count && std::abs(logs_[i].imag() - logs_[next].imag()) > 3 && is_sure(i) &&
                is_sure(next) && (next > i + 1 || next % columns != 0) &&
                crosses_cut(value(i), value(next))) {
                return true;
            }
        }
    }
    return false;
}

Clearance Surveyor::assess(const Landscape& landscape, const Cell& cell, Test test) {
    const auto finder_for = [&](std::size_t axis) {
        return ZeroFinder(cell.sides.at(axis), probes_.offsets.at(axis),
                          stretch_for(landscape.end(cell.cone, axis).exponents));
    };
    std::array finders = {finder_for(0), finder_for(1)};
    const std::vector<Stationary>& faces = landscape.points.all;
    const std::size_t columns = probes_.columns();
    bool wrong = false;
    bool is_real = true;
    for (std::size_t f = 0; f <= faces.size(); ++f) {
        const auto samples = std::span(samples_).subspan(f * probes_.packs(), probes_.packs());
        if ((f < faces.size() && !faces[f].can_pinch) || !unpack(samples, test)) {
            continue;
        }
        for (std::size_t first = 0; first < columns; ++first) {
            finders[0].add(&logs_[first], &inside_[first], columns);
        }
        for (std::size_t first = 0; first < probes_.count(); first += columns) {
            finders[1].add(&logs_[first], &inside_[first], 1);
        }
        wrong = wrong || passes_wrongly(samples);
        for (std::size_t i = 0; is_real && i < inside_.size(); ++i) {
            const Cx<double> value = samples[i / pack_size].value[i % pack_size];
            is_real = value.im == 0 && (value.re > 0 || inside_[i] == 0);
        }
    }
    return {
        {finders[0].rate, finders[1].rate}, {finders[0].hidden, finders[1].hidden}, wrong, is_real};
}

Clearance Surveyor::clearance(const Landscape& landscape, const Cell& cell) {
    probes_.lay(landscape, cell);
    take_samples(landscape);
    Clearance made = assess(landscape, cell, Test::inside);
    if (landscape.points.spread > plain_spread && std::ranges::any_of(cell.sides, &Side::is_end)) {
        const Clearance near = assess(landscape, cell, Test::nearly);
        made.hidden = {made.hidden[0] || near.hidden[0], made.hidden[1] || near.hidden[1]};
    }
    std::optional<Clearance> sure;
    for (std::size_t axis = 0; axis < 2; ++axis) {
        if (double& rate = made.rates.at(axis);
            rate < doubtful_rate && !cell.sides.at(axis).is_end()) {
            sure = sure ? sure : assess(landscape, cell, Test::singular);
            rate = std::max(rate, std::min(sure->rates.at(axis), doubtful_rate));
        }
    }
    return made;
}

} // namespace dimreg::flowing
