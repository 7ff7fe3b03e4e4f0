// Many polynomials in the branch parameters, evaluated together from one table of monomials.
#pragma once

#include <algorithm>
#include <map>
#include <span>
#include <vector>

#include "algebra/form.hpp"
#include "support/pack.hpp"

namespace dimreg::flowing {

/// One polynomial.
struct Sum {
    struct Summand {
        std::size_t monomial;
        Wide coefficient;
    };

    template <class R> [[nodiscard]] Cx<R> at(std::span<const Cx<R>> monomials) const {
        Cx<R> sum;
        for (const auto& [monomial, coefficient] : summands) {
            const R re = rounded_to<Lane<R>>(coefficient.re);
            sum += is_real ? monomials[monomial] * re
                           : monomials[monomial] * Cx<R>{re, rounded_to<Lane<R>>(coefficient.im)};
        }
        return sum;
    }

    std::vector<Summand> summands;
    bool is_real = true;
};

class Monomials {
  public:
    void add(Sum& sum, const Form::Degrees& degrees, const Wide& coefficient) {
        const auto [place, fresh] = places_.try_emplace(degrees, degrees_.size());
        if (fresh) {
            degrees_.push_back(degrees);
            highest_ = std::max(highest_, std::ranges::max(degrees));
        }
        sum.summands.push_back({place->second, coefficient});
        sum.is_real = sum.is_real && coefficient.is_real();
    }

    /// Fills `values`, of which the first are the monomials at x.
    template <class R>
    void evaluate(const std::array<Cx<R>, 3>& x, std::vector<Cx<R>>& values) const {
        const auto count = static_cast<std::size_t>(highest_) + 1;
        values.resize(degrees_.size() + 3 * count);
        const std::span powers = std::span(values).subspan(degrees_.size());
        for (std::size_t i = 0; i < powers.size(); ++i) {
            powers[i] = i < 3 ? Cx<R>{R(1)} : powers[i - 3] * x[i % 3];
        }
        const auto power = [&](std::size_t i, std::size_t b) {
            return powers[3 * static_cast<std::size_t>(degrees_[i][b]) + b];
        };
        for (std::size_t i = 0; i < degrees_.size(); ++i) {
            values[i] = power(i, 0) * power(i, 1) * power(i, 2);
        }
    }

  private:
    std::vector<Form::Degrees> degrees_;
    std::map<Form::Degrees, std::size_t> places_;
    int highest_ = 0;
};

/// The branch parameters exp(u), scaled so that the largest has the modulus `top` and their phases
/// add up to zero.
template <class R>
std::array<Cx<R>, 3> parameters_at(const std::array<Cx<R>, 3>& u, double top = 1) {
    const double highest = std::max({to_double(u[0].re), to_double(u[1].re), to_double(u[2].re)});
    const Cx<R> shift{R(highest),
                      R((to_double(u[0].im) + to_double(u[1].im) + to_double(u[2].im)) / 3)};
    return {exp_of(u[0] - shift) * R(top), exp_of(u[1] - shift) * R(top),
            exp_of(u[2] - shift) * R(top)};
}

} // namespace dimreg::flowing
