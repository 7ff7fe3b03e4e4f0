#include "rules/axis.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "rules/gauss.hpp"
#include "support/number.hpp"

namespace dimreg {
namespace {

using Real = DoubleDouble;
using Vector = std::vector<Real>;

/// Of the measure exp(-gamma s) that places the nodes of an end. With 1.4 the weights are so large
/// that massless boxes take half as long again; with 0.5 the integrand loses too many digits.
constexpr double usual_gamma = 0.7;

Real dot(const Vector& a, const Vector& b) {
    Real sum;
    for (std::size_t i = 0; i < a.size(); ++i) {
        sum = sum + a[i] * b[i];
    }
    return sum;
}

void add(Vector& sum, const Vector& part, const Real& factor) {
    for (std::size_t i = 0; i < sum.size(); ++i) {
        sum[i] = sum[i] + part[i] * factor;
    }
}

/// Exponents with one a merge as eps -> 0, so their divided differences stand for them:
///     exp(-a s) sum_n (-eps)^n h_n(b_1 ... b_k) s^(k - 1 + n) / (k - 1 + n)!,
/// with the complete symmetric polynomials h_n. Its integral is the product of 1 / (a + b_i eps).
struct Condition {
    Condition(std::span<const Exponent> merging, std::span<const double> nodes,
              const Vector& scales, int poles, std::size_t terms)
        : values(terms, Vector(nodes.size())), integral(terms) {
        const double a = merging[0].a;
        Vector symmetric(terms);
        symmetric[0] = 1;
        const std::size_t first = static_cast<std::size_t>(poles) - (a == 0 ? merging.size() : 0);
        if (first < terms) {
            integral[first] = 1;
        }
        for (const Exponent& exponent : merging) {
            for (std::size_t n = 0; n < terms; ++n) {
                const Real carried = n > 0 ? integral[n - 1] * exponent.b : 0;
                integral[n] = a == 0 ? integral[n] / exponent.b : (integral[n] - carried) / a;
                symmetric[n] = n > 0 ? symmetric[n] - symmetric[n - 1] * exponent.b : 1;
            }
        }
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            Real power = exp_of(Real(-a) * nodes[i]) * scales[i];
            for (std::size_t m = 0; m + 1 < merging.size() + terms; ++m) {
                if (m + 1 >= merging.size()) {
                    values[m + 1 - merging.size()][i] = power * symmetric[m + 1 - merging.size()];
                }
                power = power * nodes[i] / static_cast<double>(m + 1);
            }
        }
    }

    AxisRule::Weights values; ///< times the scale of each node
    Vector integral;          ///< from eps^-poles
};

/// The conditions on a rule, solved order by order in eps with the QR factors of the first order.
class Conditions {
  public:
    void add(Condition function) {
        Vector rest = function.values[0];
        Vector& row = lower_.emplace_back(basis_.size() + 1);
        for (int pass = 0; pass < 2; ++pass) { // the second removes the rounding of the first
            for (std::size_t k = 0; k < basis_.size(); ++k) {
                const Real part = dot(rest, basis_[k]);
                row[k] = row[k] + part;
                dimreg::add(rest, basis_[k], -part);
            }
        }
        row.back() = sqrt(dot(rest, rest));
        dimreg::add(basis_.emplace_back(rest.size()), rest, Real(1) / row.back());
        functions_.push_back(std::move(function));
    }

    /// The weights that integrate the first `count` functions or, if `null`, give zero for them and
    /// start with the next of the orthonormal ones. `parts` receives them in those.
    AxisRule::Weights solve(std::size_t count, bool null, AxisRule::Weights& parts) const {
        const std::size_t terms = functions_[0].integral.size();
        AxisRule::Weights weights(terms, Vector(basis_.size()));
        parts.assign(terms, Vector(count));
        weights[0] = null ? basis_[count] : weights[0];
        for (std::size_t n = null ? 1 : 0; n < terms; ++n) {
            for (std::size_t k = 0; k < count; ++k) {
                Real rest = null ? 0 : functions_[k].integral[n];
                for (std::size_t m = 1; m <= n; ++m) {
                    rest = rest - dot(functions_[k].values[m], weights[n - m]);
                }
                for (std::size_t i = 0; i < k; ++i) {
                    rest = rest - lower_[k][i] * parts[n][i];
                }
                parts[n][k] = rest / lower_[k][k];
                dimreg::add(weights[n], basis_[k], parts[n][k]);
            }
        }
        return weights;
    }

  private:
    std::vector<Condition> functions_;
    std::vector<Vector> basis_;
    std::vector<Vector> lower_;
};

/// The s of each node, ascending, with its weight for a positive measure.
using Placed = std::vector<std::pair<double, double>>;

/// For polynomials in exp(-s), with the measure exp(-gamma s).
Placed gauss_nodes(std::size_t points, double gamma) {
    const auto gauss = gauss_jacobi(static_cast<int>(points), std::min(gamma - 1, 8.0));
    Placed placed;
    for (std::size_t i = points; i-- > 0;) {
        placed.emplace_back(-std::log(gauss->nodes[i]), gauss->weights[i]);
    }
    return placed;
}

/// The zeros of the function that is orthogonal to all the exp(-(a - a_0) s), with the measure
/// exp(-gamma s). Like Gauss's nodes, they keep the weights of a rule small.
///
/// With m = a - a_0 + gamma / 2, its Fourier transform is the product of (i w - m) / (i w + m). By
/// stationary phase it has the frequency w at s = sum 2 m / (m^2 + w^2).
Placed orthogonal_zeros(std::span<const Exponent> exponents, double gamma) {
    Placed placed;
    double log_w = 12;
    for (std::size_t zero = 0; zero < exponents.size(); ++zero) {
        double s = 0;
        for (int step = 0; step < 100; ++step) { // of Newton's method, for the phase
            const double w = std::exp(log_w);
            double miss = -(static_cast<double>(zero) + 0.75) * std::numbers::pi;
            double slope = 0;
            s = 0;
            for (const Exponent& exponent : exponents) {
                const double m = exponent.a - exponents[0].a + gamma / 2;
                const double share = 2 * m / (m * m + w * w);
                s += share;
                miss += w * share + 2 * std::atan(m / w);
                slope += 2 * w * w * w * share / (m * m + w * w);
            }
            if (std::abs(miss) < 1e-4) {
                break;
            }
            log_w += std::clamp(miss / slope, -0.5, 0.5);
        }
        placed.emplace_back(s, std::numbers::pi * std::exp(-log_w - gamma * s));
    }
    return placed;
}

} // namespace

double stretch_for(std::span<const Exponent> exponents) {
    const auto count = std::ranges::count_if(
        exponents, [&](const Exponent& e) { return e.a < exponents[0].a + 3; });
    return std::min(static_cast<double>(count) / 3, 5.0);
}

AxisRule::AxisRule(int points, std::size_t null_count)
    : weights(1), nulls(null_count, Weights(1)), norms{1}, tails{0} {
    const auto gauss = gauss_jacobi(points);
    nodes = gauss->nodes;
    weights[0].assign(gauss->weights.begin(), gauss->weights.end());
    const Recurrence recurrence(points, 0, 0);
    std::vector<long double> values;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        recurrence.evaluate(nodes[i], values);
        for (std::size_t k = 0; k < null_count; ++k) {
            nulls.at(k)[0].emplace_back(static_cast<double>(values[nodes.size() - 1 - k]) *
                                        gauss->weights[i]);
        }
    }
}

AxisRule::AxisRule(std::span<const Exponent> exponents, std::size_t points, std::size_t terms,
                   std::size_t shallow, std::size_t null_count)
    : poles(static_cast<int>(std::ranges::count(exponents.first(points), 0.0, &Exponent::a))) {
    const double lead = exponents[0].a;
    const bool is_polynomial = exponents[points - 1].a == lead + static_cast<double>(points - 1) &&
                               exponents[1].a == lead + 1 && lead > 0 && shallow == 0;
    const double gamma = std::max(lead, usual_gamma * (1 + static_cast<double>(shallow)));
    Vector scales;
    for (const auto& [s, weight] : is_polynomial
                                       ? gauss_nodes(points, lead)
                                       : orthogonal_zeros(exponents.first(points), gamma)) {
        nodes.push_back(s);
        scales.emplace_back(std::sqrt(weight) * std::exp(lead * s));
    }
    Conditions conditions;
    for (std::size_t k = 0, first = 0; k < points; ++k) {
        first = exponents[k].a == exponents[first].a ? first : k;
        conditions.add({exponents.subspan(first, k + 1 - first), nodes, scales, poles, terms});
    }
    Weights parts;
    const auto solve = [&](std::size_t count, bool null) {
        Weights made = conditions.solve(count, null, parts);
        for (Vector& row : made) {
            std::ranges::transform(row, scales, row.begin(), std::multiplies());
        }
        return made;
    };
    if (!is_polynomial) {
        Weights more = weights = solve(points, false);
        for (std::size_t k = 1; k <= null_count; ++k) {
            Weights fewer = solve(points - k, false);
            for (std::size_t p = 0; p < terms; ++p) {
                add(more[p], fewer[p], -1);
            }
            nulls.push_back(std::exchange(more, std::move(fewer)));
        }
        norms = tails = {1};
        return;
    }
    for (std::size_t k = 0; k < null_count; ++k) {
        nulls.push_back(solve(points - 1 - k, true));
    }
    weights = solve(points, false);
    for (const Vector& part : parts) {
        norms.push_back(std::sqrt(dot(part, part).hi));
        tails.push_back(std::hypot(part[points - 1].hi, part[points - 2].hi));
    }
}

} // namespace dimreg
