#include "accuracy/combine.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "series/expansions.hpp"
#include "series/measure.hpp"

namespace dimreg {
namespace {

constexpr double cancelled_level = 1e-12; ///< against its terms: a sum this small is zero
/// Between the tolerance of the whole and that of a part's first step. Most parts that need only
/// one step then need no second.
constexpr double headroom = 8;
constexpr double rough_rtol = 1e-2;
/// Of ten. The rounding error of a smaller number underflows.
constexpr double least_exponent = -290;
/// Of the tolerance. The rest is for a total that still shrinks.
constexpr double shared = 0.9;
/// Of the errors that no step can lower. Lowering the others beyond this gains nothing.
constexpr double futile = 0.25;

/// The ceiling that brings the sum of the errors down to `total`.
double ceiling_for(std::vector<double> errors, double total) {
    std::ranges::sort(errors);
    for (std::size_t i = 0; i < errors.size(); ++i) {
        const double share = total / static_cast<double>(errors.size() - i);
        if (errors[i] > share) {
            return share;
        }
        total -= errors[i];
    }
    return HUGE_VAL;
}

/// An answer that is not finite yet counts as unknown.
Series usable(const Series& series) {
    return std::isfinite(error_of(series)) ? series : without_bounds(series, series.lowest());
}

class Compound : public Job {
  public:
    explicit Compound(Context whole) : context(std::move(whole)) {}

  protected:
    /// The whole, from one output of the parts.
    [[nodiscard]] virtual Series joined(std::size_t output) const = 0;
    /// The error that one part brings into it.
    [[nodiscard]] virtual double influence(std::size_t part, std::size_t output) const = 0;
    /// Pronounces on a total whose verdict does not follow from its error. Returns whether it did.
    virtual bool is_special(Result& total, std::size_t output) const = 0;
    /// Of a part's first step, from that of the whole.
    [[nodiscard]] virtual Aim first_aim(const Aim& aim) const = 0;
    /// Whether the parts, now that all have an answer, must be made again.
    virtual bool starts_over() { return false; }

    [[nodiscard]] const Result& of(std::size_t part, std::size_t output) const {
        return parts[part]->results[output];
    }

    Context context;
    std::vector<Recipe> recipes;
    std::vector<JobPtr> parts;

  private:
    void advance(Aims aims) override {
        if (results.empty()) {
            if (!start(aims)) {
                return;
            }
        } else {
            const std::vector<std::vector<Aim>> shares = shares_of(aims);
            for (std::size_t i = 0; i < parts.size() && context.seconds_left() > 0; ++i) {
                if (!shares[i].empty()) {
                    parts[i]->step(shares[i]);
                }
            }
        }
        publish(aims);
    }

    /// One step of each part that has no answer. Returns whether all have one.
    bool start(Aims aims) {
        parts.resize(recipes.size());
        std::vector<Aim> first(aims.begin(), aims.end());
        std::ranges::for_each(first, [&](Aim& aim) { aim = first_aim(aim); });
        bool complete = true;
        for (std::size_t i = 0; i < parts.size(); ++i) {
            context.runner.tick();
            parts[i] = parts[i] ? std::move(parts[i]) : recipes[i]();
            if (parts[i]->results.empty()) {
                parts[i]->step(first);
            }
            if (parts[i]->results.empty()) {
                follow(*parts[i]);
                is_exhausted = is_exhausted || parts[i]->is_exhausted;
                complete = false;
            }
        }
        if (complete && starts_over()) {
            parts.clear();
            return false;
        }
        return complete;
    }

    /// Per part: its aims, or none if it need not step.
    [[nodiscard]] std::vector<std::vector<Aim>> shares_of(Aims aims) const {
        std::vector<std::vector<Aim>> shares(parts.size());
        const auto can_help = [&](std::size_t part, std::size_t output) {
            const Cause cause = of(part, output).cause;
            return parts[part]->can_step() && (cause == Cause::met || cause == Cause::time);
        };
        for (std::size_t output = 0; output < aims.size(); ++output) {
            const Series total = joined(output);
            std::vector<double> open(parts.size());
            double fixed = 0;
            for (std::size_t i = 0; i < parts.size(); ++i) {
                (can_help(i, output) ? open[i] : fixed) += influence(i, output);
            }
            if (aims[output].is_met(total) || !std::isfinite(fixed + total.largest())) {
                continue;
            }
            const double tolerance = aims[output].tolerance(total);
            const double room = tolerance > fixed ? shared * (tolerance - fixed) : futile * fixed;
            // While a part has no error bound, the total tells nothing of what the others need.
            const double ceiling = std::isinf(std::ranges::max(open))
                                       ? std::numeric_limits<double>::max()
                                       : ceiling_for(open, room);
            for (std::size_t i = 0; i < parts.size(); ++i) {
                if (open[i] > ceiling) {
                    const double error = error_of(of(i, output).series);
                    shares[i].resize(aims.size(), {0, HUGE_VAL});
                    shares[i][output] = std::isfinite(error)
                                            ? Aim{0, error * std::min(ceiling / open[i], shared)}
                                            : first_aim(aims[output]);
                }
            }
        }
        return shares;
    }

    void publish(Aims aims) {
        const bool goes_on = !std::ranges::all_of(shares_of(aims), &std::vector<Aim>::empty);
        results.clear();
        std::size_t worst = 0;
        for (std::size_t output = 0; output < aims.size(); ++output) {
            const auto badness = [&](std::size_t i) {
                return std::pair(!of(i, output).converged, influence(i, output));
            };
            for (std::size_t i = 0; i < parts.size(); ++i) {
                worst = badness(i) > badness(worst) ? i : worst;
            }
            const Result& culprit = of(worst, output);
            Result& total = results.emplace_back(context.result(culprit.method, joined(output)));
            total.integrator = culprit.integrator;
            if (is_special(total, output)) {
                continue;
            }
            if (!std::isfinite(total.series.largest())) {
                pronounce(total, Cause::range);
            } else if (aims[output].is_met(total.series)) {
                pronounce(total, Cause::met);
            } else if (goes_on) {
                pronounce(total, Cause::time);
            } else if (culprit.converged) {
                pronounce(total, Cause::rounding);
            } else {
                pronounce(total, culprit.cause, culprit.reason);
                is_exhausted = culprit.cause == Cause::time;
            }
        }
        follow(*parts[worst]);
        work = 0;
        for (const JobPtr& part : parts) {
            work += part->work;
            is_ambiguous = is_ambiguous || part->is_ambiguous;
        }
    }
};

class SumJob : public Compound {
  public:
    SumJob(std::vector<Recipe> terms, const Context& whole) : Compound(whole) {
        recipes = std::move(terms);
    }

  private:
    [[nodiscard]] Series joined(std::size_t output) const override {
        Series series = context.zero(Method::automatic).series;
        for (std::size_t i = 0; i < parts.size(); ++i) {
            series = series + usable(of(i, output).series);
        }
        return series;
    }

    [[nodiscard]] double influence(std::size_t part, std::size_t output) const override {
        return error_of(of(part, output).series);
    }

    bool is_special(Result& total, std::size_t output) const override {
        double size = 0;
        const Result* worst = &of(0, output); // a zero within rounding is worse than an exact one
        for (std::size_t i = 0; i < parts.size(); ++i) {
            const Result& part = of(i, output);
            size += part.series.largest();
            worst = is_zero(worst->cause) && part.cause != Cause::vanishes ? &part : worst;
        }
        const double error = error_of(total.series);
        if (is_zero(worst->cause)) {
            pronounce(total, worst->cause, worst->reason);
        } else if (std::isfinite(error + size) && total.series.largest() <= error &&
                   error <= cancelled_level * size && size > 0) {
            pronounce(total, Cause::cancels);
        }
        return total.converged;
    }

    [[nodiscard]] Aim first_aim(const Aim& aim) const override {
        return {aim.rtol / headroom, aim.atol / (headroom * static_cast<double>(parts.size()))};
    }
};

class ProductJob : public Compound {
  public:
    ProductJob(std::vector<FactorRecipe> factors, double determinant, const Context& whole)
        : Compound(whole) {
        const Options& asked = context.options;
        const int all = context.normalisation.loops;
        jacobian_ = exp_series(2 * std::log(determinant) / eps_ratio(asked.convention),
                               asked.order + 2 * all + 1) *
                    std::pow(determinant, -asked.dim);
        for (FactorRecipe& factor : factors) {
            recipes.emplace_back([this, all, factor = std::move(factor)] {
                Options own = context.options;
                own.order += poles_ * (all - factor.loops);
                return factor.make(Context(context, std::move(own), factor.loops));
            });
        }
    }

  private:
    /// With the errors of one part alone, or of all.
    [[nodiscard]] Series product(std::size_t output, std::optional<std::size_t> only) const {
        Series series = jacobian_;
        bool is_bounded = true;
        for (std::size_t i = 0; i < parts.size(); ++i) {
            const Series factor = usable(of(i, output).series);
            const bool counts = only.value_or(i) == i;
            const bool is_finite = std::isfinite(error_of(factor));
            is_bounded = is_bounded && (is_finite || !counts);
            series =
                series * (counts && is_finite ? factor : Series(factor.lowest(), factor.values()));
        }
        return is_bounded ? series : without_bounds(series, series.lowest());
    }

    [[nodiscard]] Series cut(const Series& series) const {
        const int lowest = std::min(series.valuation(), -context.normalisation.loops);
        if (const int order = context.options.order; series.order() >= order) {
            return series.window(lowest, order);
        }
        return context.unknown();
    }

    [[nodiscard]] Series joined(std::size_t output) const override {
        return cut(product(output, std::nullopt));
    }

    [[nodiscard]] double influence(std::size_t part, std::size_t output) const override {
        return error_of(cut(product(output, part)));
    }

    bool is_special(Result& total, std::size_t output) const override {
        const auto factor_with = [&](Cause cause) -> const Result* {
            for (std::size_t i = 0; i < parts.size(); ++i) {
                if (of(i, output).cause == cause) {
                    return &of(i, output);
                }
            }
            return nullptr;
        };
        const bool is_bounded = std::isfinite(error_of(total.series));
        if (const Result* zero = factor_with(Cause::vanishes)) {
            total = context.zero(zero->method, zero->reason);
        } else if (const Result* noise = factor_with(Cause::cancels);
                   noise != nullptr && is_bounded) {
            pronounce(total, noise->cause, noise->reason);
        } else if (factor_with(Cause::time) == nullptr && has_underflowed(output)) {
            pronounce(total, Cause::range);
        } else {
            return false;
        }
        return true;
    }

    [[nodiscard]] bool has_underflowed(std::size_t output) const {
        double log = 0;
        for (std::size_t i = 0; i < parts.size(); ++i) {
            const double own = std::log10(of(i, output).series.largest());
            if (of(i, output).cause == Cause::range && own < least_exponent) {
                return true;
            }
            log += own;
        }
        return std::isfinite(log) && log < least_exponent;
    }

    /// What an absolute tolerance asks of a factor is known only once the others have a value.
    [[nodiscard]] Aim first_aim(const Aim& aim) const override {
        return {(aim.atol > 0 ? std::max(aim.rtol, rough_rtol) : aim.rtol) / headroom, 0};
    }

    bool starts_over() override {
        const bool is_short = product(0, std::nullopt).order() < context.options.order;
        return is_short && poles_++ < 2;
    }

    Series jacobian_;
    /// A factor's poles take orders from the others. Two per loop occur only with on-shell legs.
    int poles_ = 1;
};

} // namespace

JobPtr sum_of(std::vector<Recipe> terms, const Context& context) {
    return terms.size() == 1 ? terms[0]() : std::make_unique<SumJob>(std::move(terms), context);
}

JobPtr product_of(std::vector<FactorRecipe> factors, double determinant, const Context& context) {
    return std::make_unique<ProductJob>(std::move(factors), determinant, context);
}

} // namespace dimreg
