#include "methods/sectors/stretch.hpp"

#include <algorithm>
#include <functional>

#include "rules/lattice.hpp"

namespace dimreg::sectors {

void periodise(int smoothness, Lanes& x, Lanes& weight) {
    // The weight is (x (1 - x))^n over its integral, and x becomes the integral of the weight.
    const Lanes rest = Lanes(1) - x;
    Lanes sum(1);
    double norm = 2 * smoothness + 1;
    for (int k = smoothness; k > 0; --k) {
        sum = sum * rest * ((smoothness + k) / static_cast<double>(k)) + 1.0;
        norm *= (smoothness + k) / static_cast<double>(k);
    }
    weight = raised(x * rest, smoothness, Lanes(norm));
    x = raised(x, smoothness + 1, sum) + 0x1p-200;
}

void Tally::add(const Tally& other) {
    sums.resize(other.sums.size());
    magnitudes.resize(other.magnitudes.size());
    std::ranges::transform(sums, other.sums, sums.begin(), std::plus());
    std::ranges::transform(magnitudes, other.magnitudes, magnitudes.begin(), std::plus());
    off_sheet = off_sheet || other.off_sheet;
}

Tally run(const Integrand& integrand, const Stretch& stretch, Runner& runner) {
    Subtracted sector(integrand, stretch.rays, stretch.deformation, stretch.order);
    const std::size_t dimension = sector.dimension();
    std::vector<Lanes> points(dimension);
    std::vector<Lanes> weights(dimension);
    std::vector<double> offsets(dimension);
    Tally tally;
    for (std::size_t shift = 0; shift < shifts; ++shift) {
        std::vector<LatticeAxis> axes;
        for (std::size_t k = 0; k < dimension; ++k) {
            axes.emplace_back(stretch.size, stretch.vector[k], stretch.first);
            offsets[k] = scrambled((stretch.seed * shifts + shift) * max_lines + k);
        }
        std::vector<Cx<Lanes>> sums(sector.series.size());
        for (std::uint64_t done = 0; done < stretch.count && !sector.off_sheet;
             done += Lanes::count) {
            vectorised<double>([&] {
                for (std::size_t k = 0; k < dimension; ++k) {
                    points[k] =
                        axes[k].next() * (1 / static_cast<double>(stretch.size)) + offsets[k];
                    points[k] = points[k] - step(points[k] + -1.0);
                    periodise(stretch.smoothness, points[k], weights[k]);
                }
            });
            sector.evaluate(points, weights);
            vectorised<double>([&, live = static_cast<double>(stretch.count - done)] {
                const Lanes counted = Lanes::of([&](std::size_t i) {
                    return static_cast<double>(static_cast<int>(i)) < live ? 1.0 : 0.0;
                });
                for (std::size_t k = 0; k < sums.size(); ++k) {
                    sums[k] += sector.series[k] * counted;
                }
            });
        }
        for (const Cx<Lanes>& sum : sums) {
            tally.sums.emplace_back(sum.re.sum(), sum.im.sum());
        }
        runner.tick();
    }
    for (const Lanes& magnitude : sector.magnitudes) {
        tally.magnitudes.push_back(magnitude.sum());
    }
    tally.off_sheet = sector.off_sheet;
    return tally;
}

} // namespace dimreg::sectors
