// The product rule that both methods use: a radial interval, one shape variable, and the sphere
// of the external span.
#pragma once

#include <functional>
#include <optional>

#include "methods/contour/one_loop/radial.hpp"
#include "methods/contour/one_loop/rings.hpp"
#include "quadrature/patch.hpp"
#include "rules/power.hpp"

namespace dimreg {

/// How the loop momentum at radius rho is shared between the span and the other dimensions, as a
/// function of x in [0, 1]. A method is a list of these.
struct Shape {
    /// x is averaged with the weight x^(s-1) (1-x)^beta.
    Exponent s;
    double beta = 0;
    /// |l in the span|^2 = rho^2 (in_span[0] + in_span[1] x), and l.l = rho^2 (1 + growth x).
    std::array<double, 2> in_span{};
    double growth = 0;
    Series factor; ///< multiplies the integral; from eps^0 on
    /// Whether the average is that of eps = 0 at every order, as in the paper's P1 and P2.
    bool frozen = false;
    /// If not 0, x_1 = rho c comes first, with a rule that is dense within this of c = 0. The
    /// above then shares what is left of rho among the other dimensions.
    double pinch = 0;
};

class SphericalPatch final : public Patch {
  public:
    /// The piece must outlive the patch. With `wary`, the coarsest rule is finer.
    SphericalPatch(const Piece& piece, Interval interval, Shape shape, const Options& options,
                   bool wary);

    /// Whether any order up to the one asked for gets a share of this patch.
    [[nodiscard]] bool contributes() const { return terms_ > 0; }
    [[nodiscard]] const Piece& piece() const { return *piece_; }
    [[nodiscard]] const Interval& interval() const { return interval_; }

    [[nodiscard]] std::vector<Axis> axes() const override;
    [[nodiscard]] double cost(std::span<const int> sizes) const override;
    Sums sum(std::span<const int> sizes, Runner& runner) override;
    void sample(std::span<const int> sizes, std::size_t count, const double* points,
                Complex* values, Runner& runner) override;

    /// Calls `visit` with the variables of each point and its weights for eps^-1 ... eps^order.
    using Visitor = std::function<void(std::span<const Complex>, std::span<const Complex>)>;
    void each_point(std::span<const int> sizes, const Visitor& visit) const;

  private:
    /// The rules of all axes but those that the inner sphere covers.
    struct Grid {
        Rule radial;
        std::shared_ptr<const Rule> shape;
        std::vector<double> cosines; ///< with a pinch: c at each node of `shape`
        std::vector<std::vector<Angle>> angles;

        [[nodiscard]] std::size_t targets() const { return radial.size() * shape->size(); }
    };

    [[nodiscard]] bool pinched() const { return shape_.pinch > 0; }
    /// The components that the sphere covers.
    [[nodiscard]] std::size_t turning() const { return piece_->span_dim - (pinched() ? 1 : 0); }
    /// Sets the shape to the product of the rules for c and for x.
    void pinch(std::span<const int> sizes, Grid& grid) const;
    [[nodiscard]] Sphere inner_sphere(std::span<const int> sizes) const;
    /// Axes of size 0 take their coordinate from `point`.
    [[nodiscard]] Grid grid(std::span<const int> sizes, const Sphere& inner,
                            const double* point) const;
    template <class Add> void each_ring(const Grid& grid, std::size_t first_target, Add add) const;
    /// Adds the weighted sum of the averages at [radial][shape][output] to [output][term].
    void contract(const Grid& grid, const Average* averages, std::size_t outputs, Complex* values,
                  double* magnitudes) const;
    [[nodiscard]] Evaluator& evaluator() const;

    const Piece* piece_;
    Interval interval_;
    Shape shape_;
    std::size_t width_; ///< terms of the result
    int terms_;         ///< of the weights: the last so many of the result
    int dim_;
    bool wary_;
    std::vector<double> factor_;
    std::optional<AverageDensity> density_;
};

} // namespace dimreg
