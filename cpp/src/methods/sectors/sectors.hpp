// The general method: any number of loops, linear lines, and powers that depend on eps.
//
// It is the paper's subtraction in Feynman parameters. Sectors make every divergence a power of one
// variable, eps goes into the weights, and lattices integrate what is left. Nothing is generated or
// compiled. It is slower than the flow, and each digit costs some five times more. It fails where
// the contour is pinched inside the domain, as exactly on a threshold, unless that is integrable.
#pragma once

#include <optional>

#include "accuracy/job.hpp"
#include "feynman/analysis.hpp"
#include "support/memory.hpp"
#include "support/objection.hpp"

namespace dimreg {

std::optional<Objection> sectors_objection(const Analysis& analysis, const Options& options);
/// The families. It throws an Objection to a divergence that eps does not regulate, and to
/// excessive size.
JobPtr by_sectors(const SharedAnalysis& analysis, const Context& context, Memory& memory);

} // namespace dimreg
