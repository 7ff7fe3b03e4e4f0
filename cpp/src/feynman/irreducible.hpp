// Beyond one loop, writes each numerator in the term's own lines, which cancel, and in irreducible
// products. Those are k_b . p with p orthogonal to the external momenta along the branch of k_b.
// They hardly depend on that branch's Feynman parameters, whose high powers cost time and digits.
//
// The new terms cancel each other where masses dwarf momenta, so this is only a form to try first.
#pragma once

#include "feynman/expand.hpp"

namespace dimreg {

/// Whether a numerator costs more as it is than the further diagrams of its reduction.
bool has_high_rank(const Expanded& terms, const Bound& integrand);

void reduce_numerators(Expanded& terms, const Bound& integrand, Algebra& algebra);

} // namespace dimreg
