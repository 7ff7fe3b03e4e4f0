// The contour u - i v(u) of the branch parameters, and the cells that follow its thresholds.
//
// The -i0 needs v.n > 0 on each threshold curve, where n is its normal towards G > 0. The
// singularity is then about v.n away, so the cells along the curves number about the integral of 1
// / (v.n). That is minimised, with penalties on |v| and its gradient, which is a convex problem.
// Cells that are still too large for their distance from a singularity are split, and v gains their
// corners.
#pragma once

#include <optional>
#include <vector>

#include "accuracy/context.hpp"
#include "methods/flow/two_loop/curves.hpp"
#include "methods/flow/two_loop/survey.hpp"

namespace dimreg::flowing {

struct MappedCell {
    Cell cell;
    std::vector<Crossing> crossings = {};
    Clearance clearance = {};
    double reach = 0; ///< about the most that |v| may be here
};

/// Two curves that keep each other from being passed at a distance.
struct Conflict {
    Crossing first;
    Crossing second;
    double weight = 0; ///< about the cells that this costs
};

/// The cells of one diagram, which cover the plane.
class Deformation {
  public:
    Deformation(const Landscape& landscape, const Context& context); // both must outlive it

    /// Splits the cells that have a flaw, and fits v anew. Returns how many cells are new.
    std::size_t refine();
    [[nodiscard]] bool is_done() const;
    /// The cells, with some more for each that still has a flaw.
    [[nodiscard]] double cost() const { return cost_; }
    /// A sample of the worst.
    [[nodiscard]] std::vector<Conflict> conflicts() const;
    [[nodiscard]] const std::vector<MappedCell>& cells() const { return cells_; }

    /// A finer cell has shown a singularity that slipped between the probes of the one that it was
    /// cut from. Refines until that cell is reached, and on from there. Returns false, and does
    /// nothing, if the flaw was known.
    bool heed(const Cell& fine);

  private:
    struct Terms;

    void survey();
    [[nodiscard]] bool has_moved(std::size_t i) const;
    void fit();
    double relax(const Hat& hat, const std::vector<Terms>& terms);

    const Landscape* landscape_;
    const Context* context_;
    std::vector<MappedCell> cells_;
    std::vector<std::optional<Corners<Arrow>>> surveyed_; ///< v when the clearance was found
    std::vector<std::array<bool, 2>> flaws_;              ///< the axes along which to split
    std::vector<Hat> hats_;
    double cost_ = 0;
};

} // namespace dimreg::flowing
