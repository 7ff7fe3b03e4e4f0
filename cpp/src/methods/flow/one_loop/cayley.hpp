// The matrix Y of a set of lines, exactly, with its invariants on their shells and thresholds.
#pragma once

#include <functional>
#include <span>

#include "kinematics/shells.hpp"
#include "methods/flow/one_loop/problem.hpp"

namespace dimreg::flowing {

/// A polygon without shares. The invariants are (q_i - q_k)^2 for i = 1, 2, ... and k < i.
/// `implied` gives one of them, by its index, as it follows when the others are put on their
/// shells. Declines if F may leave the flow's half plane.
Polygon make_polygon(std::span<const Given> masses, std::span<const Invariant> invariants,
                     const std::function<Exact(std::size_t)>& implied, bool minkowski);

} // namespace dimreg::flowing
