// One product rule: an interval of x, an interval of y, the angle between v and Q, and their plane.
//
// With an orthonormal pair e_1, e_2 and h = (c + sqrt(c^2 + 3)) / 2, write
//     v = +-a (c e_1 + sqrt(1 - c^2) e_2),  Q = b h e_1.
// Then v is the shortest of the three momenta exactly if a < b, and the wedge contributes
//     2^(d-2) / (pi Gamma(d-1)) int_0^1 dc (1 - c^2)^((d-3)/2) h^d
//         int_(a<b) da^2 db^2 (a^2 b^2)^(d/2-1) sum_+- <f>,
// where <f> is the average over the pair.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "methods/contour/two_loop/lengths.hpp"
#include "methods/contour/two_loop/planes.hpp"
#include "methods/contour/two_loop/wedge.hpp"
#include "quadrature/patch.hpp"

namespace dimreg::two_loops {

/// What all cells of one integral have in common.
struct Extent {
    std::size_t span_dim = 0;
    int dim = 4;
    int order = 0;
    std::size_t outputs = 1;
    double rtol = 0;
    double mu = 1; ///< part of the weights, so that no large logarithms are left to cancel
};

/// The axes are x, y, c and then those of the planes.
class Cell final : public Patch {
  public:
    Cell(std::shared_ptr<const Wedge> wedge, std::size_t regime, const IntervalPair& pair,
         const Extent& extent);

    [[nodiscard]] std::vector<Axis> axes() const override;
    [[nodiscard]] double cost(std::span<const int> sizes) const override;
    [[nodiscard]] bool is_dear(std::span<const int> sizes) const override;
    Sums sum(std::span<const int> sizes, Runner& runner) override;

    [[nodiscard]] std::size_t span_dim() const { return extent_.span_dim; }
    /// How far its circles amplify rounding.
    [[nodiscard]] double amplification() const;
    /// Whether the two have the same nodes, but for rounding.
    [[nodiscard]] bool shares_rule(const Cell& other) const;
    /// Lets the cell stand for one more that has the same integrand.
    void add_twin() { ++copies_; }

  private:
    /// The terms in eps that each weight needs.
    [[nodiscard]] int terms() const;
    [[nodiscard]] Orientation orientation() const {
        return {extent_.span_dim, extent_.dim, terms()};
    }

    std::shared_ptr<const Wedge> wedge_;
    IntervalPair intervals_;
    Extent extent_;
    const Sampler* sampler_;
    double withheld_ = 0; ///< the power of Q.Q that the sampler leaves out
    bool folded_ = false; ///< whether half of a circle stands for the whole
    double copies_ = 1;
};

using Cells = std::vector<std::unique_ptr<Cell>>;

/// Adds the cells that cover a wedge.
void add_cells(Cells& cells, Wedge wedge, const Extent& extent);

} // namespace dimreg::two_loops
