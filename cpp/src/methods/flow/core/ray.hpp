// Where the flow runs: a ray t = exp(u - i angle) that keeps clear of every singular point, cut
// into panels in u. Any such ray is the -i0 prescription.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "methods/flow/core/plan.hpp"

namespace dimreg::flowing {

/// The series in 1/t serves from this multiple of a face's scale on.
inline constexpr double series_reach = 3;

/// The control run multiplies F by this, to round in another way. Any full mantissa would do.
inline constexpr double control_stretch = 0.7309;

/// What tells the two runs of one precision apart, and what they share.
struct Effort {
    int bits = 53; ///< that are wanted: at most 53 in double, and at most 106 in double-double
    int order = 0; ///< the highest power of log t
    bool control = false; ///< the coarser run, which measures the error
};

/// The angles between which every ray gives the same integral.
struct Opening {
    double low = 0;
    double high = 0;
};

struct Ray {
    /// There is one extent per face of the plan.
    void lay(const Plan& plan, std::span<const Extent> extents, Opening opening, Effort effort);

    /// The lowest panel at whose upper edge the series in 1/t of a face of this scale holds.
    [[nodiscard]] std::size_t start(double scale) const;
    [[nodiscard]] std::size_t panels() const { return edges.empty() ? 0 : edges.size() - 1; }

    double angle = 0;
    std::vector<double> edges; ///< descending; none if the plan needs no grid
    std::size_t terms = 0;     ///< of a series in 1/t
    bool control = false;

  private:
    std::vector<Complex> logs_; ///< of the singular points
};

} // namespace dimreg::flowing
