#include "series/measure.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "series/expansions.hpp"
#include "support/text.hpp"

namespace dimreg {
namespace {

/// The measure of one loop over the standard one, in the standard eps.
Series measure(const Normalisation& n, int terms) {
    const double scale = 2 * std::log(n.mu);
    const double volume = std::pow(std::numbers::pi, n.dim / 2.0);
    switch (n.convention) {
    case Convention::standard:
        return exp_series(scale, terms);
    case Convention::msbar:
        return exp_series(scale + std::numbers::egamma, terms);
    case Convention::rgamma: {
        const Series gamma = gamma_series(1, -1, terms);
        return exp_series(scale, terms) * gamma_series(1, -2, terms) /
               (gamma_series(1, 1, terms) * gamma * gamma);
    }
    case Convention::caravaglios_a:
        return exp_series(scale + std::numbers::egamma, terms) * volume;
    case Convention::caravaglios_b:
        return exp_series(scale, terms) * gamma_series(n.dim / 2.0, -1, terms) * volume;
    }
    refuse("unknown convention");
}

int terms_of(const Series& series) { return std::max(1, static_cast<int>(series.values().size())); }

} // namespace

double eps_ratio(Convention convention) {
    const bool paper =
        convention == Convention::caravaglios_a || convention == Convention::caravaglios_b;
    return paper ? -2 : 1;
}

Series from_standard(const Series& series, const Normalisation& to) {
    const Series factor = measure(to, terms_of(series));
    Series result = series;
    for (int loop = 0; loop < to.loops; ++loop) {
        result = result * factor;
    }
    const double ratio = eps_ratio(to.convention);
    return ratio == 1 ? result : result.rescaled(1 / ratio);
}

Series convert(const Series& series, const Normalisation& from, Convention to, double mu) {
    if (!(mu > 0) || !std::isfinite(mu)) {
        refuse("mu must be positive and finite, not ", mu);
    }
    const Series factor = measure(from, terms_of(series));
    Series standard = series.rescaled(eps_ratio(from.convention));
    for (int loop = 0; loop < from.loops; ++loop) {
        standard = standard / factor;
    }
    return from_standard(standard, {to, mu, from.dim, from.loops});
}

} // namespace dimreg
