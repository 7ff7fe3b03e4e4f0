#include "quadrature/handover.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace dimreg {
namespace {

/// Cubature keeps what it evaluates; this many numbers take a few hundred megabytes.
constexpr double most_numbers = 6e7;
/// The runs use u + warp u (1 - u). Neither puts a node on a round number, where kinks like to be.
constexpr std::array<double, 2> warps = {-0.137, 0.291};

} // namespace

Handed cube_integral(const CubeSample& sample, std::size_t dimension, const Errors& allowed,
                     double points, Integrator integrator, Context& context) {
    Errors units = allowed;
    std::ranges::replace(units, 0.0, std::max(std::ranges::max(allowed), 1e-300));
    const std::size_t width = allowed.size();
    const std::size_t outputs = 2 * width;
    const double per_run = std::min(points / 2, most_numbers / static_cast<double>(outputs));

    Handed handed = {{{}, Errors(allowed.size())}};
    Approximation& best = handed.best;
    for (std::size_t run = 0; run < warps.size(); ++run) {
        // The real and imaginary parts in units of `allowed`, in warped coordinates.
        const auto warped = [&, warp = warps.at(run)](std::size_t count, const double* at,
                                                      double* out) {
            std::vector<double> moved(at, at + count * dimension);
            std::vector<double> jacobians(count, 1);
            for (std::size_t i = 0; i < moved.size(); ++i) {
                jacobians[i / dimension] *= 1 + warp * (1 - 2 * moved[i]);
                moved[i] = std::clamp(moved[i] * (1 + warp * (1 - moved[i])), 0.0, 1.0);
            }
            std::vector<Complex> values(count * width);
            sample(run, count, moved.data(), values.data());
            for (std::size_t i = 0; i < values.size(); ++i) {
                const Complex value = values[i] * jacobians[i / width] / units[i % width];
                out[2 * i] = value.real();
                out[2 * i + 1] = value.imag();
            }
        };
        const CubeIntegral task{integrator,
                                dimension,
                                outputs,
                                0.25,
                                static_cast<std::uint64_t>(std::max(per_run, 1.0)),
                                warped};
        std::vector<double> values(outputs);
        std::vector<double> errors(outputs);
        context.options.cubature(task, values, errors);
        std::vector<Complex> found;
        for (std::size_t i = 0; i < allowed.size(); ++i) {
            found.push_back(Complex(values[2 * i], values[2 * i + 1]) * units[i]);
            const double error = std::hypot(errors[2 * i], errors[2 * i + 1]) * units[i];
            handed.satisfied = handed.satisfied && error <= units[i] / 2;
            best.errors[i] = std::isnan(error) ? std::numeric_limits<double>::infinity()
                                               : std::max(best.errors[i], error);
        }
        if (!best.values.empty()) {
            widen(best.errors, best.values, found);
        }
        best.values = found;
    }
    for (double& error : best.errors) {
        error *= 2;
    }
    return handed;
}

Handed hand_over(Patch& patch, const std::array<Sizes, 2>& sizes, const Errors& allowed,
                 double evaluations, double& points, Integrator integrator,
                 const Conversion& conversion, Context& context) {
    Sizes one_point = sizes[1];
    std::ranges::replace(one_point, 0, 1);
    const auto sample = [&](std::size_t run, std::size_t count, const double* at, Complex* out) {
        points -= static_cast<double>(count);
        std::vector<Complex> values(count * allowed.size());
        patch.sample(sizes.at(run), count, at, values.data(), context.runner);
        conversion.apply(values);
        std::ranges::copy(values, out);
    };
    return cube_integral(sample, static_cast<std::size_t>(std::ranges::count(sizes[0], 0)), allowed,
                         std::min(evaluations / patch.cost(one_point), points), integrator,
                         context);
}

} // namespace dimreg
