#include "series/expansions.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "support/memo.hpp"

namespace dimreg {
namespace {

/// The coefficient of x^n, n >= 1, in log Gamma(a + x) for a > 0: digamma, or (-1)^n zeta(n, a)/n.
/// Both follow from a direct sum and the Euler-Maclaurin formula for its tail.
long double log_gamma_coefficient(int n, long double a) {
    constexpr std::array<long double, 7> bernoulli = {
        1.0L / 6, -1.0L / 30, 1.0L / 42, -1.0L / 30, 5.0L / 66, -691.0L / 2730, 7.0L / 6};
    constexpr int direct = 24;
    const long double z = a + direct;
    const long double last = std::pow(z, -n);
    long double sum = (n == 1 ? -std::log(z) : last * z / (n - 1)) + last / 2;
    long double factor = last * n / (2 * z);
    int k = 2;
    for (const long double number : bernoulli) {
        sum += number * factor;
        factor *= (n + k - 1) * (n + k) / (z * z * (k + 1) * (k + 2));
        k += 2;
    }
    for (int j = direct - 1; j >= 0; --j) {
        sum += std::pow(a + j, -n);
    }
    return (n % 2 == 0 ? sum : -sum) / n;
}

/// Gamma(a + x) as a series in x, for a > 0.
Series regular_gamma(double a, int terms) {
    const auto count = static_cast<std::size_t>(terms);
    std::vector<long double> slope(count); // of the logarithm: n times its n-th coefficient
    std::vector<long double> gamma(count);
    for (std::size_t n = 0; n < count; ++n) {
        if (n == 0) {
            gamma[0] = std::tgamma(static_cast<long double>(a));
            continue;
        }
        slope[n] = n * log_gamma_coefficient(static_cast<int>(n), a);
        for (std::size_t j = 1; j <= n; ++j) {
            gamma[n] += slope[j] * gamma[n - j] / n;
        }
    }
    std::vector<Complex> values;
    values.reserve(count);
    for (const long double value : gamma) {
        values.emplace_back(static_cast<double>(value));
    }
    return {0, values};
}

} // namespace

Series linear_series(double a, double b, int terms) {
    return a == 0 ? Series::polynomial({b}, terms - 1).shifted(1)
                  : Series::polynomial({a, b}, terms - 1);
}

Series exp_series(Complex slope, int terms) {
    std::vector<Complex> values(static_cast<std::size_t>(terms), 1);
    for (std::size_t k = 1; k < values.size(); ++k) {
        values[k] = values[k - 1] * slope / static_cast<double>(k);
    }
    return {0, values};
}

Series gamma_series(double a, double b, int terms) {
    static Memo<Series, 3> memo;
    return *memo.get({a, b, static_cast<double>(terms)}, [&] {
        return a > 0 ? regular_gamma(a, terms).rescaled(b)
                     : gamma_series(a + 1, b, terms) / linear_series(a, b, terms);
    });
}

} // namespace dimreg
