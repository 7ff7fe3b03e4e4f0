#include "feynman/cancel.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace dimreg {
namespace {

/// With fewer lines there is nothing to gain.
constexpr std::size_t fewest_lines = 3;

/// form = sum_i weights[i] * (line i of the term)
struct Relation {
    Polynomial form;
    std::vector<Wide> weights;

    [[nodiscard]] std::size_t variable() const {
        return form.empty() ? 0 : form.back().monomial.last();
    }
};

Polynomial line_form(const Line& line, const Externals& externals, Algebra& algebra) {
    const Wide square = externals.dot(line.shift, line.shift);
    std::vector<Entry> entries = {
        {{}, square}, {{}, line.mass2}, {Monomial::of(square_variable), 1}};
    for (std::size_t a = 0; a < line.shift.size(); ++a) {
        entries.emplace_back(Monomial::of(first_vector + a), line.shift[a] * 2);
    }
    return algebra.collected(std::move(entries));
}

/// The lines in echelon form: each relation has its own last variable. The latest comes first.
std::vector<Relation> relations_of(const Denominator& denominator,
                                   const std::vector<Polynomial>& forms, Algebra& algebra) {
    std::vector<Relation> relations;
    for (std::size_t i = 0; i < denominator.size(); ++i) {
        Relation made{forms[denominator[i].first], std::vector<Wide>(denominator.size())};
        made.weights[i] = 1;
        for (const Relation& known : relations) {
            if (known.variable() != made.variable()) {
                continue;
            }
            const Wide ratio = -made.form.back().coefficient / known.form.back().coefficient;
            made.form.pop_back();
            algebra.add(made.form, std::span(known.form).first(known.form.size() - 1), {{}, ratio});
            for (std::size_t k = 0; k < i; ++k) {
                made.weights[k] += known.weights[k] * ratio;
            }
        }
        // A small leading coefficient is rounding, or would cost digits.
        if (made.variable() != 0 && made.form.back().coefficient.size() > 1e-3) {
            relations.push_back(std::move(made));
            std::ranges::sort(relations, std::greater(), &Relation::variable);
        }
    }
    return relations;
}

/// Returns numerator / form, and leaves the remainder, which is free of the form's last variable.
Polynomial divide(Polynomial& numerator, const Polynomial& form, Algebra& algebra) {
    const Monomial lead = form.back().monomial;
    const std::size_t variable = lead.last();
    const Wide inverse = Wide(1) / form.back().coefficient;
    Polynomial quotient;
    int highest = 0;
    for (const Entry& entry : numerator) {
        highest = std::max(highest, entry.monomial[variable]);
    }
    for (int power = highest; power > 0; --power) {
        Polynomial part;
        std::erase_if(numerator, [&](const Entry& entry) {
            if (entry.monomial[variable] != power) {
                return false;
            }
            part.emplace_back(entry.monomial / lead, entry.coefficient * inverse,
                              entry.size * inverse.size());
            return true;
        });
        algebra.add(quotient, part, {{}, 1});
        for (const Entry& entry : std::span(form).first(form.size() - 1)) {
            algebra.add(numerator, part, {entry.monomial, -entry.coefficient, entry.size});
        }
    }
    return quotient;
}

} // namespace

bool can_cancel(const Expanded& terms) {
    return terms.vectors_are_externals &&
           std::ranges::any_of(terms.fractions, [](const auto& fraction) {
               const auto& [denominator, numerator] = fraction;
               return denominator.size() >= fewest_lines && !numerator.empty() &&
                      numerator.back().monomial.last() != 0;
           });
}

void cancel_lines(Expanded& terms, const Externals& externals, Algebra& algebra) {
    std::vector<Polynomial> forms;
    forms.reserve(terms.lines.size());
    for (const Line& line : terms.lines) {
        forms.push_back(line_form(line, externals, algebra));
    }
    int highest = 0;
    for (const auto& [denominator, numerator] : terms.fractions) {
        highest = std::max(highest, summed_powers(denominator));
    }
    for (int current = highest; current > 1; --current) {
        for (auto& [denominator, numerator] : terms.fractions) {
            if (denominator.size() < fewest_lines || summed_powers(denominator) != current) {
                continue;
            }
            for (const Relation& relation : relations_of(denominator, forms, algebra)) {
                const Polynomial quotient = divide(numerator, relation.form, algebra);
                for (std::size_t i = 0; i < denominator.size() && !quotient.empty(); ++i) {
                    if (!relation.weights[i].is_zero()) {
                        algebra.add(terms.fractions[lowered(denominator, i)], quotient,
                                    {{}, relation.weights[i]});
                    }
                }
            }
        }
    }
}

} // namespace dimreg
