// Gives components to external vectors of which only the products are known.
#pragma once

#include <cstddef>
#include <vector>

#include "kinematics/externals.hpp"

namespace dimreg {

/// An orthonormal basis, e_a . e_b = delta_ab, of the span of some external vectors. A timelike
/// vector has imaginary coordinates. Directions that are orthogonal to the whole span but for
/// the rounding of the input are dropped: no integral depends on them.
class Frame {
  public:
    /// The first axes span `pinned`, so these have real coordinates if any frame gives them such.
    Frame(const Externals& externals, const std::vector<Momentum>& spanning,
          const std::vector<Momentum>& pinned = {});

    [[nodiscard]] std::size_t rank() const { return axes_.size(); }
    [[nodiscard]] std::size_t pinned_rank() const { return pinned_rank_; }
    [[nodiscard]] bool is_timelike(std::size_t axis) const { return axes_[axis].timelike; }
    /// A basis vector as a combination of the external vectors.
    [[nodiscard]] const Momentum& axis(std::size_t index) const { return axes_[index].vector; }
    /// For a momentum in the span.
    [[nodiscard]] std::vector<Wide> coordinates(const Momentum& momentum) const;
    /// The sum of the squares of those coordinates.
    [[nodiscard]] Wide square(const Momentum& momentum) const;

    /// Changes the coordinates x_a, x_b to x_a cosh + i x_b sinh and x_b cosh - i x_a sinh.
    void boost(std::size_t a, std::size_t b, double rapidity);

  private:
    struct Axis {
        Momentum vector;
        std::vector<Wide> products; ///< with each external vector
        bool timelike = false;
    };

    /// Makes axes of the vectors. Those that are orthogonal to all, themselves included, remain.
    void extend(const Externals& externals, std::vector<Momentum>& vectors);

    std::vector<Axis> axes_;
    std::size_t pinned_rank_ = 0;
};

} // namespace dimreg
