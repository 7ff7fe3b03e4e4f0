#pragma once

#include <memory>
#include <vector>

namespace dimreg {

struct GaussRule {
    std::vector<double> nodes;   ///< ascending
    std::vector<double> weights; ///< they add up to 1
};

/// The n-point Gauss rule on [0, 1] for the weight x^alpha (1 - x)^beta, alpha and beta > -1.
std::shared_ptr<const GaussRule> gauss_jacobi(int n, double alpha = 0, double beta = 0);

/// x p_k = off[k + 1] p_(k+1) + diagonal[k] p_k + off[k] p_(k-1) for the polynomials p_k,
/// k < n, that are orthonormal under that weight, normalised to p_0 = 1.
struct Recurrence {
    Recurrence(int n, double alpha, double beta);
    /// p_0(x) ... p_n(x).
    void evaluate(long double x, std::vector<long double>& values) const;

    std::vector<long double> diagonal;
    std::vector<long double> off;
};

} // namespace dimreg
