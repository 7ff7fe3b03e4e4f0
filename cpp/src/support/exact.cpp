#include "support/exact.hpp"

#include <algorithm>

namespace dimreg {

Dyadic::Dyadic(double value) : negative_(value < 0) {
    if (value == 0) {
        return;
    }
    const int top = std::ilogb(value);
    first_ = (top >= 0 ? top : top - digit_bits + 1) / digit_bits - 2;
    double rest = std::ldexp(std::abs(value), -digit_bits * (first_ + 2));
    digits_.resize(3);
    for (std::size_t i = 3; i-- > 0;) {
        digits_[i] = static_cast<std::uint32_t>(rest);
        rest = (rest - digits_[i]) * 0x1p32;
    }
    trim();
}

Dyadic::Dyadic(const DoubleDouble& value) : Dyadic(value.hi) {
    if (value.lo != 0) {
        *this = *this + Dyadic(value.lo);
    }
}

void Dyadic::trim() {
    while (!digits_.empty() && digits_.back() == 0) {
        digits_.pop_back();
    }
    const auto low = std::ranges::find_if(digits_, [](std::uint32_t digit) { return digit != 0; });
    first_ = is_zero() ? 0 : first_ + static_cast<int>(low - digits_.begin());
    digits_.erase(digits_.begin(), low);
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
    int lead = end;
    while (lead > out.first_ && a.digit(lead) == b.digit(lead)) {
        --lead;
    }
    const bool a_leads = a.digit(lead) >= b.digit(lead);
    const Dyadic& large = a_leads ? a : b;
    const Dyadic& small = a_leads ? b : a;
    const std::int64_t sign = a.negative_ == b_negative ? 1 : -1;
    out.negative_ = a_leads ? a.negative_ : b_negative;
    out.digits_.reserve(static_cast<std::size_t>(end - out.first_));
    std::int64_t carry = 0;
    for (int place = out.first_; place < end; ++place) {
        carry += large.digit(place) + sign * small.digit(place);
        out.digits_.push_back(static_cast<std::uint32_t>(carry));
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
    out.digits_.resize(a.digits_.size() + b.digits_.size());
    for (std::size_t i = 0; i < a.digits_.size(); ++i) {
        std::uint64_t carry = 0;
        for (std::size_t k = 0; k < b.digits_.size(); ++k) {
            carry += std::uint64_t{a.digits_[i]} * b.digits_[k] + out.digits_[i + k];
            out.digits_[i + k] = static_cast<std::uint32_t>(carry);
            carry >>= unsigned{Dyadic::digit_bits};
        }
        out.digits_[i + b.digits_.size()] = static_cast<std::uint32_t>(carry);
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
