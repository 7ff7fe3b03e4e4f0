#include "methods/sectors/subtraction.hpp"

#include <algorithm>
#include <climits>
#include <numeric>
#include <utility>

#include "methods/sectors/decompose.hpp"
#include "support/objection.hpp"

namespace dimreg::sectors {
namespace {

using Constants = std::vector<double>;

/// Divides a series by a + b eps, with a != 0.
void divide(Constants& series, double a, double b) {
    for (std::size_t k = 0; k < series.size(); ++k) {
        series[k] = (series[k] - (k > 0 ? b * series[k - 1] : 0)) / a;
    }
}

/// A series times the weight of Taylor's coefficient j after j integrations by parts: (-1)^j j!
/// over the first `factors` of s (s + 1) ....
Constants by_parts(Constants series, const Axis& axis, int j, int factors) {
    for (int i = 0; i < factors; ++i) {
        divide(series, axis.exponent.a - axis.derivatives + i, axis.exponent.b);
    }
    std::ranges::for_each(
        series, [&](double& term) { term *= std::tgamma(j + 1) * (j % 2 == 0 ? 1 : -1); });
    return series;
}

std::array<std::vector<Degrees>, 3> degrees_in(const std::vector<Degrees>& rays,
                                               const Integrand& integrand) {
    std::array<std::vector<Degrees>, 3> all;
    for (std::size_t p = 0; p < 3; ++p) {
        const std::vector<Summand>& summands = integrand.polynomials.at(p);
        all.at(p).resize(summands.size());
        for (std::size_t k = 0; k < rays.size(); ++k) {
            const int lowest = lowest_along(rays[k], summands);
            for (std::size_t i = 0; i < summands.size(); ++i) {
                all.at(p)[i].at(k) = std::inner_product(rays[k].begin(), rays[k].end(),
                                                        summands[i].degrees.begin(), -lowest);
            }
        }
    }
    return all;
}

Lanes coefficient(const Lanes& x, std::size_t /*index*/) { return x; }
const Lanes& coefficient(const Jet& x, std::size_t index) { return x[index]; }

} // namespace

Axis::Axis(Exponent power)
    : exponent(power), derivatives(static_cast<int>(std::max(std::ceil(-power.a), 0.0))) {
    exponent.a += derivatives;
    stretch = exponent.a > 0 ? static_cast<int>(std::min(std::ceil(1 / exponent.a), 8.0)) : 1;
}

Subtracted::Subtracted(const Integrand& integrand, const std::vector<Degrees>& rays,
                       std::optional<double> deformation, int order)
    : integrand_(&integrand), deformation_(deformation), t_(rays.size()), leads_(rays.size()),
      slopes_(rays.size()) {

    double coefficients = 1;
    for (const Degrees& ray : rays) {
        const Axis& axis = axes_.emplace_back(exponent_along(ray, integrand));
        poles += axis.has_pole() ? 1 : 0;
        coefficients *= axis.derivatives + 1;
    }
    if (coefficients > JetShape::capacity) {
        decline("the power divergences of the integral would need more than ", JetShape::capacity,
                " derivatives at once: lower the rank of the numerator, or raise the lines");
    }

    has_derivatives_ = coefficients > 1;
    length_ = static_cast<std::size_t>(std::max(order + poles + 1, 0));
    series.resize(length_);
    magnitudes.resize(length_);
    weight_.resize(length_);
    values_.resize(length_);
    const std::array<std::vector<Degrees>, 3> degrees = degrees_in(rays, integrand);
    std::vector<Station> stations(axes_.size());
    for (bool more = length_ > 0; more;) {
        add_stop(stations, degrees);
        more = false;
        for (std::size_t k = 0; k < axes_.size() && !more; ++k) {
            stations[k] = stations[k] == Station::inside && axes_[k].has_pole() ? Station::zero
                          : stations[k] != Station::one && axes_[k].derivatives > 0
                              ? Station::one
                              : Station::inside;
            more = stations[k] != Station::inside;
        }
    }
}

void Subtracted::add_stop(const std::vector<Station>& stations,
                          const std::array<std::vector<Degrees>, 3>& degrees) {
    Degrees highest;
    highest.fill(INT_MAX);
    // The weights at t = 0 start at eps^0 here, so each pole that is not taken costs a power.
    Constants start(length_);
    std::size_t power = 0;
    std::vector<int> derivatives;
    for (std::size_t k = 0; k < axes_.size(); ++k) {
        highest.at(k) = stations[k] == Station::zero ? axes_[k].derivatives : INT_MAX;
        derivatives.push_back(axes_[k].derivatives - (stations[k] == Station::one ? 1 : 0));
        power += axes_[k].has_pole() && stations[k] != Station::zero ? 1 : 0;
    }
    if (power >= length_) {
        return;
    }
    start[0] = 1;
    JetShape shape(derivatives);
    std::vector<std::pair<std::size_t, Constants>> reads = {{0, start}};
    for (std::size_t k = 0; k < axes_.size(); ++k) {
        const int n = axes_[k].derivatives;
        for (const auto& [index, constants] :
             n == 0 ? decltype(reads)() : std::exchange(reads, {})) {
            for (int j = stations[k] == Station::one ? 0 : n;
                 j < (stations[k] == Station::one ? n : n + 1); ++j) {
                reads.emplace_back(index + static_cast<std::size_t>(j) * shape.strides[k],
                                   by_parts(constants, axes_[k], j, std::min(j + 1, n)));
            }
        }
    }
    stops_.push_back({stations, Program(*integrand_, degrees, highest, deformation_.has_value()),
                      std::move(shape), power, std::move(reads)});
}

double Subtracted::cost() const {
    const auto n = static_cast<double>(integrand_->lines());
    double sum = 30 * n;
    for (const Stop& stop : stops_) {
        const auto& [u, f, numerator] = stop.program.polynomials;
        const auto terms = static_cast<double>(stop.program.monomials.steps.size() + u.size() +
                                               f.size() + numerator.size());
        const auto length = static_cast<double>(length_ - stop.power);
        sum += (deformation_ ? 8 * terms + 20 * static_cast<double>(f.size()) + 2 * n * n * n + 200
                             : 2 * terms + 60) *
                   (stop.shape.size > 1 ? 2 * static_cast<double>(stop.shape.products + 3) : 1) +
               10 * length * length;
    }
    return sum;
}

void Subtracted::weigh_axes(std::span<const Lanes> points, std::span<const Lanes> weights) {
    for (std::size_t k = 0; k < axes_.size(); ++k) {
        const auto& [exponent, derivatives, stretch] = axes_[k];
        const double power = whole_if_near(stretch * exponent.a) - 1;
        const bool whole = power == std::floor(power);
        const Lanes log = !whole || (length_ > 1 && exponent.b != 0) ? log_of(points[k]) : Lanes();
        t_[k] = raised(points[k], stretch - 1, points[k]);
        leads_[k] = !whole      ? weights[k] * exp_of(log * power) * stretch
                    : power < 0 ? weights[k] / points[k]
                                : raised(points[k], static_cast<int>(power), weights[k] * stretch);
        slopes_[k] = log * (stretch * exponent.b);
    }
}

template <class T> void Subtracted::visit(const Stop& stop, Regular<T>& regular) {
    const std::size_t length = length_ - stop.power;
    regular.t.resize(axes_.size());
    for (std::size_t k = 0; k < axes_.size(); ++k) {
        regular.t[k] = T(stop.stations[k] == Station::inside
                             ? t_[k]
                             : Lanes(stop.stations[k] == Station::one ? 1 : 0));
        if constexpr (std::is_same_v<T, Jet>) {
            if (axes_[k].derivatives > (stop.stations[k] == Station::one ? 1 : 0)) {
                regular.t[k][stop.shape.strides[k]] = 1;
            }
        }
    }
    regular.evaluate(*integrand_, stop.program, deformation_, length);
    vectorised<double>([&] {
        off_sheet = off_sheet || step(regular.off_sheet).sum() > 0;
        weigh_stop(stop, length);
        // Real and imaginary parts have the same weights.
        for (const auto part : {&Cx<T>::re, &Cx<T>::im}) {
            if (part == &Cx<T>::im && !deformation_) {
                break;
            }
            for (std::size_t k = 0; k < length; ++k) {
                values_[k] = has_derivatives_ ? Lanes() : coefficient(regular.series[k].*part, 0);
                for (std::size_t i = 0; has_derivatives_ && i <= k; ++i) {
                    for (const auto& [index, constants] : stop.reads) {
                        values_[k] = values_[k] +
                                     coefficient(regular.series[i].*part, index) * constants[k - i];
                    }
                }
                Lanes sum = values_[k] * weight_[0];
                for (std::size_t i = 0; i < k; ++i) {
                    sum = sum + values_[i] * weight_[k - i];
                }
                Lanes& total =
                    part == &Cx<T>::re ? series[stop.power + k].re : series[stop.power + k].im;
                total = total + sum;
                // A high derivative may be far smaller than the lower ones from which it follows.
                Lanes size = abs(sum);
                if constexpr (std::is_same_v<T, Jet>) {
                    Lanes lower;
                    for (std::size_t index = 0; index < stop.shape.size; ++index) {
                        lower = lower + abs(coefficient(regular.series[k].*part, index));
                    }
                    for (const auto& [index, constants] : stop.reads) {
                        size = size + lower * abs(weight_[0]) * std::abs(constants[0]);
                    }
                }
                magnitudes[stop.power + k] =
                    magnitudes[stop.power + k] + size * regular.conditioning;
            }
        }
    });
}

/// The product of t^(a - 1 + b eps) for the axes inside, and of eps (1 / (b eps) - t^(b eps - 1))
/// for those at 0.
void Subtracted::weigh_stop(const Stop& stop, std::size_t length) {
    Lanes slope;
    weight_[0] = 1;
    for (std::size_t k = 0; k < axes_.size(); ++k) {
        if (stop.stations[k] == Station::inside) {
            weight_[0] = weight_[0] * leads_[k];
            slope = slope + slopes_[k];
        }
    }
    for (std::size_t n = 1; n < length; ++n) {
        weight_[n] = weight_[n - 1] * slope * (1 / static_cast<double>(n));
    }
    for (std::size_t k = 0; k < axes_.size(); ++k) {
        for (std::size_t n = stop.stations[k] == Station::zero ? length : 0; n-- > 0;) {
            Lanes sum;
            for (std::size_t i = 0; i < n; ++i) { // Horner's scheme for the exponential
                sum = sum * slopes_[k] * (1 / static_cast<double>(n - i)) + weight_[i];
            }
            weight_[n] = weight_[n] * (1 / axes_[k].exponent.b) - sum * leads_[k];
        }
    }
}

void Subtracted::evaluate(std::span<const Lanes> points, std::span<const Lanes> weights) {
    vectorised<double>([&] {
        std::ranges::fill(series, Cx<Lanes>{});
        weigh_axes(points, weights);
    });

    for (const Stop& stop : stops_) {
        JetShape::current() = &stop.shape;
        stop.shape.size > 1 ? visit(stop, jets_) : visit(stop, plain_);
    }
}

} // namespace dimreg::sectors
