// A basis that grows from the vectors that are offered to it, together with its inverse.
#pragma once

#include <cstddef>
#include <vector>

#include "support/wide.hpp"

namespace dimreg {

class Basis {
  public:
    using Vector = std::vector<Wide>;

    explicit Basis(std::size_t dimension);

    /// Takes the vector if it is independent of those before. Returns whether it did.
    bool offer(const Vector& vector);

    [[nodiscard]] bool is_complete() const { return vectors.size() == duals_.size(); }
    /// Its product is 1 with one vector of the basis, and 0 with the others. Unit vectors stand in
    /// for those that are still missing.
    [[nodiscard]] const Vector& dual(std::size_t index) const { return duals_[index]; }
    /// How much of one vector of the basis another holds. What cancels to the rounding of input is
    /// 0.
    [[nodiscard]] Wide share(const Vector& vector, std::size_t index) const;

    std::vector<Vector> vectors;
    double determinant = 1; ///< without its sign

  private:
    std::vector<Vector> duals_;
};

} // namespace dimreg
