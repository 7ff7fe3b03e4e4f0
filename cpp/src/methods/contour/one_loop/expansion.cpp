#include "methods/contour/one_loop/expansion.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dimreg {
namespace {

using Monomial = Expansion::Monomial;

constexpr std::size_t most_terms = 10;
constexpr double cancellation = 2e-14;

/// The terms after the first, over the first.
Expansion relative_rest(const Expansion& a) {
    const auto [exponent, coefficient] = a.terms[0];
    const Expansion rest = {{a.terms.begin() + 1, a.terms.end()}, a.known};
    return rest * Expansion{{{-exponent, 1.0 / coefficient}}};
}

/// The sum of c_n small^n, with c_0 = `constant`, c_1 = `slope` and c_n = c_(n-1) ratio(n).
template <class Ratio>
Expansion compose(const Expansion& small, Complex constant, Complex slope, Ratio ratio) {
    Expansion total = Expansion::from({{0, constant}});
    Expansion term = small * slope;
    for (std::size_t n = 2; n <= most_terms && term.first() < total.known; ++n) {
        total = total + term;
        term = term * small * ratio(static_cast<double>(n));
    }
    return Expansion::from(total.terms, std::min(total.known, term.first()));
}

} // namespace

Expansion Expansion::from(std::vector<Monomial> terms, double known) {
    std::ranges::sort(terms, {}, &Monomial::exponent);
    Expansion result{{}, known};
    for (std::size_t i = 0; i < terms.size() && terms[i].exponent < known - exponent_rounding;) {
        Monomial total = {terms[i].exponent, 0};
        double size = 0;
        for (; i < terms.size() && terms[i].exponent < total.exponent + exponent_rounding; ++i) {
            total.coefficient += terms[i].coefficient;
            size += std::abs(terms[i].coefficient.real()) + std::abs(terms[i].coefficient.imag());
        }
        if (result.terms.size() == most_terms || !std::isfinite(size)) {
            result.known = total.exponent;
            break;
        }
        if (std::abs(total.coefficient.real()) + std::abs(total.coefficient.imag()) >
            cancellation * size) {
            result.terms.push_back(total);
        }
    }
    return result;
}

Expansion operator+(const Expansion& a, const Expansion& b) {
    std::vector<Monomial> terms = a.terms;
    terms.insert(terms.end(), b.terms.begin(), b.terms.end());
    return Expansion::from(std::move(terms), std::min(a.known, b.known));
}

Expansion operator*(const Expansion& a, const Expansion& b) {
    std::vector<Monomial> terms;
    terms.reserve(a.terms.size() * b.terms.size());
    for (const Monomial& x : a.terms) {
        for (const Monomial& y : b.terms) {
            terms.push_back({x.exponent + y.exponent, x.coefficient * y.coefficient});
        }
    }
    return Expansion::from(std::move(terms), std::min(a.known + b.first(), b.known + a.first()));
}

Expansion operator*(const Expansion& a, Complex factor) {
    return a * Expansion::from({{0, factor}});
}

Expansion pow(const Expansion& a, double exponent) {
    if (exponent == 1) {
        return a;
    }
    if (a.terms.empty()) {
        return {{}, a.known * exponent};
    }
    const auto [first, coefficient] = a.terms[0];
    const Complex upper(coefficient.real(), coefficient.imag() + 0.0);
    const bool real = upper.imag() == 0 && (upper.real() > 0 || exponent == std::floor(exponent));
    const Complex lead = real ? std::pow(upper.real(), exponent) : std::pow(upper, exponent);
    const auto ratio = [&](double n) { return (exponent - n + 1) / n; };
    return compose(relative_rest(a), 1, exponent, ratio) * Expansion{{{first * exponent, lead}}};
}

Expansion exp(const Expansion& a) {
    Expansion small = a;
    Complex constant = 1;
    if (!a.terms.empty() && a.first() < exponent_rounding) {
        constant = std::exp(a.terms[0].coefficient);
        small.terms.erase(small.terms.begin());
    }
    return compose(small, constant, constant, [](double n) { return 1 / n; });
}

Expansion log(const Expansion& a) {
    return compose(relative_rest(a), std::log(a.terms[0].coefficient), 1,
                   [](double n) { return (1 - n) / n; });
}

} // namespace dimreg
