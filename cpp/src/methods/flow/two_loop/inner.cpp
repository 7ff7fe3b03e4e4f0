#include "methods/flow/two_loop/inner.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace dimreg::flowing {
namespace {

using Kind = Outline::Kind;
using std::numbers::pi;

/// Whether a stationary point with this coordinate may still be a singularity of J on the sheet
/// that the ray sees. It errs towards yes, which only narrows the choice of rays.
bool may_be_inside(Complex y) { return y.real() > -0.1 || -y.real() < std::abs(y.imag()); }

} // namespace

/// G is the multilinear mean of its corners, plus (X_b - Z) y_i y_k (q_i - q_k)^2 on each branch.
template <class R>
double Inner<R>::set_faces(const BranchIntegrand& integrand, const std::array<Z, 3>& x,
                           const Z& u) {
    const StationaryPoints& points = integrand.points;
    corners_.resize(points.all.back().corners.size());
    for (std::size_t i = 0; i < corners_.size(); ++i) {
        corners_[i] =
            size_of(points.all[i].delta.at<R>(monomials_) / points.all[i].g.at<R>(monomials_));
    }
    std::array<double, 3> curvatures{};
    for (std::size_t b = 0; b < 3; ++b) {
        curvatures.at(b) =
            size_of(x.at(b) * x.at(b) * (x.at((b + 1) % 3) + x.at((b + 2) % 3)) / u) / 2;
    }
    const auto scale_of = [&](const Stationary& face) {
        double scale = 0;
        for (const std::size_t corner : face.corners) {
            scale = std::max(scale, corners_[corner]);
        }
        return std::inner_product(curvatures.begin(), curvatures.end(), face.steps.begin(), scale);
    };
    const double unit = scale_of(points.all.back());
    const Plan& plan = *integrand.plan;
    extents_.resize(plan.faces.size());
    faces_.resize(plan.faces.size());
    for (std::size_t i = 0; i < faces_.size(); ++i) {
        const Stationary& own = points[plan.faces[i].lines];
        Face<R>& face = faces_[i];
        const Z g = own.g.at<R>(monomials_) * R(unit);
        const Z delta = own.delta.at<R>(monomials_);
        const R norm(1 / (size_of(g) + size_of(delta)));
        face.g = g * norm;
        face.delta = delta * norm;
        for (const auto& [line, c] : own.c) {
            face.c[line] = c.template at<R>(monomials_) * (R(unit) * norm);
        }
        extents_[i] = {scale_of(own) / unit, 0, std::nullopt};
        if (!own.delta.summands.empty() && size_of(face.delta) < 1e3 * size_of(face.g)) {
            face.centre = face.delta / face.g;
            extents_[i].singular = -face.centre.value();
        }
    }
    return unit;
}

/// At real X every singular point is real, and the ray points straight down. As X turns, the ray
/// must not pass a point that belongs to the inside of its face.
template <class R> Opening Inner<R>::opening(const BranchIntegrand& integrand) const {
    if (!integrand.plan->needs_grid) {
        return {pi / 2, pi / 2};
    }
    Opening free{0, 0.9 * pi};
    for (std::size_t i = 0; i < faces_.size(); ++i) {
        const std::optional<Complex>& singular = extents_[i].singular;
        if (!singular || singular->imag() >= 0) {
            continue;
        }
        const Complex over_g = (Z{R(1)} / faces_[i].g).value();
        if (std::ranges::all_of(integrand.points[integrand.plan->faces[i].lines].c,
                                [&](const auto& c) {
                                    return may_be_inside(faces_[i].c[c.first].value() * over_g);
                                })) {
            const double angle = -std::arg(*singular);
            free = angle < pi / 2 ? Opening{std::max(free.low, angle), free.high}
                                  : Opening{free.low, std::min(free.high, angle)};
        }
    }
    const double margin = (free.high - free.low) / 16; // a corner without a node is not avoided
    return {free.low + margin, free.high - margin};
}

template <class R>
void Inner<R>::evaluate(const BranchIntegrand& integrand, const std::array<Z, 3>& u, Effort effort,
                        Runner& runner) {
    const auto length = static_cast<std::size_t>(effort.order) + 1;
    const Plan& plan = *integrand.plan;
    std::array<Z, 3> x;
    Z first;
    double unit = 0;
    vectorised<R>([&] {
        x = parameters_at(u, effort.control ? control_stretch : 1);
        first = x[0] * x[1] + x[2] * (x[0] + x[1]);
        integrand.monomials.evaluate(x, monomials_);
        unit = set_faces(integrand, x, first);
    });
    series.assign(length, Z());
    bulk.assign(length, 0);
    if (!std::ranges::all_of(extents_, [](const Extent& extent) {
            return std::isfinite(extent.scale) &&
                   (!extent.singular || size_of(Wide(*extent.singular)) > 1e-290);
        })) {
        series[0].re = R(std::nan("")); // a monomial has underflowed
        return;
    }
    ray_.lay(plan, extents_, opening(integrand), effort);
    sweep_.run(plan, extents_, faces_, ray_, length, runner);

    Values<R>& values = sweep_.values;
    for (const auto& [index, eps, polynomial] : integrand.parts) {
        const Plan::Link& answer = plan.answers[index];
        if (answer.target == absent) {
            continue;
        }
        const Plan::Value& about = values.about(answer.target);
        const R power =
            raised(about.j < 0 ? R(unit) : reciprocal(R(unit)), std::abs(about.j), R(1));
        Z weight = values.weight(polynomial.template at<R>(monomials_), answer) *
                   times_two_to(power, -about.poles);
        const auto shift = static_cast<std::size_t>(std::ptrdiff_t{plan.poles} - about.poles + eps);
        for (std::size_t k = shift; k < length;
             ++k, weight = weight + weight) { // the core's eps is 2 eps
            series[k] += values[answer.target][k - shift] * weight;
            bulk[k] += values.peaks(answer.target)[k - shift] * size_of(weight);
        }
    }
    // U^(-d/2), and the rest of the unit of G against mu^2.
    const R scale = times_two_to(R(unit) / R(integrand.mu) / R(integrand.mu), integrand.exponent);
    const Z lead = raised(Z{R(1)} / first, integrand.twice_power / 2,
                          integrand.twice_power % 2 == 0 ? Z{R(1)} : inverse_root(first));
    factor_.assign(length, lead);
    if (length > 1) {
        factor_ = exponential(lead, log_of(first) - log_of(Z{scale}) * R(2), length);
    }
    times_series<R>(series, factor_);
    for (std::size_t k = length; k-- > 0;) {
        bulk[k] *= size_of(lead);
        for (std::size_t i = 0; i < k; ++i) {
            bulk[k] += bulk[i] * size_of(factor_[k - i]);
        }
    }
}

template class Inner<double>;
template class Inner<DoubleDouble>;

} // namespace dimreg::flowing
