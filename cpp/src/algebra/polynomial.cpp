#include "algebra/polynomial.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>

#include "support/objection.hpp"

namespace dimreg {
namespace {

/// Two per loop as a rule, but one per line in contrived kinematics.
constexpr int most_poles = 8;
constexpr std::size_t most_steps = 40'000'000;
constexpr std::size_t most_monomials = 500'000;

void check_size(const Polynomial& polynomial) {
    if (polynomial.size() > most_monomials) {
        defer_to_b("the numerator expands to more than ", most_monomials,
                   " terms, which is too many");
    }
}

/// Appends an entry that is not below the last one.
void append(Polynomial& polynomial, const Entry& entry) {
    if (!polynomial.empty() && polynomial.back().monomial == entry.monomial) {
        polynomial.back().coefficient += entry.coefficient;
        polynomial.back().size += entry.size;
        if (polynomial.back().coefficient.is_zero()) {
            polynomial.pop_back();
        }
    } else if (!entry.coefficient.is_zero()) {
        polynomial.push_back(entry);
    }
}

} // namespace

std::size_t Monomial::last() const {
    for (std::size_t i = 0; i < words_.size(); ++i) {
        if (words_[i] != 0) {
            return variables - 1 - 8 * i -
                   static_cast<std::size_t>(std::countl_zero(words_[i]) / 8);
        }
    }
    return 0;
}

Polynomial derivative(const Polynomial& polynomial, std::size_t variable) {
    Polynomial made;
    for (const Entry& entry : polynomial) {
        if (const double power = entry.monomial[variable]; power > 0) {
            made.emplace_back(entry.monomial / Monomial::of(variable), entry.coefficient * power,
                              entry.size * power);
        }
    }
    return made;
}

Polynomial without_rounding(Polynomial polynomial) {
    std::erase_if(polynomial, std::mem_fn(&Entry::is_rounding));
    return polynomial;
}

Algebra::Algebra(Runner& runner, int order) : runner_(&runner), highest_eps_(order + most_poles) {}

void Algebra::spend(std::size_t steps) {
    spent_ += steps;
    if (spent_ > most_steps) {
        defer_to_b("expanding the integrand takes more than ", most_steps,
                   " steps, which is too many");
    }
    if (spent_ > reported_ + 20'000) {
        reported_ = spent_;
        runner_->tick();
    }
}

Polynomial Algebra::collected(std::vector<Entry> entries) {
    spend(2 * entries.size());
    std::vector<std::size_t> order(entries.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
        const auto sign = entries[a].monomial <=> entries[b].monomial;
        return sign == 0 ? a < b : sign < 0;
    });
    Polynomial made;
    made.reserve(entries.size());
    for (const std::size_t index : order) {
        if (entries[index].monomial[0] <= highest_eps_) {
            append(made, entries[index]);
        }
    }
    check_size(made);
    return made;
}

void Algebra::add(Polynomial& sum, std::span<const Entry> terms, const Entry& factor) {
    spend(terms.size() + sum.size() / 4 + 1);
    scratch_.clear();
    scratch_.reserve(sum.size() + terms.size());
    auto old = sum.begin();
    for (const Entry& term : terms) {
        const Monomial monomial = term.monomial * factor.monomial;
        if (monomial[0] > highest_eps_) {
            continue;
        }
        for (; old != sum.end() && old->monomial <= monomial; ++old) {
            scratch_.push_back(*old);
        }
        const Wide coefficient = term.coefficient * factor.coefficient;
        if (const double size = coefficient.size();
            std::isnan(size) || size < 1e-290 || size > 1e290) {
            decline("a coefficient of the numerator leaves the range of a double: give masses and "
                    "momenta in other units");
        }
        append(scratch_, {monomial, coefficient, term.size * factor.size});
    }
    scratch_.insert(scratch_.end(), old, sum.end());
    sum.swap(scratch_);
    check_size(sum);
}

void Algebra::add_product(Polynomial& sum, const Polynomial& a, const Polynomial& b) {
    const bool swapped = a.size() < b.size();
    for (const Entry& factor : swapped ? a : b) {
        add(sum, swapped ? b : a, factor);
    }
}

Polynomial Algebra::product(const Polynomial& a, const Polynomial& b) {
    Polynomial made;
    add_product(made, a, b);
    return made;
}

} // namespace dimreg
