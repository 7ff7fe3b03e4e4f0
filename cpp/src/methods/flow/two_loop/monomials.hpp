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
            sum += monomials[monomial] * R(rounded_to<Lane<R>>(coefficient.re));
        }
        for (std::size_t i = 0; !is_real && i < summands.size(); ++i) {
            const Cx<R>& z = monomials[summands[i].monomial];
            sum += Cx<R>{-z.im, z.re} * R(rounded_to<Lane<R>>(summands[i].coefficient.im));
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
        raise(x, values);
        for (std::size_t i = 0; i < degrees_.size(); ++i) {
            values[i] = product(i, values);
        }
    }

    /// The same for the monomials of one polynomial. The powers of x must be in `values` already.
    void evaluate(const Sum& sum, std::vector<Cx<double>>& values) const {
        for (const Sum::Summand& term : sum.summands) {
            values[term.monomial] = product(term.monomial, values);
        }
    }

    /// Fills only the end of `values`, which holds the powers of x.
    template <class R> void raise(const std::array<Cx<R>, 3>& x, std::vector<Cx<R>>& values) const {
        values.resize(degrees_.size() + 3 * (static_cast<std::size_t>(highest_) + 1));
        const std::span powers = std::span(values).subspan(degrees_.size());
        for (std::size_t i = 0; i < powers.size(); ++i) {
            powers[i] = i < 3 ? Cx<R>{R(1)} : powers[i - 3] * x[i % 3];
        }
    }

  private:
    template <class R>
    [[nodiscard]] Cx<R> product(std::size_t monomial, const std::vector<Cx<R>>& values) const {
        const auto power = [&](std::size_t b) -> const Cx<R>& {
            return values[degrees_.size() + 3 * static_cast<std::size_t>(degrees_[monomial][b]) +
                          b];
        };
        return power(0) * power(1) * power(2);
    }

    std::vector<Form::Degrees> degrees_;
    std::map<Form::Degrees, std::size_t> places_;
    int highest_ = 0;
};

/// The branch parameters exp(u), scaled so that the largest has the modulus `top` and their phases
/// add up to zero.
template <class R, class Log>
std::array<Cx<R>, 3> parameters_at(const std::array<Cx<Log>, 3>& u, double top = 1) {
    const double highest = std::max({to_double(u[0].re), to_double(u[1].re), to_double(u[2].re)});
    const Cx<Log> shift{Log(highest),
                        Log((to_double(u[0].im) + to_double(u[1].im) + to_double(u[2].im)) / 3)};
    const auto parameter = [&](std::size_t b) {
        const Cx<Log> log = u[b] - shift;
        const Cx<R> near{rounded_to<R>(log.re), rounded_to<R>(log.im)};
        const Cx<R> x = exp_of(near) * R(top);
        // What a large logarithm has lost to rounding would be noise.
        return x + x * rounded_to<R>(log.re - Log(near.re));
    };
    return {parameter(0), parameter(1), parameter(2)};
}

} // namespace dimreg::flowing
