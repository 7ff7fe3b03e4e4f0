// Loops over batches of doubles. Each is compiled for several instruction sets, and the
// functions here return the version for the machine at hand.
#pragma once

#include <cstddef>
#include <cstdint>

namespace dimreg::kernels {

/// out[i] = f(in[0][i], in[1][i], ...; c). `out` is none of the inputs.
using Kernel = void (*)(std::size_t count, double* out, const double* const* in, const double* c);

inline constexpr std::size_t most_inputs = 5;
inline constexpr std::size_t most_forms = 4;

/// c[0] + c[1] in[0] + c[2] in[1] + ..., for 0 to most_inputs inputs.
Kernel linear(std::size_t inputs);
/// c[0] times, or over, the product of 1 to most_inputs inputs.
Kernel product(std::size_t inputs, bool inverse);
/// c[0] times, or over, the product of 2 to most_forms linear forms in 1 to most_inputs inputs.
/// Their coefficients follow c[0], each laid out as for `linear`.
Kernel form_product(std::size_t inputs, std::size_t forms, bool inverse);

enum class Function : std::uint8_t {
    quotient, ///< c[0] in[0] / in[1]
    cross,    ///< in[0] in[1] + c[0] in[2] in[3]
    sqrt,
    power, ///< in[0]^c[0]
    exp,
    log,
    sin,
    cos,
    atan2,
};
Kernel function(Function which);

struct WeightedSum {
    double sum = 0;
    double magnitude = 0; ///< the sum of the absolute values
};
/// The sum of weights[i] values[i], in an order that depends on `count` alone.
WeightedSum weighted_sum(std::size_t count, const double* weights, const double* values);

/// out[i] = factor in[i].
void scale(std::size_t count, double* out, const double* in, double factor);

/// "avx512", "avx2" or "baseline".
const char* instruction_set();

} // namespace dimreg::kernels
