// Gives lattice points to the sectors of all terms by error over cost, round by round, until the
// tolerance is met. Unless time runs short, the rounds follow from the numbers alone, so a result
// is the same on any threads or workers.
#pragma once

#include <memory>

#include "accuracy/job.hpp"
#include "methods/sectors/sampler.hpp"

namespace dimreg::sectors {

/// A step is one round.
JobPtr by_lattices(const std::shared_ptr<Sampler>& sampler);

/// Each sector goes to the cubature of the options.
JobPtr by_cubature(const std::shared_ptr<Sampler>& sampler);

/// Without the poles beyond the second per loop, if they are within their errors.
Series trimmed(const Series& series, int loops);

} // namespace dimreg::sectors
