// Truncated Taylor series in a few variables, with `Lanes` as coefficients. They give the
// derivatives that a power divergence needs, without a difference of nearby values.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "support/lanes.hpp"

namespace dimreg::sectors {

/// The highest power of each variable. The first variable runs fastest through the coefficients.
struct JetShape {
    static constexpr std::size_t capacity = 64;

    explicit JetShape(std::span<const int> highest);

    /// The shape of the jets that this thread is computing with.
    static const JetShape*& current();

    std::vector<std::size_t> strides;
    std::size_t size = 1;
    int degree = 0; ///< the sum of the highest powers
    /// For each coefficient, those but the constant whose monomials divide its own.
    std::vector<std::vector<std::size_t>> parts;
    std::size_t products = 0; ///< the multiplications that the product of two jets takes
};

class Jet {
  public:
    Jet() : Jet(Lanes()) {}
    Jet(double value) : Jet(Lanes(value)) {} // NOLINT(google-explicit-constructor)
    explicit Jet(const Lanes& value);
    Jet(const Jet& other) { *this = other; }
    Jet(Jet&& other) noexcept { *this = std::move(other); }
    Jet& operator=(const Jet& other);
    Jet& operator=(Jet&& other) noexcept { return *this = std::as_const(other); }
    ~Jet() = default;

    Lanes& operator[](std::size_t i) { return storage_.coefficients[i]; }
    const Lanes& operator[](std::size_t i) const { return storage_.coefficients[i]; }

    friend Jet operator+(const Jet& a, const Jet& b);
    friend Jet operator-(const Jet& a, const Jet& b);
    friend Jet operator*(const Jet& a, const Jet& b);
    friend Jet operator*(const Jet& a, double b);
    friend Jet operator/(const Jet& a, const Jet& b);
    friend Jet operator-(const Jet& a) { return a * -1.0; }

  private:
    /// From a function that gives each coefficient.
    template <class At> Jet(std::in_place_t /*tag*/, At at);

    /// Only the coefficients of the current shape are ever set.
    union Storage {
        Storage() {}                            // NOLINT
        Lanes coefficients[JetShape::capacity]; // NOLINT
    } storage_;
};

} // namespace dimreg::sectors
