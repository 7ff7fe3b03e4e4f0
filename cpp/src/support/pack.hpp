// Numbers that stand side by side, so that loops over them become vector code. A `Pack` holds the
// same quantity for several problems, and has the arithmetic of one number.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>

#include "support/compiler.hpp"
#include "support/number.hpp"

namespace dimreg {

/// Calls at(i) for each i < N. No call may read what another writes.
template <std::size_t N, class At> void for_lanes(const At& at) {
    DIMREG_LANE_LOOP
    for (std::size_t i = 0; i < N; ++i) {
        at(i);
    }
}

template <class R, std::size_t N> struct RealLanes {
    std::array<R, N> at;

    const R& operator[](std::size_t i) const { return at[i]; }
    void set(std::size_t i, const R& value) { at[i] = value; }
    void add_product(const RealLanes& a, const R& b) {
        DIMREG_LANE_LOOP
        for (std::size_t i = 0; i < N; ++i) {
            at[i] = at[i] + a[i] * b;
        }
    }
};

template <std::size_t N> struct RealLanes<DoubleDouble, N> {
    std::array<double, N> hi;
    std::array<double, N> lo;

    DoubleDouble operator[](std::size_t i) const { return {hi[i], lo[i]}; }
    void set(std::size_t i, const DoubleDouble& value) {
        hi[i] = value.hi;
        lo[i] = value.lo;
    }
    /// The values must go through a sum before any other use.
    void add_product(const RealLanes& a, const DoubleDouble& b) {
        DIMREG_LANE_LOOP
        for (std::size_t i = 0; i < N; ++i) {
            const DoubleDouble part = summand(a[i], b);
            const DoubleDouble high = DoubleDouble::exact_sum(hi[i], part.hi);
            set(i, {high.hi, lo[i] + (high.lo + part.lo)});
        }
    }
};

/// One register of the widest vectors.
inline constexpr std::size_t pack_size = 8;

template <class R> struct alignas(64) Pack : RealLanes<R, pack_size> {
    Pack() = default;
    template <class Number>
        requires std::is_convertible_v<Number, R>
    Pack(const Number& value) { // NOLINT: a number stands for a pack of it
        fill([&](std::size_t) { return R(value); });
    }

    /// Sets every lane i to at(i), which may read this pack only at i.
    template <class At> void fill(const At& at) {
        for_lanes<pack_size>([&](std::size_t i) { this->set(i, at(i)); });
    }
    template <class At> static Pack of(const At& at) {
        Pack made; // NOLINT: filled below
        made.fill(at);
        return made;
    }

    friend Pack operator-(const Pack& a) {
        return of([&](std::size_t i) { return -a[i]; });
    }
    friend Pack operator+(const Pack& a, const Pack& b) {
        return of([&](std::size_t i) { return sum_of(a[i], b[i]); });
    }
    friend Pack operator-(const Pack& a, const Pack& b) {
        return of([&](std::size_t i) { return sum_of(a[i], -b[i]); });
    }
    friend Pack operator*(const Pack& a, const Pack& b) {
        return of([&](std::size_t i) { return a[i] * b[i]; });
    }
    friend Pack operator/(const Pack& a, const Pack& b) {
        return of([&](std::size_t i) { return a[i] * reciprocal(b[i]); });
    }
    friend Pack root_of(const Pack& a) {
        return of([&](std::size_t i) { return positive_root(a[i]); });
    }
    friend Pack exp_of(const Pack& a) {
        double size = 0;
        for (std::size_t i = 0; i < pack_size; ++i) {
            size = std::max(size, std::abs(to_double(a[i])));
        }
        return exp_by_series<R>(a, size);
    }
};

/// The type of one lane, or the type itself if it is no pack.
template <class R> struct LaneOf {
    using Type = R;
};
template <class R> struct LaneOf<Pack<R>> {
    using Type = R;
};
template <class R> using Lane = typename LaneOf<R>::Type;
/// What holds the size of an R.
template <class R>
using SizeOf = std::conditional_t<std::is_same_v<R, Lane<R>>, double, Pack<double>>;

template <class R> struct Cx<Pack<R>> {
    Pack<R> re{};
    Pack<R> im{};

    Cx<R> operator[](std::size_t i) const { return {re[i], im[i]}; }
    void set(std::size_t i, const Cx<R>& z) {
        re.set(i, z.re);
        im.set(i, z.im);
    }
    template <class At> void fill(const At& at) {
        for_lanes<pack_size>([&](std::size_t i) { set(i, at(i)); });
    }
    template <class At> static Cx of(const At& at) {
        Cx made;
        made.fill(at);
        return made;
    }
    /// The same for a function that has no vector form.
    template <class At> static Cx one_by_one(const At& at) {
        Cx made;
        for (std::size_t i = 0; i < pack_size; ++i) {
            made.set(i, at(i));
        }
        return made;
    }

    friend Cx operator-(const Cx& a) {
        return of([&](std::size_t i) { return -a[i]; });
    }
    friend Cx operator+(const Cx& a, const Cx& b) {
        return of([&](std::size_t i) { return a[i] + b[i]; });
    }
    friend Cx operator-(const Cx& a, const Cx& b) {
        return of([&](std::size_t i) { return a[i] - b[i]; });
    }
    friend Cx operator*(const Cx& a, const Pack<R>& b) {
        return of([&](std::size_t i) { return a[i] * b[i]; });
    }
    friend Cx operator*(const Cx& a, const Cx& b) {
        return of([&](std::size_t i) { return a[i] * b[i]; });
    }
    friend Cx operator/(const Cx& a, const Cx& b) {
        return of([&](std::size_t i) { return a[i] / b[i]; });
    }
    Cx& operator+=(const Cx& b) {
        fill([&](std::size_t i) { return (*this)[i] + b[i]; });
        return *this;
    }
    friend Pack<double> size_of(const Cx& z) {
        return Pack<double>::of([&](std::size_t i) { return size_of(z[i]); });
    }
    friend Cx exp_of(const Cx& z) {
        return one_by_one([&](std::size_t i) { return exp_of(z[i]); });
    }
};

inline double larger_of(double a, double b) { return a < b ? b : a; }
inline Pack<double> larger_of(const Pack<double>& a, const Pack<double>& b) {
    return Pack<double>::of([&](std::size_t i) { return larger_of(a[i], b[i]); });
}

template <class R> double modulus_of(const Cx<R>& z) {
    return z.im == R() ? size_of(z) : std::abs(z.value());
}
template <class R> Pack<double> modulus_of(const Cx<Pack<R>>& z) {
    return Pack<double>::of([&](std::size_t i) {
        const double size = size_of(z[i]) + 1e-300;
        return size *
               std::sqrt(Cx<double>{to_double(z.re[i]) / size, to_double(z.im[i]) / size}.norm());
    });
}

/// Takes the lanes of `from` in which `mask` is positive.
template <class R> void blend(Pack<R>& into, const Pack<R>& from, const Pack<double>& mask) {
    into.fill([&](std::size_t i) {
        const R own = into[i];
        const R other = from[i];
        if constexpr (std::is_same_v<R, double>) {
            return mask[i] > 0 ? other : own;
        } else {
            return R(mask[i] > 0 ? other.hi : own.hi, mask[i] > 0 ? other.lo : own.lo);
        }
    });
}
template <class R>
void blend(Cx<Pack<R>>& into, const Cx<Pack<R>>& from, const Pack<double>& mask) {
    blend(into.re, from.re, mask);
    blend(into.im, from.im, mask);
}

} // namespace dimreg
