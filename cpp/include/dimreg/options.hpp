#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dimreg/convention.hpp"

namespace dimreg {

enum class Metric : std::uint8_t { euclidean, minkowski };
enum class Method : std::uint8_t { automatic, a, b, flow };
enum class Integrator : std::uint8_t { automatic, gauss, cubature_h, cubature_p };

std::string_view name(Metric metric);
std::string_view name(Method method);
std::string_view name(Integrator integrator);

/// The inverses of `name`, in any letter case. They throw an InputError that lists the choices.
Metric metric_named(std::string_view text);
Method method_named(std::string_view text);
Integrator integrator_named(std::string_view text);
Convention convention_named(std::string_view text);

/// The radii |k| of the contour's two circles. 0 and infinity stand for no circle.
struct Radii {
    double infrared = 0;
    double ultraviolet = 0;
};

struct Progress {
    std::uint64_t evaluations = 0;
    double fraction = 0; ///< an estimate of the share of the work that is done
};

/// A real vector-valued integral over the unit cube, handed to an outside integrator.
struct CubeIntegral {
    Integrator integrator = Integrator::cubature_h;
    std::size_t dimension = 0;
    std::size_t outputs = 0;
    double tolerance = 0; ///< absolute, for each output
    std::uint64_t max_points = 0;
    /// Fills values[count][outputs] at points[count][dimension], the boundary included. May throw.
    std::function<void(std::size_t count, const double* points, double* values)> evaluate;
};

/// Fills the value and the absolute error of each output.
using Cubature =
    std::function<void(const CubeIntegral&, std::span<double> values, std::span<double> errors)>;

struct Options {
    std::vector<std::string> loops = {"k"};
    Metric metric = Metric::euclidean;
    int order = 0; ///< the highest power of eps
    int dim = 4;
    Convention convention = Convention::msbar;
    double mu = 1;
    Method method = Method::automatic;
    Integrator integrator = Integrator::automatic;
    /// Each coefficient's error is to be within max(atol, rtol * the largest coefficient).
    double rtol = 1e-8;
    double atol = 0;
    std::uint64_t max_evaluations = 4'000'000'000;
    int threads = 0; ///< 0: every core that this process may use
    /// Where Method B cuts the contour into its pieces. The total does not depend on it.
    std::optional<Radii> radii = std::nullopt;
    /// Whether Method B fills Result::pieces and Result::contours. `radii` implies it.
    bool pieces = false;
    /// Called on the calling thread some 20 times a second. It may throw to stop the run.
    std::function<void(const Progress&)> monitor = nullptr;
    /// Serves the cubature integrators. The library itself links none.
    Cubature cubature = nullptr;
    /// After about this time the best value so far is returned, not converged.
    double max_seconds = std::numeric_limits<double>::infinity();
    /// How far the two-loop flow moves its contour around thresholds, between 0.1 and 1.5. The
    /// result does not depend on it, so a second value is a check.
    double deformation = 1;
};

} // namespace dimreg
