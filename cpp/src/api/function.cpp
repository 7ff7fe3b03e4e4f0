#include "api/function.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "accuracy/driver.hpp"
#include "api/validate.hpp"
#include "methods/flow/one_loop/cayley.hpp"
#include "methods/flow/one_loop/ladder.hpp"
#include "methods/flow/quick/point.hpp"

namespace dimreg {
namespace {

flowing::Polygon polygon_of(std::size_t lines, std::span<const Complex> arguments) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        if (!Wide(arguments[i]).is_finite()) {
            refuse("argument ", i + 1, " is ", number_text(arguments[i]), ": it must be finite");
        }
    }
    std::vector<Given> masses;
    for (const Complex mass : arguments.last(lines)) {
        masses.push_back({mass, std::abs(mass)});
    }
    std::vector<Invariant> invariants;
    for (std::size_t i = 0; i < lines; ++i) {
        for (std::size_t k = 0; k < i; ++k) {
            const Complex square = arguments[flowing::quick::place_of(lines, i, k)];
            const Given given{-square, std::abs(square)};
            invariants.push_back({given, Exact(given.value),
                                  read_invariant(given, std::array{masses[i], masses[k]})});
        }
    }
    return flowing::make_polygon(
        masses, invariants, [&](std::size_t i) { return invariants[i].exact; }, true);
}

/// What the run with 236 bits may take. A tighter limit leaves it out.
constexpr double rescue_evaluations = 1e5;

Options for_the_flow(Options options) {
    options.metric = Metric::minkowski;
    options.method = Method::flow;
    return options;
}

} // namespace

void validate_for_function(const Options& options) {
    if (options.integrator == Integrator::automatic && !options.radii && !options.pieces) {
        validate(options, 1); // the method makes no difference then, and a copy takes time
    } else {
        validate(for_the_flow(options), 1);
    }
}

Function::Function(std::vector<std::string> ids, int dim)
    : ids_(std::move(ids)), dim_(dim), quick_(read_ids(ids_, dim)) {}

Function::Shared Function::named(std::span<const std::string> ids, int dim) {
    constexpr std::size_t capacity = 128;
    thread_local std::vector<Shared> kept;
    for (auto place = kept.begin(); place != kept.end(); ++place) {
        if ((*place)->dim_ == dim && std::ranges::equal((*place)->ids_, ids)) {
            std::rotate(kept.begin(), place, place + 1);
            return kept.front();
        }
    }
    auto made = std::make_shared<const Function>(std::vector(ids.begin(), ids.end()), dim);
    kept.resize(std::min(kept.size(), capacity - 1));
    return *kept.insert(kept.begin(), std::move(made));
}

void Function::operator()(std::span<const Complex> arguments, const Options& options,
                          std::span<Result> results, Memory* memory) const {
    if (const std::size_t lines = quick_.lines(); arguments.size() != width()) {
        refuse("a function with ", lines, " lines takes ", width() - lines, " invariants and ",
               lines, " squared masses, not ", arguments.size(), " numbers");
    }
    if (const auto attempt = quick_(arguments, options, results); !attempt.is_done) {
        Memory own;
        by_flow(attempt, arguments, options, results, memory == nullptr ? own : *memory);
    }
    for (std::size_t i = 0; options.order < 0 && i < results.size(); ++i) {
        results[i].series = results[i].series.window(results[i].series.lowest(), options.order);
    }
}

std::vector<Result> Function::operator()(std::span<const Complex> arguments, const Options& options,
                                         Memory* memory) const {
    std::vector<Result> results(ids_.size());
    (*this)(arguments, options, results, memory);
    return results;
}

/// Fills the results that have not converged.
void Function::by_flow(const flowing::quick::Attempt& attempt, std::span<const Complex> arguments,
                       const Options& options, std::span<Result> results, Memory& memory) const {
    std::vector<flowing::Share> shares;
    std::vector<Result*> open;
    for (const flowing::Share& share : quick_.shares()) {
        if (!results[share.output].converged) {
            shares.emplace_back(share).output = open.size();
            open.push_back(&results[share.output]);
        }
    }
    if (open.empty()) {
        return;
    }
    flowing::Problem problem;
    problem.polygons.emplace_back(polygon_of(quick_.lines(), arguments)).shares = std::move(shares);
    problem.outputs = open.size();
    Options chosen = for_the_flow(options);
    chosen.order = std::max(chosen.order, 0);
    const Context context(chosen, 1);
    bool is_rescued = false;
    flowing::Forms forms{[&] { return problem; }};
    forms.rescue = [&] {
        return is_rescued = context.budget() > rescue_evaluations &&
                            quick_.widely(attempt, arguments, options, results);
    };
    std::vector<Result> solved =
        drive([&] { return flowing::ladder_of(std::move(forms), context, memory); }, context,
              open.size());
    if (is_rescued) { // it has set some of them
        by_flow({}, arguments, options, results, memory);
        return;
    }
    for (std::size_t i = 0; i < solved.size(); ++i) {
        *open[i] = std::move(solved[i]);
    }
}

} // namespace dimreg
