// The hot loop: averages of the integrand over many copies of one sphere.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "methods/contour/one_loop/piece.hpp"
#include "rules/sphere.hpp"
#include "support/parallel.hpp"

namespace dimreg {

/// The points with l.l = `square` whose first components are `head`, and whose last ones are
/// `radius` times those of a sphere.
struct Ring {
    Complex square;
    std::array<Complex, most_span_dim> head;
    Complex radius;
    double angle;  ///< of rho in the complex plane
    double weight; ///< with which its average is added to
    std::size_t target;
};

struct Average {
    Complex value;
    double magnitude = 0;
};

/// Collects rings, and evaluates them a few thousand at a time, so that memory stays flat.
class RingSums {
  public:
    RingSums(const Piece& piece, Evaluator& evaluator, const Sphere& sphere, std::size_t targets,
             Runner& runner);

    void add(const Ring& ring);
    /// The sums at [target][output]. Throws InputError if the integrand is not finite somewhere.
    const std::vector<Average>& finish();

  private:
    void flush();
    void evaluate(std::size_t first, std::size_t last, Batch& batch);
    void check(std::size_t ring, std::size_t point, Complex value) const;

    const Piece* piece_;
    Evaluator* evaluator_;
    const Sphere* sphere_;
    Runner* runner_;
    std::size_t outputs_;
    std::vector<Ring> rings_;
    std::vector<Average> averages_; ///< [ring][output]
    std::vector<Average> sums_;
};

/// The variables (l.l, x_1, ...) of one point of a ring.
std::vector<Complex> variables_at(const Ring& ring, const Sphere& sphere, std::size_t point,
                                  std::size_t span_dim);

} // namespace dimreg
