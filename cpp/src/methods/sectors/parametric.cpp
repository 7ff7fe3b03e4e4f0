#include "methods/sectors/parametric.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <tuple>
#include <utility>

#include "feynman/symanzik.hpp"
#include "methods/sectors/insertion.hpp"
#include "series/expansions.hpp"
#include "support/objection.hpp"

namespace dimreg::sectors {
namespace {

using std::numbers::ln2;

/// The distinct lines of a fraction, each with its whole power. The factor from their scales goes
/// into `log_factor`, as its value and its slope in eps.
std::vector<std::size_t> gather_lines(const Denominator& denominator, const Expanded& terms,
                                      std::vector<Exponent>& powers,
                                      std::array<Complex, 2>& log_factor) {
    std::vector<std::size_t> chosen;
    for (const auto& [index, count] : denominator) {
        const Line& line = terms.lines[index];
        const Exponent power{count * terms.units[index][0], count * terms.units[index][1]};
        // A negative multiple of a line carries +i0.
        const Complex log = std::log(line.scale.value());
        log_factor = {log_factor[0] - power.a * log, log_factor[1] - power.b * log};
        const auto same = std::ranges::find_if(chosen, [&](std::size_t other) {
            const Line& known = terms.lines[other];
            return std::tie(known.linear, known.routing, known.shift, known.mass2) ==
                   std::tie(line.linear, line.routing, line.shift, line.mass2);
        });
        const auto place = static_cast<std::size_t>(same - chosen.begin());
        if (same == chosen.end()) {
            chosen.push_back(index);
            powers.emplace_back();
        }
        powers[place] = {powers[place].a + power.a, powers[place].b + power.b};
    }
    return chosen;
}

/// sum_r Gamma(s - r) F^r N_r over Gamma(s - r_max), which makes `s` that argument.
Polynomial numerator_of(const std::vector<Polynomial>& moments, const Polynomial& f, Exponent& s,
                        Algebra& algebra) {
    s.a -= static_cast<double>(moments.size()) - 1;
    Polynomial sum;
    Polynomial rising = {{{}, 1}};
    for (std::size_t step = 0; step < moments.size(); ++step) {
        sum = algebra.product(sum, f);
        algebra.add_product(sum, moments[moments.size() - 1 - step], rising);
        rising = algebra.product(rising, algebra.collected({{{}, s.a + static_cast<double>(step)},
                                                            {Monomial::of(0), s.b}}));
    }
    return without_rounding(std::move(sum));
}

std::vector<Summand> summands_of(const Polynomial& polynomial, std::size_t lines) {
    std::vector<Summand> all;
    for (const Entry& entry : polynomial) {
        Summand& made = all.emplace_back(Summand{{}, entry.monomial[0], entry.coefficient.value()});
        for (std::size_t i = 0; i < lines; ++i) {
            made.degrees.at(i) = entry.monomial[1 + i];
        }
    }
    std::ranges::sort(all, {}, [](const Summand& one) { return std::pair(one.degrees, one.eps); });
    return all;
}

double log2_of(const Summand& summand, const std::vector<double>& scales) {
    return std::inner_product(scales.begin(), scales.end(), summand.degrees.begin(),
                              std::log2(std::abs(summand.coefficient)));
}

double mean_log2(const std::vector<Summand>& summands, const std::vector<double>& scales) {
    double sum = 0;
    for (const Summand& summand : summands) {
        sum += log2_of(summand, scales) / static_cast<double>(summands.size());
    }
    return sum;
}

/// The powers of two that bring the coefficients of U, and those of F, closest together. The
/// sectors then meet where the integrand changes, also if the lines have different units.
std::vector<double> balancing_scales(const Integrand& integrand) {
    std::vector<double> scales(integrand.lines());
    for (int sweep = 0; sweep < 100; ++sweep) {
        std::vector<double> pull(scales.size());
        double stiffness = 1e-9;
        for (const std::vector<Summand>& summands : std::span(integrand.polynomials).first(2)) {
            const double mean = mean_log2(summands, scales);
            for (const Summand& summand : summands) {
                const double excess = log2_of(summand, scales) - mean;
                for (std::size_t i = 0; i < scales.size(); ++i) {
                    pull[i] += summand.degrees.at(i) * excess;
                }
                stiffness += 2; // no less than the variance of the degrees in any direction
            }
        }
        std::ranges::transform(scales, pull, scales.begin(), [&](double scale, double force) {
            return scale - force / stiffness;
        });
    }
    // Coarse steps keep the symmetries, and leave a problem with one scale as it is.
    std::ranges::for_each(scales, [](double& scale) { scale = 2 * std::round(scale / 2 + 1e-3); });
    return scales;
}

/// Returns the logarithm of the factor that this takes out, as its value and its slope in eps.
std::array<double, 2> balance(Integrand& integrand) {
    const std::vector<double> scales = balancing_scales(integrand);
    std::array<double, 2> taken{};
    const auto take = [&](const Exponent& exponent, double log2) {
        taken = {taken[0] + exponent.a * log2 * ln2, taken[1] + exponent.b * log2 * ln2};
    };
    for (std::size_t i = 0; i < scales.size(); ++i) {
        take(integrand.powers[i], scales[i]);
    }
    for (std::size_t p = 0; p < 3; ++p) {
        const double unit = std::round(mean_log2(integrand.polynomials.at(p), scales));
        take(p < 2 ? integrand.exponents.at(p) : Exponent{1, 0}, unit);
        for (Summand& summand : integrand.polynomials.at(p)) {
            summand.coefficient *= std::exp2(
                std::inner_product(scales.begin(), scales.end(), summand.degrees.begin(), -unit));
        }
    }
    return taken;
}

bool is_pole(const Exponent& argument) {
    return argument.b == 0 && argument.a <= 0 && argument.a == std::floor(argument.a);
}

} // namespace

std::optional<Parametric> parametrised(const Fractions::value_type& fraction, const Expanded& terms,
                                       const Bound& integrand, const Options& options,
                                       Algebra& algebra) {
    Parametric made;
    Integrand& own = made.integrand;
    std::array<Complex, 2> log_factor{};
    const std::vector<std::size_t> chosen =
        gather_lines(fraction.first, terms, own.powers, log_factor);
    Symanzik symanzik(chosen, terms, integrand, algebra);
    made.ambiguous = symanzik.ambiguous;
    if (symanzik.f.empty() || symanzik.shape.u.empty()) {
        return made;
    }
    const auto loops = static_cast<double>(integrand.loops.size());
    Exponent s{-loops * options.dim / 2, loops};
    for (std::size_t i = 0; i < chosen.size(); ++i) {
        made.lines.push_back(terms.lines[chosen[i]].node);
        s = {s.a + own.powers[i].a, s.b + own.powers[i].b};
        if (is_pole(own.powers[i])) {
            decline("the powers of ", integrand.describe(made.lines.back()),
                    " add up to a numerator: write it as one");
        }
    }
    s.a = whole_if_near(s.a);
    int rank = 0;
    for (const Entry& entry : fraction.second) {
        rank = std::max(rank, rank_of(entry.monomial, integrand));
    }
    own.exponents = {{{s.a - options.dim / 2.0 - rank, s.b + 1}, {-s.a, -s.b}}};
    const Polynomial u = symanzik.shape.u;
    const Polynomial numerator =
        numerator_of(Gaussian(std::move(symanzik.shape), integrand, options.dim, algebra)
                         .moments(fraction.second, rank),
                     symanzik.f, s, algebra);
    if (numerator.empty()) {
        return std::nullopt;
    }
    if (is_pole(s)) {
        decline("the integral has an overall divergence that the dimension does not regulate, "
                "since the powers of the lines undo it");
    }
    own.polynomials = {summands_of(u, chosen.size()), summands_of(symanzik.f, chosen.size()),
                       summands_of(numerator, chosen.size())};
    std::vector<Summand>& f = own.polynomials[1];
    if (std::ranges::any_of(f, [](const Summand& one) { return one.coefficient.imag() > 0; })) {
        decline("a complex mass or invariant leads off the physical sheet: squared masses need Im "
                "m^2 <= 0, and the imaginary part of a linear line needs the sign of its i0");
    }
    if (std::ranges::all_of(f, [](const Summand& one) {
            return one.coefficient.imag() == 0 && one.coefficient.real() < 0;
        })) {
        std::ranges::for_each(f, [](Summand& one) { one.coefficient = -one.coefficient.real(); });
        log_factor = {log_factor[0] - Complex(0, std::numbers::pi) * own.exponents[1].a,
                      log_factor[1] - Complex(0, std::numbers::pi) * own.exponents[1].b};
    }
    // Each line can bring one pole, and take one away.
    const int count = options.order + 2 * static_cast<int>(chosen.size()) + 2;
    const std::vector<Exponent> powers = own.powers;
    const Series insertions = merge_insertions(made, count);
    const std::array<double, 2> taken = balance(own);
    own.slope = taken[1] + log_factor[1].real() + 2 * loops * std::log(options.mu);

    const double turns = whole_if_near(log_factor[0].imag() / std::numbers::pi);
    const Complex phase = turns == std::floor(turns) ? 1 - 2 * std::abs(std::fmod(turns, 2))
                                                     : std::polar(1.0, log_factor[0].imag());
    made.prefactor = insertions * exp_series({0, log_factor[1].imag()}, count) *
                     gamma_series(s.a, s.b, count) *
                     (phase * std::exp(taken[0] + log_factor[0].real()));
    for (const Exponent& power : powers) {
        made.prefactor = made.prefactor / gamma_series(power.a, power.b, count);
    }
    return made;
}

} // namespace dimreg::sectors
