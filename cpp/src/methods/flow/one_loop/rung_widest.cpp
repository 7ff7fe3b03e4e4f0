// The only file that sees Boost.
#include "methods/flow/one_loop/rung.hpp"

#ifdef DIMREG_HAS_BOOST

#include <boost/multiprecision/cpp_bin_float.hpp>

#include "methods/flow/one_loop/run.hpp"

namespace dimreg::flowing {
namespace {

/// Boost's float behind calls that are not inlined, which keeps this file quick to compile.
template <int Bits> class Big {
    using Number = boost::multiprecision::cpp_bin_float<Bits, boost::multiprecision::digit_base_2>;

  public:
    static constexpr int bits = Bits;

    Big() = default;
    [[gnu::noinline]] explicit Big(double value) { number_ = value; }

    [[gnu::noinline]] friend Big operator+(const Big& a, const Big& b) {
        Big out;
        eval_add(out.number_, a.number_, b.number_);
        return out;
    }
    [[gnu::noinline]] friend Big operator*(const Big& a, const Big& b) {
        Big out;
        eval_multiply(out.number_, a.number_, b.number_);
        return out;
    }
    [[gnu::noinline]] friend Big operator/(const Big& a, const Big& b) {
        Big out;
        eval_divide(out.number_, a.number_, b.number_);
        return out;
    }
    friend Big operator-(Big a) {
        a.number_.negate();
        return a;
    }
    friend Big operator-(const Big& a, const Big& b) { return a + -b; }
    [[gnu::noinline]] friend bool operator==(const Big& a, const Big& b) {
        return a.number_.compare(b.number_) == 0;
    }
    [[gnu::noinline]] friend double to_double(const Big& a) {
        double out = 0;
        eval_convert_to(&out, a.number_);
        return out;
    }
    [[gnu::noinline]] friend Big times_two_to(const Big& a, int n) {
        Big out;
        eval_ldexp(out.number_, a.number_, n);
        return out;
    }
    /// Newton's iteration for 1 / sqrt, which needs no division.
    [[gnu::noinline]] friend Big root_of(const Big& a) {
        if (a == Big()) {
            return a;
        }
        Number mantissa;
        int exponent = 0;
        eval_frexp(mantissa, a.number_, &exponent);
        const Big x = times_two_to(a, -2 * (exponent / 2));
        Big y(1 / std::sqrt(to_double(x)));
        const Big one(1);
        for (int known = 50; known < Bits; known *= 2) {
            y = y + times_two_to(y * (one - x * y * y), -1);
        }
        return times_two_to(x * y, exponent / 2);
    }

  private:
    Number number_;
};

} // namespace

bool has_widest_rungs() { return true; }

Outcomes run_212(const Problem& problem, const Request& request, Runner& runner) {
    return Rung<Big<212>>::run(problem, request, runner);
}

Outcomes run_424(const Problem& problem, const Request& request, Runner& runner) {
    return Rung<Big<424>>::run(problem, request, runner);
}

} // namespace dimreg::flowing

#else

namespace dimreg::flowing {

bool has_widest_rungs() { return false; }

Outcomes run_212(const Problem& /*problem*/, const Request& /*request*/, Runner& /*runner*/) {
    return std::nullopt;
}

Outcomes run_424(const Problem& /*problem*/, const Request& /*request*/, Runner& /*runner*/) {
    return std::nullopt;
}

} // namespace dimreg::flowing

#endif
