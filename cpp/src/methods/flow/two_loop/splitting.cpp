#include "methods/flow/two_loop/splitting.hpp"

#include <algorithm>
#include <cmath>
#include <list>
#include <optional>
#include <utility>

namespace dimreg::flowing {
namespace {

/// A first split is tried from this many cells on, and another whenever they have doubled.
constexpr double first_trial = 150;
constexpr std::size_t most_trials = 3;
constexpr int most_levels = 3;
/// In cells of the whole: a split that parts fewer conflicts than this seldom wins.
constexpr double least_merit = 1;
/// A cell of a half costs more than one of the whole, since fewer of its faces are scaleless.
constexpr double half_cost = 1.15;
/// Once all rivals together have this many cells, the one in the lead is finished.
constexpr double most_surveyed = 12000;
/// Of the time limit. The rest is for the integral.
constexpr double survey_share = 0.4;
/// For a check. It is no simple fraction, so that the new line is not on a shell by accident.
constexpr double odd_weight = 0x0.6ap0;

/// How well the plane (1 - l) y_a = l y_b parts the points of a conflict, from 0 to 1. Were G
/// linear between them, its gradient would vanish where the steeper curve has the smaller weight.
double merit_of(const Conflict& conflict, std::size_t a, std::size_t b, double l) {
    const auto height = [&](const Crossing& crossing) {
        return (1 - l) * crossing.point.at(a) - l * crossing.point.at(b);
    };
    const double first = height(conflict.first);
    const double second = height(conflict.second);
    if (!(first * second < 0)) {
        return 0;
    }
    const double gap = std::abs(first - second);
    const double weight = std::abs(second) / gap; // of the first point
    const double steepness = conflict.first.steepness * conflict.second.steepness;
    const double best = steepness > 0 ? conflict.second.steepness /
                                            (conflict.first.steepness + conflict.second.steepness)
                                      : 0.5;
    return std::sqrt(gap) * std::min(1.0, 5 * std::min(weight, 1 - weight)) *
           (1 - std::abs(weight - best));
}

/// One diagram or half, with the splits of it that are in the race.
class Rival {
  public:
    struct Race {
        const Context* context;
        Memory* memory;
        double surveyed = 0; ///< cells
    };

    Rival(Piece piece, int level, Race& race)
        : piece_(std::move(piece)), level_(level), race_(&race) {
        if (const std::optional<Split> split = threshold_split(piece_.diagram)) {
            enter(*split, level);
        } else if (level == 0 && race.context->is_check) {
            enter_any();
        }
        if (!splits_.empty()) {
            return;
        }
        if (std::vector<End> ends =
                ends_of(piece_.diagram, piece_.moments, race.context->options.dim, *race.memory);
            !ends.empty()) {
            landscape_ = std::make_shared<const Landscape>(piece_.diagram, std::move(ends));
            whole_.emplace(*landscape_, *race.context);
        }
    }

    /// Of the best way so far, in cells.
    [[nodiscard]] double cost() const { return best().first; }

    [[nodiscard]] bool is_done() const {
        const Halves* halves = best().second;
        return halves == nullptr ? !whole_ || (whole_->is_done() && !wants_trial())
                                 : std::ranges::all_of(*halves, &Rival::is_done);
    }

    /// One round of the way that is in the lead.
    void advance() {
        if (const Halves* lead = best().second; lead != nullptr) {
            Halves& halves =
                *std::ranges::find(splits_, lead, [](const Halves& one) { return &one; });
            std::ranges::find_if_not(halves, &Rival::is_done)->advance();
            if (race_->surveyed > most_surveyed) {
                whole_.reset();
                splits_.remove_if([&](const Halves& other) { return &other != lead; });
            }
        } else if (wants_trial()) {
            try_split();
        } else {
            race_->surveyed += static_cast<double>(whole_->refine());
        }
    }

    /// Moves out the way that is in the lead.
    void collect(std::vector<Surveyed>& out) {
        const Halves* lead = best().second;
        if (lead == nullptr && whole_) {
            out.push_back({std::move(piece_), landscape_, *std::move(whole_)});
        }
        for (Halves& halves : splits_) {
            for (std::size_t i = 0; &halves == lead && i < halves.size(); ++i) {
                halves[i].collect(out);
            }
        }
    }

  private:
    using Halves = std::vector<Rival>;

    /// The cost, and the split that has it, or null for the whole.
    [[nodiscard]] std::pair<double, const Halves*> best() const {
        std::pair<double, const Halves*> found(whole_            ? whole_->cost()
                                               : splits_.empty() ? 0
                                                                 : HUGE_VAL,
                                               nullptr);
        for (const Halves& halves : splits_) {
            if (const double cost = half_cost * (halves[0].cost() + halves[1].cost());
                cost < found.first) {
                found = {cost, &halves};
            }
        }
        return found;
    }

    [[nodiscard]] bool wants_trial() const {
        return level_ < most_levels && trials_ < most_trials && race_->surveyed < most_surveyed &&
               whole_->cost() > std::ldexp(first_trial, static_cast<int>(trials_));
    }

    void enter(const Split& split, int level) {
        Halves halves;
        for (Piece& half : halves_of(piece_, split)) {
            halves.emplace_back(std::move(half), level, *race_);
        }
        splits_.push_back(std::move(halves));
    }

    /// One split of each branch that has two lines.
    void enter_any() {
        for (const Mask lines : piece_.diagram.simplices) {
            if (const Mask others = lines & (lines - 1); others != 0) {
                enter({{static_cast<std::size_t>(std::countr_zero(lines)),
                        static_cast<std::size_t>(std::countr_zero(others))},
                       {Exact(odd_weight), Exact(1 - odd_weight)}},
                      1);
            }
        }
    }

    /// Enters the split that parts the most conflicts, of two lines that have not been tried.
    void try_split() {
        ++trials_;
        const std::vector<Conflict> conflicts = whole_->conflicts();
        const Diagram& diagram = piece_.diagram;
        std::optional<Split> chosen;
        double most = least_merit * whole_->cost();
        for (std::size_t a = 0; a < diagram.size(); ++a) {
            for (std::size_t b = 0; b < a; ++b) {
                const bool is_new = diagram.branch(a) == diagram.branch(b) &&
                                    std::ranges::count(tried_, bit(a) | bit(b)) == 0;
                for (int sixteenths = 1; is_new && sixteenths < 16; ++sixteenths) {
                    const double l = sixteenths / 16.0 + 0x1p-9;
                    double merit = 0;
                    for (const Conflict& conflict : conflicts) {
                        merit += conflict.weight * merit_of(conflict, a, b, l);
                    }
                    if (merit > most) {
                        most = merit;
                        chosen = {{a, b}, {Exact(l), Exact(1 - l)}};
                    }
                }
            }
        }
        if (chosen) {
            tried_.push_back(bit(chosen->lines[0]) | bit(chosen->lines[1]));
            enter(*chosen, level_ + 1);
        }
    }

    Piece piece_;
    int level_; ///< how many splits have led to it
    Race* race_;
    std::shared_ptr<const Landscape> landscape_;
    std::optional<Deformation> whole_; ///< none if it is scaleless, or out of the race
    std::list<Halves> splits_;
    std::vector<Mask> tried_;
    std::size_t trials_ = 0;
};

} // namespace

std::vector<Surveyed> surveyed(const Piece& piece, const Context& context, Memory& memory) {
    const double left = context.seconds_left();
    const double deadline = std::isinf(left) ? 0 : (1 - survey_share) * left;
    Rival::Race race{&context, &memory};
    Rival whole(piece, 0, race);
    while (!whole.is_done() && (context.seconds_left() > deadline ||
                                (race.surveyed < 300 && context.runner.has_grace()))) {
        whole.advance();
    }
    std::vector<Surveyed> parts;
    whole.collect(parts);
    return parts;
}

} // namespace dimreg::flowing
