// How far the Feynman parameters of one integral are deformed.
#pragma once

#include "methods/sectors/sampler.hpp"

namespace dimreg::sectors {

/// Sets `deformation`: to none if F is real and seems to keep its sign, and else to the strength
/// with the least error on small lattices.
void choose_deformation(Integral& integral, Sampler& sampler, const Options& options);

/// After a point has shown that the contour is wrong: deforms it less, or at all. Returns false if
/// there is no contour left to try.
bool retreat(Integral& integral, Sampler& sampler, const Options& options);

/// The operations per point of a sector.
double cost_of(const Integral& integral, std::size_t sector);

/// Whether F may have a zero for positive parameters.
bool can_vanish(const Integral& integral);

} // namespace dimreg::sectors
