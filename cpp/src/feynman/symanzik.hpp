// The Symanzik polynomials of any lines. With sum x_i D_i = k.M.k + 2 k.Q + J,
//
//     U = det M,        F = U J - Q.adj(M).Q.
//
// A coefficient of F that vanishes but for the rounding of input is zero: that is a mass shell.
#pragma once

#include <span>

#include "feynman/gaussian.hpp"

namespace dimreg {

/// Variable 1 + i is the parameter of line i.
struct Symanzik {
    /// `chosen` are indices of the lines of `terms`.
    Symanzik(std::span<const std::size_t> chosen, const Expanded& terms, const Bound& integrand,
             Algebra& algebra);

    Polynomial f;
    Gaussian::Shape shape; ///< its covariance is adj(M)
};

} // namespace dimreg
