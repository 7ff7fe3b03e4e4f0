#include "methods/flow/two_loop/survey.hpp"

#include <algorithm>

namespace dimreg::flowing {
namespace {

/// Along a side that has an end. A zero between two of them shows as one at their distance, a
/// third of the half side, which is nearer than any cell is trusted.
constexpr int probe_steps = 6;
/// A change of slope in log G, per unit of s squared, that is no more than the tail of a zero some
/// four units away.
constexpr double faint = 0.02;

/// The offsets of the probes along one side. On an end they go on as far as the coefficients of the
/// polynomials can put a scale.
std::vector<double> probes_of(const Side& side, const BranchIntegrand& integrand) {
    std::vector<double> offsets = {0};
    for (int i = 1; !side.is_end() && i <= probe_steps; ++i) {
        offsets.push_back((side.high - side.low) * i / probe_steps);
    }
    while (side.is_end() &&
           (offsets.back() < 4 ||
            side.low + offsets.back() < std::min(integrand.points.spread + 4, 70.0))) {
        offsets.push_back(offsets.back() + std::min(0.5 + offsets.back() / 3, 4.0));
    }
    return offsets;
}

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
        : side_(side), offsets_(offsets), stretch_(stretch), curvatures_(offsets.size()) {}

    template <class At> void add(At at) {
        const std::size_t count = offsets_.size();
        std::optional<Complex> before;
        for (std::size_t i = 1; i + 1 < count; ++i) {
            curvatures_[i] = 0;
            if (!at(i).inside && !(i == 1 && at(0).inside) &&
                !(i + 2 == count && at(i + 1).inside)) {
                before.reset();
                continue;
            }
            const auto slope = [&](std::size_t k) {
                return quick_log(at(k + 1).value, at(k).value) / (offsets_[k + 1] - offsets_[k]);
            };
            const Complex after = slope(i);
            curvatures_[i] = (after - (before ? *before : slope(i - 1))) *
                             (2 / (offsets_[i + 1] - offsets_[i - 1]));
            before = after;
        }
        for (std::size_t i = 1; i + 1 < count; ++i) {
            const double size = std::norm(curvatures_[i]);
            if (size > faint * faint && size >= std::norm(curvatures_[i - 1]) &&
                size >= std::norm(curvatures_[i + 1])) {
                note(i);
            }
        }
    }

    double rate = HUGE_VAL;
    bool hidden = false;

  private:
    static Complex quick_log(Complex top, Complex bottom) {
        const Cx<double> ratio =
            Cx<double>{top.real(), top.imag()} / Cx<double>{bottom.real(), bottom.imag()};
        return {std::log(ratio.norm()) / 2, std::atan2(ratio.im, ratio.re)};
    }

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
};

/// Whether G passes zero from above, against its -i0, between two probes.
bool crosses_cut(Complex a, Complex b) {
    return (a.real() > 0) != (b.real() > 0) &&
           (a.imag() * b.real() - b.imag() * a.real()) / (b.real() - a.real()) > 0;
}

} // namespace

void Surveyor::move_to(const BranchIntegrand& integrand, const std::array<Cx<double>, 3>& u) {
    x_ = parameters_at(u);
    integrand.monomials.evaluate(x_, monomials_);
}

void Surveyor::move_to(const BranchIntegrand& integrand, Arrow position) {
    const auto [a, b, c] = in_logarithms(position);
    move_to(integrand, {{{a}, {b}, {c}}});
}

Surveyor::Sample Surveyor::sample(const Stationary& face) const {
    const Cx<double> over_g = Cx<double>{1} / face.g.at<double>(monomials_);
    Sample made{(face.delta.at<double>(monomials_) * over_g).value(), true, true};
    for (std::size_t i = 0; i < face.c.size() && made.inside; ++i) {
        const Cx<double> y = face.c[i].second.at<double>(monomials_) * over_g;
        made.inside = y.re > 0;
        made.surely = made.surely && y.re > std::abs(y.im);
    }
    return made;
}

std::optional<Crossing> Surveyor::locate(const BranchIntegrand& integrand, const Stationary& face,
                                         const Cell& cell, std::array<Cell::Place, 2> between,
                                         std::array<double, 2> deltas) {
    Cell::Place place{};
    for (int step = 0; step < 7; ++step) { // delta may be steep, so the first steps only halve
        const double share = step < 4 ? 0.5 : deltas[0] / (deltas[0] - deltas[1]);
        place = {std::lerp(between[0][0], between[1][0], share),
                 std::lerp(between[0][1], between[1][1], share)};
        move_to(integrand, cell.position(place));
        const double delta = value(face.delta).real();
        const std::size_t side = (delta > 0) == (deltas[0] > 0) ? 0 : 1;
        between.at(side) = place;
        deltas.at(side) = delta;
    }
    const auto [here, inside, surely] = sample(face);
    if (!inside) {
        return std::nullopt;
    }
    const double step = 1e-5 * std::max(cell.size(), 1e-3);
    const auto rise = [&](Arrow direction) {
        move_to(integrand, cell.position(place) + direction * step);
        return (sample(face).value - here).real() / step;
    };
    const Arrow gradient{rise({1, 0}), rise({0, 1})};
    const double steepness = length(gradient);
    if (!(std::abs(here.real()) < 0.02 * cell.size() * steepness)) {
        return std::nullopt; // g vanishes with delta
    }
    return Crossing{place, gradient * (1 / steepness), std::max(-here.imag(), 0.0) / steepness,
                    cell.size() / probe_steps};
}

/// A point that lies well off the real face is a singularity if it was one before X turned.
bool Surveyor::is_singular(const BranchIntegrand& integrand, std::size_t face, const Sample& before,
                           const Sample& after, Arrow place) {
    if (before.surely && after.surely) {
        return true;
    }
    move_to(integrand, place);
    return sample(integrand.points.all[face]).inside;
}

std::vector<Crossing> Surveyor::crossings(const BranchIntegrand& integrand, const Cell& cell) {
    const std::array probes = {probes_of(cell.sides[0], integrand),
                               probes_of(cell.sides[1], integrand)};
    const std::size_t columns = probes[1].size();
    const std::size_t count = probes[0].size() * columns;
    const auto place = [&](std::size_t i) -> Cell::Place {
        return {cell.sides[0].low + probes[0][i / columns],
                cell.sides[1].low + probes[1][i % columns]};
    };
    std::vector<const Stationary*> faces;
    for (const Stationary& face : integrand.points.all) {
        const auto is_negative = [](const Sum::Summand& term) {
            return term.coefficient.re.hi < 0;
        };
        if (face.can_pinch && std::ranges::any_of(face.delta.summands, is_negative) &&
            !std::ranges::all_of(face.delta.summands, is_negative)) {
            faces.push_back(&face);
        }
    }
    std::vector<double> deltas(faces.size() * count);
    for (std::size_t i = 0; i < count && !faces.empty(); ++i) {
        move_to(integrand, cell.position(place(i)));
        for (std::size_t f = 0; f < faces.size(); ++f) {
            deltas[f * count + i] = value(faces[f]->delta).real();
        }
    }
    std::vector<Crossing> found;
    for (std::size_t at = 0; at < deltas.size(); ++at) {
        const std::size_t i = at % count;
        for (const std::size_t step : {i % columns + 1 < columns ? 1 : count, columns}) {
            if (i + step >= count || (deltas[at] > 0) == (deltas[at + step] > 0)) {
                continue;
            }
            if (const auto crossing =
                    locate(integrand, *faces[at / count], cell, {place(i), place(i + step)},
                           {deltas[at], deltas[at + step]})) {
                found.push_back(*crossing);
            }
        }
    }
    return found;
}

Clearance Surveyor::clearance(const BranchIntegrand& integrand, const Cell& cell) {
    const std::array probes = {probes_of(cell.sides[0], integrand),
                               probes_of(cell.sides[1], integrand)};
    const std::size_t columns = probes[1].size();
    const std::size_t count = probes[0].size() * columns;
    const std::vector<Stationary>& faces = integrand.points.all;
    samples_.assign((faces.size() + 1) * count, {}); // the last is U
    for (std::size_t i = 0; i < count; ++i) {
        move_to(integrand, cell.point<double>({probes[0][i / columns], probes[1][i % columns]}));
        for (std::size_t f = 0; f < faces.size(); ++f) {
            if (faces[f].can_pinch) {
                samples_[f * count + i] = sample(faces[f]);
            }
        }
        samples_[faces.size() * count + i] = {(x_[0] * x_[1] + x_[2] * (x_[0] + x_[1])).value(),
                                              true, true};
    }
    Clearance made;
    for (std::size_t axis = 0; axis < 2; ++axis) {
        const End& end = integrand.ends[(cell.cone + axis) % integrand.ends.size()];
        ZeroFinder finder(cell.sides.at(axis), probes.at(axis), stretch_for(end.exponents));
        const std::size_t stride = axis == 0 ? columns : 1;
        for (std::size_t first = 0; first < samples_.size(); first += count) {
            if (std::ranges::none_of(std::span(samples_).subspan(first, count), &Sample::inside)) {
                continue;
            }
            for (std::size_t line = 0; line < probes.at(1 - axis).size(); ++line) {
                const auto at = [&](std::size_t i) -> const Sample& {
                    return samples_[first + line * (axis == 0 ? 1 : columns) + i * stride];
                };
                finder.add(at);
                for (std::size_t i = 1; i < probes.at(axis).size(); ++i) {
                    Cell::Place place = {cell.sides[0].low, cell.sides[1].low};
                    place.at(axis) += probes.at(axis)[i];
                    place.at(1 - axis) += probes.at(1 - axis)[line];
                    made.wrong = made.wrong || (crosses_cut(at(i - 1).value, at(i).value) &&
                                                is_singular(integrand, first / count, at(i - 1),
                                                            at(i), cell.position(place)));
                }
            }
        }
        made.rates.at(axis) = finder.rate;
        made.hidden.at(axis) = finder.hidden;
    }
    return made;
}

} // namespace dimreg::flowing
