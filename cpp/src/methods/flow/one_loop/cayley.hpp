// The matrix Y of a set of lines. The rounding of input is dealt with here, once: an invariant
// that lies on a mass shell but for rounding is put on it.
#pragma once

#include <functional>
#include <span>

#include "methods/flow/one_loop/problem.hpp"

namespace dimreg::flowing {

/// A number of the input, with Euclidean sign, and the size of the terms that were rounded to
/// make it.
struct Given {
    Wide value;
    double size = 0;
};

/// A loop without shares. `invariant(i, k)` is (q_i - q_k)^2, for k < i. Declines if F may leave
/// the flow's half plane.
Loop make_loop(std::span<const Given> masses,
               const std::function<Given(std::size_t, std::size_t)>& invariant, bool minkowski);

} // namespace dimreg::flowing
