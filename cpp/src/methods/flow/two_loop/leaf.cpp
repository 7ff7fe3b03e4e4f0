#include "methods/flow/two_loop/leaf.hpp"

#include <algorithm>
#include <cmath>

#include "support/tune.hpp"

namespace dimreg::flowing {
namespace {

/// Beyond these, halving a side is cheaper than more points.
const int most_points = (int)tune("most_points", 16);
/// An end gets noisier each time that it is split.
const int most_end_points = (int)tune("most_div", 22);
/// No cell is expected to converge faster, since the integrand also grows and falls like a power.
const double best_rate = tune("best_rate", 5);
/// The error of a rule falls like its rate to this power per point: see `error_of`.
const double gauss_gain = tune("gauss_gain", 2.0);
const double end_gain = tune("end_gain", 1.0);
/// Of the error that a leaf aims at. More noise than this would show in the error of its rules.
const double noise_share = tune("noise_share", 1.0 / 20);
/// The bits of a first run beyond those that the bulk and the allowed noise need. The flow loses
/// some, and the control run more.
const int spare_bits = (int)tune("spare_bits", 8);
const int least_bits = (int)tune("least_bits", 26);
constexpr int end_bits = 12; ///< that a coarse rule loses on each end
const double size_factor = tune("size_factor", 1);

double largest_of(const CellSum::Errors& errors) {
    double largest = 0;
    for (const double error : errors) {
        largest = std::isnan(error) ? HUGE_VAL : std::max(largest, error);
    }
    return largest;
}

bool diverges(const Cell& cell, std::size_t axis, const Landscape& landscape) {
    return cell.sides.at(axis).is_end() && landscape.end(cell.cone, axis).exponents[0].a < 0;
}

/// Each further point of such an end costs a digit of noise, so it must not get too many.
bool is_steep(const Cell& cell, std::size_t axis, const Landscape& landscape) {
    return cell.sides.at(axis).is_end() && landscape.end(cell.cone, axis).exponents[0].a <= -2;
}

int limit_for(const Cell& cell, std::size_t axis) {
    return cell.sides.at(axis).is_end() ? most_end_points : most_points;
}

/// The further points that lower an error by the factor `excess`; at most 100.
int points_for(double excess, double rate, const Side& side) {
    const double gain =
        std::log(std::clamp(rate, 1.001, best_rate)) * (side.is_end() ? end_gain : gauss_gain);
    const double needed = std::ceil(std::log(excess) / gain);
    return needed < 100 ? static_cast<int>(std::max(needed, 0.0)) : 100;
}

/// What the survey predicts for a cell whose values are `excess` times its allowed error.
int points_from_size(const Leaf& leaf, std::size_t axis, double excess) {
    return std::max(least_points, 1 + points_for(size_factor * excess, leaf.clearance.rates.at(axis),
                                                 leaf.cell.sides.at(axis)));
}

/// Whether even the most bits have left too much noise, so that the nodes must not go so deep.
bool drowns(const Leaf& leaf) { return leaf.noise() > 2 * leaf.precision.allowed_noise; }

bool can_rise(const Leaf& leaf) {
    return leaf.shallow < AxisRule::shallowest &&
           std::ranges::any_of(leaf.cell.sides, &Side::is_end);
}

} // namespace

Leaf::Leaf(std::size_t own_diagram, const Cell& own_cell, const Clearance& own_clearance)
    : diagram(own_diagram), cell(own_cell), clearance(own_clearance),
      precision{least_bits + end_bits * static_cast<int>(std::ranges::count_if(cell.sides, &Side::is_end))} {}

/// Deep nodes have long rays, and where a double is not to spare, many need double-double.
double Leaf::toil() const {
    const auto ends = static_cast<double>(std::ranges::count_if(cell.sides, &Side::is_end));
    return (1 + ends) * precision.bits / 35 * (precision.bits == 53 ? 1 + ends : 1);
}

double Leaf::noise() const { return largest_of(sum->noise); }

double Leaf::error(std::size_t axis) const { return largest_of(sum->errors.at(axis)); }

bool Leaf::is_resolved() const {
    return !clearance.wrong && std::ranges::min(clearance.rates) > 1.25;
}

bool Leaf::can_improve() const {
    if (is_coarse()) {
        return true;
    }
    if (is_noisy()) {
        if (!drowns(*this) || can_rise(*this)) {
            return true;
        }
        if (!(error() > 5 * noise())) {
            return false;
        }
    }
    const std::size_t axis = error(1) > error(0) ? 1 : 0;
    return cell.sides.at(axis).can_split() || points.at(axis) < limit_for(cell, axis);
}

std::vector<Leaf> Leaf::improved(double aim, const Landscape& landscape, Surveyor& surveyor) const {
    Leaf next = *this;
    next.sum.reset();
    const double size = std::isfinite(sum->bulk) ? sum->bulk : 1e6 * aim;
    // The rules of the ends make the bulk far larger than what they have to resolve.
    const auto excess = [&](std::size_t axis) {
        double plain = is_coarse() ? tune("seen", 10) * sum->seen.at(axis) : 0;
        for (const Complex value : sum->values) {
            plain = std::max(plain, std::abs(value));
        }
        return 2 * std::min(size, plain) / aim;
    };
    const bool blames_noise = !is_coarse() && is_noisy() && (!drowns(*this) || can_rise(*this));
    // The nodes of a finer rule go deeper, and take back some five of the digits that more bits give.
    const bool will_drown = is_coarse() && can_rise(*this) && !(1e-10 * noise() < aim);
    next.shallow += (blames_noise && drowns(*this)) || will_drown ? 1 : 0;
    std::array<bool, 2> halves{};
    for (std::size_t axis = 0; axis < 2 && !blames_noise; ++axis) {
        const Side& side = cell.sides.at(axis);
        int& own = next.points.at(axis);
        const int limit = limit_for(cell, axis);
        if (is_coarse()) {
            own = points_from_size(*this, axis, excess(axis));
        } else if (!(error(axis) <= std::min(aim, error(1 - axis)) / 2)) {
            // On an end the coefficients fall in steps, which a few of them misjudge.
            const bool tries_more = side.is_end() && own < limit && !clearance.wrong;
            const double rate = std::max(1 / std::sqrt(sum->falls.at(axis)),
                                         tries_more ? std::min(clearance.rates.at(axis), 2.0) : 0);
            const int more = points_for(2 * error(axis) / aim, rate, side);
            own += more == 0 && error(axis) < error(1 - axis) ? 0 : std::max(more + 1, 2);
            halves.at(axis) =
                own > points.at(axis) && (sum->rough.at(axis) || clearance.wrong) && !tries_more;
        }
        // A divergent end tries its most points before it is split.
        const bool holds_on = diverges(cell, axis, landscape) && points.at(axis) < limit &&
                              !clearance.hidden.at(axis);
        halves.at(axis) = side.can_split() && (halves.at(axis) || (own > limit && !holds_on));
        own = std::min(own, limit);
        if (is_steep(cell, axis, landscape)) {
            own = std::min(own, std::max(points.at(axis), least_points) + 4);
        }
    }
    const bool is_deep = next.shallow > 1 || diverges(cell, 0, landscape) ||
                         diverges(cell, 1, landscape); // noise grows fast with the depth
    const std::vector<Cell> cells = cell.split(halves, is_deep ? 1 : HUGE_VAL);
    const double share = aim / static_cast<double>(cells.size());
    // Coefficients that do not fall may be noise, even if its estimate is too low for that.
    const bool is_flat = !is_coarse() && sum->falls.at(error(1) > error(0) ? 1 : 0) > 0.5 &&
                         error() < 1e4 * noise();
    next.precision.allowed_noise =
        std::min(noise_share * share,
                 blames_noise || is_flat ? noise() * std::min(share / error(), 0.5) / 4 : HUGE_VAL);
    next.precision.bits = static_cast<int>(
        std::clamp(std::log2(size / next.precision.allowed_noise + 1) + spare_bits, 1.0 * least_bits, 53.0));
    std::vector<Leaf> parts(cells.size(), next);
    for (std::size_t i = 0; i < cells.size() && cells.size() > 1; ++i) {
        Leaf& part = parts[i];
        part.cell = cells[i];
        part.clearance = surveyor.clearance(landscape, part.cell);
        for (std::size_t axis = 0; axis < 2; ++axis) {
            if (halves.at(axis)) {
                // What is rough for no known reason, or pinched, needs more halvings in any case.
                const int foreseen = points_from_size(part, axis, excess(axis));
                const int limit = limit_for(part.cell, axis);
                part.points.at(axis) = foreseen > 2 * limit
                                           ? 9
                                           : std::clamp(foreseen, sum->rough.at(axis) ? 9 : 0, limit);
            }
        }
    }
    return parts;
}

} // namespace dimreg::flowing
