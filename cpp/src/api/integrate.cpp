#include "dimreg/integrate.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "accuracy/driver.hpp"
#include "api/validate.hpp"
#include "integrand/bind.hpp"
#include "methods/contour/contour.hpp"
#include "methods/contour/one_loop/one_loop.hpp"
#include "methods/sectors/stretch.hpp"
#include "methods/select.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

template <class Change> void each_series(Result& result, Change change) {
    change(result.series);
    if (result.pieces) {
        Pieces& pieces = *result.pieces;
        for (Series* piece : {&pieces.segment, &pieces.outer, &pieces.inner, &pieces.transverse}) {
            change(*piece);
        }
    }
}

/// Runs `compute` through eps^0 at least, then cuts its results to the order asked for. Poles
/// that vanish are then judged against the finite part, not against themselves.
template <class Compute>
std::vector<Result> through_order(const Options& options, Compute compute) {
    if (options.order >= 0) {
        return compute(options);
    }
    Options finite = options;
    finite.order = 0;
    std::vector<Result> results = compute(finite);

    for (Result& result : results) {
        each_series(result, [&](Series& series) {
            series = series.window(series.lowest(), options.order);
        });
    }
    return results;
}

} // namespace

struct Prepared::State {
    Expr integrand;
    Layout layout;
    Options options;
    std::unique_ptr<Memory> memory = std::make_unique<Memory>();
};

Prepared::Prepared(const Expr& integrand, const Kinematics& layout, Options options) {
    validate(options, static_cast<int>(options.loops.size()));
    Layout names(integrand, layout, options);
    state_ = std::make_shared<const State>(State{integrand, std::move(names), std::move(options)});
}

std::size_t Prepared::width() const { return state_->layout.width(); }

const Options& Prepared::options() const { return state_->options; }

Result Prepared::operator()(std::span<const Complex> point) const {
    return (*this)(point, state_->options);
}

Result Prepared::operator()(std::span<const Complex> point, const Options& options) const {
    const Options& own = state_->options;
    if (options.loops != own.loops || options.metric != own.metric || options.dim != own.dim) {
        refuse("a prepared integral keeps its loops, metric and dim");
    }
    validate(options, static_cast<int>(options.loops.size()));
    const auto start = Runner::Clock::now();
    const Context binding(options, static_cast<int>(options.loops.size()), start);
    std::optional<Bound> made;
    try {
        made = bind_point(state_->integrand, state_->layout, point, options, &binding.runner);
    } catch (const Overdue&) {
        return std::move(drive([]() -> JobPtr { throw Overdue(); }, binding)[0]);
    }
    Bound& bound = *made;
    const int poles = bound.eps_poles;
    const double rounding = bound.factor_rounding;
    const auto compute = [&](const Options& chosen) {
        std::vector<Result> results;
        results.push_back(solve(std::move(bound), chosen, *state_->memory, start));
        return results;
    };
    if (rounding == 0) {
        return std::move(through_order(options, compute)[0]);
    }
    Options deeper = options;
    deeper.order += poles;
    Result result = std::move(through_order(deeper, compute)[0]);
    each_series(result, [&](Series& series) {
        std::vector<double> errors = series.errors();
        std::ranges::for_each(errors, [&](double& error) { error += rounding * series.largest(); });
        series = {series.lowest() - poles, series.values(), std::move(errors)};
    });
    return result;
}

Result integrate(const Expr& integrand, const Kinematics& kinematics, const Options& options) {
    return Prepared(integrand, kinematics, options)(point_of(kinematics));
}

Result integrate(std::string_view integrand, const Kinematics& kinematics, const Options& options) {
    return integrate(parse(integrand), kinematics, options);
}

Result integrate(const BlackBox& integrand, const Options& options) {
    if (integrand.outputs > 1) {
        refuse("this black box has ", integrand.outputs, " outputs: call integrate_all");
    }
    return integrate_all(integrand, options)[0];
}

std::vector<Result> integrate_all(const BlackBox& integrand, const Options& options) {
    validate(options, integrand.loops);
    validate(integrand);
    return through_order(options, [&](const Options& chosen) { return solve(integrand, chosen); });
}

std::vector<double> run_work(std::span<const double> work) { return sectors::run_packed(work); }

QuadratureRule rule(const BlackBox& model, const Options& options) {
    validate(options, model.loops);
    validate(model);
    const bool method_b = options.method == Method::automatic || options.method == Method::b;
    const bool gauss =
        options.integrator == Integrator::automatic || options.integrator == Integrator::gauss;
    if (model.loops != 1 || !method_b || !gauss || options.order < 0) {
        refuse("a rule is that of method B with the Gauss integrator, at one loop and order >= 0");
    }
    if (const std::optional<Objection> objection = contour_objection(options)) {
        throw Objection(*objection);
    }
    Options native = options;
    native.integrator = Integrator::gauss;
    Context context(native, 1);
    return one_loop_rule(model, context);
}

} // namespace dimreg
