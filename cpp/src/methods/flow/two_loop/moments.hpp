// The integral over both loop momenta of a polynomial over lines, at fixed Feynman parameters.
//
// There k_b = -P_b + (Z / X_b) P + l_b, with P_b = sum y_i q_i on one branch and P on all. The l
// are Gaussian with <l_a l_b> = g^(mu nu) C_ab / 2, where U C = [[X_1 + X_2, -X_2], [-X_2, X_0 +
// X_2]]. Each contraction lowers j by one, and each power of y raises a line.
#pragma once

#include <vector>

#include "methods/flow/two_loop/diagram.hpp"

namespace dimreg::flowing {

/// coefficient * eps^eps * X^degrees * U^-(rank + d/2) * V(nu, j)
struct Moment {
    Powers nu;
    int j = 0;
    int eps = 0;
    Form::Degrees degrees{};
    Wide coefficient;
    double size = 0; ///< the summed size of the terms that made the coefficient
};

struct Moments {
    int rank = 0;
    std::vector<Moment> terms; ///< sorted by nu, j and eps
};

/// Sorted, with equal terms added up, and without those that cancel.
std::vector<Moment> collected(std::vector<Moment> terms);

/// For fractions that have the lines of the diagram.
Moments moments_of(const Diagram& diagram,
                   const std::vector<const Fractions::value_type*>& fractions,
                   const Bound& integrand, int dim, Algebra& algebra);

} // namespace dimreg::flowing
