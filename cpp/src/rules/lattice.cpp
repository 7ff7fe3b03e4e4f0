#include "rules/lattice.hpp"

#include <algorithm>
#include <cmath>

#include "support/lanes.hpp"

namespace dimreg {
namespace {

/// The search costs about as much as one more shift of a cheap integrand.
constexpr std::size_t candidates = 32;

/// The squared worst-case error for periodic functions with one derivative, up to a constant. The
/// weight counts the harmonics in few variables more than those in many, as for Feynman integrals.
double roughness(const std::vector<std::uint64_t>& vector, std::uint64_t size) {
    constexpr double weight = 6;
    const auto n = static_cast<double>(size);
    std::vector<LatticeAxis> axes;
    axes.reserve(vector.size());
    for (const std::uint64_t z : vector) {
        axes.emplace_back(size, z, 1);
    }
    Lanes sum;
    vectorised<double>([&] {
        for (std::uint64_t left = (size - 1) / 2; left > 0;
             left -= std::min<std::uint64_t>(left, Lanes::count)) {
            Lanes product = Lanes::of([&](std::size_t i) { return i < left ? 1.0 : 0.0; });
            for (LatticeAxis& axis : axes) {
                const Lanes x = axis.next() * (1 / n);
                product = product * ((x * x - x) * weight + (1 + weight / 6));
            }
            sum = sum + product;
        }
    });
    return sum.sum();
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
    std::vector<std::vector<std::uint64_t>> vectors(dimension < 2 ? 1 : candidates,
                                                    std::vector<std::uint64_t>(dimension, 1));
    std::vector<double> scores(vectors.size());
    runner.for_each(vectors.size(), size > 20'000, [&](std::size_t i, std::size_t /*worker*/) {
        for (std::size_t axis = 1; axis < dimension; ++axis) {
            vectors[i][axis] += static_cast<std::uint64_t>(
                scrambled((size * candidates + i) * 16 + axis) * static_cast<double>(size - 1));
        }
        scores[i] = dimension < 2 ? 0 : roughness(vectors[i], size);
        runner.tick();
    });
    return vectors[static_cast<std::size_t>(std::ranges::min_element(scores) - scores.begin())];
}

} // namespace dimreg
