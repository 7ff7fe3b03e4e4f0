// Finds a Lorentz frame and an imaginary shift of the loop momentum in which no line vanishes.
//
// In components, (k + q)^2 + m^2 has q = a + i b, where b is the energy of a timelike momentum.
// It has no zero for real k exactly if |b| < Re m, or b = 0 for a massless line. The set of such
// b is convex and holds the Euclidean b = 0, so the integral there is the analytic continuation.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "kinematics/frame.hpp"

namespace dimreg {

/// A point k = -shift near which the integrand is singular or peaked.
struct Anchor {
    Momentum shift;
    double width = 0;     ///< the bound on |b|; 0 asks for b = 0
    bool required = true; ///< false if a larger b costs only precision
    Wide mass2 = width * width;
};

struct Placing {
    std::vector<Anchor> anchors = {};
    std::vector<Momentum> directions = {};      ///< other vectors that the loop momentum meets
    std::vector<Momentum> real_directions = {}; ///< those of them that must have real components
    bool keep_origin = false;                   ///< whether k = 0 must lie in the span
    bool has_other_factors = false;             ///< than lines; for a message
    /// Names an anchor, or a real direction numbered after them, for a message.
    std::function<std::string(std::size_t)> describe = nullptr;
};

/// The loop momentum is k = l - origin(), with l real.
class Placement {
  public:
    /// Throws InputError if there is no such frame, or if the span has too many dimensions.
    Placement(const Externals& externals, const Placing& placing);

    /// The dimension of the span, but at least 1.
    [[nodiscard]] std::size_t span_dim() const { return std::max<std::size_t>(frame_.rank(), 1); }
    [[nodiscard]] const Frame& frame() const { return frame_; }
    /// The largest `misfit_of` between two anchors.
    [[nodiscard]] double misfit() const { return misfit_; }
    [[nodiscard]] Momentum origin() const;
    /// The components of a vector in the span.
    [[nodiscard]] std::vector<Wide> direction(const Momentum& vector) const;
    /// The components of shift - origin(), so that k + shift = l + offset(shift).
    [[nodiscard]] std::vector<Wide> offset(const Momentum& shift) const;

  private:
    void optimise(const Placing& placing);
    void check(const Placing& placing) const;

    Momentum reference_;
    Frame frame_;
    std::vector<Wide> drift_; ///< the imaginary shift, by component
    double misfit_ = 0;
};

/// The length of the imaginary part of a vector.
double imaginary_length(const std::vector<Wide>& components);

} // namespace dimreg
