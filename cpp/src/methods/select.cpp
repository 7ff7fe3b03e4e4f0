#include "methods/select.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "accuracy/check.hpp"
#include "accuracy/combine.hpp"
#include "accuracy/contest.hpp"
#include "accuracy/driver.hpp"
#include "feynman/analysis.hpp"
#include "methods/contour/contour.hpp"
#include "methods/flow/flow.hpp"
#include "methods/sectors/sectors.hpp"

namespace dimreg {
namespace {

using Objections = std::span<const std::optional<Objection>>;

JobPtr job_for(const SharedAnalysis& analysis, const Context& context, Memory& memory);

JobPtr job_for(Bound integrand, const Context& context, Memory& memory) {
    return job_for(std::make_shared<const Analysis>(analyse(std::move(integrand), &context.runner)),
                   context, memory);
}

/// A sum of which the flow takes some terms and another method the others. It is empty if there are
/// not both kinds.
std::vector<Recipe> by_parts(const SharedAnalysis& analysis, const Context& context,
                             Memory& memory) {
    std::vector<Term> rational;
    std::vector<Term> others;
    for (const Family& family : analysis->families) {
        (family.exotic ? others : rational).push_back(family.root);
    }
    for (const Other& other : analysis->rest) {
        others.push_back(other.term);
    }
    if (rational.empty() || others.empty() || analysis->integrand.loops.size() > 2) {
        return {};
    }
    const auto recipe_for = [&](const std::vector<Term>& terms) -> Recipe {
        return [=, &memory] {
            Bound part = analysis->integrand;
            part.root = part.graph.sum(terms);
            return job_for(std::move(part), context, memory);
        };
    };
    return {recipe_for(rational), recipe_for(others)};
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

/// Whether the sectors might do better than a job. They have the same limits to keep, and seldom
/// get below a relative error of 1e-7.
bool leaves_room(const Job& job) {
    return job.results.empty()
               ? job.is_stuck
               : std::ranges::any_of(job.results, [&](const Result& result) {
                     return result.cause != Cause::evaluations && !job.is_ambiguous &&
                            !job.is_exhausted &&
                            !(error_of(result.series) < 1e-7 * result.series.largest());
                 });
}

bool if_no_other(const Job* best) { return best == nullptr; }

/// The flow if it converges soon, and otherwise the best of the flow, Method B and the sectors.
JobPtr automatic(const SharedAnalysis& analysis, const Context& context, Memory& memory) {
    enum Place : std::uint8_t { of_trial, of_flow, of_b, of_parts, of_sectors, places };
    const std::size_t loops = analysis->integrand.loops.size();
    std::vector<Entrant> entrants(places);
    entrants[of_trial] = {[=] {
                              Options quick = context.options;
                              quick.max_evaluations =
                                  context.runner.evaluations() + quick_evaluations;
                              return contour(analysis, Context(context, std::move(quick), 2), true);
                          },
                          [=](const Job*) {
                              return is_quick_by_contour(*analysis) &&
                                     context.evaluations_left() > 10.0 * quick_evaluations;
                          },
                          true};
    entrants[of_flow] = {[=, &memory] { return flow(analysis, context, memory); }};
    // At two loops one pass of Method B can take minutes, so it does not interrupt a rival.
    entrants[of_b] = {[=] { return contour(analysis, context); },
                      [=](const Job* best) {
                          return best == nullptr ||
                                 (!best->is_exhausted && (loops == 1 || !best->can_step()));
                      }};
    entrants[of_parts] = {[=, &memory] {
                              std::vector<Recipe> parts = by_parts(analysis, context, memory);
                              if (parts.empty()) {
                                  decline("the terms are all of one kind");
                              }
                              return sum_of(std::move(parts), context);
                          },
                          if_no_other};
    entrants[of_sectors] = {[=, &memory] { return by_sectors(analysis, context, memory); },
                            [=](const Job* best) {
                                return best == nullptr || (loops == 2 && leaves_room(*best) &&
                                                           !flow_objection(*analysis));
                            }};
    return contest_of(std::move(entrants), [=](Objections raised) {
        if (analysis->rest.empty() || analysis->eps_power ||
            loops > 2) { // the sectors came nearest
            return Objection(raised[of_sectors]->cause());
        }
        // Alone, the advice to use the flow would mislead.
        return raised[of_b]->remedy() == Objection::Remedy::flow
                   ? Objection(text(raised[of_b]->what(), ". But ", raised[of_flow]->cause()))
                   : *raised[of_b];
    });
}

/// The families and the rest, which couple all their loops.
JobPtr coupled(const SharedAnalysis& analysis, const Context& context, Memory& memory) {
    const Options& options = context.options;
    const bool wants_contour = options.radii || options.pieces;
    const bool is_automatic = options.method == Method::automatic;
    if (is_automatic && options.integrator == Integrator::automatic && !wants_contour) {
        return automatic(analysis, context, memory);
    }
    std::vector<Entrant> entrants;
    if (options.method == Method::flow) {
        entrants.push_back({[=, &memory] { return flow(analysis, context, memory); }});
    } else if (options.method != Method::sectors && options.integrator != Integrator::lattice) {
        entrants.push_back({[=] { return contour(analysis, context); }});
    }
    // An integrator that was asked for may belong to the sectors as well.
    if (options.method == Method::sectors || (is_automatic && !wants_contour) || entrants.empty()) {
        entrants.push_back({[=, &memory] {
                                try {
                                    return by_sectors(analysis, context, memory);
                                } catch (const Objection& objection) {
                                    // Method B is not what was asked for.
                                    throw Objection(objection.cause());
                                }
                            },
                            if_no_other});
    }
    return contest_of(std::move(entrants));
}

JobPtr product_job(const SharedAnalysis& analysis, const Product& product, const Context& context,
                   Memory& memory) {
    std::vector<FactorRecipe> factors;
    factors.reserve(product.factors.size());
    for (std::size_t i = 0; i < product.factors.size(); ++i) {
        const auto loops = static_cast<int>(product.factors[i].loops.size());
        factors.push_back({loops, [=, &product, &memory](const Context& own) {
                               Bound factor = factor_of(analysis->integrand, product, i);
                               Options options = own.options;
                               options.loops = factor.loops;
                               return job_for(std::move(factor),
                                              Context(own, std::move(options), loops), memory);
                           }});
    }
    return product_of(std::move(factors), product.determinant, context);
}

JobPtr job_for(const SharedAnalysis& analysis, const Context& context, Memory& memory) {
    std::vector<Recipe> terms;
    terms.reserve(analysis->products.size() + 1);
    for (const Product& product : analysis->products) {
        terms.emplace_back(
            [=, &product, &memory] { return product_job(analysis, product, context, memory); });
    }
    if (context.normalisation.loops == 1 || !analysis->families.empty() ||
        !analysis->rest.empty()) {
        terms.emplace_back([=, &memory] { return coupled(analysis, context, memory); });
    }
    if (const Method method = context.options.method; terms.empty()) {
        return finished(
            context.zero(method == Method::automatic ? Method::b : method,
                         analysis->integrand.root.is_zero() ? "the integrand is zero" : ""));
    }
    return sum_of(std::move(terms), context);
}

} // namespace

Result solve(Bound integrand, const Options& options, Memory& memory,
             Runner::Clock::time_point start) {
    const Context context(options, static_cast<int>(integrand.loops.size()), start);
    const Recipe recipe = [&] {
        const auto analysis =
            std::make_shared<const Analysis>(analyse(std::move(integrand), &context.runner));
        return checked([=, &memory](const Context& own) { return job_for(analysis, own, memory); },
                       context);
    };
    return std::move(drive(recipe, context)[0]);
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
    const Context context(options, integrand.loops);
    if (is_plain(options)) {
        context.runner.lift_limit();
    }
    const auto route = [&](const Context& own) { return contour(integrand, own); };
    return drive([&] { return checked(route, context); }, context, integrand.outputs);
}

} // namespace dimreg
