#include "algebra/form.hpp"

#include <utility>

namespace dimreg {
namespace {

void add(Form& form, const Form::Degrees& degrees, Exact coefficient) {
    const auto [place, fresh] = form.terms.try_emplace(degrees);
    place->second = fresh ? std::move(coefficient) : place->second + coefficient;
    if (place->second.is_zero()) {
        form.terms.erase(place);
    }
}

Form::Degrees joined(const Form::Degrees& a, const Form::Degrees& b, int sign = 1) {
    return {a[0] + sign * b[0], a[1] + sign * b[1], a[2] + sign * b[2]};
}

} // namespace

Form Form::monomial(Degrees degrees, Exact coefficient) {
    Form made;
    add(made, degrees, std::move(coefficient));
    return made;
}

Form operator+(Form a, const Form& b) {
    for (const auto& [degrees, coefficient] : b.terms) {
        add(a, degrees, coefficient);
    }
    return a;
}

Form operator-(Form a, const Form& b) {
    for (const auto& [degrees, coefficient] : b.terms) {
        add(a, degrees, -coefficient);
    }
    return a;
}

Form operator*(const Form& a, const Form& b) {
    Form made;
    for (const auto& [first, x] : a.terms) {
        for (const auto& [second, y] : b.terms) {
            add(made, joined(first, second), x * y);
        }
    }
    return made;
}

std::optional<Form> Form::over(const Form& divisor) const {
    Form quotient;
    Form rest = *this;
    while (!rest.is_zero()) {
        const Degrees step = joined(rest.terms.rbegin()->first, divisor.terms.rbegin()->first, -1);
        if (step[0] < 0 || step[1] < 0 || step[2] < 0) {
            return std::nullopt;
        }
        const Exact& factor = quotient.terms[step] = rest.terms.rbegin()->second;
        for (const auto& [degrees, coefficient] : divisor.terms) {
            add(rest, joined(step, degrees), -(factor * coefficient));
        }
    }
    return quotient;
}

} // namespace dimreg
