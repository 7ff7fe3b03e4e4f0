#include "rules/power.hpp"

#include <cmath>
#include <numbers>

#include "rules/gauss.hpp"
#include "series/expansions.hpp"
#include "support/memo.hpp"

namespace dimreg {
namespace {

Rule blank(std::size_t size, int lowest, int terms) {
    const auto length = static_cast<std::size_t>(terms);
    return {std::vector<Complex>(size), {}, lowest, length, std::vector<Complex>(size * length)};
}

/// The interpolating rule on Gauss-Jacobi nodes whose weights add up to `total`. The moments of
/// the Jacobi polynomials under x^(s-1) (1-x)^beta are ratios of Gamma functions, so each follows
/// from the one before.
Rule interpolating(int n, Exponent s, double beta, const Series& total, int lowest, int terms) {
    const double alpha = s.a > 0 ? s.a - 1 : 0;
    const int depth = terms + 1;
    Rule rule = blank(static_cast<std::size_t>(n), lowest, terms);
    std::vector<Series> moments = {total};
    for (int m = 1; m < n; ++m) {
        const double sum = 2 * m + alpha + beta;
        const double first = m == 1 ? 1 : (sum - 1) / (m + alpha + beta);
        const double norm = std::sqrt((m + alpha) * (m + beta) * first / ((sum + 1) * m));
        const double zero = s.a > 0 ? 1.0 - m : s.a - m;
        const Series moment = moments.back() * linear_series(zero, s.b, depth) /
                              linear_series(s.a + beta + m, s.b, depth);
        moments.push_back(moment * ((beta + m) / (m * norm)));
    }
    const auto gauss = gauss_jacobi(n, alpha, beta);
    const Recurrence recurrence(n, alpha, beta);
    std::vector<long double> p;
    for (std::size_t i = 0; i < rule.size(); ++i) {
        rule.nodes[i] = gauss->nodes[i];
        recurrence.evaluate(gauss->nodes[i], p);
        for (int k = 0; k < terms; ++k) {
            long double weight = 0;
            for (std::size_t m = 0; m < moments.size(); ++m) {
                weight += p[m] * moments[m][lowest + k].real();
            }
            rule.weight(i)[static_cast<std::size_t>(k)] =
                static_cast<double>(weight * gauss->weights[i]);
        }
    }
    return rule;
}

/// Adds the node x = 0, with the weight that makes all add up to 1.
void add_end_point(Rule& rule) {
    std::vector<Complex> end(rule.terms);
    end[0] = 1;
    for (std::size_t i = 0; i < rule.weights.size(); ++i) {
        end[i % rule.terms] -= rule.weights[i];
    }
    rule.nodes.insert(rule.nodes.begin(), 0);
    rule.weights.insert(rule.weights.begin(), end.begin(), end.end());
}

/// The integral of x^(s-1) (1-x)^beta over [0, 1].
Series euler_beta(Exponent s, double beta, int terms) {
    if (beta == 0) {
        return Series::polynomial({1}, terms - 1) / linear_series(s.a, s.b, terms);
    }
    return gamma_series(s.a, s.b, terms) / gamma_series(s.a + beta + 1, s.b, terms) *
           std::tgamma(beta + 1);
}

Rule panel(const GaussRule& unit, double low, double high, Exponent s, int terms) {
    const double length = std::log(high / low);
    const double start = std::log(low);
    Rule rule = blank(unit.nodes.size(), 0, terms);
    for (std::size_t i = 0; i < rule.size(); ++i) {
        const double x = low * std::exp(length * unit.nodes[i]);
        rule.nodes[i] = x;
        rule.weight(i)[0] = 1;
        rule.scale(i, length * unit.weights[i] * std::pow(x, s.a),
                   s.b * (start + length * unit.nodes[i]));
    }
    return rule;
}

Rule plus_distribution(int n, Exponent s, double beta, int terms) {
    const Series ratio =
        linear_series(s.a, s.b, terms + 1) / linear_series(s.a + beta + 1, s.b, terms + 1);
    Rule rule = interpolating(n, {s.a + 1, s.b}, beta, ratio, 0, terms);
    for (std::size_t i = 0; i < rule.size(); ++i) {
        rule.scale(i, 1.0 / rule.nodes[i]);
    }
    add_end_point(rule);
    return rule;
}

Rule fourier(int n, Exponent s, int terms) {
    Rule rule = blank(static_cast<std::size_t>(n), lowest_power(s), terms);
    const auto root = [&](int half_steps) {
        const int reduced = ((half_steps + n) % (2 * n) + 2 * n) % (2 * n) - n;
        return std::polar(1.0, std::numbers::pi * reduced / n);
    };
    for (int i = 0; i < n; ++i) {
        rule.angles.push_back(std::numbers::pi * (2 * i + 1 - n) / n);
        rule.nodes[static_cast<std::size_t>(i)] = root(2 * i + 1 - n);
    }
    const Series one = Series::polynomial({1.0 / n}, terms);
    for (int j = 0; j < n; ++j) {
        const Series integral = one / linear_series(s.a + j, s.b, terms + 1);
        for (int i = 0; i < n; ++i) {
            const Complex phase = root(-j * (2 * i + 1 - n));
            int power = rule.lowest;
            for (Complex& weight : rule.weight(static_cast<std::size_t>(i))) {
                weight += phase * integral[power++].real();
            }
        }
    }
    return rule;
}

Memo<Rule, 5>::Key key(int n, Exponent s, double beta, int terms) {
    return {static_cast<double>(n), s.a, s.b, beta, static_cast<double>(terms)};
}

} // namespace

int lowest_power(Exponent s) { return s.a <= 0 && s.a == std::floor(s.a) ? -1 : 0; }

std::shared_ptr<const Rule> power_rule(int n, Exponent s, double beta, int terms) {
    static Memo<Rule, 5> memo;
    return memo.get(key(n, s, beta, terms), [&] {
        return interpolating(n, s, beta, euler_beta(s, beta, terms + 1), lowest_power(s), terms);
    });
}

std::shared_ptr<const Rule> average_rule(int n, Exponent s, double beta, int terms) {
    static Memo<Rule, 5> memo;
    return memo.get(key(n, s, beta, terms), [&] {
        return s.a > 0 ? interpolating(n, s, beta, Series::polynomial({1}, terms), 0, terms)
                       : plus_distribution(n, s, beta, terms);
    });
}

std::shared_ptr<const Rule> circle_rule(int n, Exponent s, int terms) {
    static Memo<Rule, 5> memo;
    return memo.get(key(n, s, 0, terms), [&] { return fourier(n, s, terms); });
}

Rule pinched_rule(int n, Exponent s, double width, int terms) {
    Rule rule = blank(0, 0, terms);
    const Series norm = Series::polynomial({1}, terms) / euler_beta(s, -0.5, terms + 1);
    // The weight has (1 - c^2)^(s-1) or its smooth part `base`^(s-1) still to come.
    const auto add = [&](double c, const Series& weight, double base) {
        const Series normalised = weight * norm;
        rule.nodes.emplace_back(c);
        for (int k = 0; k < terms; ++k) {
            rule.weights.push_back(normalised[k]);
        }
        rule.scale(rule.size() - 1, std::pow(base, s.a - 1), s.b * std::log(base));
    };
    const double range = std::asinh(0.5 / width); // |c| < 1/2, with c = width sinh t
    const auto gauss = gauss_jacobi(n);
    for (std::size_t i = 0; i < gauss->nodes.size(); ++i) {
        const double t = range * (2 * gauss->nodes[i] - 1);
        const double c = width * std::sinh(t);
        const double weight = 2 * range * gauss->weights[i] * width * std::cosh(t);
        add(c, Series::polynomial({weight}, terms - 1), 1 - c * c);
    }
    const auto end = power_rule(2 + n / 3, s, 0, terms); // |c| = 1 - x / 2
    for (std::size_t i = 0; i < 2 * end->size(); ++i) {
        const double c = 1 - end->nodes[i / 2].real() / 2;
        const std::span<const Complex> weight = end->weight(i / 2);
        add(i % 2 == 0 ? c : -c, Series(0, {weight.begin(), weight.end()}) * 0.5, (1 + c) / 2);
    }
    return rule;
}

Rule panel_rule(int n, double low, double high, Exponent s, int terms) {
    return panel(*gauss_jacobi(n), low, high, s, terms);
}

Rule panel_density(double u, double low, double high, Exponent s, int terms) {
    return panel({{u}, {1}}, low, high, s, terms);
}

AverageDensity::AverageDensity(Exponent s, double beta, int terms)
    : s_(s), beta_(beta), norm_((Series::polynomial({1}, terms) / euler_beta(s, beta, terms + 1))
                                    .window(0, terms - 1)
                                    .values()) {}

Rule AverageDensity::at(double u) const {
    constexpr double quarter = std::numbers::pi / 2;
    const bool subtracted = s_.a <= 0;
    const double stretch = std::ceil(2.5 / (s_.a + (subtracted ? 1 : 0)));
    const double sine = std::sin(quarter * std::pow(u, stretch));
    const double cosine = std::cos(quarter * std::pow(u, stretch));
    Rule rule = blank(1, 0, static_cast<int>(norm_.size()));
    rule.nodes[0] = sine * sine;
    if (sine > (subtracted ? 1e-8 : 1e-100)) { // below, g(x) - g(0) is rounding
        rule.weights = norm_;
        const double jacobian = 2 * quarter * stretch * std::pow(u, stretch - 1);
        rule.scale(0, jacobian * std::pow(sine, 2 * s_.a - 1) * std::pow(cosine, 2 * beta_ + 1),
                   2 * s_.b * std::log(sine));
    }
    if (subtracted) {
        add_end_point(rule);
    }
    return rule;
}

} // namespace dimreg
