#include "support/minimise.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace dimreg {

Minimum minimise(const std::function<double(const std::vector<double>&)>& function,
                 const std::vector<double>& start, double step, double resolution, int iterations) {
    const std::size_t n = start.size();
    const auto vertex = [&](std::vector<double> point) {
        const double value = function(point);
        return Minimum{std::move(point),
                       std::isnan(value) ? std::numeric_limits<double>::infinity() : value};
    };
    const auto between = [&](std::vector<double> from, const std::vector<double>& to, double t) {
        for (std::size_t c = 0; c < n; ++c) {
            from[c] += t * (to[c] - from[c]);
        }
        return vertex(std::move(from));
    };
    std::vector<Minimum> simplex = {vertex(start)};
    for (std::size_t c = 0; c < n; ++c) {
        std::vector<double> point = start;
        point[c] += step;
        simplex.push_back(vertex(std::move(point)));
    }
    for (int iteration = 0;; ++iteration) {
        std::ranges::sort(simplex, {}, &Minimum::value);
        std::vector<double> centre(n);
        double size = 0;
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t c = 0; c < n; ++c) {
                centre[c] += simplex[i].point[c] / static_cast<double>(n);
                size = std::max(size, std::abs(simplex[i + 1].point[c] - simplex[0].point[c]));
            }
        }
        if (iteration == iterations || size <= resolution) {
            return simplex[0];
        }
        Minimum& worst = simplex[n];
        Minimum trial = between(centre, worst.point, -1);
        if (trial.value < simplex[0].value) {
            const Minimum further = between(centre, worst.point, -2);
            trial = further.value < trial.value ? further : trial;
        } else if (trial.value >= simplex[n - 1].value) {
            trial = between(centre, worst.point, trial.value < worst.value ? -0.5 : 0.5);
        }
        if (trial.value < worst.value) {
            worst = std::move(trial);
            continue;
        }
        for (std::size_t i = 1; i <= n; ++i) {
            simplex[i] = between(simplex[0].point, simplex[i].point, 0.5);
        }
    }
}

} // namespace dimreg
