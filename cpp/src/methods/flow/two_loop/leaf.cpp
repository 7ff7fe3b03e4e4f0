#include "methods/flow/two_loop/leaf.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dimreg::flowing {
namespace {

// On diagrams with four and five legs, the work changes by less than 10% for gains a fifth larger,
// a best rate of 8, or a noise share from 1/10 to 1/30.

/// Beyond these, halving a side is cheaper than more points. An end gets noisier when it is split.
constexpr int most_points = 16;
constexpr int most_end_points = 22;
/// For a cell of which too little is known to foresee anything.
constexpr int neutral_points = 9;
/// No cell is expected to converge faster, since the integrand also grows and falls like a power.
constexpr double best_rate = 5;
/// The error of a rule falls like its rate to this power per point.
constexpr double gauss_gain = 2;
constexpr double end_gain = 1;
/// Of the error that a leaf aims at. More noise than this would show in the error of its rules.
constexpr double noise_share = 0.05;
/// The bits of a first run beyond those that the bulk and the allowed noise need. The flow loses
/// some, and the control run more.
constexpr int spare_bits = 8;
constexpr int least_bits = 26;
constexpr int end_bits = 12; ///< that a coarse rule loses on each end

/// By `shallow`: the depth of the last node of a usual rule, over that of the coarse one.
constexpr std::array depths = {1.35, 0.95, 0.76, 0.65, 0.58};
/// The growth of the weights with each step towards a shallower rule.
constexpr double shallow_penalty = 20;
/// Beyond it, the depth costs an end more digits than fewer points gain.
constexpr double deepest_restart = 3;

double largest_of(const CellSum::Errors& errors) {
    double largest = 0;
    for (const double error : errors) {
        largest = std::isnan(error) ? HUGE_VAL : std::max(largest, error);
    }
    return largest;
}

int ends_of(const Cell& cell) {
    return static_cast<int>(std::ranges::count_if(cell.sides, &Side::is_end));
}

int limit_for(const Side& side) { return side.is_end() ? most_end_points : most_points; }

/// The further points that lower an error by the factor `excess`; at most 100.
int points_for(double excess, double rate, const Side& side) {
    const double gain =
        std::log(std::clamp(rate, 1.001, best_rate)) * (side.is_end() ? end_gain : gauss_gain);
    const double needed = std::ceil(std::log(excess) / gain);
    return needed < 100 ? static_cast<int>(std::max(needed, 0.0)) : 100;
}

/// Whether even the most bits have left too much noise.
bool drowns(const Leaf& leaf) { return !(leaf.noise() <= 2 * leaf.precision.allowed_noise); }

/// The end on which a shallower rule would lower the noise most, and the factor that it would gain.
/// `losses` belong to nodes of the depths `from`.
std::pair<std::size_t, double> best_rise(const Leaf& leaf, const std::array<double, 2>& losses,
                                         const std::array<double, 2>& from) {
    std::pair<std::size_t, double> best(0, 1);
    for (std::size_t axis = 0; axis < 2; ++axis) {
        if (const std::size_t level = leaf.shallow.at(axis);
            leaf.cell.sides.at(axis).is_end() && level + 1 < depths.size()) {
            const double step = (depths.at(level) - depths.at(level + 1)) / from.at(axis);
            const double gain = std::exp(losses.at(axis) * step) / shallow_penalty;
            best = gain > best.second ? std::pair(axis, gain) : best;
        }
    }
    return best;
}

std::array<double, 2> depths_of(const Leaf& leaf) {
    return leaf.is_coarse() ? std::array{1.0, 1.0}
                            : std::array{depths.at(leaf.shallow[0]), depths.at(leaf.shallow[1])};
}

/// Whether an end that drowns may start again further out, where fewer points do.
bool can_restart(const Leaf& leaf, std::size_t axis) {
    const Side& side = leaf.cell.sides.at(axis);
    return side.is_end() && side.low < deepest_restart && leaf.points.at(axis) > most_points;
}

/// Plans the successors of one leaf.
class Successors {
  public:
    Successors(const Leaf& leaf, double aim, const Landscape& landscape)
        : old_(&leaf), sum_(&*leaf.sum), aim_(aim), landscape_(&landscape), next_(leaf),
          is_garbled_(leaf.is_coarse() && !(10 * leaf.noise() < sum_->seen[0] + sum_->seen[1])) {
        next_.sum.reset();
    }

    std::vector<Leaf> run(Surveyor& surveyor) {
        const bool is_raised = raise_ends();
        // More bits or shallower nodes come first, unless both are used up.
        const bool blames_noise =
            !old_->is_coarse() && old_->is_noisy() && (!drowns(*old_) || is_raised);
        std::array<bool, 2> halves{};
        const bool is_lost = !old_->is_coarse() && old_->is_noisy() && !blames_noise &&
                             !(old_->error() > 5 * old_->noise());
        for (std::size_t axis = 0; axis < 2 && !blames_noise; ++axis) {
            halves.at(axis) = is_lost ? can_restart(*old_, axis) : choose_points(axis);
            next_.points.at(axis) =
                is_lost && halves.at(axis) ? neutral_points : next_.points.at(axis);
        }
        // Noise grows fast with the depth.
        const bool is_deep = next_.shallow[0] + next_.shallow[1] > 0 || lead(0) < 0 || lead(1) < 0;
        const std::vector<Cell> cells = old_->cell.split(halves, is_deep ? 1 : HUGE_VAL);
        choose_precision(aim_ / static_cast<double>(cells.size()), blames_noise);
        std::vector<Leaf> parts(cells.size(), next_);
        for (std::size_t i = 0; i < cells.size() && cells.size() > 1; ++i) {
            Leaf& part = parts[i];
            part.cell = cells[i];
            part.clearance = surveyor.clearance(*landscape_, part.cell);
            for (std::size_t axis = 0; axis < 2; ++axis) {
                part.points.at(axis) =
                    halves.at(axis) ? for_half(part, axis) : part.points.at(axis);
            }
        }
        return parts;
    }

  private:
    /// The least power of an end; positive for a side that has none.
    [[nodiscard]] double lead(std::size_t axis) const {
        const Cell& cell = old_->cell;
        return cell.sides.at(axis).is_end() ? landscape_->end(cell.cone, axis).exponents[0].a : 1;
    }

    /// Makes the rules of the ends shallower until double-double should suffice. Returns whether
    /// it did.
    bool raise_ends() {
        const std::array<double, 2> from = depths_of(*old_);
        double excess = old_->noise() / (noise_share * aim_);
        if (old_->is_coarse()) {
            excess *= 0x1p-47 * std::exp((sum_->losses[0] + sum_->losses[1]) * (depths[0] - 1));
        } else if (!drowns(*old_)) {
            return false;
        }
        while (!(excess <= 1)) {
            const auto [axis, gain] = best_rise(next_, sum_->losses, from);
            if (gain <= 1) {
                break;
            }
            ++next_.shallow.at(axis);
            excess /= gain;
        }
        return next_.shallow != old_->shallow;
    }

    /// What the survey predicts from the size of the old leaf. The rules of the ends make the bulk
    /// far larger than what they have to resolve.
    [[nodiscard]] int foreseen(const Leaf& leaf, std::size_t axis) const {
        double size = old_->is_coarse() ? 10 * sum_->seen.at(axis) : 0;
        for (const Complex value : sum_->values) {
            size = std::max(size, std::abs(value));
        }
        return std::max(least_points,
                        1 + points_for(2 * std::min(size, sum_->bulk) / aim_,
                                       leaf.clearance.rates.at(axis), leaf.cell.sides.at(axis)));
    }

    /// Returns whether the side is to be halved instead.
    bool choose_points(std::size_t axis) {
        const Side& side = old_->cell.sides.at(axis);
        const int before = old_->points.at(axis);
        const int limit = limit_for(side);
        const double error = old_->error(axis);
        const double other = old_->error(1 - axis);
        const bool may_go_on = side.is_end() && before < limit && !old_->clearance.wrong;
        int wanted = before;
        bool is_rough = false;
        if (old_->is_coarse()) {
            wanted = is_garbled_ ? neutral_points : foreseen(*old_, axis);
        } else if (!(error <= std::min(aim_, other) / 2)) {
            // On an end the coefficients fall in steps, which a few of them misjudge.
            const double rate =
                std::max(1 / std::sqrt(sum_->falls.at(axis)),
                         may_go_on ? std::min(old_->clearance.rates.at(axis), 2.0) : 0);
            const int more = points_for(2 * error / aim_, rate, side);
            wanted += more == 0 && error < other ? 0 : std::max(more + 1, 2);
            is_rough =
                wanted > before && (sum_->rough.at(axis) || old_->clearance.wrong) && !may_go_on;
        }
        // Each further point of a steep or a shallow end costs a digit of noise.
        const bool is_delicate = lead(axis) <= -2 || next_.shallow.at(axis) > 0;
        next_.points.at(axis) =
            std::min({wanted, limit, is_delicate ? std::max(before, least_points) + 4 : limit});
        // Such an end tries its most points before it is split.
        const bool holds_on =
            (is_delicate || lead(axis) < 0) && may_go_on && !old_->clearance.hidden.at(axis);
        return side.can_split() && (is_rough || (wanted > limit && !holds_on));
    }

    /// What is rough for no known reason, or pinched, needs more halvings in any case.
    [[nodiscard]] int for_half(const Leaf& part, std::size_t axis) const {
        const int wanted = foreseen(part, axis);
        const int limit = std::min(limit_for(part.cell.sides.at(axis)), part.points.at(axis));
        return wanted > 2 * limit_for(part.cell.sides.at(axis))
                   ? neutral_points
                   : std::min(std::max(wanted, sum_->rough.at(axis) ? neutral_points : 0), limit);
    }

    void choose_precision(double share, bool blames_noise) {
        const double error = old_->error();
        const double noise = old_->noise();
        // Coefficients that do not fall may be noise, even if its estimate is too low for that.
        const bool is_flat = !old_->is_coarse() && error < 1e4 * noise &&
                             sum_->falls.at(old_->error(1) > old_->error(0) ? 1 : 0) > 0.5;
        double& allowed = next_.precision.allowed_noise = noise_share * share;
        if ((blames_noise || is_flat) && std::isfinite(error)) {
            allowed = std::min(allowed, noise * std::min(share / error, 0.5) / 4);
        }
        const double bits = std::log2(sum_->bulk / allowed + 1) + spare_bits;
        next_.precision.bits = bits < 53 ? std::max(static_cast<int>(bits), least_bits) : 53;
    }

    const Leaf* old_;
    const CellSum* sum_;
    double aim_;
    const Landscape* landscape_;
    Leaf next_;
    bool is_garbled_; ///< whether the coarse pass has shown only noise
};

} // namespace

Leaf::Leaf(std::size_t own_diagram, const Cell& own_cell, const Clearance& own_clearance)
    : diagram(own_diagram), cell(own_cell), clearance(own_clearance),
      precision{least_bits + end_bits * ends_of(cell)} {}

/// Deep nodes have long rays, and where a double is not to spare, many need double-double.
double Leaf::toil() const {
    const double ends = ends_of(cell);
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
        if (!drowns(*this) || best_rise(*this, sum->losses, depths_of(*this)).second > 1) {
            return true;
        }
        if (!(error() > 5 * noise())) {
            return can_restart(*this, 0) || can_restart(*this, 1);
        }
    }
    const std::size_t axis = error(1) > error(0) ? 1 : 0;
    return cell.sides.at(axis).can_split() || points.at(axis) < limit_for(cell.sides.at(axis));
}

std::vector<Leaf> Leaf::improved(double aim, const Landscape& landscape, Surveyor& surveyor) const {
    return Successors(*this, aim, landscape).run(surveyor);
}

} // namespace dimreg::flowing
