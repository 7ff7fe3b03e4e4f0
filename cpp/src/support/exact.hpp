// Numbers of the form integer * 2^n, of any length. Every double is one, and their sums and
// products never round, so they decide whether something that follows from the input is zero.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <climits>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "support/wide.hpp"

namespace dimreg {

/// The digits of a number. The few of a typical one need no allocation.
class Digits {
  public:
    Digits() = default;
    explicit Digits(std::size_t count) : count_(count), long_(count > short_.size() ? count : 0) {}

    [[nodiscard]] std::span<const std::uint32_t> view() const {
        return {(long_.empty() ? short_.data() : long_.data()) + skipped_, count_};
    }
    std::span<std::uint32_t> edit() {
        return {(long_.empty() ? short_.data() : long_.data()) + skipped_, count_};
    }
    /// Drops the zeros at both ends, and returns how many stood in front.
    std::size_t trim();
    friend bool operator==(const Digits& a, const Digits& b) {
        return std::ranges::equal(a.view(), b.view());
    }

  private:
    std::array<std::uint32_t, 12> short_{};
    std::size_t skipped_ = 0;
    std::size_t count_ = 0;
    std::vector<std::uint32_t> long_;
};

class Dyadic {
  public:
    static constexpr int digit_bits = 32;

    Dyadic() = default;
    /// `value` must be finite.
    explicit Dyadic(double value);
    explicit Dyadic(const DoubleDouble& value);
    friend bool operator==(const Dyadic&, const Dyadic&) = default;

    [[nodiscard]] bool is_zero() const { return digits_.view().empty(); }
    [[nodiscard]] bool is_positive() const { return !negative_ && !is_zero(); }
    /// log2 of the modulus; minus infinity for zero.
    [[nodiscard]] double log2() const;
    /// The exponent of its lowest bit.
    [[nodiscard]] int lowest_bit() const {
        return is_zero() ? INT_MAX : digit_bits * first_ + std::countr_zero(digits_.view()[0]);
    }
    /// This number times 2^exponent in a type R of `bits` bits, for which it must be in range.
    template <class R> [[nodiscard]] R rounded(int exponent, int bits) const {
        const std::size_t used =
            std::min<std::size_t>(digits_.view().size(), bits / digit_bits + 3);
        R sum(0);
        for (const std::uint32_t digit : digits_.view().last(used)) {
            sum = times_two_to(sum, -digit_bits) + R(negative_ ? -1.0 * digit : 1.0 * digit);
        }
        return times_two_to(sum, digit_bits * (end() - 1) + exponent);
    }

    friend Dyadic operator-(Dyadic a) {
        a.negative_ = !a.negative_ && !a.is_zero();
        return a;
    }
    friend Dyadic operator+(const Dyadic& a, const Dyadic& b) { return sum(a, b, b.negative_); }
    friend Dyadic operator-(const Dyadic& a, const Dyadic& b) { return sum(a, b, !b.negative_); }
    friend Dyadic operator*(const Dyadic& a, const Dyadic& b);

  private:
    static Dyadic sum(const Dyadic& a, const Dyadic& b, bool b_negative);
    [[nodiscard]] int end() const { return first_ + static_cast<int>(digits_.view().size()); }
    [[nodiscard]] std::int64_t digit(int place) const {
        return place >= first_ && place < end()
                   ? digits_.view()[static_cast<std::size_t>(place - first_)]
                   : 0;
    }
    void trim();

    Digits digits_; ///< ascending; the first and the last are not zero
    int first_ = 0; ///< the place of the first digit
    bool negative_ = false;
};

/// A complex dyadic number.
struct Exact {
    Dyadic re;
    Dyadic im;

    Exact() = default;
    Exact(Dyadic real, Dyadic imag) : re(std::move(real)), im(std::move(imag)) {}
    explicit Exact(const Wide& value) : re(value.re), im(value.im) {}
    friend bool operator==(const Exact&, const Exact&) = default;

    [[nodiscard]] bool is_zero() const { return re.is_zero() && im.is_zero(); }
    /// Of the larger part.
    [[nodiscard]] double log2() const { return std::max(re.log2(), im.log2()); }
    /// This number times 2^exponent.
    [[nodiscard]] Wide rounded(int exponent = 0) const {
        return {re.rounded<DoubleDouble>(exponent, 106), im.rounded<DoubleDouble>(exponent, 106)};
    }

    friend Exact operator-(const Exact& a) { return {-a.re, -a.im}; }
    friend Exact operator+(const Exact& a, const Exact& b) { return {a.re + b.re, a.im + b.im}; }
    friend Exact operator-(const Exact& a, const Exact& b) { return {a.re - b.re, a.im - b.im}; }
    friend Exact operator*(const Exact& a, const Exact& b);
};

} // namespace dimreg
