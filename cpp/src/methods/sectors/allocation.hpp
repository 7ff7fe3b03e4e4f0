// Gives lattice points to the sectors of all terms by error over cost, round by round, until the
// tolerance is met. Unless time runs short, the rounds follow from the numbers alone, so a result
// is the same on any threads or workers.
#pragma once

#include <vector>

#include "methods/sectors/sampler.hpp"

namespace dimreg::sectors {

Result by_lattices(std::vector<Integral>& integrals, Sampler& sampler, Context& context);

/// Each sector goes to the cubature of the options.
Result by_cubature(std::vector<Integral>& integrals, Sampler& sampler, Context& context);

/// Without the poles beyond the second per loop, if they are within their errors.
Series trimmed(const Series& series, int loops);

} // namespace dimreg::sectors
