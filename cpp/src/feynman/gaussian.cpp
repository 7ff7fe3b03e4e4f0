#include "feynman/gaussian.hpp"

#include <algorithm>
#include <utility>

#include "support/objection.hpp"

namespace dimreg {

Gaussian::Gaussian(Shape shape, const Bound& integrand, int dim, Algebra& algebra)
    : shape_(std::move(shape)), integrand_(&integrand), algebra_(&algebra),
      loops_(integrand.loops.size()), count_(integrand.externals.count()), dim_(dim),
      pairs_(integrand.quadratics()), images_(integrand.variables()) {
    for (std::size_t l = 0; l < loops_; ++l) {
        for (std::size_t m = l; m < loops_; ++m) {
            pairs_[integrand.quadratic(l, m)] = {l, m};
        }
        for (std::size_t a = 0; a < count_; ++a) {
            pairs_.push_back({l, loops_ + a});
        }
    }
}

std::vector<Polynomial> Gaussian::moments(const Polynomial& numerator, int rank) {
    if (rank == 0) {
        return {numerator};
    }
    if (shape_.variables + pairs_.size() > Monomial::variables) {
        decline("there are too many external vectors for a numerator with so many loops and lines");
    }
    std::vector<Polynomial> all;
    for (Polynomial rest = homogeneous(numerator, rank); !rest.empty();
         rest = contracted(rest, static_cast<int>(all.size()))) {
        all.push_back(at_mean(rest, {}));
    }
    return all;
}

/// The numerator times U^rank, with one U left to the image of each loop momentum. Its own
/// variables move behind the parameters.
Polynomial Gaussian::homogeneous(const Polynomial& numerator, int rank) {
    std::vector<std::vector<Entry>> by_rank(static_cast<std::size_t>(rank) + 1);
    for (const Entry& entry : numerator) {
        Monomial moved = Monomial::of(0, entry.monomial[0]);
        for (std::size_t v = 0; v < pairs_.size(); ++v) {
            moved = moved * Monomial::of(shape_.variables + v, entry.monomial[1 + v]);
        }
        by_rank[static_cast<std::size_t>(rank_of(entry.monomial, *integrand_))].emplace_back(
            moved, entry.coefficient, entry.size);
    }
    Polynomial sum;
    for (std::vector<Entry>& entries : by_rank) {
        sum = algebra_->product(sum, shape_.u);
        algebra_->add(sum, algebra_->collected(std::move(entries)), {{}, 1});
    }
    return sum;
}

/// L N / step.
Polynomial Gaussian::contracted(const Polynomial& numerator, int step) {
    const Wide share = Wide(1) / step;
    const Polynomial half_d = {{{}, share * (dim_ / 2.0)}, {Monomial::of(0), -share}};
    Polynomial sum;
    for (std::size_t v = 0; v < pairs_.size(); ++v) {
        const Polynomial first = derivative(numerator, shape_.variables + v);
        if (const auto [l, m] = pairs_[v]; !first.empty() && m < loops_) {
            algebra_->add_product(sum, first,
                                  algebra_->product(shape_.covariance[l * loops_ + m], half_d));
        }
        for (std::size_t w = 0; !first.empty() && w <= v; ++w) {
            if (const Polynomial second = derivative(first, shape_.variables + w);
                !second.empty()) {
                algebra_->add_product(sum, second,
                                      algebra_->product(gradients(pairs_[v], pairs_[w]),
                                                        {{{}, share * (w == v ? 0.25 : 0.5)}}));
            }
        }
    }
    return sum;
}

/// sum C_lm (d first / dk_l) . (d second / dk_m) for two products.
Polynomial Gaussian::gradients(const Pair& first, const Pair& second) {
    Polynomial sum;
    for (std::size_t i = 0; i < 4; ++i) {
        const std::size_t l = first.at(i / 2);
        const std::size_t m = second.at(i % 2);
        const auto [a, b] = std::minmax(first.at(1 - i / 2), second.at(1 - i % 2));
        const auto index =
            static_cast<std::size_t>(std::ranges::find(pairs_, Pair{a, b}) - pairs_.begin());
        const Entry product = a >= loops_
                                  ? Entry({}, shape_.gram[(a - loops_) * count_ + b - loops_])
                                  : Entry(Monomial::of(shape_.variables + index), 1);
        if (l < loops_ && m < loops_ && !product.coefficient.is_zero()) {
            algebra_->add(sum, shape_.covariance[l * loops_ + m], product);
        }
    }
    return sum;
}

/// By Horner's scheme in the last variable, for the entries over their common factor `done`.
Polynomial Gaussian::at_mean(std::span<const Entry> entries, const Monomial& done) {
    const std::size_t last = (entries.back().monomial / done).last();
    Polynomial sum;
    if (last < shape_.variables) {
        for (const Entry& entry : entries) {
            sum.emplace_back(entry.monomial / done, entry.coefficient, entry.size);
        }
        return sum;
    }
    for (int power = entries.back().monomial[last]; power >= 0; --power) {
        const auto first = std::ranges::partition_point(
            entries, [&](const Entry& entry) { return entry.monomial[last] < power; });
        Polynomial next = first == entries.end()
                              ? Polynomial()
                              : at_mean({first, entries.end()}, done * Monomial::of(last, power));
        algebra_->add_product(next, sum, image(last - shape_.variables));
        sum = std::move(next);
        entries = {entries.begin(), first};
    }
    return sum;
}

/// The product of the mean of a loop momentum with an external vector.
Polynomial Gaussian::projection(std::size_t loop, std::size_t external) {
    Polynomial sum;
    for (std::size_t a = 0; a < count_; ++a) {
        if (const Wide& product = shape_.gram[a * count_ + external]; !product.is_zero()) {
            algebra_->add(sum, shape_.means[loop * count_ + a], {{}, product});
        }
    }
    return sum;
}

const Polynomial& Gaussian::image(std::size_t product) {
    std::optional<Polynomial>& made = images_[product];
    if (!made) {
        const auto [loop, other] = pairs_[product];
        made = other >= loops_ ? projection(loop, other - loops_) : Polynomial();
        for (std::size_t a = 0; other < loops_ && a < count_; ++a) {
            algebra_->add_product(*made, shape_.means[other * count_ + a], projection(loop, a));
        }
    }
    return *made;
}

} // namespace dimreg
