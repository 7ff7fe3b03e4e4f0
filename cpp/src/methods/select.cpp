#include "methods/select.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "accuracy/combine.hpp"
#include "feynman/analysis.hpp"
#include "methods/contour/contour.hpp"
#include "methods/flow/flow.hpp"
#include "methods/sectors/sectors.hpp"

namespace dimreg {
namespace {

/// Tries methods on one integral, and keeps the best of their results.
class Contest {
  public:
    /// Returns the method's objection, if it has one.
    template <class Run>
    std::optional<Objection> enter(std::optional<Objection> objection, Run run) {
        try {
            if (!objection) {
                Result result = run();
                const auto rank = [](const Result& one) {
                    // A zero within rounding yields to a value with a smaller error.
                    return std::pair(!one.converged || one.cause == Cause::cancels,
                                     error_of(one.series));
                };
                if (!best || rank(result) < rank(*best)) {
                    best = std::move(result);
                }
            }
        } catch (const Objection& raised) {
            return raised;
        }
        return objection;
    }

    /// Whether no other method could do better.
    [[nodiscard]] bool is_decided() const {
        return best && (best->converged || is_sharp(best->series) || is_in_doubt());
    }

    std::optional<Result> best;

  private:
    /// At one loop the flow has computed both readings of the input, and they differ.
    [[nodiscard]] bool is_in_doubt() const {
        return best->cause == Cause::ambiguous && best->normalisation.loops == 1;
    }
};

Task task_for(const Analysis& analysis, const std::vector<Term>& terms, Memory& memory) {
    return [&analysis, terms, &memory](const Options& options) {
        Bound part = analysis.integrand;
        part.root = part.graph.sum(terms);
        return solve(std::move(part), options, memory);
    };
}

/// A sum of which the flow takes some terms and another method the others. It is empty if there are
/// not both kinds.
std::vector<Task> by_parts(const Analysis& analysis, Memory& memory) {
    std::vector<Term> rational;
    std::vector<Term> others;
    for (const Family& family : analysis.families) {
        (family.exotic ? others : rational).push_back(family.root);
    }
    for (const Other& other : analysis.rest) {
        others.push_back(other.term);
    }
    if (rational.empty() || others.empty() || analysis.integrand.loops.size() > 2) {
        return {};
    }
    return {task_for(analysis, rational, memory), task_for(analysis, others, memory)};
}

/// At two loops the flow is the faster, by 2 to 10 times on the Euclidean reference cases, but for
/// vacuum diagrams and massive kites. There Method B takes about half the time, within this budget.
constexpr std::uint64_t quick_evaluations = 4'000'000;

bool is_quick_by_contour(const Analysis& analysis) {
    const std::size_t vectors = analysis.integrand.externals.count();
    const auto is_massive = [](const Propagator& one) { return !one.line.mass2.is_zero(); };
    return analysis.integrand.loops.size() == 2 &&
           std::ranges::all_of(analysis.families, [&](const Family& family) {
               return vectors == 0 || (vectors == 1 && family.propagators.size() >= 5 &&
                                       std::ranges::all_of(family.propagators, is_massive));
           });
}

/// Whether the sectors might do better than a result. They have the same limits to keep, and seldom
/// get below a relative error of 1e-7.
bool leaves_room(const Result& result) {
    return !result.converged && result.cause != Cause::time && result.cause != Cause::evaluations &&
           result.cause != Cause::ambiguous &&
           !(error_of(result.series) < 1e-7 * result.series.largest());
}

/// The flow if it converges soon, and otherwise the best of the flow, Method B and the sectors.
Result automatic(const Analysis& analysis, Context& context, Memory& memory) {
    Contest contest;
    if (is_quick_by_contour(analysis)) {
        contest.enter(contour_objection(analysis, context.options), [&] {
            Options quick = context.after(0);
            quick.max_evaluations = std::min(quick.max_evaluations / 2 + 1, quick_evaluations);
            Context stage(quick, 2);
            Result result = contour(analysis, stage);
            context.runner.tick(result.evaluations);
            return result;
        });
        if (contest.is_decided()) {
            return *std::move(contest.best);
        }
        contest.best.reset();
    }
    const std::optional<Objection> of_flow = contest.enter(
        flow_objection(analysis), [&] { return flow(analysis, Patience::brief, context, memory); });
    if (contest.is_decided()) {
        return *std::move(contest.best);
    }
    const std::optional<Objection> of_b = contest.enter(
        contour_objection(analysis, context.options), [&] { return contour(analysis, context); });
    if (!of_flow && !contest.best->converged && analysis.integrand.loops.size() == 1) {
        contest.enter({}, [&] { return flow(analysis, Patience::full, context, memory); });
    }
    if (const std::vector<Task> parts = by_parts(analysis, memory);
        !contest.best && !parts.empty()) {
        contest.enter({}, [&] { return sum_of(parts, context); });
    }
    std::optional<Objection> of_sectors;
    if (!contest.best ||
        (analysis.integrand.loops.size() == 2 && !of_flow && leaves_room(*contest.best))) {
        of_sectors = contest.enter(sectors_objection(analysis, context.options),
                                   [&] { return by_sectors(analysis, context, memory); });
    }
    if (contest.best) {
        contest.best->evaluations =
            std::max(contest.best->evaluations, context.runner.evaluations());
        return *std::move(contest.best);
    }
    if (analysis.rest.empty() || analysis.eps_power ||
        analysis.integrand.loops.size() > 2) { // the sectors came nearest
        throw Objection(of_sectors->cause());
    }
    // Alone, the advice to use the flow would mislead.
    if (of_b->remedy() == Objection::Remedy::flow) {
        decline(of_b->what(), ". But ", of_flow->cause());
    }
    throw Objection(*of_b);
}

/// The families and the rest, which couple all their loops.
Result coupled(const Analysis& analysis, Context& context, Memory& memory) {
    const Options& options = context.options;
    const bool wants_contour = options.radii || options.pieces;
    if (options.method == Method::automatic && options.integrator == Integrator::automatic &&
        !wants_contour) {
        return automatic(analysis, context, memory);
    }
    Contest contest;
    std::optional<Objection> objection;
    if (options.method == Method::flow) {
        objection = contest.enter(flow_objection(analysis),
                                  [&] { return flow(analysis, Patience::full, context, memory); });
    } else if (options.method != Method::sectors && options.integrator != Integrator::lattice) {
        objection = contest.enter(contour_objection(analysis, options),
                                  [&] { return contour(analysis, context); });
    }
    // An integrator that was asked for may belong to the sectors as well.
    if (options.method == Method::sectors ||
        (options.method == Method::automatic && !contest.best && !wants_contour)) {
        const std::optional<Objection> own =
            contest.enter(sectors_objection(analysis, options),
                          [&] { return by_sectors(analysis, context, memory); });
        if (own && !objection) {
            objection.emplace(own->cause()); // Method B is not what was asked for
        }
    }
    if (!contest.best) {
        throw Objection(*objection);
    }
    return *std::move(contest.best);
}

Task task_for(const Analysis& analysis, const Product& product, Memory& memory) {
    return [&analysis, &product, &memory](const Options& options) {
        std::vector<Task> factors;
        std::vector<int> loops;
        for (std::size_t i = 0; i < product.factors.size(); ++i) {
            loops.push_back(static_cast<int>(product.factors[i].loops.size()));
            factors.emplace_back([&, i](Options own) {
                Bound factor = factor_of(analysis.integrand, product, i);
                own.loops = factor.loops;
                return solve(std::move(factor), own, memory);
            });
        }
        return product_of(factors, loops, product.determinant,
                          Context(options, static_cast<int>(options.loops.size())));
    };
}

} // namespace

Result solve(Bound integrand, const Options& options, Memory& memory) {
    const auto loops = static_cast<int>(integrand.loops.size());
    Context context(options, loops);
    const Analysis analysis = analyse(std::move(integrand), &context.runner);
    std::vector<Task> parts;
    parts.reserve(analysis.products.size());
    for (const Product& product : analysis.products) {
        parts.push_back(task_for(analysis, product, memory));
    }
    const bool has_coupled = loops == 1 || !analysis.families.empty() || !analysis.rest.empty();
    if (parts.empty()) {
        return has_coupled
                   ? coupled(analysis, context, memory)
                   : context.zero(options.method == Method::automatic ? Method::b : options.method,
                                  analysis.integrand.root.is_zero() ? "the integrand is zero" : "");
    }
    if (has_coupled) {
        parts.emplace_back([&](const Options& own) {
            Context stage(own, loops);
            return coupled(analysis, stage, memory);
        });
    }
    return sum_of(parts, context);
}

std::vector<Result> solve(const BlackBox& integrand, const Options& options) {
    if (options.method == Method::flow || options.method == Method::sectors ||
        options.integrator == Integrator::lattice) {
        decline(options.method == Method::flow ? "the flow needs"
                                               : "the sectors and their lattices need",
                " the integrand as text or as a traced function: use method A or B "
                "for a black box");
    }
    if (const std::optional<Objection> objection = contour_objection(options)) {
        throw Objection(*objection);
    }
    Context context(options, integrand.loops);
    return contour(integrand, context);
}

} // namespace dimreg
