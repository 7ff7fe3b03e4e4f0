// The external vectors at one kinematic point. Only their products are known, and these are
// given with Euclidean signature: Minkowski products are negated.
#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "support/exact.hpp"

namespace dimreg {

/// The coefficients of a linear combination of the external vectors.
using Momentum = std::vector<Wide>;

Momentum difference(const Momentum& a, const Momentum& b);
bool is_zero(const Momentum& a);
/// Those of `momenta` whose coefficients are no combination of earlier ones.
std::vector<Momentum> independent(const std::vector<Momentum>& momenta);

/// A number of the input, and the size of the terms that were rounded to make it.
struct Given {
    Wide value;
    double size = 0;
};

class Externals {
  public:
    /// How each product p_a . p_b, at [a * count + b], follows from numbers that the user gave.
    struct Solution {
        struct Share {
            std::size_t source;
            Wide weight;
        };
        std::vector<std::string> names;
        std::vector<std::vector<Share>> products;
        /// Sources from this one on stand for products that the kinematics leave open.
        std::size_t given = 0;
        std::size_t sources = 0;
    };
    /// How much of each source a product holds.
    using Weights = std::vector<Wide>;

    /// Per vector, an energy times i; empty for one that is known only by its products.
    using Components = std::vector<std::vector<std::complex<double>>>;

    Externals() = default;
    Externals(std::shared_ptr<const Solution> solution, std::vector<Given> sources,
              Components components);

    [[nodiscard]] std::size_t count() const { return count_; }
    /// p_a . p_b. Products that the kinematics leave open count as 0; in a bound integrand they
    /// cancel from all that matters.
    [[nodiscard]] const Wide& gram(std::size_t a, std::size_t b) const {
        return gram_[a * count_ + b];
    }
    /// It keeps its digits however far the products cancel in it.
    [[nodiscard]] Wide dot(const Momentum& u, const Momentum& v) const;
    /// The same, but from the components where there are any: nearby vectors then cost no digits.
    [[nodiscard]] Wide fine_dot(const Momentum& u, const Momentum& v) const;
    /// Times `input_rounding`, how far u . v may lie from what the user meant. It is the bulk, or
    /// less for the difference of two nearby vectors that are given by their components.
    [[nodiscard]] double size(const Momentum& u, const Momentum& v) const {
        return size(u, v, weights(u, v));
    }
    [[nodiscard]] double size(const Momentum& u, const Momentum& v, const Weights& weights) const;
    [[nodiscard]] Weights weights(const Momentum& u, const Momentum& v) const;
    [[nodiscard]] Exact sum(const Weights& weights) const;
    [[nodiscard]] double source_size(std::size_t source) const {
        return source < sources_.size() ? sources_[source].size : 0;
    }
    /// Whether u is zero but for rounding: by its components, or else by all its products.
    [[nodiscard]] bool vanishes(const Momentum& u) const;
    /// Throws an InputError that names a missing product, unless the kinematics fix u . v.
    void require(const Momentum& u, const Momentum& v) const;
    /// Whether the kinematics fix every product.
    [[nodiscard]] bool is_complete() const { return solution_->given == solution_->sources; }
    /// Such as "+p1-2*p2"; empty for zero.
    [[nodiscard]] std::string describe(const Momentum& u) const;

  private:
    /// The summed size of the products that make u . v.
    [[nodiscard]] double bulk(const Momentum& u, const Momentum& v, const Weights& weights) const;
    /// How many components u has; 0 if they are not known.
    [[nodiscard]] std::size_t length(const Momentum& u) const;
    /// The size of one component of u, and that of its terms.
    [[nodiscard]] std::pair<double, double> component_sizes(const Momentum& u, std::size_t c) const;

    std::shared_ptr<const Solution> solution_;
    std::size_t count_ = 0;
    std::vector<Wide> gram_;
    std::vector<Given> sources_;
    /// Whether the sources differ too much in size for their sums to fit a double-double.
    bool disparate_ = false;
    Components components_;
};

} // namespace dimreg
