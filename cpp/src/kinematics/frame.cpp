#include "kinematics/frame.hpp"

#include <optional>
#include <utility>

namespace dimreg {
namespace {

/// A Gram matrix of rounded numbers misses its rank by a few times their rounding. Less would make
/// an axis of that noise; what more would drop shows in `misfit_of`.
constexpr double rank_rounding = 8 * input_rounding;

void add_multiple(std::vector<Wide>& total, const std::vector<Wide>& part, const Wide& factor) {
    for (std::size_t i = 0; i < total.size(); ++i) {
        const Wide step = part[i] * factor;
        total[i] = snapped(total[i] + step, wide_rounding * step.size());
    }
}

Wide contract(const std::vector<Wide>& a, const std::vector<Wide>& b) {
    Wide total;
    double size = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        const Wide term = a[i] * b[i];
        total += term;
        size += term.size();
    }
    return snapped(total, wide_rounding * size);
}

/// A combination of `vectors` whose square is near their largest product (Bunch and Parlett's
/// choice), which then stands in their place. None if all products vanish.
std::optional<Momentum> take_pivot(const Externals& externals, std::vector<Momentum>& vectors) {
    double best = 0;
    std::pair<std::size_t, std::size_t> where;
    for (std::size_t i = 0; i < vectors.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            const double product = externals.fine_dot(vectors[i], vectors[j]).size();
            const double merit = i == j ? 2 * product : product;
            if (merit > best && product > rank_rounding * externals.size(vectors[i], vectors[j])) {
                best = merit;
                where = {i, j};
            }
        }
    }
    if (best == 0) {
        return std::nullopt;
    }
    Momentum pivot = vectors[where.first];
    if (where.first != where.second) {
        add_multiple(pivot, vectors[where.second], 1);
    }
    vectors.erase(vectors.begin() + static_cast<std::ptrdiff_t>(where.first));
    return pivot;
}

} // namespace

Frame::Frame(const Externals& externals, const std::vector<Momentum>& spanning,
             const std::vector<Momentum>& pinned) {
    std::vector<Momentum> all = independent(pinned);
    std::vector<Momentum> open = all;
    extend(externals, open);
    pinned_rank_ = rank();
    // A vector that has become an axis must not come again: its rounding would be another.
    const auto known = static_cast<std::ptrdiff_t>(all.size());
    all.insert(all.end(), spanning.begin(), spanning.end());
    all = independent(all);
    open.insert(open.end(), all.begin() + known, all.end());
    extend(externals, open);
}

void Frame::extend(const Externals& externals, std::vector<Momentum>& vectors) {
    const auto project_out = [&](const Axis& axis) {
        for (Momentum& vector : vectors) {
            add_multiple(vector, axis.vector, -contract(axis.products, vector));
        }
    };
    for (const Axis& axis : axes_) {
        project_out(axis);
    }
    while (const std::optional<Momentum> pivot = take_pivot(externals, vectors)) {
        const Wide square = externals.fine_dot(*pivot, *pivot);
        Axis axis{Momentum(pivot->size()), Momentum(pivot->size()), square.re.hi < 0};
        add_multiple(axis.vector, *pivot, Wide(1) / sqrt(square));
        for (std::size_t a = 0; a < externals.count(); ++a) {
            for (std::size_t b = 0; b < externals.count(); ++b) {
                axis.products[a] += externals.gram(a, b) * axis.vector[b];
            }
        }
        project_out(axis);
        axes_.push_back(std::move(axis));
    }
}

std::vector<Wide> Frame::coordinates(const Momentum& momentum) const {
    std::vector<Wide> result;
    result.reserve(rank());
    for (const Axis& axis : axes_) {
        result.push_back(contract(axis.products, momentum));
    }
    return result;
}

Wide Frame::square(const Momentum& momentum) const {
    const std::vector<Wide> x = coordinates(momentum);
    return contract(x, x);
}

void Frame::boost(std::size_t a, std::size_t b, double rapidity) {
    const DoubleDouble growth = std::exp(rapidity);
    const DoubleDouble decay = DoubleDouble(1) / growth;
    const Wide cosh = (growth + decay) * 0.5;
    const Wide sinh(0, (growth - decay) * 0.5);
    for (const auto member : {&Axis::vector, &Axis::products}) {
        std::vector<Wide>& x = axes_[a].*member;
        std::vector<Wide>& y = axes_[b].*member;
        for (std::size_t i = 0; i < x.size(); ++i) {
            const Wide first = x[i] * cosh + y[i] * sinh;
            y[i] = y[i] * cosh - x[i] * sinh;
            x[i] = first;
        }
    }
}

} // namespace dimreg
