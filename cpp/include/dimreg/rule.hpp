#pragma once

#include <cstddef>
#include <vector>

#include "dimreg/black_box.hpp"
#include "dimreg/result.hpp"

namespace dimreg {

/// Method B as a quadrature rule: the coefficient of eps^k in the integral of f is the sum over i
/// of weight(k, i) f(points[i]).
struct QuadratureRule {
    std::vector<FiveVector> points;
    std::vector<Complex> weights; ///< [point][k + 1], for k from -1 to `order`
    int order = 0;
    /// What the rule gives for each output of the model that it was made for, with its errors.
    std::vector<Result> model;

    [[nodiscard]] Complex weight(int power, std::size_t point) const {
        return weights[point * static_cast<std::size_t>(order + 2) +
                       static_cast<std::size_t>(power + 1)];
    }
};

/// The rule that meets the tolerance for every output of a one-loop `model`. It serves other
/// integrands that have the model's singularities, depend on no other vectors and diverge no
/// faster.
QuadratureRule rule(const BlackBox& model, const Options& options = {});

} // namespace dimreg
