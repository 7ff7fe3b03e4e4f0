// Sparse polynomials with double-double coefficients. Variable 0 is eps.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "dimreg/limits.hpp"
#include "support/parallel.hpp"
#include "support/wide.hpp"

namespace dimreg {

/// One byte per exponent. The order is lexicographic from the last variable down, so that a
/// product with a fixed monomial keeps it.
class Monomial {
  public:
    static constexpr std::size_t variables = (limits::vectors + 16) / 8 * 8;

    static Monomial of(std::size_t variable, int exponent = 1) {
        Monomial made;
        made.words_[word(variable)] = static_cast<std::uint64_t>(exponent) << shift(variable);
        return made;
    }

    int operator[](std::size_t variable) const {
        return static_cast<int>((words_[word(variable)] >> shift(variable)) & 0xffU);
    }
    /// The last variable that occurs; 0 if none does.
    [[nodiscard]] std::size_t last() const;

    friend Monomial operator*(Monomial a, const Monomial& b) {
        for (std::size_t i = 0; i < a.words_.size(); ++i) {
            a.words_[i] += b.words_[i];
        }
        return a;
    }
    /// `b` must divide `a`.
    friend Monomial operator/(Monomial a, const Monomial& b) {
        for (std::size_t i = 0; i < a.words_.size(); ++i) {
            a.words_[i] -= b.words_[i];
        }
        return a;
    }
    friend auto operator<=>(const Monomial&, const Monomial&) = default;

  private:
    static constexpr std::size_t word(std::size_t variable) {
        return (variables - 1 - variable) / 8;
    }
    static constexpr std::size_t shift(std::size_t variable) { return 8 * (variable % 8); }

    std::array<std::uint64_t, variables / 8> words_{};
};

struct Entry {
    Entry(const Monomial& powers, const Wide& value) : Entry(powers, value, value.size()) {}
    Entry(const Monomial& powers, const Wide& value, double terms)
        : monomial(powers), coefficient(value), size(terms) {}

    [[nodiscard]] bool is_rounding() const {
        return coefficient.size() <= 16 * wide_rounding * size;
    }

    Monomial monomial;
    Wide coefficient;
    double size; ///< the summed size of the terms that made the coefficient
};

/// In ascending order, each monomial once, none with the coefficient 0.
using Polynomial = std::vector<Entry>;

Polynomial derivative(const Polynomial& polynomial, std::size_t variable);
/// Without the coefficients that are only the rounding of terms that cancel.
Polynomial without_rounding(Polynomial polynomial);

/// Arithmetic on polynomials, within a budget. It drops the powers of eps that cannot matter.
class Algebra {
  public:
    Algebra(Runner& runner, int order);

    /// Any entries, as a polynomial.
    Polynomial collected(std::vector<Entry> entries);
    /// sum += factor * terms
    void add(Polynomial& sum, std::span<const Entry> terms, const Entry& factor);
    /// sum += a * b
    void add_product(Polynomial& sum, const Polynomial& a, const Polynomial& b);
    Polynomial product(const Polynomial& a, const Polynomial& b);
    /// Counts steps of work, and declines once there are too many.
    void spend(std::size_t steps);

  private:
    Runner* runner_;
    int highest_eps_;
    std::size_t spent_ = 0;
    std::size_t reported_ = 0;
    Polynomial scratch_;
};

} // namespace dimreg
