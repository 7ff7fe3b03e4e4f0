// What Methods A and B integrate: the share of the integrand that belongs to one centre.
//
// The loop momentum is l, measured from the centre in units of `unit`. The integrand is a
// function of the variables (l.l, x_1, ..., x_span_dim), where x are the components of l in the
// span of the external vectors. Along a ray, rho is the length of l.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "dimreg/black_box.hpp"
#include "tape/sampler.hpp"

namespace dimreg {

inline constexpr std::size_t most_span_dim = 6;
/// A peak without tails that is narrower is refused: the first rule takes 0.5 / angle nodes on
/// each axis, and stops at 50.
inline constexpr double finest_angle = 0.01;

/// A sampler with a batch for each worker, made on first use.
class Evaluator {
  public:
    explicit Evaluator(std::shared_ptr<const Sampler> sampler) : sampler_(std::move(sampler)) {}

    [[nodiscard]] const Sampler& sampler() const { return *sampler_; }
    /// To be called before the workers start.
    void reserve(std::size_t workers) { batches_.resize(std::max(workers, batches_.size())); }
    Batch& batch(std::size_t worker = 0) {
        if (!batches_[worker]) {
            batches_[worker] = sampler_->batch();
        }
        return *batches_[worker];
    }

  private:
    std::shared_ptr<const Sampler> sampler_;
    std::vector<std::unique_ptr<Batch>> batches_ = std::vector<std::unique_ptr<Batch>>(1);
};

/// How rho -> 0 or rho -> infinity is treated. Beyond `radius`, the integrand's angular average is
/// rho^degree times an analytic function of x = (rho / radius)^(+-step), with 0 < x < 1.
struct End {
    enum class Kind : std::uint8_t {
        circle, ///< divergent: sampled on |x| = 1
        real,   ///< sampled on 0 < x < 1
        cut,    ///< nothing is left beyond the radius
    };

    Kind kind = Kind::cut;
    int sign = 1; ///< +1 towards 0, -1 towards infinity
    double radius = 1;
    double degree = 0;
    double step = 2;
    /// How far the integrand was seen to depart from that form, against its size.
    double defect = 0;
    std::shared_ptr<Evaluator> evaluator = nullptr;

    /// x^(exponent - 1) dx is what the measure and the leading power come to in `dimension`.
    [[nodiscard]] double exponent(double dimension) const;
};

/// A radius at which the integrand changes within a small width.
struct Ridge {
    double radius;
    double width;
};

/// Near one radius, the integrand peaks within a small angle.
struct Sheet {
    double radius = 0;
    double angle = 0;
    double weight = 0;     ///< a bound on what it adds to the integral
    bool resolved = false; ///< whether the rule is to resolve it; if not, it adds to the error
};

struct Piece {
    std::size_t span_dim = 1; ///< at least 1
    double unit = 1;
    int eps_power = 0;  ///< the piece is multiplied by eps to this power
    int derivative = 0; ///< Method A: how often the integrand is differentiated by l.l
    int calls = 1;      ///< evaluations of the user's function per point
    std::shared_ptr<Evaluator> evaluator = nullptr; ///< for real points
    End inner = {};
    End outer = {.sign = -1};
    Radii singular = {}; ///< the singularities other than rho = 0 lie between these
    std::vector<Ridge> ridges = {};
    /// Near a threshold the integrand peaks on the plane x_1 = 0, within this angle. Otherwise 0.
    double pinch = 0;
    /// The angle that the coarsest rule must resolve, lest it miss a peak.
    double angle = HUGE_VAL;
    std::vector<Sheet> sheets = {}; ///< the same, for single radii
    double noise = 0;               ///< the integrand's own rounding, against its size
    /// For a black box: the user's loop momentum at the given variables, and the centre's share.
    std::function<FiveVector(std::span<const Complex>)> momentum = nullptr;
    std::shared_ptr<const Sampler> share = nullptr;

    /// The power of rho that the radial measure has at eps = 0, plus one.
    [[nodiscard]] double dimension(int dim) const { return dim + 2 * derivative; }
};

} // namespace dimreg
