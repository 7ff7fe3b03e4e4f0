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

template <class... Parts> [[noreturn]] void refuse(const Parts&... parts) {
    throw InputError(text(parts...));
}

} // namespace dimreg
