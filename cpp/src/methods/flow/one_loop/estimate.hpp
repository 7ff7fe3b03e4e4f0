// The error of one output at one precision. It is statistical, not a bound: it follows from the
// distance of the two runs, and from the size of the terms that were added up.
#pragma once

#include "accuracy/context.hpp"
#include "methods/flow/one_loop/rung.hpp"

namespace dimreg::flowing {

struct Estimate {
    Estimate(const Outcome& outcome, int bits, const Context& context);

    [[nodiscard]] bool is_finite() const;
    /// Whether it is zero within an error that lies far below its terms.
    [[nodiscard]] bool is_zero() const;
    /// Whether it meets the tolerance, with room to spare if digits were lost.
    [[nodiscard]] bool is_safe(const Context& context) const;

    Series series;    ///< in the user's convention
    double noise = 0; ///< the largest part of an error that more bits would remove
    double terms = 0; ///< the size of what was added up
    bool scaleless = false;
    bool underflow = false;
};

} // namespace dimreg::flowing
