// The integral over k of a polynomial over lines, as a sum of V(nu, j). With L a quarter of the
// Laplacian in k, let L^r N / r! = sum C[r, alpha] x^alpha at k = -sum x_i q_i. Then
//
//     integral = sum C[r, alpha] prod_i (nu_i)_(alpha_i) V(nu + alpha, |nu| - dim / 2 - r).
#pragma once

#include <span>
#include <vector>

#include "feynman/expand.hpp"
#include "methods/flow/one_loop/problem.hpp"

namespace dimreg::flowing {

class Numerators {
  public:
    Numerators(const Expanded& terms, const Externals& externals, int dim, Algebra& algebra);

    /// Appends the shares of one term. `lines` are those of its polygon, as indices into the
    /// terms'.
    void add_shares(const Denominator& denominator, Polynomial numerator,
                    std::span<const std::size_t> lines, std::vector<Share>& shares);

  private:
    /// The shift of the line whose x is eliminated, and the steps from it to the other lines.
    struct Simplex {
        Momentum origin;
        std::vector<Momentum> steps;
        std::vector<Polynomial> images; ///< of each variable in terms of x, once it is needed
        std::vector<bool> known;
    };

    [[nodiscard]] Entry dot(const Monomial& monomial, const Momentum& u, const Momentum& v,
                            double factor) const;
    const Polynomial& image(Simplex& simplex, std::size_t variable);
    Polynomial substitute(Simplex& simplex, std::span<const Entry> entries, const Monomial& done);
    Polynomial laplacian(const Polynomial& numerator, int step);
    const Wide& gram(std::size_t a, std::size_t b);

    const Expanded* terms_;
    const Externals* externals_;
    int dim_;
    Algebra* algebra_;
    std::vector<Wide> gram_; ///< of the terms' own vectors
};

} // namespace dimreg::flowing
