#include "methods/automatic.hpp"

#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "methods/flow/flow.hpp"
#include "methods/flow/ladder.hpp"
#include "methods/one_loop/one_loop.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

double error_of(const Result& result) {
    const double error = result.series.largest_error();
    return std::isfinite(error + result.series.largest()) ? error : HUGE_VAL;
}

/// Whether no method could do better in double.
bool is_sharp(const Result& result) { return error_of(result) <= 1e-13 * result.series.largest(); }

} // namespace

Result automatic_one_loop(Bound& integrand, Context& context) {
    std::string obstacle;
    std::optional<Result> best = try_flow(integrand, context, &obstacle);
    if (best && (best->converged || is_sharp(*best) || flowing::blames_input(*best))) {
        return *std::move(best);
    }
    const auto offer = [&](Result result) {
        if (!best || error_of(result) < error_of(*best)) {
            best = std::move(result);
        }
    };
    const bool flows = best.has_value();
    try {
        Bound copy = integrand;
        offer(one_loop(copy, context));
    } catch (const InputError& refusal) {
        if (!flows && std::string_view(refusal.what()).find("\"flow\"") != std::string_view::npos) {
            refuse(refusal.what(), ". But ", obstacle); // or its advice would mislead
        }
        if (!flows) {
            throw;
        }
    }
    if (flows && !best->converged) {
        offer(flow(integrand, context));
    }
    best->evaluations = context.runner.evaluations();
    return *std::move(best);
}

} // namespace dimreg
