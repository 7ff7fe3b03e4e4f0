// Lines on two branches only. Their numerator may still couple the loops, as k.q does, but its
// moments are products of one-loop integrals.
#pragma once

#include <vector>

#include "accuracy/combine.hpp"
#include "methods/flow/two_loop/moments.hpp"
#include "support/memory.hpp"

namespace dimreg::flowing {

/// The products, which add up to the integral.
std::vector<Recipe> bowtie_products(const Diagram& diagram, const Moments& moments,
                                    const Expanded& terms, const Bound& integrand,
                                    const Context& context, Memory& memory);

} // namespace dimreg::flowing
