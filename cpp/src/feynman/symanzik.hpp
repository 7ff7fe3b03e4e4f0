// The Symanzik polynomials of any lines. With sum x_i D_i = k.M.k + 2 k.Q + J,
//
//     U = det M,        F = U J - Q.adj(M).Q.
//
// Each coefficient of F is a squared mass, or belongs to a cut: it is then the square of the
// momentum through the cut plus the squared masses of its lines. That square is put on its shell.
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
    Gaussian::Shape shape;  ///< its covariance is adj(M)
    bool ambiguous = false; ///< whether the input may have meant another mass shell
};

} // namespace dimreg
