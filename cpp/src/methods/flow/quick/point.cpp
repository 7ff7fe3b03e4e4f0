#include "methods/flow/quick/point.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "kinematics/shells.hpp"

namespace dimreg::flowing::quick {
namespace {

/// No product of five numbers may underflow, nor the low part of its double-double.
constexpr double least_argument = 1e-50;

/// Puts p on its shell, if it has one. Returns false if that is in doubt or complex.
bool put_on_shell(double& p, const Cx<double>& first, const Cx<double>& second) {
    const auto given = [](const Wide& value) { return Given{value, value.size()}; };
    const Reading reading = read_invariant(
        given(-p), std::array{given({first.re, first.im}), given({second.re, second.im})});
    p = reading.shell ? -reading.shell->re.hi : p;
    return !reading.is_ambiguous() && reading.shell.value_or(0).is_real();
}

/// Returns false if p is in doubt, or close to the threshold. Few numbers are near a shell without
/// being on it, and only those pay for `read_invariant`.
bool settle(double& p, const Cx<double>& first, const Cx<double>& second) {
    const auto miss = [&](const Cx<double>& mass) { return std::abs(p - mass.re) - mass.im; };
    const auto nearest = [&] { return std::min(miss(first), miss(second)); };
    if (nearest() <= suspect_reach * p) {
        if (nearest() != 0 && !put_on_shell(p, first, second)) {
            return false;
        }
        if (nearest() == 0) {
            return true;
        }
    }
    const Cx<double> excess = Cx<double>{p} - first - second;
    const Cx<double> kallen = excess * excess - first * second * 4;
    return excess.re < 0 || first.is_zero() || second.is_zero() ||
           size_of(kallen) > 0x1p-44 * p * excess.re;
}

} // namespace

bool Point::read(std::size_t count, std::span<const Complex> arguments) {
    double largest = 0;
    double sum = 0;
    for (const Complex argument : arguments) {
        const double size = std::abs(argument.real()) + std::abs(argument.imag());
        largest = std::max(largest, size);
        sum += size;
    }
    if (sum != 0 && !(sum < 1e100 && sum > 1e-100)) {
        return false;
    }
    lines = count;
    exponent = sum == 0 ? 0 : static_cast<int>(std::bit_cast<std::uint64_t>(largest) >> 52U) - 1023;
    const double unit = times_two_to(DoubleDouble(1), -exponent).hi;
    const auto fits = [&](double part) {
        return part == 0 || std::abs(part) * unit > least_argument;
    };
    for (std::size_t i = 0; i < lines; ++i) {
        const Complex mass = arguments[arguments.size() - lines + i];
        if (mass.real() < 0 || mass.imag() > 0 || !fits(mass.real()) || !fits(mass.imag())) {
            return false;
        }
        masses[i] = {std::abs(mass.real()) * unit, -std::abs(mass.imag()) * unit};
        is_real = is_real && mass.imag() == 0;
        invariants[i][i] = 0;
        for (std::size_t k = 0; k < i; ++k) {
            const Complex square = arguments[place_of(lines, i, k)];
            double p = square.real() * unit;
            if (square.imag() != 0 || !fits(square.real()) || !settle(p, masses[i], masses[k])) {
                return false;
            }
            invariants[i][k] = invariants[k][i] = p;
        }
    }
    return true;
}

} // namespace dimreg::flowing::quick
