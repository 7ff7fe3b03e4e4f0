#include "methods/flow/two_loop/adapt.hpp"

#include <algorithm>
#include <deque>
#include <numeric>
#include <set>
#include <utility>

#include "methods/flow/two_loop/leaf.hpp"
#include "series/expansions.hpp"
#include "series/measure.hpp"

namespace dimreg::flowing {
namespace {

/// Of the summed sizes of the cells: the rounding of their sum, and of the weights of a panel.
constexpr double sum_rounding = 0x1p-49;
/// Against the natural size of the integral, a sum that is this small, and within its error, is
/// zero.
constexpr double zero_level = 1e-11;
/// The refinement has stalled if this many times the work does not halve the error.
constexpr double patience = 6;
/// Less work than this, in seconds, is too little to tell.
constexpr double least_patience = 3;
/// Per diagram: how often its contour may be found anew.
constexpr std::size_t most_mendings = 3;
/// A digit costs about this many times more in a cell for each end that it has.
constexpr double end_weight = 6;
/// Of the error that a round aims at: the share of the leaves that it leaves as they are.
constexpr double staying = 0.45;
/// They take some 100 MB.
constexpr std::size_t most_cells = 100'000;
/// The most that one round aims to gain. The total that sets the tolerance may still be far off.
constexpr double longest_stride = 1e-8;
/// The error falls like this power of the work, on the reference cases.
constexpr double usual_rate = 4;

/// The leaves that are to take the place of one.
struct Change {
    std::size_t index = 0;
    double aim = 0;
    std::vector<Leaf> parts = {};
};

class Adaptation : public Job {
  public:
    Adaptation(std::vector<Piece> pieces, Context context, Memory& memory,
               std::vector<Chart>* charts)
        : pieces_(std::move(pieces)), context_(std::move(context)), memory_(&memory),
          charts_(charts), nodes_(context_.runner.threads()), surveyors_(nodes_.size()) {
        method = Method::flow;
        rate = usual_rate;
    }

  private:
    void advance(Aims aims) override {
        context_.aim = aims[0];
        if (surveyed_ < pieces_.size()) {
            survey(pieces_[surveyed_++]);
            return;
        }
        is_first_ = !std::ranges::all_of(leaves_, is_summed);
        std::vector<Change> changes = is_first_ ? first_pass() : next_round();
        if (changes.empty()) {
            stop();
            return;
        }
        if (reconsiders(changes)) {
            return;
        }
        const Cause limit = evaluate(changes);
        for (Change& change : changes) {
            if (std::ranges::all_of(change.parts, is_summed)) {
                leaves_[change.index] = std::move(change.parts[0]);
                std::ranges::move(std::span(change.parts).subspan(1), std::back_inserter(leaves_));
            }
        }
        if (std::ranges::all_of(leaves_, is_summed)) {
            judge(limit);
        } else if (limit == Cause::evaluations) {
            finish(results.empty() ? context_.unknown() : results[0].series, limit);
        }
        draw();
    }

    static bool is_summed(const Leaf& leaf) { return leaf.sum.has_value(); }

    void survey(const Piece& piece) {
        for (Surveyed& part : surveyed(piece, context_, *memory_)) {
            const BranchIntegrand& integrand =
                integrands_.emplace_back(part.piece.diagram, part.piece.moments,
                                         std::move(part.landscape), context_.options, *memory_);
            const Plan& plan = *integrand.plan;
            evaluations_per_cost_ =
                std::max(evaluations_per_cost_,
                         static_cast<double>(100 * plan.nodes.size() + plan.values.size()) /
                             integrand.cost());
            rules_.emplace_back(integrand, context_.options.order, *memory_);
            contours_.push_back(std::move(part.contour));
            Chart* chart = charts_ == nullptr ? nullptr : &charts_->emplace_back();
            for (const MappedCell& mapped : contours_.back().cells()) {
                for (std::size_t i = 0; chart != nullptr && i < mapped.crossings.size(); ++i) {
                    chart->curves.push_back(mapped.cell.position(mapped.crossings[i].place));
                }
            }
            add_leaves(contours_.size() - 1);
        }
        if (leaves_.empty() && surveyed_ == pieces_.size()) {
            results = {context_.zero(Method::flow)};
        }
    }

    void add_leaves(std::size_t diagram) {
        for (const MappedCell& mapped : contours_[diagram].cells()) {
            leaves_.emplace_back(diagram, mapped.cell, mapped.clearance);
        }
    }

    /// Starts a diagram anew if a new leaf shows what its survey has missed.
    bool reconsiders(const std::vector<Change>& changes) {
        std::set<std::size_t> mended;
        for (const Change& change : changes) {
            for (const Leaf& part : change.parts) {
                if (change.parts.size() > 1 && !part.is_resolved() &&
                    mendings_ < most_mendings * contours_.size() &&
                    contours_[part.diagram].heed(part.cell)) {
                    mended.insert(part.diagram);
                }
            }
        }
        mendings_ += mended.size();
        std::erase_if(leaves_, [&](const Leaf& leaf) { return mended.contains(leaf.diagram); });
        std::ranges::for_each(mended, [&](std::size_t diagram) { add_leaves(diagram); });
        return !mended.empty();
    }

    void draw() const {
        for (std::size_t i = 0; charts_ != nullptr && i < integrands_.size(); ++i) {
            std::vector<Cell>& cells = (*charts_)[charts_->size() - integrands_.size() + i].cells;
            cells.clear();
            for (const Leaf& leaf : leaves_) {
                cells.insert(cells.end(), leaf.diagram == i ? 1 : 0, leaf.cell);
            }
        }
    }

    [[nodiscard]] const Landscape& landscape_of(const Leaf& leaf) const {
        return *integrands_[leaf.diagram].landscape;
    }

    std::array<const AxisRule*, 2> rules_of(const Leaf& leaf) {
        CellRules& rules = rules_[leaf.diagram];
        return {&rules.of(leaf.cell, 0, leaf.points[0], leaf.shallow[0]),
                &rules.of(leaf.cell, 1, leaf.points[1], leaf.shallow[1])};
    }

    /// About the work of a change.
    double cost(const Change& change) {
        double sum = 0;
        for (const Leaf& part : change.parts) {
            const auto [first, second] = rules_of(part);
            sum += static_cast<double>(first->nodes.size() * second->nodes.size() + pack_size) *
                   integrands_[part.diagram].cost() * part.toil();
        }
        return sum;
    }

    double cost(const std::vector<Change>& changes) {
        double sum = 0;
        for (const Change& change : changes) {
            sum += cost(change);
        }
        return sum;
    }

    /// The evaluations that may still be spent. Their default would be gone within a minute, so it
    /// leaves the limit to the clock.
    [[nodiscard]] double evaluations_left() const {
        return context_.options.max_evaluations == Options().max_evaluations
                   ? HUGE_VAL
                   : context_.evaluations_left();
    }

    /// Sums the new leaves. Returns `met` if the limits have allowed all of them.
    Cause evaluate(std::vector<Change>& changes) {
        Runner& runner = context_.runner;
        std::vector<std::pair<Leaf*, std::array<const AxisRule*, 2>>> tasks;
        double foreseen = 0;
        Cause limit = Cause::met;
        for (Change& change : changes) {
            if ((foreseen + cost(change)) * evaluations_per_cost_ > evaluations_left()) {
                // After some, the pace is better known.
                limit = tasks.empty() ? Cause::evaluations : Cause::met;
                break;
            }
            foreseen += cost(change);
            for (Leaf& part : change.parts) {
                tasks.emplace_back(&part, rules_of(part));
            }
        }
        runner.expect(
            static_cast<std::uint64_t>(foreseen * evaluations_per_cost_ * (is_first_ ? 8 : 1.3)));
        const double start = runner.elapsed();
        const std::uint64_t before = runner.evaluations();
        try {
            runner.for_each(tasks.size(), foreseen > 5e-4, [&](std::size_t i, std::size_t worker) {
                if (auto& [leaf, rules] = tasks[i];
                    results.empty() || context_.seconds_left() > 0) {
                    leaf->sum =
                        sum_cell(integrands_[leaf->diagram], leaf->cell, rules, leaf->clearance,
                                 leaf->precision, nodes_[worker], context_);
                }
            });
        } catch (const Overdue&) {
            is_exhausted = true;
        }
        double done = 0;
        for (const auto& [leaf, rules] : tasks) {
            done += leaf->sum ? 1 : 0;
            work += leaf->sum ? leaf->sum->work : 0;
        }
        const double seconds = runner.elapsed() - start;
        if (const auto all = static_cast<double>(tasks.size()); done < all) {
            wait = done > 0 ? seconds * (all / done - 1) : 0;
            return Cause::time;
        }
        if (foreseen > 0) {
            evaluations_per_cost_ = static_cast<double>(runner.evaluations() - before) / foreseen;
            seconds_per_cost_ = seconds / foreseen;
        }
        return limit;
    }

    [[nodiscard]] std::vector<Change> first_pass() const {
        std::vector<Change> changes;
        changes.reserve(leaves_.size());
        for (std::size_t i = 0; i < leaves_.size(); ++i) {
            if (!leaves_[i].sum) {
                changes.push_back({i, 0, {leaves_[i]}});
            }
        }
        return changes;
    }

    /// The error that the bare sum may have.
    [[nodiscard]] double allowed() const {
        const double error = error_of(bare_);
        const Series series = normalised(bare_);
        // While the sum has no digit, only the cells that have one tell its scale.
        const double trusted = sure_size_ > 0 && error > bare_.largest() / 2
                                   ? std::min(1.0, sure_size_ / 2 / bare_.largest())
                                   : 1;
        const double tolerance = std::isfinite(error)
                                     ? context_.tolerance(series) * error / series.largest_error()
                                     : std::max(context_.aim.rtol, 1e-6) * bare_.largest();
        return std::max({tolerance * trusted, 2 * sum_rounding * quiet_size_,
                         bare_.largest() <= error ? zero_level / 2 * natural_size_ : 0});
    }

    /// Aims at the tolerance, or at what the limits allow: half of a round gains next to nothing.
    std::vector<Change> next_round() {
        const double error = error_of(bare_);
        const bool has_stalled =
            work > patience * mark_.second && work > least_patience + mark_.second;
        if (error <= allowed() || has_stalled || leaves_.size() > most_cells) {
            return {};
        }
        double goal = std::max(allowed(), longest_stride * std::min(error, sure_size_));
        std::vector<Change> changes = choose(goal);
        // A call without limits goes beyond its minute only for the tolerance itself.
        const bool gives_up = is_plain(context_.options) &&
                              cost(changes) * seconds_per_cost_ > context_.seconds_left() / 2;
        const double seconds = gives_up ? std::max(plain_seconds - context_.runner.elapsed(), 1.0)
                                        : context_.seconds_left();
        const double affordable = std::min(0.7 * seconds / seconds_per_cost_,
                                           0.8 * evaluations_left() / evaluations_per_cost_);
        for (int tries = 0; tries < 6 && goal < error / 4 && cost(changes) > affordable; ++tries) {
            goal = std::min(goal * std::clamp(std::pow(cost(changes) / affordable, 5), 5.0, 1e4),
                            error / 4);
            changes = choose(goal);
        }
        return changes;
    }

    /// The changes of the worst leaves that bring the error down to `goal`.
    std::vector<Change> choose(double goal) {
        std::vector<Change> changes;
        double stuck = 0;
        for (std::size_t i = 0; i < leaves_.size(); ++i) {
            const double error = std::min(leaves_[i].error(), 1e290);
            if (leaves_[i].can_improve()) {
                changes.push_back({i, error});
            } else {
                stuck += error;
            }
        }
        const auto cost_of = [&](const Change& change) {
            const Leaf& leaf = leaves_[change.index];
            const auto ends = std::ranges::count_if(leaf.cell.sides, &Side::is_end);
            return integrands_[leaf.diagram].cost() * std::pow(end_weight, ends);
        };
        std::ranges::stable_sort(changes, std::greater(), [&](const Change& change) {
            return change.aim / cost_of(change);
        });
        const double room = stuck < 0.8 * goal ? 0.9 * goal - stuck : stuck / 2;
        double left = 0; // in the leaves that stay
        while (!changes.empty() && left + changes.back().aim < staying * room) {
            left += changes.back().aim;
            changes.pop_back();
        }
        double all = 0;
        std::ranges::for_each(changes, [&](const Change& change) { all += cost_of(change); });
        context_.runner.for_each(
            changes.size(), changes.size() > 30, [&](std::size_t i, std::size_t worker) {
                const Leaf& leaf = leaves_[changes[i].index];
                const double aim =
                    std::min((room - left) * cost_of(changes[i]) / all, changes[i].aim / 2);
                changes[i].parts = leaf.improved(aim, landscape_of(leaf), surveyors_[worker]);
                context_.runner.tick();
            });
        return changes;
    }

    void add_up() {
        const std::size_t terms = leaves_[0].sum->values.size();
        std::vector<Wide> sums(terms);
        std::vector<double> errors(terms);
        quiet_size_ = sure_size_ = natural_size_ = noise_ = 0;
        for (const Leaf& leaf : leaves_) {
            const CellSum& sum = *leaf.sum;
            double size = 0;
            for (std::size_t k = 0; k < terms; ++k) {
                const bool finite = Wide(sum.values[k]).is_finite();
                sums[k] += finite ? sum.values[k] : 0;
                errors[k] += finite ? sum.errors[0][k] + sum.errors[1][k] + sum.noise[k] +
                                          sum_rounding * std::abs(sum.values[k])
                                    : HUGE_VAL;
                size = std::max(size, finite ? std::abs(sum.values[k]) : 0);
            }
            noise_ += leaf.noise();
            size = 10 * leaf.noise() < size ? size : 0;
            quiet_size_ += size;
            sure_size_ += sum.seen[0] + sum.seen[1] < size ? size : 0;
            // A power divergence makes deep cells as large as one likes.
            for (std::size_t axis = 0; axis < 2; ++axis) {
                const Side& side = leaf.cell.sides.at(axis);
                const double a = landscape_of(leaf).end(leaf.cell.cone, axis).exponents[0].a;
                size *= std::exp(std::min(a, 0.0) * (side.is_end() ? side.low : side.high));
            }
            natural_size_ += leaf.error() < size ? size : 0;
        }
        std::vector<Complex> values(terms);
        std::ranges::transform(sums, values.begin(), &Wide::value);
        bare_ = {-deepest_pole, std::move(values), std::move(errors)};
    }

    /// The cells have taken care of mu.
    [[nodiscard]] Series normalised(const Series& bare) const {
        Normalisation normalisation = context_.normalisation;
        normalisation.mu = 1;
        const Series window = bare.window(std::min(bare.valuation(), -2), bare.order());
        const bool known = std::isfinite(error_of(bare));
        const Series series =
            from_standard((known ? window : Series(window.lowest(), window.values())) *
                              gamma_series(1, 2, static_cast<int>(window.values().size())),
                          normalisation);
        return known ? series : without_bounds(series, -deepest_pole);
    }

    void judge(Cause limit) {
        add_up();
        const Series series = normalised(bare_);
        const double error = error_of(bare_);
        if (error < mark_.first / 2 || is_first_) {
            mark_ = {error, is_first_ ? 4 * work : work};
        }
        is_stuck = work > patience / 2 * mark_.second && work > least_patience / 2 + mark_.second;
        // A larger error after a round is a finding, unless it is noise from deeper nodes.
        const bool was_better = !results.empty() && (is_first_ || error < 30 * noise_) &&
                                error_of(results[0].series) < error_of(series);
        if (context_.is_met(series)) {
            finish(series, Cause::met);
        } else if (bare_.largest() <= error && error <= zero_level * natural_size_) {
            finish(series, Cause::cancels);
        } else {
            finish(was_better ? results[0].series : series,
                   limit == Cause::met ? Cause::time : limit);
        }
        is_exhausted = is_exhausted || limit == Cause::time;
    }

    void finish(const Series& series, Cause cause, std::string reason = {}) {
        Result result = context_.result(Method::flow, series);
        pronounce(result, cause, std::move(reason));
        results = {std::move(result)};
    }

    /// Names what most of the error comes from.
    void stop() {
        double all = 0;
        double pinched = 0;
        double noisy = 0;
        for (const Leaf& leaf : leaves_) {
            all += leaf.error();
            pinched += leaf.is_resolved() ? 0 : leaf.error();
            noisy += leaf.is_noisy() ? leaf.error() : 0;
        }
        const Series& series = results[0].series;
        if (!std::isfinite(all)) {
            finish(series, Cause::range,
                   "a number left the range of a double: the scales are too far apart, or the "
                   "kinematics lie on a singularity");
        } else if (pinched > all / 3) {
            finish(series, Cause::pinched);
        } else if (noisy > all / 2 || all <= allowed()) {
            finish(series, Cause::rounding,
                   "rounding limits the accuracy: too many digits cancel, within the inner "
                   "integrals or between the cells");
        } else {
            finish(series, Cause::stalled,
                   "refinement stalled: the integrand of the branch parameters has a singularity "
                   "that the flow does not know, as on a threshold");
        }
    }

    std::vector<Piece> pieces_;
    std::size_t surveyed_ = 0;
    Context context_;
    Memory* memory_;
    std::vector<Chart>* charts_;
    std::deque<BranchIntegrand> integrands_;
    std::vector<Deformation> contours_;
    std::size_t mendings_ = 0;
    std::vector<CellRules> rules_;
    std::vector<Nodes> nodes_;
    std::vector<Surveyor> surveyors_;
    std::vector<Leaf> leaves_;

    Series bare_;                    ///< the sum of the leaves
    double quiet_size_ = 0;          ///< the summed sizes of those that are more than their noise
    double sure_size_ = 0;           ///< of those whose rules seem to have a digit
    double natural_size_ = 0;        ///< the same without the growth of power divergences
    double noise_ = 0;               ///< of all leaves
    bool is_first_ = true;           ///< whether the present round is a coarse pass
    std::pair<double, double> mark_; ///< an error, and the work that it took
    double evaluations_per_cost_ = 1;
    double seconds_per_cost_ = 1;
};

} // namespace

JobPtr adapt(std::vector<Piece> pieces, const Context& context, Memory& memory,
             std::vector<Chart>* charts) {
    return std::make_unique<Adaptation>(std::move(pieces), context, memory, charts);
}

} // namespace dimreg::flowing
