#include "rules/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <span>

#include "support/lanes.hpp"

namespace dimreg {
namespace {

/// The candidates for each component are tried in groups, which threads share. The search costs
/// about as much as two more shifts of a cheap integrand.
constexpr std::size_t groups = 4;
constexpr std::size_t group_size = 16;

/// For each candidate for the next component: the squared worst-case error for periodic functions
/// with one or two derivatives, up to a constant. The weights count the harmonics in few variables
/// more than those in many, as for Feynman integrals.
void rate(std::span<const std::uint64_t> known, std::span<const std::uint64_t> candidates,
          std::uint64_t size, std::span<double> scores, Runner& runner) {
    // Of the Bernoulli polynomials B2 and -B4. Twice or half as much is no better on the reference
    // cases.
    constexpr double second = 2;
    constexpr double fourth = 30;
    std::vector<LatticeAxis> axes;
    for (const auto& components : {known, candidates}) {
        std::ranges::transform(components, std::back_inserter(axes),
                               [&](std::uint64_t z) { return LatticeAxis(size, z, 1); });
    }
    const auto kernel = [&, unit = 1 / static_cast<double>(size)](std::size_t axis) {
        const Lanes x = axes[axis].next() * unit;
        const Lanes y = x * x - x;
        return y * (y * -fourth + second) + (1 + second / 6 + fourth / 30);
    };
    std::vector<Lanes> sums(candidates.size());
    // The second half of the lattice mirrors the first.
    for (std::uint64_t left = (size - 1) / 2; left > 0; runner.tick()) {
        vectorised<double>([&] {
            for (int block = 0; block < 10'000 && left > 0; ++block) {
                Lanes product = left >= Lanes::count ? Lanes(1) : Lanes::of([&](std::size_t i) {
                    return i < left ? 1.0 : 0.0;
                });
                for (std::size_t k = 0; k < known.size(); ++k) {
                    product = product * kernel(k);
                }
                for (std::size_t i = 0; i < sums.size(); ++i) {
                    sums[i] = sums[i] + product * kernel(known.size() + i);
                }
                left -= std::min<std::uint64_t>(left, Lanes::count);
            }
        });
    }
    std::ranges::transform(sums, scores.begin(), &Lanes::sum);
}

} // namespace

std::uint64_t lattice_size(int level) {
    for (auto size = static_cast<std::uint64_t>(std::ceil(std::exp2(7 + level / 2.0))) | 1U;;
         size -= 2) {
        bool prime = true;
        for (std::uint64_t divisor = 3; prime && divisor * divisor <= size; divisor += 2) {
            prime = size % divisor != 0;
        }
        if (prime) {
            return size;
        }
    }
}

double scrambled(std::uint64_t seed) {
    // The finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
    seed = (seed + 1) * 0x9E3779B97F4A7C15U;
    seed = (seed ^ (seed >> 30U)) * 0xBF58476D1CE4E5B9U;
    seed = (seed ^ (seed >> 27U)) * 0x94D049BB133111EBU;
    return (static_cast<double>((seed ^ (seed >> 31U)) >> 12U) + 0.5) * 0x1p-52;
}

std::vector<std::uint64_t> generating_vector(std::uint64_t size, std::size_t dimension,
                                             Runner& runner) {
    std::vector<std::uint64_t> vector(std::min<std::size_t>(dimension, 1), 1);
    std::vector<std::uint64_t> candidates(groups * group_size);
    std::vector<double> scores(candidates.size());
    while (vector.size() < dimension) {
        for (std::size_t i = 0; i < candidates.size(); ++i) {
            candidates[i] = 1 + static_cast<std::uint64_t>(
                                    scrambled((size * candidates.size() + i) * 16 + vector.size()) *
                                    static_cast<double>(size - 1));
        }
        runner.for_each(groups, size > 50'000, [&](std::size_t i, std::size_t /*worker*/) {
            rate(vector, std::span(candidates).subspan(i * group_size, group_size), size,
                 std::span(scores).subspan(i * group_size, group_size), runner);
        });
        vector.push_back(candidates[static_cast<std::size_t>(std::ranges::min_element(scores) -
                                                             scores.begin())]);
    }
    return vector;
}

} // namespace dimreg
