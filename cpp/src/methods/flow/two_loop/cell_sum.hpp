// The integral over one cell by a product rule, with its error.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <tuple>
#include <vector>

#include "methods/flow/two_loop/nodes.hpp"
#include "methods/flow/two_loop/survey.hpp"

namespace dimreg::flowing {

/// An integral has no deeper pole. The rules of the ends may give more, which cancel.
inline constexpr int deepest_pole = 4;

/// The points per axis of a first look, which tells little more than the size of a cell.
inline constexpr int coarse_points = 4;
/// The fewest from which a rule can tell how fast it converges.
inline constexpr int least_points = 7;

/// All from eps^-deepest_pole to the order asked for, and over Gamma(1 + 2 eps).
struct CellSum {
    using Errors = std::vector<double>;

    std::vector<Complex> values;
    std::array<Errors, 2> errors;   ///< of the rule on each axis
    Errors noise;                   ///< of the inner integrals
    std::array<double, 2> falls{};  ///< of the coefficients on each axis, per two degrees
    std::array<double, 2> seen{};   ///< the part of the errors that the coefficients show
    std::array<double, 2> losses{}; ///< see Nodes
    std::array<bool, 2> rough{};    ///< whether no known singularity explains so slow a fall
    double bulk = 0;                ///< the size of the values if nothing had cancelled within it
    double work = 0;                ///< as that of a job
};

/// The rules for the cells of one diagram. It is not for several threads.
class CellRules {
  public:
    CellRules(const BranchIntegrand& integrand, int order, Memory& memory);

    /// An end gets more than `points` if it has logarithms or divergences. See AxisRule for
    /// `shallow`.
    const AxisRule& of(const Cell& cell, std::size_t axis, int points, std::size_t shallow);

  private:
    const Landscape* landscape_;
    Memory* memory_;
    std::size_t terms_;
    /// By the end, or null for a panel, then by the points and by `shallow`.
    std::map<std::tuple<const End*, int, std::size_t>, std::shared_ptr<const AxisRule>> known_;
};

/// `nodes` is the workspace of the thread.
CellSum sum_cell(const BranchIntegrand& integrand, const Cell& cell,
                 std::array<const AxisRule*, 2> axes, const Clearance& clearance,
                 Precision precision, Nodes& nodes, const Context& context);

} // namespace dimreg::flowing
