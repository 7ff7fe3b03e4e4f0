// Chooses the centres, and splits the integrand among them by a partition of unity.
//
// A peak is covered by a centre that lies within a few of its widths. Where one centre cannot
// cover all, groups of centres get the shares P_A^-1 / sum_B P_B^-1, with P the product of the
// group's narrow lines. A share cancels the lines of the other groups, so each piece is singular
// at its own centre only. Groups are split again, so that close centres cost no more than others.
#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "integrand/graph.hpp"
#include "methods/contour/one_loop/piece.hpp"

namespace dimreg {

/// A real vector of the span. A centre c stands for the point l = -c.
using Position = std::vector<Wide>;

double distance(const Position& a, const Position& b);

/// A place near which the integrand is singular or varies quickly.
struct Peak {
    Position position;
    double width = 0; ///< 0 for a singularity at the position itself
    /// Other singularities lie between these distances from it; both 0 if there are none.
    Radii reach = {};
    double power = 1; ///< the integrand grows like 1 / line() to this power
    /// Whether a power of line() removes it, and does not merely make it small.
    bool exact = false;
    bool damped = false; ///< whether it has no tails, so that a coarse rule can miss it
    Wide mass2 = {};     ///< line() is (l + position)^2 + mass2
    /// A complex line as it is. Times its conjugate, it stands for line()^2 and removes the peak.
    std::vector<Wide> complex_offset = {};
    Wide complex_mass2 = {};
    std::vector<Ridge> ridges = {};
    /// Near a threshold a line is small on a plane through the position: its normal, and the
    /// angle within which the line is small.
    std::vector<double> normal = {};
    double pinch = HUGE_VAL;
};

/// The peak of 1 / ((l + offset)^2 + mass2)^power.
Peak line_peak(const std::vector<Wide>& offset, const Wide& mass2, double power);

/// The variables of one piece: about a centre, in its unit, with axes towards the other peaks.
class Chart {
  public:
    Chart(Position centre, double unit, std::span<const Peak> peaks = {});

    [[nodiscard]] const Position& centre() const { return centre_; }
    [[nodiscard]] double unit() const { return unit_; }
    [[nodiscard]] std::size_t span_dim() const { return centre_.size(); }
    /// See Piece::pinch.
    [[nodiscard]] double pinch() const { return pinch_; }
    /// Axis `index` in the components of the placement.
    [[nodiscard]] const std::vector<double>& axis(std::size_t index) const { return axes_[index]; }
    /// (l + offset)^2 + mass2.
    [[nodiscard]] Affine line(const std::vector<Wide>& offset, const Wide& mass2) const;
    /// l . direction + constant.
    [[nodiscard]] Affine linear(const std::vector<Wide>& direction, const Wide& constant) const;

  private:
    [[nodiscard]] std::vector<Wide> slopes(const std::vector<Wide>& vector, double factor) const;

    Position centre_;
    double unit_;
    double pinch_ = 0;
    std::vector<std::vector<double>> axes_;
};

class Partition {
  public:
    /// With `prefer_origin`, l = 0 is the centre if it will do.
    Partition(std::vector<Peak> peaks, std::size_t span_dim, bool prefer_origin);

    [[nodiscard]] std::size_t size() const { return centres_.size(); }
    /// Whether there is any scale. If not, the integral is zero.
    [[nodiscard]] bool has_scale() const;
    [[nodiscard]] Chart chart(std::size_t index) const;
    /// A piece with its geometry filled in, but no integrand and no ends.
    [[nodiscard]] Piece outline(std::size_t index) const;
    /// The share of a centre, for an integrand that is differentiated `derivative` times.
    Term share(std::size_t index, int derivative, Graph& graph) const;

  private:
    using Group = std::vector<std::size_t>;

    [[nodiscard]] Radii singular(std::size_t index) const;
    [[nodiscard]] std::vector<Group> split(const Group& group, double& gap) const;
    Term narrow_lines(const Group& own, const Group& all, double gap, int derivative,
                      const Chart& chart, Graph& graph) const;

    std::vector<Peak> peaks_; ///< the narrowest first
    std::vector<Position> centres_;
    std::vector<std::size_t> home_; ///< the centre that covers each peak
};

} // namespace dimreg
