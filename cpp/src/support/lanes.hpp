// Several doubles that go through the same operations, which the compiler turns into vector
// instructions. The functions have no branches, and round alike on every processor.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "support/number.hpp"

namespace dimreg {

struct alignas(64) Lanes {
    static constexpr std::size_t count = 16;

    Lanes() = default;
    Lanes(double value) { at.fill(value); } // NOLINT(google-explicit-constructor)

    template <class At> static Lanes of(At value) {
        Lanes made;
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC unroll 4
#endif
        for (std::size_t i = 0; i < count; ++i) {
            made.at[i] = value(i);
        }
        return made;
    }

    double operator[](std::size_t i) const { return at[i]; }
    [[nodiscard]] double sum() const {
        double total = 0;
        for (const double value : at) {
            total += value;
        }
        return total;
    }

    friend Lanes operator-(const Lanes& a) {
        return of([&](std::size_t i) { return -a[i]; });
    }
    friend Lanes operator+(const Lanes& a, const Lanes& b) {
        return of([&](std::size_t i) { return a[i] + b[i]; });
    }
    friend Lanes operator-(const Lanes& a, const Lanes& b) {
        return of([&](std::size_t i) { return a[i] - b[i]; });
    }
    friend Lanes operator*(const Lanes& a, const Lanes& b) {
        return of([&](std::size_t i) { return a[i] * b[i]; });
    }
    friend Lanes operator/(const Lanes& a, const Lanes& b) {
        return of([&](std::size_t i) { return a[i] / b[i]; });
    }
    friend Lanes operator+(const Lanes& a, double b) {
        return of([&](std::size_t i) { return a[i] + b; });
    }
    friend Lanes operator*(const Lanes& a, double b) {
        return of([&](std::size_t i) { return a[i] * b; });
    }
    friend Lanes abs(const Lanes& a) {
        return of([&](std::size_t i) { return std::abs(a[i]); });
    }
    /// 1 where a > 0, and 0 where a < 0.
    friend Lanes step(const Lanes& a) {
        return of([&](std::size_t i) { return std::copysign(0.5, a[i]) + 0.5; });
    }

    std::array<double, count> at{};
};

/// z (1 + s / 3 + s^2 / 5 + ...), which is artanh for s = z^2 and arctan for s = -z^2.
template <int Terms> Lanes odd_series(const Lanes& z, const Lanes& s) {
    Lanes sum(1.0 / (2 * Terms - 1));
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC unroll 20
#endif
    for (int k = Terms - 2; k >= 0; --k) {
        sum = sum * s + 1.0 / (2 * k + 1);
    }
    return sum * z;
}

/// Of positive, normal numbers.
inline Lanes log_of(const Lanes& x) {
    constexpr auto lowest = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
    constexpr auto one = std::bit_cast<std::uint64_t>(1.0);
    constexpr std::uint64_t mantissa = (std::uint64_t{1} << 52U) - 1;
    const auto bits = [&](std::size_t i) {
        return std::bit_cast<std::uint64_t>(x[i]) + (one - lowest);
    };
    const Lanes near_one = Lanes::of(
        [&](std::size_t i) { return std::bit_cast<double>((bits(i) & mantissa) + lowest); });
    const Lanes exponent = Lanes::of([&](std::size_t i) {
        return std::bit_cast<double>(bits(i) >> 52U | std::bit_cast<std::uint64_t>(0x1p52)) -
               (0x1p52 + 1023);
    });
    const Lanes z = (near_one + -1.0) / (near_one + 1.0);
    return odd_series<10>(z, z * z) * 2.0 + exponent * std::numbers::ln2;
}

/// With its cut along the positive imaginary axis, so that a negative number has the argument -pi.
inline Cx<Lanes> log_of(const Cx<Lanes>& z) {
    using std::numbers::pi;
    // The angle from the negative imaginary axis, folded into the first sixteenth of a turn.
    const Lanes down = abs(z.im);
    const Lanes side = abs(z.re);
    const Lanes steep = step(side - down);
    const Lanes small = steep * down + (Lanes(1) - steep) * side;
    const Lanes large = steep * side + (Lanes(1) - steep) * down;
    const Lanes far = step(small - large * (std::numbers::sqrt2 - 1));
    const Lanes tangent = (small - far * large) / (large + far * small);
    Lanes angle = odd_series<19>(tangent, -(tangent * tangent)) + far * (pi / 4);
    angle = angle + steep * (angle * -2.0 + pi / 2);
    angle = angle + step(z.im) * (angle * -2.0 + pi);
    return {log_of(z.norm()) * 0.5, angle * (step(z.re) * 2.0 + -1.0) + -pi / 2};
}

inline Lanes exp_of(const Lanes& x) {
    return Lanes::of([&](std::size_t i) { return std::exp(x[i]); });
}

inline Cx<Lanes> exp_of(const Cx<Lanes>& z) {
    return Cx<Lanes>{Lanes::of([&](std::size_t i) { return std::cos(z.im[i]); }),
                     Lanes::of([&](std::size_t i) { return std::sin(z.im[i]); })} *
           exp_of(z.re);
}

/// The numbers j z modulo n, for consecutive j.
class LatticeAxis {
  public:
    LatticeAxis(std::uint64_t size, std::uint64_t z, std::uint64_t first)
        : size_(static_cast<double>(size)), stride_(static_cast<double>(Lanes::count * z % size)),
          residues_(Lanes::of(
              [&](std::size_t i) { return static_cast<double>((first + i) * z % size); })) {}

    Lanes next() {
        const Lanes now = residues_;
        residues_ = residues_ + stride_;
        residues_ = residues_ - step(residues_ + (0.5 - size_)) * size_;
        return now;
    }

  private:
    double size_;
    double stride_;
    Lanes residues_;
};

} // namespace dimreg
