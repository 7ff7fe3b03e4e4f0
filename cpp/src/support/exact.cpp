#include "support/exact.hpp"

#include <algorithm>
#include <ranges>

namespace dimreg {

Dyadic::Dyadic(double value) : negative_(value < 0) {
    if (value == 0) {
        return;
    }
    const int top = std::ilogb(value);
    first_ = (top >= 0 ? top : top - digit_bits + 1) / digit_bits - 2;
    double rest = times_two_to(DoubleDouble(std::abs(value)), -digit_bits * (first_ + 2)).hi;
    digits_ = Digits(3);
    for (std::uint32_t& digit : digits_.edit() | std::views::reverse) {
        digit = static_cast<std::uint32_t>(rest);
        rest = (rest - digit) * 0x1p32;
    }
    trim();
}

Dyadic::Dyadic(const DoubleDouble& value) : Dyadic(value.hi) {
    if (value.lo != 0) {
        *this = *this + Dyadic(value.lo);
    }
}

std::size_t Digits::trim() {
    const std::span digits = view();
    while (count_ > 0 && digits[count_ - 1] == 0) {
        --count_;
    }
    std::size_t zeros = 0;
    while (zeros < count_ && digits[zeros] == 0) {
        ++zeros;
    }
    skipped_ += zeros;
    count_ -= zeros;
    return zeros;
}

void Dyadic::trim() {
    first_ += static_cast<int>(digits_.trim());
    first_ = is_zero() ? 0 : first_;
    negative_ = negative_ && !is_zero();
}

double Dyadic::log2() const {
    const double lead =
        static_cast<double>(digit(end() - 1)) * 0x1p32 + static_cast<double>(digit(end() - 2));
    return is_zero() ? -HUGE_VAL : std::log2(lead) + digit_bits * (end() - 2.0);
}

Dyadic Dyadic::sum(const Dyadic& a, const Dyadic& b, bool b_negative) {
    if (a.is_zero() || b.is_zero()) {
        return b.is_zero() ? a : b_negative == b.negative_ ? b : -b;
    }
    Dyadic out;
    out.first_ = std::min(a.first_, b.first_);
    const int end = std::max(a.end(), b.end()) + 1;
    int lead = end - 2;
    while (lead > out.first_ && a.digit(lead) == b.digit(lead)) {
        --lead;
    }
    const bool a_leads = a.digit(lead) >= b.digit(lead);
    const Dyadic& large = a_leads ? a : b;
    const Dyadic& small = a_leads ? b : a;
    const std::int64_t sign = a.negative_ == b_negative ? 1 : -1;
    out.negative_ = a_leads ? a.negative_ : b_negative;
    out.digits_ = Digits(static_cast<std::size_t>(end - out.first_));
    const std::span digits = out.digits_.edit();
    std::ranges::copy(large.digits_.view(), digits.begin() + (large.first_ - out.first_));
    const std::span others = small.digits_.view();
    const std::span changed = digits.subspan(static_cast<std::size_t>(small.first_ - out.first_));
    std::int64_t carry = 0;
    for (std::size_t i = 0; i < others.size() || carry != 0; ++i) {
        carry += changed[i] + (i < others.size() ? sign * others[i] : 0);
        changed[i] = static_cast<std::uint32_t>(carry);
        carry >>= digit_bits; // NOLINT(bugprone-signed-bitwise): a borrow is -1
    }
    out.trim();
    return out;
}

Dyadic operator*(const Dyadic& a, const Dyadic& b) {
    Dyadic out;
    if (a.is_zero() || b.is_zero()) {
        return out;
    }
    out.first_ = a.first_ + b.first_;
    out.negative_ = a.negative_ != b.negative_;
    const std::span x = a.digits_.view();
    const std::span y = b.digits_.view();
    out.digits_ = Digits(x.size() + y.size());
    const std::span digits = out.digits_.edit();
    for (std::size_t i = 0; i < x.size(); ++i) {
        std::uint64_t carry = 0;
        for (std::size_t k = 0; k < y.size(); ++k) {
            carry += std::uint64_t{x[i]} * y[k] + digits[i + k];
            digits[i + k] = static_cast<std::uint32_t>(carry);
            carry >>= unsigned{Dyadic::digit_bits};
        }
        digits[i + y.size()] = static_cast<std::uint32_t>(carry);
    }
    out.trim();
    return out;
}

Exact operator*(const Exact& a, const Exact& b) {
    if (a.im.is_zero() && b.im.is_zero()) {
        return {a.re * b.re, {}};
    }
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

} // namespace dimreg
