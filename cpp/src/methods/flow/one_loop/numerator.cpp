#include "methods/flow/one_loop/numerator.hpp"

#include <algorithm>
#include <utility>

namespace dimreg::flowing {

Numerators::Numerators(const Expanded& terms, const Externals& externals, int dim, Algebra& algebra)
    : terms_(&terms), externals_(&externals), dim_(dim), algebra_(&algebra) {
    if (!terms.vectors_are_externals) {
        for (const Momentum& u : terms.vectors) {
            for (const Momentum& v : terms.vectors) {
                gram_.push_back(externals.dot(u, v));
            }
        }
    }
}

const Wide& Numerators::gram(std::size_t a, std::size_t b) {
    return gram_.empty() ? externals_->gram(a, b) : gram_[a * terms_->vectors.size() + b];
}

Entry Numerators::dot(const Monomial& monomial, const Momentum& u, const Momentum& v,
                      double factor) const {
    return {monomial, externals_->dot(u, v) * factor};
}

/// At k = -origin - sum_i x_i steps[i - 1], where x_i is variable i.
const Polynomial& Numerators::image(Simplex& simplex, std::size_t variable) {
    if (simplex.known[variable]) {
        return simplex.images[variable];
    }
    const std::vector<Momentum>& steps = simplex.steps;
    const bool square = variable == square_variable;
    const Momentum& other = square ? simplex.origin : terms_->vectors[variable - first_vector];
    std::vector<Entry> entries = {dot({}, simplex.origin, other, square ? 1 : -1)};
    for (std::size_t i = 0; i < steps.size(); ++i) {
        const Monomial x = Monomial::of(i + 1);
        entries.push_back(dot(x, steps[i], other, square ? 2 : -1));
        for (std::size_t k = 0; square && k <= i; ++k) {
            entries.push_back(dot(x * Monomial::of(k + 1), steps[i], steps[k], k == i ? 1 : 2));
        }
    }
    simplex.known[variable] = true;
    return simplex.images[variable] = algebra_->collected(std::move(entries));
}

/// Horner's scheme in the last variable, for the entries over their common factor `done`.
Polynomial Numerators::substitute(Simplex& simplex, std::span<const Entry> entries,
                                  const Monomial& done) {
    const std::size_t variable = (entries.back().monomial / done).last();
    Polynomial sum;
    if (variable == 0) {
        for (const Entry& entry : entries) {
            sum.emplace_back(entry.monomial / done, entry.coefficient, entry.size);
        }
        return sum;
    }
    for (int power = entries.back().monomial[variable]; power >= 0; --power) {
        std::size_t first = entries.size();
        while (first > 0 && entries[first - 1].monomial[variable] == power) {
            --first;
        }
        Polynomial next;
        if (first < entries.size()) {
            next =
                substitute(simplex, entries.subspan(first), done * Monomial::of(variable, power));
        }
        algebra_->add_product(next, sum, image(simplex, variable));
        sum = std::move(next);
        entries = entries.first(first);
    }
    return sum;
}

/// L N / step, with L = (1/4) sum v_a.v_b d_a d_b + (d/2 + sum z_a d_a + kk d_kk) d_kk.
Polynomial Numerators::laplacian(const Polynomial& numerator, int step) {
    std::vector<Entry> entries;
    for (const Entry& entry : numerator) {
        const Monomial& powers = entry.monomial;
        const Wide coefficient = entry.coefficient / static_cast<double>(step);
        const auto emit = [&](const Monomial& monomial, const Wide& factor) {
            entries.emplace_back(monomial, coefficient * factor, entry.size * factor.size() / step);
        };
        const std::size_t before = entries.size();
        int degree = 0;
        for (std::size_t a = first_vector, last = powers.last(); a <= last; ++a) {
            degree += powers[a];
            for (std::size_t b = first_vector; powers[a] > 0 && b <= a; ++b) {
                const int count = powers[a] * (a == b ? powers[a] - 1 : 2 * powers[b]);
                if (count > 0) {
                    emit(powers / Monomial::of(a) / Monomial::of(b),
                         gram(a - first_vector, b - first_vector) * (count / 4.0));
                }
            }
        }
        if (const int n = powers[square_variable]; n > 0) {
            const Monomial lowered = powers / Monomial::of(square_variable);
            emit(lowered, n * (dim_ / 2.0 + degree + n - 1));
            emit(lowered * Monomial::of(0), static_cast<double>(-n));
        }
        algebra_->spend(8 * (entries.size() - before));
    }
    return algebra_->collected(std::move(entries));
}

void Numerators::add_shares(const Denominator& denominator, Polynomial numerator,
                            std::span<const std::size_t> lines, std::vector<Share>& shares) {
    // A line without a shift keeps the images short.
    const auto unshifted = std::ranges::find_if(
        denominator, [&](const auto& line) { return is_zero(terms_->lines[line.first].shift); });
    const std::size_t origin = (unshifted == denominator.end() ? denominator[0] : *unshifted).first;
    const std::size_t variables = first_vector + terms_->vectors.size();
    Simplex simplex{terms_->lines[origin].shift,
                    {},
                    std::vector<Polynomial>(variables),
                    std::vector<bool>(variables)};
    std::vector<std::size_t> places; // of each x in the polygon
    Powers nu;
    for (const auto& [line, power] : denominator) {
        const auto place = static_cast<std::size_t>(std::ranges::find(lines, line) - lines.begin());
        nu = nu.raised(place, power);
        if (line != origin) {
            places.push_back(place);
            simplex.steps.push_back(difference(terms_->lines[line].shift, simplex.origin));
        }
    }
    for (int r = 0; !numerator.empty(); numerator = laplacian(numerator, ++r)) {
        for (const Entry& entry : substitute(simplex, numerator, {})) {
            Share share{nu, nu.sum() - (dim_ + 1) / 2 - r, entry.monomial[0], 1};
            for (std::size_t i = 0; i < places.size(); ++i) {
                for (int n = entry.monomial[i + 1]; n > 0; --n) {
                    share.coefficient *= static_cast<double>(share.nu[places[i]]);
                    share.nu = share.nu.raised(places[i]);
                }
            }
            share.size = entry.size * share.coefficient.size();
            share.coefficient *= entry.coefficient;
            shares.push_back(share);
        }
    }
}

} // namespace dimreg::flowing
