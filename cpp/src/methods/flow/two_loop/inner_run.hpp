// The functions of inner.hpp. Each precision is compiled by itself, with options of its own.
#pragma once

#include <algorithm>
#include <numbers>

#include "methods/flow/two_loop/inner.hpp"

namespace dimreg::flowing {

/// G is the multilinear mean of its corners, plus (X_b - Z) y_i y_k (q_i - q_k)^2 on each branch.
template <class R> void Inner<R>::set_faces(const BranchIntegrand& integrand) {
    using Sizes = Pack<double>;
    const StationaryPoints& points = integrand.landscape->points;
    integrand.landscape->monomials.evaluate(x_, monomials_);
    corners_.resize(points.all.back().corners.size());
    for (std::size_t i = 0; i < corners_.size(); ++i) {
        corners_[i] =
            size_of(points.all[i].delta.at<P>(monomials_) / points.all[i].g.at<P>(monomials_));
    }
    std::array<Sizes, 3> curvatures{};
    for (std::size_t b = 0; b < 3; ++b) {
        curvatures[b] = size_of(x_[b] * x_[b] * (x_[(b + 1) % 3] + x_[(b + 2) % 3]) / u_) * 0.5;
    }
    const auto scale_of = [&](const Stationary& face) {
        Sizes scale(0);
        for (const std::size_t corner : face.corners) {
            scale = larger_of(scale, corners_[corner]);
        }
        for (std::size_t b = 0; b < 3; ++b) {
            scale = scale + curvatures[b] * face.steps[b];
        }
        return scale;
    };
    const auto widened = [](const Sizes& x) {
        return P::of([&](std::size_t i) { return R(x[i]); });
    };
    unit_ = scale_of(points.all.back());
    const P unit = widened(unit_);
    for (std::size_t index = 0; index < faces_.size(); ++index) {
        const Stationary& own = points[integrand.plan->faces[index].lines];
        Face<P>& face = faces_[index];
        const Z g = own.g.at<P>(monomials_) * unit;
        const Z delta = own.delta.at<P>(monomials_);
        const P norm = widened(Sizes(1) / (size_of(g) + size_of(delta)));
        face.g = g * norm;
        face.delta = delta * norm;
        scales_[index] = scale_of(own) / unit_;
        const bool is_singular = !own.delta.summands.empty() && !own.g.summands.empty();
        const Z over_g = is_singular ? Z{P(1)} / face.g : Z();
        face.centre = face.delta * over_g;
        Outlook& outlook = outlooks_[index];
        outlook = {is_singular ? size_of(face.g) * 1e3 - size_of(face.delta) : Sizes(-1), 1};
        for (const auto& [line, polynomial] : own.c) {
            const Z& c = face.c[line] = polynomial.template at<P>(monomials_) * (unit * norm);
            // It errs towards inside, which only narrows the choice of rays.
            outlook.depth.fill([&](std::size_t i) {
                const Complex y = (c[i] * over_g[i]).value();
                return std::min(outlook.depth[i], y.real() + larger_of(std::abs(y.imag()), 0.1));
            });
        }
    }
}

/// At real X every singular point is real, and the ray points straight down. As X turns, the ray
/// must not pass a point that belongs to the inside of its face.
template <class R> bool Inner<R>::lay_ray(const Plan& plan, std::size_t lane, Effort effort) {
    using std::numbers::pi;
    std::array<double, 2> slopes = {0, std::tan(0.1 * pi)}; // of the nearest points on either side
    bool is_finite = true;
    for (std::size_t index = 0; index < faces_.size(); ++index) {
        Extent& extent = extents_[index] = {scales_[index][lane], 0, std::nullopt};
        is_finite = is_finite && std::isfinite(extent.scale);
        if (outlooks_[index].nearness[lane] > 0) {
            const Complex t = extent.singular.emplace(-faces_[index].centre[lane].value());
            is_finite = is_finite && std::abs(t.real()) + std::abs(t.imag()) > 1e-290;
            if (t.imag() < 0 && outlooks_[index].depth[lane] > 0) {
                double& slope = slopes[t.real() > 0 ? 0 : 1];
                slope = std::max(slope, -t.imag() / std::abs(t.real()));
            }
        }
    }
    if (!is_finite) {
        std::ranges::fill(extents_, Extent{1, 0, std::nullopt});
    }
    const Opening free{std::atan(slopes[0]), pi - std::atan(slopes[1])};
    const double margin = (free.high - free.low) / 16; // a corner without a node is not avoided
    effort.bits -= effort.control ? 2 : 0;             // which moves every panel
    rays_[lane].lay(plan, extents_,
                    plan.needs_grid ? Opening{free.low + margin, free.high - margin}
                                    : Opening{pi / 2, pi / 2},
                    effort);
    return is_finite && (!plan.needs_grid || rays_[lane].edges.back() > -700);
}

template <class R> void Inner<R>::add_parts(const BranchIntegrand& integrand) {
    const Plan& plan = *integrand.plan;
    Values<P>& values = batch_.values;
    integrand.monomials.evaluate(x_, monomials_);
    const P unit = P::of([&](std::size_t i) { return R(unit_[i]); });
    const P over_unit = P(1) / unit;
    for (const auto& [index, eps, polynomial] : integrand.parts) {
        const Plan::Link& answer = plan.answers[index];
        if (answer.target == absent) {
            continue;
        }
        const Plan::Value& about = values.about(answer.target);
        const P power =
            raised(about.j < 0 ? unit : over_unit, std::abs(about.j),
                   P(1.0 / static_cast<double>(1U << static_cast<unsigned>(about.poles))));
        Z weight = values.weight(polynomial.template at<P>(monomials_), answer) * power;
        const auto shift = static_cast<std::size_t>(std::ptrdiff_t{plan.poles} - about.poles + eps);
        // The core's eps is 2 eps.
        for (std::size_t k = shift; k < series.size(); ++k, weight = weight + weight) {
            series[k] += values[answer.target][k - shift] * weight;
            bulk[k] = bulk[k] + values.peaks(answer.target)[k - shift] * size_of(weight);
        }
    }
}

/// U^(-d/2), and the rest of the unit of G against mu^2.
template <class R> void Inner<R>::restore_units(const BranchIntegrand& integrand) {
    const Z slope = Z::one_by_one([&](std::size_t i) {
        if (series.size() == 1) {
            return Cx<R>();
        }
        const R scale =
            times_two_to(R(unit_[i]) / rounded_to<R>(integrand.mu2), integrand.exponent);
        return log_of(u_[i]) - log_of(Cx<R>{scale}) * R(2);
    });
    const Z odd = Z::one_by_one([&](std::size_t i) {
        return integrand.twice_power % 2 == 0 ? Cx<R>{R(1)} : inverse_root(u_[i]);
    });
    vectorised<R>([&] {
        const Taylor<P> factor =
            exponential(raised(Z{P(1)} / u_, integrand.twice_power / 2, odd), slope, series.size());
        times_series<P>(series, factor);
        for (std::size_t k = series.size(); k-- > 0;) {
            bulk[k] = bulk[k] * size_of(factor[0]);
            for (std::size_t i = 0; i < k; ++i) {
                bulk[k] = bulk[k] + bulk[i] * size_of(factor[k - i]);
            }
        }
    });
}

template <class R>
void Inner<R>::evaluate(const BranchIntegrand& integrand, std::span<const Point> points,
                        Effort effort, Runner& runner) {
    const auto length = static_cast<std::size_t>(effort.order) + 1;
    const Plan& plan = *integrand.plan;
    fused<R>([&] {
        std::array<Cx<R>, 3> x;
        for (std::size_t i = 0; i < pack_size; ++i) {
            x = i < points.size()
                    ? parameters_at<R>(points[i], effort.control ? control_stretch : 1)
                    : x;
            for (std::size_t b = 0; b < 3; ++b) {
                x_[b].set(i, x[b]);
            }
        }
    });
    faces_.resize(plan.faces.size());
    scales_.resize(faces_.size());
    outlooks_.resize(faces_.size());
    extents_.resize(faces_.size());
    vectorised<R>([&] {
        u_ = x_[0] * x_[1] + x_[2] * (x_[0] + x_[1]);
        set_faces(integrand);
    });
    Pack<double> is_lost(0);
    for (std::size_t i = 0; i < pack_size; ++i) {
        if (i >= points.size()) {
            rays_[i] = rays_[i - 1];
        } else if (!lay_ray(plan, i, effort)) {
            is_lost.set(i, 1);
        }
    }
    batch_.run(plan, faces_, scales_, rays_, length, runner);
    series.assign(length, Z());
    bulk.assign(length, 0);
    vectorised<R>([&] { add_parts(integrand); });
    restore_units(integrand);
    blend(series[0].re, P(std::nan("")), is_lost);
}

} // namespace dimreg::flowing
