#include "syntax/integers.hpp"

#include <algorithm>
#include <cstddef>
#include <limits>

namespace dimreg {
namespace {

/// More than a double-double can tell apart.
constexpr std::size_t leading_digits = 40;

/// The value of the leading digits, and how many follow them.
struct Decimal {
    DoubleDouble leading;
    std::ptrdiff_t decades = 0;

    explicit Decimal(std::string_view digits) {
        digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
        const std::string_view first = digits.substr(0, leading_digits);
        for (const char digit : first) {
            leading = leading * 10 + (digit - '0');
        }
        decades = static_cast<std::ptrdiff_t>(digits.size() - first.size());
    }
};

} // namespace

DoubleDouble quotient_of(std::string_view numerator, std::string_view denominator) {
    const Decimal top(numerator);
    const Decimal bottom(denominator);
    DoubleDouble value = top.leading / bottom.leading;
    for (std::ptrdiff_t n = top.decades - bottom.decades; n != 0 && std::isnormal(value.hi);
         n += n > 0 ? -1 : 1) {
        value = n > 0 ? value * 10 : value / 10;
    }
    const bool in_range = std::isnormal(value.hi) || (top.leading.hi == 0 && value.hi == 0);
    return in_range ? value : std::numeric_limits<double>::infinity();
}

} // namespace dimreg
