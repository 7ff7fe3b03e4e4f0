#include "methods/contour/two_loop/summation.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "quadrature/pilot.hpp"
#include "quadrature/refine.hpp"

namespace dimreg::two_loops {
namespace {

/// Twins add the same terms in another order. A looser test would merge cells of nearly equal
/// masses.
constexpr double twin_rounding = 8 * sum_rounding;
/// An amplification whose rounding can hide the integral: five digits more than `zero_level` allows
/// for.
constexpr double blinding = 1e5;
/// With three or four external directions. Cheap beside any tighter pass, yet with digits to
/// extrapolate from.
constexpr double first_rtol = 1e-3;
/// There, the growth of the work. Too high gives up a tolerance within reach; too low spends the
/// budget in vain.
constexpr double cost_per_digit = 5;
/// Of the budget, for a tolerance that is out of reach. All of it would buy only 1.4 digits more.
constexpr double consolation = 0.1;

bool are_equal(const Sums& a, const Sums& b) {
    for (std::size_t i = 0; i < a.values.size(); ++i) {
        const double gap =
            std::abs(a.values[i] - b.values[i]) + std::abs(a.magnitudes[i] - b.magnitudes[i]);
        if (!(gap <= twin_rounding * a.magnitudes[i])) {
            return false;
        }
    }
    return true;
}

/// The symmetries of a graph map cells onto each other. Such twins show in sums, and sums of
/// absolute values, that agree to the last digits at a rule that is far from converged.
Cells without_twins(Cells cells, Runner& runner) {
    Cells distinct;
    std::vector<Sums> prints;
    for (std::unique_ptr<Cell>& cell : cells) {
        Sums own = cell->sum(first_sizes(cell->axes()), runner);
        std::size_t i = 0;
        while (i < prints.size() &&
               !(distinct[i]->shares_rule(*cell) && are_equal(prints[i], own))) {
            ++i;
        }
        if (i < prints.size()) {
            distinct[i]->add_twin();
        } else {
            distinct.push_back(std::move(cell));
            prints.push_back(std::move(own));
        }
    }
    return distinct;
}

/// With three or four external directions a digit is dear. A first pass shows how many the budget
/// buys, so that a tolerance out of reach is given up early.
std::vector<Result> in_two_passes(const Patches& patches, std::size_t outputs, bool wary,
                                  const Context& context) {
    const auto before = static_cast<double>(context.runner.evaluations());
    const auto pass = [&](double rtol) {
        Context own = context;
        own.aim.rtol = std::max(rtol, context.aim.rtol);
        return refine(patches, outputs, Method::b, wary, own).results;
    };
    std::vector<Result> results = pass(first_rtol);
    double shortfall = 1;
    double reached = 0;
    for (const Result& result : results) {
        if (const Series& series = result.series; result.cause == Cause::met) {
            shortfall = std::max(shortfall, series.largest_error() / context.tolerance(series));
            reached = std::max(reached, series.largest_error() / series.largest());
        }
    }
    const double room =
        context.evaluations_left() / (static_cast<double>(context.runner.evaluations()) - before);
    const auto gain = [](double work) { return std::pow(work, 1 / std::log10(cost_per_digit)); };
    const bool in_reach = shortfall < gain(room);
    if (shortfall > 1 && (in_reach || gain(consolation * room) > 10)) {
        std::vector<Result> finer = pass(in_reach ? 0 : reached / gain(consolation * room));
        for (std::size_t i = 0; i < outputs; ++i) {
            if (finer[i].series.largest_error() <= results[i].series.largest_error()) {
                results[i] = std::move(finer[i]);
            }
        }
    }
    for (Result& result : results) {
        if (is_zero(result.cause)) {
            continue;
        }
        if (context.is_met(result.series)) {
            pronounce(result, Cause::met);
        } else if (result.cause == Cause::met || result.cause == Cause::evaluations) {
            pronounce(result, Cause::evaluations,
                      "with three or four external directions, two loops need more than "
                      "max_evaluations for this tolerance: loosen rtol, or raise the limit");
        }
    }
    return results;
}

} // namespace

std::vector<Result> unaffordable(std::size_t outputs, const Context& context) {
    Result result = context.result(Method::b, context.unknown());
    pronounce(result, Cause::evaluations,
              "max_evaluations is too few for even the coarsest two-loop rule: raise it");
    return {outputs, result};
}

std::vector<Result> integrate_cells(Cells cells, std::size_t outputs, bool wary, Context& context) {
    double least = 0;
    for (const std::unique_ptr<Cell>& cell : cells) {
        least += 2 * cell->cost(first_sizes(cell->axes()));
    }
    if (least > context.evaluations_left()) {
        return unaffordable(outputs, context);
    }
    cells = without_twins(std::move(cells), context.runner);
    const bool is_wide =
        std::ranges::any_of(cells, [](const auto& cell) { return cell->span_dim() > 2; });
    const bool is_blind = std::ranges::any_of(
        cells, [](const auto& cell) { return cell->amplification() > blinding; });
    const Patches patches(std::move_iterator(cells.begin()), std::move_iterator(cells.end()));
    std::vector<Result> results = is_wide
                                      ? in_two_passes(patches, outputs, wary, context)
                                      : refine(patches, outputs, Method::b, wary, context).results;
    for (Result& result : results) {
        if (is_blind && result.converged &&
            result.series.largest_error() > context.tolerance(result.series)) {
            pronounce(result, Cause::rounding,
                      "rounding hides the integral: its power divergences are too strong to "
                      "tell it from zero. Set atol if a zero is expected");
        }
    }
    return results;
}

} // namespace dimreg::two_loops
