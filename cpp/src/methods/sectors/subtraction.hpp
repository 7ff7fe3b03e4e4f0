// The integrand of one sector, prod t_k^(s_k - 1) f(t) with s = a + b eps, made finite.
//
// For a < 0, n integrations by parts raise a to 0 or just above, and leave derivatives of f at t
// = 1. For a = 0 the paper's plus distribution gives the pole: f(0) / (b eps), and the integral of
// t^(b eps - 1) (f(t) - f(0)). So f is needed at up to three stations per axis: t, 0 and 1.
#pragma once

#include <optional>
#include <vector>

#include "methods/sectors/regular.hpp"

namespace dimreg::sectors {

/// How an axis with the power a + b eps is treated.
struct Axis {
    explicit Axis(Exponent power);

    Exponent exponent;   ///< after the integrations by parts
    int derivatives = 0; ///< how many there are
    int stretch = 1; ///< t is this power of the variable of integration, so that no t^-1/2 is left

    [[nodiscard]] bool has_pole() const { return exponent.a == 0; }
};

class Subtracted {
  public:
    /// `order` is the highest power of eps that is wanted. With no `deformation`, all is real.
    Subtracted(const Integrand& integrand, const std::vector<Degrees>& rays,
               std::optional<double> deformation, int order);

    /// Sets `series` at the points, which come with the weights of their own measure.
    void evaluate(std::span<const Lanes> points, std::span<const Lanes> weights);

    [[nodiscard]] std::size_t dimension() const { return axes_.size(); }
    /// Roughly the operations per point.
    [[nodiscard]] double cost() const;

    int poles = 0;
    std::vector<Cx<Lanes>> series; ///< from eps^-poles on
    std::vector<Lanes>
        magnitudes;         ///< the summed sizes of their terms so far, which gauge the rounding
    bool off_sheet = false; ///< whether any point so far has shown that the contour is wrong

  private:
    enum class Station : std::uint8_t { inside, zero, one };
    /// One choice of a station on each axis.
    struct Stop {
        std::vector<Station> stations;
        Program program;
        JetShape shape;
        std::size_t power; ///< of eps at which it starts, from the deepest pole
        /// The coefficients of the jet that count, each with its constant series.
        std::vector<std::pair<std::size_t, std::vector<double>>> reads;
    };

    void add_stop(const std::vector<Station>& stations,
                  const std::array<std::vector<Degrees>, 3>& degrees);
    void weigh_axes(std::span<const Lanes> points, std::span<const Lanes> weights);
    void weigh_stop(const Stop& stop, std::size_t length);
    template <class T> void visit(const Stop& stop, Regular<T>& regular);

    const Integrand* integrand_;
    std::optional<double> deformation_;
    std::vector<Axis> axes_;

    std::vector<Stop> stops_;
    std::size_t length_ = 0;
    bool has_derivatives_ = false;

    std::vector<Lanes> t_;
    std::vector<Lanes> leads_;  ///< per axis: the weight times t^(a - 1)
    std::vector<Lanes> slopes_; ///< per axis: b log t
    std::vector<Lanes> weight_;
    std::vector<Lanes> values_;
    Regular<Lanes> plain_;
    Regular<Jet> jets_;
};

} // namespace dimreg::sectors
