#include "methods/sectors/insertion.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "series/expansions.hpp"

namespace dimreg::sectors {
namespace {

/// A + x_a B for (x_a + x_b) A + x_a x_b B, if the polynomial has that form.
std::optional<std::vector<Summand>> merged(const std::vector<Summand>& polynomial, std::size_t a,
                                           std::size_t b) {
    std::vector<Summand> made;
    for (Summand summand : polynomial) {
        Summand twin = summand;
        std::swap(twin.degrees.at(a), twin.degrees.at(b));
        const auto [low, high] = std::minmax(summand.degrees.at(a), summand.degrees.at(b));
        if (high != 1 || (low == 0 && std::ranges::count(polynomial, twin) == 0)) {
            return std::nullopt;
        }
        if (summand.degrees.at(b) == 1) {
            made.push_back(summand);
        }
    }
    return made;
}

void drop_line(Parametric& parametric, std::size_t line) {
    const auto place = static_cast<std::ptrdiff_t>(line);
    parametric.lines.erase(parametric.lines.begin() + place);
    parametric.integrand.powers.erase(parametric.integrand.powers.begin() + place);
    for (std::vector<Summand>& polynomial : parametric.integrand.polynomials) {
        for (Summand& summand : polynomial) {
            std::shift_left(summand.degrees.begin() + place, summand.degrees.end(), 1);
            summand.degrees.back() = 0;
        }
        std::ranges::sort(polynomial, {},
                          [](const Summand& one) { return std::pair(one.degrees, one.eps); });
    }
}

/// The Beta function, if the two lines could be merged.
std::optional<Series> merge(Parametric& parametric, std::size_t a, std::size_t b, int terms) {
    Integrand& own = parametric.integrand;
    auto& [u, f, numerator] = own.polynomials;
    const Exponent both{own.exponents[0].a + own.exponents[1].a,
                        own.exponents[0].b + own.exponents[1].b};
    const auto argument = [&](std::size_t line) -> Exponent {
        return {whole_if_near(-both.a - own.powers[line].a), -both.b - own.powers[line].b};
    };
    const Exponent first = argument(a);
    const Exponent second = argument(b);
    const Exponent sum{whole_if_near(first.a + second.a), first.b + second.b};
    const auto has_either = [&](const Summand& one) {
        return one.degrees.at(a) + one.degrees.at(b) > 0;
    };
    if (first.b == 0 || second.b == 0 || sum.b == 0 || std::ranges::any_of(numerator, has_either)) {
        return std::nullopt;
    }
    std::optional<std::vector<Summand>> new_u = merged(u, a, b);
    std::optional<std::vector<Summand>> new_f = new_u ? merged(f, a, b) : std::nullopt;
    if (!new_u || !new_f) {
        return std::nullopt;
    }
    u = *std::move(new_u);
    f = *std::move(new_f);
    own.powers[a] = {whole_if_near(-both.a - sum.a), -both.b - sum.b};
    drop_line(parametric, b);
    return gamma_series(first.a, first.b, terms) * gamma_series(second.a, second.b, terms) /
           gamma_series(sum.a, sum.b, terms);
}

} // namespace

Series merge_insertions(Parametric& parametric, int terms) {
    for (std::size_t b = 1; b < parametric.integrand.lines(); ++b) {
        for (std::size_t a = 0; a < b; ++a) {
            if (const std::optional<Series> beta = merge(parametric, a, b, terms)) {
                return *beta * merge_insertions(parametric, terms);
            }
        }
    }
    return Series::polynomial({1}, terms);
}

} // namespace dimreg::sectors
