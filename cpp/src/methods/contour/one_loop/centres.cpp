#include "methods/contour/one_loop/centres.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "methods/contour/one_loop/anchors.hpp"
#include "support/objection.hpp"

namespace dimreg {
namespace {

/// A centre covers a peak within so many widths. More needs more angular nodes, and fewer more
/// pieces.
constexpr double cover = 2.5;
/// Centres this much nearer than others form a group. Without one, a share would have to change at
/// both distances.
constexpr double close = 0.3;
/// In radians. A narrower one gets an axis of its own; a wider one does not repay that.
constexpr double widest_pinch = 0.4;
/// For a peak that its line does not remove. Fewer leave a cusp to other centres, and more make the
/// shares steep.
constexpr double extra_power = 3;
/// The width of a damped peak against its distance, below which other centres' rules may step over
/// it.
constexpr double easy_to_miss = .04;

bool covers(const Position& centre, const Peak& peak) {
    return distance(centre, peak.position) <= cover * peak.width;
}

/// The point that is fewest widths from its farthest peak, roughly. The narrowest peak is first.
Position middle(const std::vector<Peak>& peaks) {
    const Position& start = peaks[0].position;
    Position centre = start;
    for (int round = 0; round < 12 && peaks[0].width > 0; ++round) {
        std::vector<double> mean(start.size());
        double total = 0;
        for (const Peak& peak : peaks) {
            const double strain = distance(centre, peak.position) / peak.width;
            const double weight =
                (0.1 + strain * strain) * std::pow(peaks[0].width / peak.width, 2);
            total += weight;
            for (std::size_t c = 0; c < mean.size(); ++c) {
                mean[c] += weight * (peak.position[c] - centre[c]).re.hi;
            }
        }
        for (std::size_t c = 0; c < mean.size(); ++c) {
            centre[c] += mean[c] / (3 * total);
        }
    }
    return centre;
}

/// `softened`: a narrower peak at the same place has the extra power already. More of it would
/// make the shares change too abruptly.
double share_power(const Peak& peak, double gap, int derivative, bool softened) {
    const double power = std::ceil(std::max(peak.power + derivative, 0.0) - 1e-9);
    if (peak.damped && peak.width < easy_to_miss * gap) {
        // Other centres will not see it, so next to nothing of it may be left to them. Under a
        // Gaussian, the n-th power of its line averages to about (n + 1)! widths^(2 n).
        int extra = 0;
        for (double left = 1; left > 1e-16; ++extra) {
            left *= (extra + 2) * std::pow(2 * peak.width / gap, 2);
        }
        return power + extra;
    }
    return peak.exact ? std::max(power, 1.0) : power + (softened ? 0 : extra_power);
}

/// Factors whose product is positive, and small at the peak.
std::vector<Affine> lines_of(const Peak& peak, const Chart& chart) {
    if (!peak.exact || peak.complex_offset.empty()) {
        return {chart.line(peak.position, peak.mass2)};
    }
    const auto conjugate = [](const Wide& z) { return Wide(z.re, -z.im); };
    std::vector<Wide> mirrored = peak.complex_offset;
    std::ranges::transform(mirrored, mirrored.begin(), conjugate);
    return {chart.line(peak.complex_offset, peak.complex_mass2),
            chart.line(mirrored, conjugate(peak.complex_mass2))};
}

} // namespace

double distance(const Position& a, const Position& b) {
    double square = 0;
    for (std::size_t c = 0; c < a.size(); ++c) {
        const double step = (a[c].re - b[c].re).hi;
        square += step * step;
    }
    return std::sqrt(square);
}

Peak line_peak(const std::vector<Wide>& offset, const Wide& mass2, double power) {
    Peak peak;
    for (const Wide& component : offset) {
        peak.position.emplace_back(component.re);
    }
    const double energy = imaginary_length(offset);
    const Complex mass = std::sqrt(mass2.value());
    peak.width = mass.real() - energy;
    peak.reach = {std::abs(mass) - energy, std::abs(mass) + energy};
    peak.power = power;
    const bool real = energy == 0 && mass2.is_real();
    peak.exact = power == std::floor(power);
    if (!real) {
        peak.complex_offset = offset;
        peak.complex_mass2 = mass2;
    }
    peak.mass2 = real ? mass2 : peak.width * peak.width;
    if (energy > 0) {
        for (const Wide& component : offset) {
            peak.normal.push_back(component.im.hi / energy);
        }
        peak.pinch = std::sqrt(std::max(peak.width, 0.0) * (mass.real() + energy)) / energy;
    }
    if (peak.width < std::abs(mass.imag()) / 4) {
        peak.ridges.push_back({std::abs(mass.imag()), peak.width});
    }
    return peak;
}

Chart::Chart(Position centre, double unit, std::span<const Peak> peaks)
    : centre_(std::move(centre)), unit_(unit) {
    std::vector<std::pair<double, std::vector<double>>> candidates; // with minus their strain
    for (const Peak& peak : peaks) {
        const double away = distance(centre_, peak.position);
        if (peak.pinch < (pinch_ > 0 ? pinch_ : widest_pinch) &&
            away <= peak.reach.ultraviolet * peak.pinch) {
            pinch_ = peak.pinch;
            candidates.emplace_back(-1 / pinch_, peak.normal);
        }
        std::vector<double> towards;
        for (std::size_t c = 0; c < span_dim() && away > 0; ++c) {
            towards.push_back((peak.position[c] - centre_[c]).re.hi / away);
        }
        if (away > 0) {
            candidates.emplace_back(-away / (peak.width + away), towards);
        }
    }
    std::ranges::stable_sort(candidates, {}, [](const auto& entry) { return entry.first; });
    for (std::size_t c = 0; c < span_dim(); ++c) {
        candidates.emplace_back(0, std::vector<double>(span_dim())).second[c] = 1;
    }
    for (auto& [strain, v] : candidates) {
        for (std::size_t pass = 0; pass < 2 * axes_.size(); ++pass) {
            const std::vector<double>& axis = axes_[pass % axes_.size()];
            const double along = std::inner_product(v.begin(), v.end(), axis.begin(), 0.0);
            std::ranges::transform(v, axis, v.begin(),
                                   [&](double x, double e) { return x - along * e; });
        }
        const double length = std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
        if (length > 1e-6 && axes_.size() < span_dim()) {
            std::ranges::transform(v, v.begin(), [&](double x) { return x / length; });
            axes_.push_back(v);
        }
    }
}

std::vector<Wide> Chart::slopes(const std::vector<Wide>& vector, double factor) const {
    std::vector<Wide> result(1);
    for (const std::vector<double>& axis : axes_) {
        Complex total = 0;
        double size = 0;
        for (std::size_t c = 0; c < span_dim(); ++c) {
            total += axis[c] * vector[c].value();
            size += vector[c].size();
        }
        result.push_back(snapped(total * factor, 0x1p-53 * size * factor));
    }
    return result;
}

Affine Chart::line(const std::vector<Wide>& offset, const Wide& mass2) const {
    const std::vector<Wide> away = difference(offset, centre_);
    Affine form{slopes(away, 2 * unit_), {}, mass2};
    form.slope[0] = unit_ * unit_;
    for (const Wide& component : away) {
        form.scalars += component * component;
    }
    return form;
}

Affine Chart::linear(const std::vector<Wide>& direction, const Wide& constant) const {
    Wide total = constant;
    for (std::size_t c = 0; c < span_dim(); ++c) {
        total -= direction[c] * centre_[c];
    }
    return {slopes(direction, unit_), {}, snapped(total, input_rounding * constant.size())};
}

Partition::Partition(std::vector<Peak> peaks, std::size_t span_dim, bool prefer_origin)
    : peaks_(std::move(peaks)), home_(peaks_.size()) {
    std::ranges::stable_sort(peaks_, {}, &Peak::width);
    const auto covers_all = [&](const Position& centre) {
        return std::ranges::all_of(peaks_, [&](const Peak& peak) { return covers(centre, peak); });
    };
    const Position origin(span_dim);
    if (peaks_.empty() || (prefer_origin && covers_all(origin))) {
        centres_ = {origin};
        return;
    }
    const bool ridged =
        std::ranges::any_of(peaks_, [](const Peak& p) { return !p.ridges.empty(); });
    if (const Position centre = middle(peaks_); !ridged && covers_all(centre)) {
        centres_ = {centre};
        return;
    }
    for (std::size_t i = 0; i < peaks_.size(); ++i) {
        const auto nearest = std::ranges::min_element(centres_, {}, [&](const Position& centre) {
            return distance(centre, peaks_[i].position);
        });
        const bool covered = nearest != centres_.end() && covers(*nearest, peaks_[i]);
        home_[i] = covered ? static_cast<std::size_t>(nearest - centres_.begin()) : centres_.size();
        if (!covered) {
            centres_.push_back(peaks_[i].position);
        }
    }
}

Radii Partition::singular(std::size_t index) const {
    Radii range = {std::numeric_limits<double>::infinity(), 0};
    for (std::size_t i = 0; i < peaks_.size(); ++i) {
        const Peak& peak = peaks_[i];
        const double away = distance(centres_[index], peak.position);
        if (away > 0 || peak.reach.ultraviolet > 0) {
            const double nearest = std::hypot(away, peak.reach.infrared);
            range.infrared = std::min(range.infrared, home_[i] == index ? nearest : 0.6 * nearest);
            range.ultraviolet =
                std::max(range.ultraviolet, std::hypot(away, peak.reach.ultraviolet));
        }
    }
    return range;
}

bool Partition::has_scale() const { return singular(0).ultraviolet > 0; }

Chart Partition::chart(std::size_t index) const {
    const Radii range = singular(index);
    const int exponent = (std::ilogb(range.infrared) + std::ilogb(range.ultraviolet)) / 2;
    return {centres_[index], std::ldexp(1.0, exponent), peaks_};
}

Piece Partition::outline(std::size_t index) const {
    Piece piece;
    piece.span_dim = centres_[index].size();
    const Chart local = chart(index);
    piece.unit = local.unit();
    piece.pinch = local.pinch();
    const Radii range = singular(index);
    piece.singular = {range.infrared / piece.unit, range.ultraviolet / piece.unit};
    for (const Peak& peak : peaks_) {
        const double away = distance(centres_[index], peak.position);
        if (peak.damped && peak.width > easy_to_miss / 2 * away) {
            piece.angle = std::min(piece.angle, peak.width / away);
        }
        for (const Ridge& ridge : peak.ridges) {
            if (away <= ridge.width) {
                piece.ridges.push_back({ridge.radius / piece.unit, ridge.width / piece.unit});
            } else if (peak.damped && ridge.width < easy_to_miss * ridge.radius) {
                decline("an exponential in the integrand changes within a thin shell that is not ",
                        "centred on its other singularities, and the rule could miss it");
            }
        }
    }
    return piece;
}

std::vector<Partition::Group> Partition::split(const Group& group, double& gap) const {
    // Prim's tree: the length of the link by which each centre joins, in the order of joining.
    Group order = group;
    std::vector<double> link(group.size(), std::numeric_limits<double>::infinity());
    for (std::size_t joined = 1; joined < order.size(); ++joined) {
        std::size_t next = joined;
        for (std::size_t i = joined; i < order.size(); ++i) {
            link[i] = std::min(link[i], distance(centres_[order[i]], centres_[order[joined - 1]]));
            next = link[i] < link[next] ? i : next;
        }
        std::swap(order[joined], order[next]);
        std::swap(link[joined], link[next]);
    }
    gap = *std::max_element(link.begin() + 1, link.end());
    std::vector<Group> groups;
    for (std::size_t i = 0; i < order.size(); ++i) {
        if (link[i] > close * gap) {
            groups.emplace_back();
        }
        groups.back().push_back(order[i]);
    }
    return groups;
}

Term Partition::narrow_lines(const Group& own, const Group& all, double gap, int derivative,
                             const Chart& chart, Graph& graph) const {
    const auto is_own = [&](std::size_t centre) { return std::ranges::count(own, centre) > 0; };
    std::vector<Term> lines;
    std::vector<const Peak*> rough;
    for (std::size_t i = 0; i < peaks_.size(); ++i) {
        const Peak& peak = peaks_[i];
        const bool narrow = std::ranges::any_of(all, [&](std::size_t centre) {
            return !is_own(centre) && !covers(centres_[centre], peak);
        });
        if (is_own(home_[i]) && narrow) {
            // Each line is about 1 half-way to the next group, where the shares then meet.
            const double usual =
                std::hypot(distance(centres_[home_[i]], peak.position), peak.width, gap / 2);
            const bool softened = std::ranges::any_of(rough, [&](const Peak* other) {
                return distance(other->position, peak.position) <= peak.width / 2;
            });
            if (!peak.exact) {
                rough.push_back(&peak);
            }
            for (const Affine& line : lines_of(peak, chart)) {
                lines.push_back(graph.power(scaled(graph.affine(line), 1 / (usual * usual)),
                                            share_power(peak, gap, derivative, softened)));
            }
        }
    }
    return graph.product(lines);
}

Term Partition::share(std::size_t index, int derivative, Graph& graph) const {
    const Chart local = chart(index);
    std::vector<Term> factors;
    Group current(size());
    std::iota(current.begin(), current.end(), 0);
    while (current.size() > 1) {
        double gap = 0;
        const std::vector<Group> groups = split(current, gap);
        std::vector<Term> lines;
        lines.reserve(groups.size());
        for (const Group& group : groups) {
            lines.push_back(narrow_lines(group, current, gap, derivative, local, graph));
        }
        const Term every = graph.product(lines);
        std::vector<Term> others; // the product of the lines of all groups but one
        for (std::size_t g = 0; g < groups.size(); ++g) {
            others.push_back(graph.multiply(every, graph.power(lines[g], -1)));
            if (std::ranges::count(groups[g], index) > 0) {
                factors.push_back(others.back());
                current = groups[g];
            }
        }
        factors.push_back(graph.power(graph.sum(others), -1));
    }
    return graph.product(factors);
}

} // namespace dimreg
