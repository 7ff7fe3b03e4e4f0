// Checks that a black box has no singularity but on the lines that it names.
//
// Along a complex straight line in the loop momenta, the black box times its lines is then a
// polynomial. A pole or cut inside a circle shows as negative powers in the Fourier transform on
// that circle. This covers the integrand's own scales; `probe_lead` looks far below and above them.
#pragma once

#include "methods/contour/black_box/two_loop_frame.hpp"

namespace dimreg::two_loops {

/// Throws an InputError if there is one.
void refuse_stray_poles(const BlackBox& black_box, const BlackBoxLines& lines, Context& context);

} // namespace dimreg::two_loops
