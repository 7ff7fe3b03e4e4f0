// The average of a numerator over the loop momenta, at fixed Feynman parameters.
//
// There the loop momenta are Gaussian, with a mean and a covariance g^(mu nu) C_lm / 2 that are
// polynomials in the parameters over U. The average is the sum over r of L^r N / r! at the mean,
// with L = (1/4) sum C_lm (d / dk_l) . (d / dk_m). Each L lowers the power of F by one.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "feynman/expand.hpp"

namespace dimreg {

class Gaussian {
  public:
    /// Polynomials in eps and the parameters, which are the variables before `variables`.
    struct Shape {
        std::size_t variables = 0;
        Polynomial u;
        std::vector<Polynomial> covariance; ///< [l][m]: what stands for C_lm in L
        std::vector<Polynomial> means;      ///< [l][a]: the coefficient of p_a in U times the mean
        std::vector<Wide> gram;             ///< [a][b]
    };

    Gaussian(Shape shape, const Bound& integrand, int dim, Algebra& algebra);

    /// U^rank L^r N / r! at the mean, for r = 0, 1, ..., but with one U less for each loop momentum
    /// that L has taken. `rank` is at least that of the numerator.
    std::vector<Polynomial> moments(const Polynomial& numerator, int rank);

  private:
    /// The first vectors are the loop momenta, and the external ones follow.
    using Pair = std::array<std::size_t, 2>;

    Polynomial homogeneous(const Polynomial& numerator, int rank);
    Polynomial contracted(const Polynomial& numerator, int step);
    Polynomial gradients(const Pair& first, const Pair& second);
    Polynomial at_mean(std::span<const Entry> entries, const Monomial& done);
    Polynomial projection(std::size_t loop, std::size_t external);
    const Polynomial& image(std::size_t product);

    Shape shape_;
    const Bound* integrand_;
    Algebra* algebra_;
    std::size_t loops_;
    std::size_t count_; ///< of the external vectors
    int dim_;
    std::vector<Pair> pairs_; ///< of each variable of the graph
    std::vector<std::optional<Polynomial>> images_;
};

} // namespace dimreg
