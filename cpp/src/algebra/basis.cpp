#include "algebra/basis.hpp"

#include <algorithm>
#include <utility>

namespace dimreg {

Basis::Basis(std::size_t dimension) : duals_(dimension, Vector(dimension)) {
    for (std::size_t i = 0; i < dimension; ++i) {
        duals_[i][i] = 1;
    }
}

Wide Basis::share(const Vector& vector, std::size_t index) const {
    Wide total;
    double size = 0;
    for (std::size_t i = 0; i < vector.size(); ++i) {
        const Wide part = vector[i] * duals_[index][i];
        total += part;
        size += part.size();
    }
    return snapped(total, input_rounding * size);
}

bool Basis::offer(const Vector& vector) {
    const std::size_t next = vectors.size();
    std::size_t place = next;
    while (place < duals_.size() && share(vector, place).is_zero()) {
        ++place;
    }
    if (place == duals_.size()) {
        return false;
    }
    const Wide pivot = share(vector, place);
    std::swap(duals_[place], duals_[next]);
    Vector& own = duals_[next];
    std::ranges::for_each(own, [&](Wide& entry) { entry = entry / pivot; });
    for (std::size_t other = 0; other < duals_.size(); ++other) {
        const Wide part = share(vector, other);
        for (std::size_t i = 0; other != next && i < own.size(); ++i) {
            duals_[other][i] =
                snapped(duals_[other][i] - part * own[i], wide_rounding * duals_[other][i].size());
        }
    }
    determinant *= pivot.size();
    vectors.push_back(vector);
    return true;
}

} // namespace dimreg
