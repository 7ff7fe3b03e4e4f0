// A grid of points on a cell, at which the survey looks at the polynomials of the faces.
#pragma once

#include <array>
#include <vector>

#include "methods/flow/two_loop/integrand.hpp"
#include "methods/flow/two_loop/mesh.hpp"

namespace dimreg::flowing {

/// Along a side that has an end. A zero between two of them shows as one at their distance, a
/// third of the half side, which is nearer than any cell is trusted.
inline constexpr int probe_steps = 6;

/// The workspace of one thread.
class Probes {
  public:
    using Z = Cx<Pack<double>>;

    /// On an end they go on as far as the coefficients of the polynomials can put a scale.
    void lay(const Landscape& landscape, const Cell& cell);

    [[nodiscard]] std::size_t columns() const { return offsets[1].size(); }
    [[nodiscard]] std::size_t count() const { return offsets[0].size() * columns(); }
    [[nodiscard]] std::size_t packs() const { return (count() + pack_size - 1) / pack_size; }
    [[nodiscard]] Cell::Place place(std::size_t probe) const {
        return {cell_.sides[0].low + offsets[0][probe / columns()],
                cell_.sides[1].low + offsets[1][probe % columns()]};
    }

    /// Sets `x` and `monomials` at one pack of probes, on the contour or on the real plane.
    void move_to(std::size_t pack, bool is_deformed);

    std::array<Z, 3> x;
    std::vector<Z> monomials;
    std::array<std::vector<double>, 2> offsets; ///< from the low corner

  private:
    const Landscape* landscape_ = nullptr;
    Cell cell_;
};

} // namespace dimreg::flowing
