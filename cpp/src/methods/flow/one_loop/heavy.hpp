// Taylor's series in the invariants that a heavy line dwarfs. With F = F0 + sum s_ik x_i x_k,
//
//     V(nu, j) = sum_n (-sum s_ik nu_i nu_k)^n / n! V0(nu + e_i + e_k + ..., j + n).
//
// Such invariants make the Gram and the Cayley determinant small together, which costs the flow
// log(mass / invariant) digits per level. Without them both vanish exactly, which costs nothing.
#pragma once

#include "methods/flow/one_loop/problem.hpp"

namespace dimreg::flowing {

/// The same integral, with the truncation counted in the size of each share. Declines if no polygon
/// has a heavy line.
Problem heavy_mass_expansion(Problem problem);

} // namespace dimreg::flowing
