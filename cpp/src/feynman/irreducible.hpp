// Beyond one loop, writes each numerator in the term's own lines, which cancel, and in irreducible
// products. Those are k_b . p with p orthogonal to the external momenta along the branch of k_b.
// They hardly depend on that branch's Feynman parameters, whose high powers cost time and digits.
//
// The new terms cancel each other where masses dwarf momenta, so this is only a form to try first.
#pragma once

#include "feynman/expand.hpp"

namespace dimreg {

void reduce_numerators(Expanded& terms, const Bound& integrand, Algebra& algebra);

} // namespace dimreg
