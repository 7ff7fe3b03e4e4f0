// One cell in the course of the refinement, and how to make it better: by more points, by halving a
// side, by more bits, or by a shallower rule on an end.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "methods/flow/two_loop/cell_sum.hpp"

namespace dimreg::flowing {

struct Leaf {
    /// For the coarse pass.
    Leaf(std::size_t own_diagram, const Cell& own_cell, const Clearance& own_clearance);

    std::size_t diagram = 0;
    Cell cell;
    Clearance clearance;
    std::array<int, 2> points = {coarse_points, coarse_points};
    std::array<std::size_t, 2> shallow{}; ///< how often the rule of each end was made shallower
    Precision precision;
    std::optional<CellSum> sum = std::nullopt;

    [[nodiscard]] bool is_coarse() const { return points[0] == coarse_points; }
    /// About how many times the work of a plain node one of its nodes takes.
    [[nodiscard]] double toil() const;
    [[nodiscard]] double noise() const;
    [[nodiscard]] double error(std::size_t axis) const;
    [[nodiscard]] double error() const { return error(0) + error(1) + noise(); }
    /// Noise keeps the coefficients of a rule from falling, and then shows in its error many times
    /// over.
    [[nodiscard]] bool is_noisy() const { return !(10 * noise() < error()); }
    /// Whether the rule is far enough from every singularity.
    [[nodiscard]] bool is_resolved() const;
    /// Whether anything is left to try.
    [[nodiscard]] bool can_improve() const;

    /// The leaves that should together have the error `aim` in its place.
    [[nodiscard]] std::vector<Leaf> improved(double aim, const Landscape& landscape,
                                             Surveyor& surveyor) const;
};

} // namespace dimreg::flowing
