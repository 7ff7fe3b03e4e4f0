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
enum class Method : std::uint8_t { automatic, a, b, flow, sectors };
enum class Integrator : std::uint8_t { automatic, gauss, cubature_h, cubature_p, lattice };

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
    /// The coefficient of the highest order so far, and the largest error; infinite if none is
    /// known.
    Complex value = 0;
    double error = std::numeric_limits<double>::infinity();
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

/// Takes the answer to one piece of work, or an empty one as a sign of life. Returns whether the
/// other answers are still wanted. It may throw to stop the run.
using Deliver = std::function<bool(std::size_t index, std::span<const double> answer)>;
/// Has `run_work` called on each piece, in any order and in any process, and delivers the answers
/// on the calling thread. What it leaves undelivered is computed here.
using Executor =
    std::function<void(const std::vector<std::vector<double>>& pieces, const Deliver& deliver)>;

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
    /// After about this time the best value so far is returned, not converged. A call that sets
    /// neither this nor a higher max_evaluations stops after about a minute.
    double max_seconds = std::numeric_limits<double>::infinity();
    /// How far the two-loop flow and the sectors move their contours, between 0.1 and 1.5. The
    /// result does not depend on it, so a second value is a check.
    double deformation = 1;
    /// Shares the lattices of the sectors with other processes. The numbers stay the same.
    Executor executor = nullptr;
    /// Computes the integral again, by a route that shares no nodes with the first. The error then
    /// covers the difference, and a result whose two routes disagree has not converged.
    bool check = false;
};

} // namespace dimreg
