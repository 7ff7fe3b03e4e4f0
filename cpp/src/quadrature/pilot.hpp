// Chooses the size of each axis of a patch, by refining it while the others stay coarse.
#pragma once

#include <vector>

#include "quadrature/patch_sums.hpp"

namespace dimreg {

/// The size that follows `size` on an axis; the same at its last.
int finer(int size, const Axis& axis);

/// The same axes, each from the first size that `finer` skips. From there on no size is shared.
std::vector<Axis> other_sizes(std::vector<Axis> axes);

struct Sizing {
    Sizes coarse;               ///< these meet the tolerance, as far as the pilot can tell
    Sizes fine;                 ///< one size more on each axis
    std::vector<Errors> errors; ///< of each axis at its coarse size
    std::vector<bool> stalled;  ///< the axes that reached their last size without meeting it

    [[nodiscard]] bool has_stalled() const;
    /// The largest error of a stalled axis, against `allowed`.
    [[nodiscard]] double stalled_excess(const Errors& allowed) const;
};

/// Sizes for an error of `allowed` from all axes together. `look_ahead` further sizes must agree
/// with the one chosen. The axes with `skip` set are left at their first size.
Sizing pilot(PatchSums& sums, const Errors& allowed, int look_ahead, const std::vector<bool>& skip);

/// The errors of `sizing.coarse` without a finer rule. The pilot's errors are scaled up by as much
/// as it underestimates the distance to the full rule that is one size coarser on every axis.
Errors check_from_below(PatchSums& sums, const Sizing& sizing);

/// The least number of evaluations that `pilot` takes.
double least_pilot_cost(const PatchSums& sums, int look_ahead);

Sizes first_sizes(const std::vector<Axis>& axes);

} // namespace dimreg
