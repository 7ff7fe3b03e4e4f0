#include "dimreg/black_box.hpp"

#include <algorithm>
#include <utility>

namespace dimreg {
namespace {

template <class Vector> Vector read(const Complex* points, std::size_t index) {
    Vector vector;
    std::copy_n(points + index * vector.size(), vector.size(), vector.begin());
    return vector;
}

} // namespace

BlackBox black_box(std::function<Complex(const FiveVector&)> function,
                   std::vector<BlackBox::Line> lines) {
    BlackBox box;
    box.function = [f = std::move(function)](std::size_t count, const Complex* k, Complex* values) {
        for (std::size_t i = 0; i < count; ++i) {
            values[i] = f(read<FiveVector>(k, i));
        }
    };
    box.lines = std::move(lines);
    return box;
}

BlackBox black_box(std::function<Complex(const SixVector&, const SixVector&)> function,
                   std::vector<BlackBox::Line> lines) {
    BlackBox box;
    box.function = [f = std::move(function)](std::size_t count, const Complex* k, Complex* values) {
        for (std::size_t i = 0; i < count; ++i) {
            values[i] = f(read<SixVector>(k, 2 * i), read<SixVector>(k, 2 * i + 1));
        }
    };
    box.loops = 2;
    box.lines = std::move(lines);
    return box;
}

} // namespace dimreg
