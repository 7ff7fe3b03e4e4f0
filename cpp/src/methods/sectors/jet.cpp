#include "methods/sectors/jet.hpp"

#include <algorithm>

namespace dimreg::sectors {
JetShape::JetShape(std::span<const int> highest) {
    for (const int power : highest) {
        strides.push_back(size);
        size *= static_cast<std::size_t>(power) + 1;
        degree += power;
    }
    parts.resize(size);
    for (std::size_t whole = 0; whole < size; ++whole) {
        for (std::size_t part = 1; part <= whole; ++part) {
            bool fits = true;
            for (std::size_t v = 0; v < highest.size(); ++v) {
                const auto count = static_cast<std::size_t>(highest[v]) + 1;
                fits = fits && part / strides[v] % count <= whole / strides[v] % count;
            }
            parts[whole].insert(parts[whole].end(), fits ? 1 : 0, part);
        }
        products += parts[whole].size() + 1;
    }
}

const JetShape*& JetShape::current() {
    thread_local const JetShape* shape = nullptr;
    return shape;
}

template <class At> Jet::Jet(std::in_place_t /*tag*/, At at) {
    vectorised<double>([&, size = JetShape::current()->size] {
        for (std::size_t i = 0; i < size; ++i) {
            (*this)[i] = at(i);
        }
    });
}

Jet::Jet(const Lanes& value)
    : Jet(std::in_place, [&](std::size_t i) { return i == 0 ? value : Lanes(); }) {}

Jet& Jet::operator=(const Jet& other) { // NOLINT(bugprone-unhandled-self-assignment): harmless
    vectorised<double>([&, size = JetShape::current()->size] {
        for (std::size_t i = 0; i < size; ++i) {
            (*this)[i] = other[i] * 1.0; // as a plain copy, the loop would become a call
        }
    });
    return *this;
}

Jet operator+(const Jet& a, const Jet& b) {
    return {std::in_place, [&](std::size_t i) { return a[i] + b[i]; }};
}

Jet operator-(const Jet& a, const Jet& b) {
    return {std::in_place, [&](std::size_t i) { return a[i] - b[i]; }};
}

Jet operator*(const Jet& a, double b) {
    return {std::in_place, [&](std::size_t i) { return a[i] * b; }};
}

Jet operator*(const Jet& a, const Jet& b) {
    return {std::in_place, [&, &parts = JetShape::current()->parts](std::size_t i) {
                Lanes sum = a[0] * b[i];
                for (const std::size_t k : parts[i]) {
                    sum = sum + a[k] * b[i - k];
                }
                return sum;
            }};
}

Jet operator/(const Jet& a, const Jet& b) {
    Jet made = a;
    vectorised<double>([&, &parts = JetShape::current()->parts] {
        const Lanes inverse = Lanes(1) / b[0];
        for (std::size_t i = 0; i < parts.size(); ++i) {
            for (const std::size_t k : parts[i]) {
                made[i] = made[i] - b[k] * made[i - k];
            }
            made[i] = made[i] * inverse;
        }
    });
    return made;
}

} // namespace dimreg::sectors
