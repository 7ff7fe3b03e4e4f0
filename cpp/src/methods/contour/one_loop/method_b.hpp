// Method B of Caravaglios, hep-ph/0004030. With l = rho (sqrt(1-x) omega, sqrt x) and omega on
// the unit sphere of the r dimensions of the external span,
//
//   I = 2 / Gamma(d/2) int_0^inf drho rho^(d-1) <f>,
//
// where <f> averages over omega, and over x with the weight x^((d-r)/2-1) (1-x)^(r/2-1). At
// r = dim that weight is delta(x) plus the plus distributions of the paper's eq. 27.
#pragma once

#include "methods/contour/one_loop/spherical_patch.hpp"

namespace dimreg {

Shape method_b_shape(const Piece& piece, int dim, int terms);

} // namespace dimreg
