#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "dimreg/series.hpp"
#include "support/parallel.hpp"

namespace dimreg {

/// The weighted sums of one rule in the standard convention, at [output][term]. Term 0 belongs
/// to eps^-loops and the last to eps^order. The weights hold mu, so that no large logarithms are
/// left to cancel.
struct Sums {
    std::vector<Complex> values;
    std::vector<double> magnitudes; ///< the sums of |weight f|, the gauge of rounding
};

struct Axis {
    int first = 4;  ///< the coarsest size that still sees the integrand's features
    int last = 200; ///< the size at which refinement gives up
    int stride = 1; ///< sizes are multiples of this
    /// Whether `Patch::sample` can take this axis as a coordinate of the unit cube.
    bool continuous = false;
    /// Whether the integrand is periodic in it. Cubature gets it only if equal spacing stalls.
    bool periodic = false;
    int steps_to_double = 5; ///< a step adds a stride and this fraction of the size
};

/// One part of an integral that a product rule covers.
class Patch {
  public:
    Patch() = default;
    Patch(const Patch&) = delete;
    Patch(Patch&&) = delete;
    Patch& operator=(const Patch&) = delete;
    Patch& operator=(Patch&&) = delete;
    virtual ~Patch() = default;

    [[nodiscard]] virtual std::vector<Axis> axes() const = 0;
    /// The evaluations that `sum` needs at most, with these nodes per axis.
    [[nodiscard]] virtual double cost(std::span<const int> sizes) const = 0;
    /// Whether the rule one size finer on every axis is too dear to serve as a check of this one.
    [[nodiscard]] virtual bool is_dear(std::span<const int> /*sizes*/) const { return false; }
    /// The result must not depend on the number of threads.
    virtual Sums sum(std::span<const int> sizes, Runner& runner) = 0;
    /// The integrand for cubature, into values[count][output][term]. The continuous axes whose
    /// size is 0 are the coordinates of points[count][...]; the other axes are summed.
    virtual void sample(std::span<const int> /*sizes*/, std::size_t /*count*/,
                        const double* /*points*/, Complex* /*values*/, Runner& /*runner*/) {}
};

} // namespace dimreg
