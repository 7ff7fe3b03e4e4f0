// The part of a piece in which one branch carries the shortest momentum v, measured from the
// centre. The next two branches carry Q - v/2 and -Q - v/2.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "integrand/graph.hpp"
#include "methods/contour/two_loop/lengths.hpp"
#include "methods/contour/two_loop/partition.hpp"
#include "tape/sampler.hpp"

namespace dimreg::two_loops {

/// The variables of a wedge are v.v, Q.Q, v.Q, the components of v and then those of Q, all in
/// units of the piece's largest scale.
inline constexpr std::size_t products = 3;
/// The two components beyond the external directions.
inline constexpr std::size_t transverse = 2;

/// The powers of |v| and |Q| in a variable.
std::array<int, 2> variable_degrees(std::size_t variable, std::size_t components);

/// The integrand of a wedge, ready to be summed.
struct Wedge {
    /// Where an output of the samplers belongs.
    struct Slot {
        std::size_t output = 0;
        std::size_t eps_power = 0;
    };

    /// The integrand over (v.v)^withheld[0] (Q.Q)^withheld[1], which is single-valued on circles.
    struct Continuation {
        std::shared_ptr<const Sampler> sampler; ///< null if there is none
        std::array<double, 2> withheld{};
    };

    std::shared_ptr<const Sampler> real; ///< for real variables
    std::array<Continuation, regimes.size()> complex;
    std::vector<Slot> slots;
    std::size_t components = 0; ///< per vector, among the variables
    bool is_real = false;       ///< whether real variables give real values
    double measure = 1;         ///< its d-th power turns d^dv d^dQ into the user's measure
    double knee = 1;            ///< (smallest / largest scale)^2
    /// How much of the terms' sizes counts as the gauge of rounding.
    double rounding = 1;
    /// The power of each regime's x and y that the integrand starts with, or a lower one.
    std::array<std::array<double, 2>, regimes.size()> leads{};
};

/// short_share v + long_share Q + offset, with the offset in the coordinates of the frame.
struct WedgeVector {
    Wide short_share;
    Wide long_share;
    std::vector<Wide> offset;
};

/// Writes functions of the loop momenta in the variables of one wedge.
class WedgeGraph {
  public:
    WedgeGraph(const Branches& branches, const Placement& placement, const Piece& piece,
               std::size_t shortest, std::size_t components);

    Graph& graph() { return graph_; }
    /// A wedge that lacks its samplers and leads.
    [[nodiscard]] Wedge blank() const;
    /// The user's loop momentum less its origin.
    [[nodiscard]] WedgeVector loop(std::size_t index) const;
    /// The sum of factors[i] left[i] . right[i], plus a constant.
    struct Product {
        Wide factor;
        WedgeVector left;
        WedgeVector right;
    };
    Term form(std::span<const Product> terms, const Wide& constant);
    /// (k_branch - point)^2 + mass2, free of cancellation.
    Term line(std::size_t index);
    /// v.v for 0, and Q.Q for 1.
    Term square(std::size_t which);
    /// The piece's share of the partition of unity.
    Term weight();
    /// By power counting, the power of a variable with this scaling that `root` starts with, or a
    /// lower one. Terms that are odd in v or Q do not count: they cancel in the sums.
    [[nodiscard]] double lead(const Term& root, Scaling scaling) const;

  private:
    [[nodiscard]] WedgeVector branch(std::size_t index) const;
    Term line_product(std::span<const std::size_t> lines, std::span<const Conflict> conflicts);

    const Branches* branches_;
    const Placement* placement_;
    const Piece* piece_;
    std::size_t shortest_;
    std::size_t components_;
    Graph graph_;
};

} // namespace dimreg::two_loops
