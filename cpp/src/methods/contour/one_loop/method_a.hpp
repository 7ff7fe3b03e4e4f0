// Method A of Caravaglios, hep-ph/0004030. With l = (x, sqrt t), x in the r dimensions of the
// external span, and k integrations by parts in t,
//
//   I = (-1)^k / Gamma(s) int_0^inf dt t^(s-1) int d^r x / pi^(r/2) (d/dt)^k f,   s = k + (d-r)/2.
//
// No plus distribution is left, and eps stands in the power of t alone. The integral over x is
// split at |x|^2 = t. Inside, x = sqrt(t) kappa, and t runs along the contour. Outside, the order
// is exchanged, t = y |x|^2, and |x| runs along the contour. So the logarithms that the inner
// integral has at small t are never formed, and infrared poles come from the small circle.
#pragma once

#include <cstddef>
#include <vector>

#include "methods/contour/one_loop/spherical_patch.hpp"

namespace dimreg {

/// The smallest k >= 1 for which the integral over x converges, if f grows like |l|^growth.
int derivative_order(double growth, std::size_t span_dim, int dim);

/// The two regions. Narrows the piece's inner end: a point at radius rho has |l| < sqrt(2) rho.
std::vector<Shape> method_a_shapes(Piece& piece, int dim, int terms);

} // namespace dimreg
