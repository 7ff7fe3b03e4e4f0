// The external vectors at one kinematic point. Only their products are known, and these are
// given with Euclidean signature: Minkowski products are negated.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "support/wide.hpp"

namespace dimreg {

/// The coefficients of a linear combination of the external vectors.
using Momentum = std::vector<Wide>;

Momentum difference(const Momentum& a, const Momentum& b);
bool is_zero(const Momentum& a);
/// Those of `momenta` whose coefficients are no combination of earlier ones.
std::vector<Momentum> independent(const std::vector<Momentum>& momenta);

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
    /// A given number, and the size of the terms that were rounded to make it.
    struct Source {
        Wide value;
        double size = 0;
    };

    Externals() = default;
    Externals(std::shared_ptr<const Solution> solution, const std::vector<Source>& sources);

    [[nodiscard]] std::size_t count() const { return count_; }
    /// p_a . p_b. Products that the kinematics leave open count as 0; in a bound integrand they
    /// cancel from all that matters.
    [[nodiscard]] const Wide& gram(std::size_t a, std::size_t b) const {
        return gram_[a * count_ + b];
    }
    [[nodiscard]] Wide dot(const Momentum& u, const Momentum& v) const;
    /// The summed size of the given numbers that make u . v. Times `input_rounding`, it is how
    /// far u . v may lie from what the user meant.
    [[nodiscard]] double size(const Momentum& u, const Momentum& v) const;
    /// Throws an InputError that names a missing product, unless the kinematics fix u . v.
    void require(const Momentum& u, const Momentum& v) const;
    /// Whether the kinematics fix every product.
    [[nodiscard]] bool is_complete() const { return solution_->given == solution_->sources; }
    /// Such as "+p1-2*p2"; empty for zero.
    [[nodiscard]] std::string describe(const Momentum& u) const;

  private:
    [[nodiscard]] std::vector<double> weights(const Momentum& u, const Momentum& v) const;

    std::shared_ptr<const Solution> solution_;
    std::size_t count_ = 0;
    std::vector<Wide> gram_;
    std::vector<double> sizes_;
};

} // namespace dimreg
