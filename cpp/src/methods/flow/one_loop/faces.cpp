#include "methods/flow/one_loop/faces.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "algebra/minors.hpp"

namespace dimreg::flowing {
namespace {

using Kind = Outline::Kind;

/// A face is narrow if F stays within this share of its centre. The series in F - centre then
/// converges on every ray that the grid may take.
constexpr double narrow_radius = 1.0 / 6;
/// Stands for a smaller scale, so that its logarithm is finite.
constexpr double least_scale = 1e-305;

/// A real or complex double-double, with what is known of its rounding.
template <class T> struct Rough {
    T value{};
    double size = 0;         ///< the summed size of the terms that made it; 0 for a true zero
    double grain = HUGE_VAL; ///< a power of two of which they all are multiples

    [[nodiscard]] Wide wide() const {
        if constexpr (std::is_same_v<T, DoubleDouble>) {
            return value;
        } else {
            return {value.re, value.im};
        }
    }
    [[nodiscard]] bool is_zero() const { return size == 0; }
    [[nodiscard]] bool is_exact() const { return size < 0x1p96 * grain; }
    /// Whether at least some 65 of its 106 bits are left.
    [[nodiscard]] bool is_sure() const { return is_exact() || size_of(wide()) >= 0x1p-36 * size; }
    [[nodiscard]] double log2() const { return std::log2(size_of(wide())); }

    friend Rough operator+(const Rough& a, const Rough& b) {
        const Rough sum{sum_of(a.value, b.value), a.size + b.size, std::min(a.grain, b.grain)};
        return sum.wide().is_zero() && sum.is_exact() ? Rough() : sum;
    }
    friend Rough operator-(const Rough& a, const Rough& b) {
        return a + Rough{-b.value, b.size, b.grain};
    }
    friend Rough operator*(const Rough& a, const Rough& b) {
        return {a.value * b.value, a.size * b.size, a.grain * b.grain};
    }
};

/// Solves [Y | -1] (c, delta) = 0, and returns c, delta and g. With `trust` false, nothing.
template <class T, class Entry, class Trust>
std::vector<T> stationary_point(std::size_t n, const T& one, Entry entry, Trust trust) {
    Minors<T> minors(n + 1, one);
    std::vector<T> row(n + 1, T() - one);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t k = 0; k < n; ++k) {
            row[k] = entry(i * n + k);
        }
        minors.add(row);
    }
    // Solving for delta too is the last resort: (1, ..., 1) is then outside the range of Y.
    Mask basis = 0;
    const T* pivot = nullptr;
    minors.each_basis([&](Mask set, const T& minor) {
        if (pivot == nullptr || (has(set, n) == has(basis, n) && minor.log2() > pivot->log2())) {
            basis = set;
            pivot = &minor;
        }
    });
    // With delta = 0, the null vector with the best g serves.
    std::vector<T> best;
    double quality = -HUGE_VAL;
    for (std::size_t further = has(basis, n) ? 0 : n; further <= n; ++further) {
        if (has(basis, further)) {
            continue;
        }
        std::vector<T> made = minors.solution(basis, further);
        made.push_back(std::accumulate(made.begin(), made.end() - 1, T()));
        if (!std::ranges::all_of(made, trust)) {
            return {};
        }
        if (further == n) {
            return made;
        }
        if (const double own = made.back().log2() - std::ranges::max(made, {}, &T::log2).log2();
            own > quality) {
            quality = own;
            best = std::move(made);
        }
    }
    return best;
}

/// Sets all that follows from c, delta and g. `value` rounds one of them, times a power of two.
template <class T, class Solved, class Value>
void describe(Mask mask, const std::vector<T>& numbers, Solved& face, Value value) {
    const T& delta = numbers[numbers.size() - 2];
    face.exponent = -static_cast<int>((delta.is_zero() ? numbers.back() : delta).log2());
    std::size_t next = 0;
    for (std::size_t i = 0; i < max_lines; ++i) {
        face.outline.children |= has(mask, i) && !numbers[next++].is_zero() ? bit(i) : 0;
    }
    if (face.outline.kind == Kind::narrow) {
        return;
    }
    face.outline.kind = delta.is_zero() ? Kind::soft : Kind::regular;
    const Complex ratio =
        delta.is_zero() ? 0 : -value(numbers.back(), face.exponent) / value(delta, face.exponent);
    if (!(size_of(Wide(ratio)) < 1e-3)) {
        face.extent.singular = size_of(Wide(ratio)) < 1 / least_scale ? 1.0 / ratio : least_scale;
    }
}

} // namespace

Faces::Faces(const Polygon& polygon, bool for_double)
    : cayley_(&polygon.cayley), lines_(polygon.lines), for_double_(for_double),
      scaled_(cayley_->size()), faces_(bit(lines_)) {
    double largest = 0;
    for (std::size_t i = 0; i < lines_; ++i) {
        for (std::size_t k = 0; k <= i; ++k) {
            scaled_[i * lines_ + k] = scaled_[k * lines_ + i] =
                polygon.cayley[i * lines_ + k].rounded();
            largest = std::max(largest, size_of(scaled_[i * lines_ + k]));
        }
    }
    exponent_ = largest > 0 ? std::max(std::ilogb(largest), -1020) : 0;
    for (Wide& entry : scaled_) {
        entry = {times_two_to(entry.re, -exponent_), times_two_to(entry.im, -exponent_)};
    }
}

Extent Faces::extent(Mask mask, double stretch) {
    const auto& [scale, radius, singular] = solved(mask).extent;
    return {scale * stretch, radius * stretch,
            singular ? std::optional(*singular * stretch) : singular};
}

const Faces::Solved& Faces::solved(Mask mask) {
    if (faces_[mask]) {
        return *faces_[mask];
    }
    Solved& face = *(faces_[mask] = std::make_unique<Solved>());
    std::array<std::size_t, max_loop_lines * max_loop_lines> places{};
    std::size_t count = 0;
    for (std::size_t i = 0; i < lines_; ++i) {
        for (std::size_t k = 0; has(mask, i) && k < lines_; ++k) {
            if (has(mask, k)) {
                places.at(count++) = i * lines_ + k;
                face.extent.scale =
                    std::max({face.extent.scale, size_of(scaled_[i * lines_ + k]), least_scale});
            }
        }
    }
    const std::span entries = std::span(places).first(count);
    const Exact& corner = (*cayley_)[places[0]];
    if (std::ranges::all_of(entries, [&](std::size_t at) { return (*cayley_)[at] == corner; })) {
        face.outline.kind = corner.is_zero() ? Kind::scaleless : Kind::flat;
        face.centre = corner;
        face.extent.singular =
            face.extent.scale > least_scale ? -scaled_[places[0]].value() : -least_scale;
        return face;
    }
    const bool narrow = find_centre(mask, entries, face);
    face.outline.kind = narrow ? Kind::narrow : Kind::regular;
    const bool real =
        std::ranges::all_of(entries, [&](std::size_t at) { return (*cayley_)[at].im.is_zero(); });
    if (!for_double_ || !(real ? solve_roughly<DoubleDouble>(mask, entries, face)
                               : solve_roughly<Cx<DoubleDouble>>(mask, entries, face))) {
        solve_exactly(mask, entries, face);
    }
    return face;
}

/// If the face is narrow, sets its centre and radius.
bool Faces::find_centre(Mask mask, std::span<const std::size_t> entries, Solved& face) {
    const Complex first = scaled_[entries[0]].value();
    if (!(std::abs(first.imag()) < first.real() / 3) ||
        !std::ranges::all_of(entries, [&](std::size_t at) {
            return std::norm(scaled_[at].value() - first) < std::norm(first) / 5;
        })) {
        return false;
    }
    const Exact& corner = (*cayley_)[entries[0]];
    Complex low = 0;
    Complex high = 0;
    for (const std::size_t at : entries) {
        Complex step = (scaled_[at] - scaled_[entries[0]]).value();
        if (std::norm(step) < 1e-40 * std::norm(first) && (*cayley_)[at] != corner) {
            step = ((*cayley_)[at] - corner).rounded(-exponent_).value();
        }
        low = {std::min(low.real(), step.real()), std::min(low.imag(), step.imag())};
        high = {std::max(high.real(), step.real()), std::max(high.imag(), step.imag())};
    }
    const Complex middle = (low + high) / 2.0;
    const double radius = std::abs(high - low) / 2;
    if (radius > narrow_radius * std::abs(first + middle)) {
        return false;
    }
    for (std::size_t i = 0; i < lines_; ++i) {
        if (has(mask, i) && !outline(mask & ~bit(i)).is_expanded()) {
            return false;
        }
    }
    face.centre = corner + Exact(middle) * Exact(std::ldexp(1.0, exponent_));
    face.extent.radius = std::max(radius, least_scale);
    face.extent.singular = -(first + middle);
    return true;
}

template <class T>
bool Faces::solve_roughly(Mask mask, std::span<const std::size_t> entries, Solved& face) const {
    const auto n = static_cast<std::size_t>(std::popcount(mask));
    const double least = times_two_to(1.0, -800 / static_cast<int>(n)); // no minor may underflow
    bool in_range = true;
    const auto rough = [&](const Exact& y, const Wide& value) -> Rough<T> {
        if (y.is_zero()) {
            return {};
        }
        in_range = in_range && size_of(value) > least;
        const double grain =
            times_two_to(DoubleDouble(1),
                         std::min(y.re.lowest_bit(), y.im.lowest_bit()) - exponent_)
                .hi;
        if constexpr (std::is_same_v<T, DoubleDouble>) {
            return {value.re, size_of(value), grain};
        } else {
            return {{value.re, value.im}, size_of(value), grain};
        }
    };
    std::vector<Rough<T>> matrix(n * n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t k = 0; k <= i; ++k) {
            const Exact& y = (*cayley_)[entries[i * n + k]];
            if (face.centre.is_zero()) {
                matrix[i * n + k] = rough(y, scaled_[entries[i * n + k]]);
            } else {
                const Exact step = y - face.centre;
                matrix[i * n + k] = rough(step, step.rounded(-exponent_));
            }
            matrix[k * n + i] = matrix[i * n + k];
        }
    }
    std::vector<Rough<T>> numbers;
    vectorised<DoubleDouble>([&] {
        numbers = stationary_point(
            n, Rough<T>{T{1}, 1, 1}, [&](std::size_t i) { return matrix[i]; }, &Rough<T>::is_sure);
    });
    if (numbers.empty() || !in_range) {
        return false;
    }
    describe(mask, numbers, face,
             [](const Rough<T>& x, int /*exponent*/) { return x.wide().value(); });
    std::vector<Wide> values(numbers.size());
    std::ranges::transform(numbers, values.begin(), &Rough<T>::wide);
    face.numbers = std::move(values);
    return true;
}

void Faces::solve_exactly(Mask mask, std::span<const std::size_t> entries, Solved& face) const {
    // (Y - centre) c = delta unit (1, ..., 1) is the equation for the scaled Y.
    const Exact unit(std::ldexp(1.0, exponent_));
    const auto entry = [&](std::size_t index) { return (*cayley_)[entries[index]] - face.centre; };
    std::vector<Exact> numbers = stationary_point(static_cast<std::size_t>(std::popcount(mask)),
                                                  unit, entry, [](const Exact&) { return true; });
    describe(mask, numbers, face,
             [](const Exact& x, int exponent) { return x.rounded(exponent).value(); });
    face.numbers = std::move(numbers);
}

} // namespace dimreg::flowing
