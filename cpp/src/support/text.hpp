#pragma once

#include <complex>
#include <locale>
#include <sstream>
#include <string>

#include "dimreg/errors.hpp"

namespace dimreg {

/// Its arguments written one after another.
template <class... Parts> std::string text(const Parts&... parts) {
    std::ostringstream out;
    out.imbue(std::locale::classic());
    (out << ... << parts);
    return out.str();
}

/// A number as a user would type it.
inline std::string number_text(std::complex<double> z) {
    if (z.imag() == 0) {
        return text(z.real() + 0.0);
    }
    return text("(", z.real() + 0.0, z.imag() < 0 ? "" : "+", z.imag(), "j)");
}

/// A positive number to one digit, as for an estimate.
inline std::string rough_text(double x) {
    const double unit = std::pow(10, std::floor(std::log10(x)));
    return text(std::round(x / unit) * unit);
}

/// A term of a sum with its sign, such as "+p", "-2*p" or, without a name, "-2".
inline std::string signed_text(std::complex<double> coefficient, const std::string& name = "") {
    const bool minus = coefficient.imag() == 0 && coefficient.real() < 0;
    const std::string size = number_text(minus ? -coefficient : coefficient);
    const std::string body = name.empty() ? size : (size == "1" ? "" : size + "*") + name;
    return (minus ? "-" : "+") + body;
}

template <class... Parts> [[noreturn]] void refuse(const Parts&... parts) {
    throw InputError(text(parts...));
}

} // namespace dimreg
