// Double-double numbers (Dekker 1971), about 32 digits. The constants of an integrand are held
// in them, so that a small mass survives beside a large momentum.
#pragma once

#include <bit>
#include <cmath>
#include <complex>
#include <cstdint>

namespace dimreg {

struct DoubleDouble {
    double hi = 0;
    double lo = 0;

    constexpr DoubleDouble() = default;
    constexpr DoubleDouble(double high, double low = 0) : hi(high), lo(low) {} // NOLINT
    friend bool operator==(const DoubleDouble&, const DoubleDouble&) = default;

    static DoubleDouble exact_sum(double a, double b) {
        const double sum = a + b;
        const double part = sum - a;
        return {sum, (a - (sum - part)) + (b - part)};
    }
    /// Needs |a| >= |b|.
    static DoubleDouble ordered_sum(double a, double b) {
        const double sum = a + b;
        return {sum, b - (sum - a)};
    }

    friend DoubleDouble operator-(DoubleDouble a) { return {-a.hi, -a.lo}; }
    friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
        const DoubleDouble high = exact_sum(a.hi, b.hi);
        const DoubleDouble low = exact_sum(a.lo, b.lo);
        const DoubleDouble sum = ordered_sum(high.hi, high.lo + low.hi);
        return ordered_sum(sum.hi, sum.lo + low.lo);
    }
    friend DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }
    friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
        const double high = a.hi * b.hi;
        return ordered_sum(high, std::fma(a.hi, b.hi, -high) + (a.hi * b.lo + a.lo * b.hi));
    }
    friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
        const double first = a.hi / b.hi;
        const DoubleDouble rest = a - b * first;
        const double second = rest.hi / b.hi;
        return ordered_sum(first, second) + (rest - b * second).hi / b.hi;
    }
    friend DoubleDouble sqrt(DoubleDouble a) {
        const DoubleDouble root = std::sqrt(a.hi);
        return a.hi == 0 ? root : root + (a - root * root).hi / (2 * root.hi);
    }
};

inline double times_two_to(double x, int n) { return std::ldexp(x, n); }
inline DoubleDouble times_two_to(const DoubleDouble& x, int n) {
    if (n < -1022 || n > 1023) {
        return {std::ldexp(x.hi, n), std::ldexp(x.lo, n)};
    }
    const auto factor = std::bit_cast<double>(static_cast<std::uint64_t>(n + 1023) << 52U);
    return {x.hi * factor, x.lo * factor};
}

/// A complex double-double.
struct Wide {
    DoubleDouble re;
    DoubleDouble im;

    constexpr Wide() = default;
    constexpr Wide(double value) : re(value) {}                                        // NOLINT
    constexpr Wide(DoubleDouble real, DoubleDouble imag = 0) : re(real), im(imag) {}   // NOLINT
    constexpr Wide(std::complex<double> value) : re(value.real()), im(value.imag()) {} // NOLINT
    friend bool operator==(const Wide&, const Wide&) = default;

    [[nodiscard]] bool is_zero() const { return re.hi == 0 && im.hi == 0; }
    [[nodiscard]] bool is_real() const { return im.hi == 0; }
    [[nodiscard]] bool is_finite() const { return std::isfinite(re.hi) && std::isfinite(im.hi); }
    /// Rounded to double. A zero imaginary part is +0, the upper side of a cut.
    [[nodiscard]] std::complex<double> value() const { return {re.hi, im.hi + 0.0}; }
    [[nodiscard]] double size() const { return is_real() ? std::abs(re.hi) : std::abs(value()); }

    friend Wide operator-(const Wide& a) { return {-a.re, -a.im}; }
    friend Wide operator+(const Wide& a, const Wide& b) {
        return a.is_real() && b.is_real() ? Wide(a.re + b.re) : Wide(a.re + b.re, a.im + b.im);
    }
    friend Wide operator-(const Wide& a, const Wide& b) { return a + -b; }
    friend Wide operator*(const Wide& a, const Wide& b) {
        if (a.is_real() && b.is_real()) {
            return a.re * b.re;
        }
        return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
    }
    friend Wide operator/(const Wide& a, const Wide& b) {
        if (b.is_real()) {
            return a.is_real() ? Wide(a.re / b.re) : Wide(a.re / b.re, a.im / b.re);
        }
        const DoubleDouble scale = std::ldexp(1.0, -std::ilogb(b.size()));
        const Wide conjugate(b.re * scale, -b.im * scale);
        const Wide top = a * conjugate;
        const DoubleDouble bottom = (b * conjugate).re;
        return {top.re / bottom, top.im / bottom};
    }
    /// The principal root.
    friend Wide sqrt(const Wide& a) {
        if (a.is_real()) {
            return a.re.hi < 0 ? Wide(0, sqrt(-a.re)) : Wide(sqrt(a.re));
        }
        const Wide root = std::sqrt(a.value());
        return (root + a / root) * 0.5;
    }
    Wide& operator+=(const Wide& b) { return *this = *this + b; }
    Wide& operator-=(const Wide& b) { return *this = *this - b; }
    Wide& operator*=(const Wide& b) { return *this = *this * b; }
};

/// A sum of doubles that is this small against its terms is zero but for the rounding of input.
inline constexpr double input_rounding = 0x1p-49;
/// The same for the rounding of double-double arithmetic.
inline constexpr double wide_rounding = 0x1p-96;

/// `value`, or zero if it is no larger than `noise`.
inline Wide snapped(const Wide& value, double noise) {
    return value.size() <= noise ? Wide() : value;
}

} // namespace dimreg
