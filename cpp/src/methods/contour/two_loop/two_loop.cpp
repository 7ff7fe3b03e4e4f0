#include "methods/contour/two_loop/two_loop.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "methods/contour/two_loop/family.hpp"
#include "methods/contour/two_loop/summation.hpp"
#include "quadrature/refine.hpp"
#include "series/expansions.hpp"
#include "series/measure.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace two_loops {
namespace {

constexpr int most_attempts = 3;
constexpr double finest_rtol = 1e-14;
constexpr double zero_level = 1e-12; ///< against its terms: a sum this small is zero

/// Integrates the terms one by one, each to its own tolerance, and adds them up.
class Assembly {
  public:
    Assembly(Bound& integrand, const Context& context, const OneLoop& one_loop)
        : integrand_(&integrand), context_(&context), one_loop_(&one_loop),
          split_(split_terms(integrand)) {}

    Result run() {
        Options options = context_->options;
        options.rtol *= split_.products.empty() ? 1 : 0.125;
        Result best = attempt(options);
        // Terms and orders in eps may cancel, so that parts within tolerance do not suffice.
        for (int tries = 1; tries < most_attempts && parts_converged_ && !best.converged &&
                            options.rtol > finest_rtol;
             ++tries) {
            const double shortfall = context_->tolerance(best.series) / best.series.largest_error();
            options.rtol = std::max(options.rtol * shortfall / 8, finest_rtol);
            options.atol *= shortfall / 8;
            Result next = attempt(options);
            if (next.series.largest_error() < best.series.largest_error()) {
                best = std::move(next);
            }
        }
        best.evaluations = evaluations_;
        return best;
    }

  private:
    Result counted(Result result) {
        evaluations_ += result.evaluations;
        return result;
    }

    Result product(const Factorised& term, const Options& options, std::size_t parts) {
        std::array<Result, 2> factors;
        // A factor's poles take orders from the other. Two occur only with on-shell legs.
        for (int extra = 1; extra <= 2; ++extra) {
            for (std::size_t i = 0; i < 2; ++i) {
                Bound factor = one_loop_factor(*integrand_, term.roots.at(i), term.routings.at(i));
                Options own = Context(options, 2).after(evaluations_, parts + 1 - i);
                own.loops = factor.loops;
                own.order += extra;
                own.atol = 0;
                own.rtol = options.rtol > 0 ? options.rtol : Options().rtol;
                factors.at(i) = counted((*one_loop_)(factor, own));
            }
            if ((factors[0].series * factors[1].series).order() >= options.order) {
                break;
            }
        }
        const double determinant = cross(term.routings[0], term.routings[1]).size();
        const Series jacobian =
            exp_series(2 * std::log(determinant) / eps_ratio(options.convention),
                       options.order + 5) *
            std::pow(determinant, -options.dim);
        const Series series = factors[0].series * factors[1].series * jacobian;
        const bool vanishes = factors[0].series.largest() <= factors[0].series.largest_error();
        Result result =
            factors.at(!factors[0].converged || (vanishes && factors[1].converged) ? 0 : 1);
        result.series = series.window(std::min(series.valuation(), -2), options.order);
        return result;
    }

    std::vector<Result> parts(const Options& options) {
        Cells cells;
        for (const Family& family : split_.families) {
            std::ranges::move(family_cells(*integrand_, family, options),
                              std::back_inserter(cells));
        }
        std::size_t left = split_.products.size() + (cells.empty() ? 0 : 1);
        std::vector<Result> results;
        results.reserve(left);
        for (const Factorised& term : split_.products) {
            results.push_back(product(term, options, left--));
        }
        if (!cells.empty()) {
            const Options own = Context(options, 2).after(evaluations_);
            Context context(own, 2);
            results.push_back(counted(integrate_cells(std::move(cells), 1, false, context)[0]));
        }
        return results;
    }

    Result attempt(const Options& options) {
        const std::vector<Result> results = parts(options);
        if (results.empty()) {
            return context_->zero(Method::b, integrand_->root.is_zero() ? "the integrand is zero"
                                                                        : scaleless_reason);
        }
        Series sum = context_->zero(Method::b, "").series;
        double size = 0;
        bool all_vanish = true;
        for (const Result& part : results) {
            sum = sum + part.series;
            size += part.series.largest();
            all_vanish = all_vanish && is_zero(part.cause);
        }
        const auto failed = std::ranges::find(results, false, &Result::converged);
        parts_converged_ = failed == results.end();
        Result total = context_->result(results.back().method, sum);
        total.integrator = results.back().integrator;
        const double error = sum.largest_error();
        if (all_vanish) {
            pronounce(total, results.back().cause, results.back().reason);
        } else if (context_->is_met(sum)) {
            pronounce(total, Cause::met);
        } else if (sum.largest() <= error && error <= zero_level * size) {
            pronounce(total, Cause::cancels);
        } else if (parts_converged_) {
            pronounce(total, Cause::rounding);
        } else {
            pronounce(total, failed->cause, failed->reason);
        }
        return total;
    }

    Bound* integrand_;
    const Context* context_;
    const OneLoop* one_loop_;
    Split split_;
    std::uint64_t evaluations_ = 0;
    bool parts_converged_ = true;
};

} // namespace
} // namespace two_loops

Result two_loop(Bound& integrand, Context& context, const OneLoop& one_loop) {
    return two_loops::Assembly(integrand, context, one_loop).run();
}

} // namespace dimreg
