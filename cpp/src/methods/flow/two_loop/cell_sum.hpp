// The integral over one cell by a product rule, with its error.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "accuracy/context.hpp"
#include "methods/flow/two_loop/nodes.hpp"
#include "methods/flow/two_loop/survey.hpp"

namespace dimreg::flowing {

/// An integral has no deeper pole. The rules of the ends may give more, which cancel.
inline constexpr int deepest_pole = 4;

/// All from eps^-deepest_pole to the order asked for, and over Gamma(1 + 2 eps).
struct CellSum {
    using Errors = std::vector<double>;

    std::vector<Complex> values;
    std::array<Errors, 2> errors; ///< of the rule on each axis
    Errors noise;                 ///< of the inner integrals
    double bulk = 0;      ///< the size of the values if nothing had cancelled within the cell
    bool resolved = true; ///< whether the rule is far enough from every singularity
};

/// The rules for the cells of one diagram.
struct CellRules {
    CellRules(const BranchIntegrand& integrand, const Options& options, std::size_t shallow,
              Memory& memory);

    [[nodiscard]] const AxisRule& of(const Cell& cell, std::size_t axis) const {
        return cell.sides.at(axis).is_end() ? *ends[(cell.cone + axis) % ends.size()] : *panel;
    }

    std::shared_ptr<const AxisRule> panel;
    std::vector<std::shared_ptr<const AxisRule>> ends;
};

/// Nodes are computed again with more bits until the noise is within `allowed_noise`. `nodes` is
/// the workspace of the thread.
CellSum sum_cell(const BranchIntegrand& integrand, const CellRules& rules, const Cell& cell,
                 const Clearance& clearance, double allowed_noise, Nodes& nodes, Context& context);

} // namespace dimreg::flowing
