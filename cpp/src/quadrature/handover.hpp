// Hands some axes of a patch to the cubature of the options.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "quadrature/patch_sums.hpp"

namespace dimreg {

struct Approximation {
    std::vector<Complex> values;
    Errors errors;
};

struct Handed {
    Approximation best;
    bool satisfied = true; ///< whether cubature's own errors are within what was allowed
};

/// Writes the values of a function at `count` points of the unit cube, for run 0 or 1.
using CubeSample =
    std::function<void(std::size_t run, std::size_t count, const double* points, Complex* values)>;

/// Integrates over the unit cube with about `points` points. Cubature's own error can be far too
/// small. So it runs twice, in different coordinates, and the distance counts as well.
Handed cube_integral(const CubeSample& sample, std::size_t dimension, const Errors& allowed,
                     double points, Integrator integrator, Context& context);

/// Integrates over the axes whose size is 0, and sums over the others: with the coarse `sizes` in
/// one run of `cube_integral`, and the fine ones in the other. It spends at most `evaluations`, and
/// at most `points`, from which it takes what it has used.
Handed hand_over(Patch& patch, const std::array<Sizes, 2>& sizes, const Errors& allowed,
                 double evaluations, double& points, Integrator integrator,
                 const Conversion& conversion, Context& context);

} // namespace dimreg
