#pragma once

#include <cstdint>
#include <string_view>

#include "dimreg/series.hpp"

namespace dimreg {

/// The measure of one loop; in the Minkowski metric each is also divided by i.
enum class Convention : std::uint8_t {
    standard,      ///< d = dim - 2 eps, d^dk / pi^(d/2)
    msbar,         ///< standard times exp(gamma eps)
    rgamma,        ///< standard times Gamma(1 - 2 eps) / (Gamma(1 + eps) Gamma(1 - eps)^2)
    caravaglios_a, ///< n = dim + eps, d^nk (pi exp(gamma))^(-eps/2)
    caravaglios_b, ///< n = dim + eps, d^nk Gamma(n/2) pi^(-eps/2)
};

/// Everything that fixes what the coefficients of a series mean.
struct Normalisation {
    Convention convention = Convention::msbar;
    double mu = 1; ///< each loop is multiplied by mu^(dim - d)
    int dim = 4;
    int loops = 1;
};

/// The same integral in another convention and at another scale.
Series convert(const Series& series, const Normalisation& from, Convention to, double mu);

std::string_view name(Convention convention);

} // namespace dimreg
