// A stretch of the lattice points of one sector. It is the unit of work for threads and for the
// workers of an executor, so both give the same numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "methods/sectors/subtraction.hpp"

namespace dimreg::sectors {

/// Each lattice is used with this many random shifts, whose spread gives the error.
inline constexpr std::size_t shifts = 8;

struct Stretch {
    std::vector<Degrees> rays;
    std::optional<double> deformation;
    int order = 0;
    int smoothness = 0; ///< of Korobov's map, which makes the integrand periodic
    std::uint64_t size = 0;
    std::vector<std::uint64_t> vector;
    std::uint64_t seed = 0;
    std::uint64_t first = 0;
    std::uint64_t count = 0;
};

struct Tally {
    std::vector<Complex> sums;      ///< [shift][power of eps], from the sector's deepest pole on
    std::vector<double> magnitudes; ///< [power of eps], over all shifts
    bool off_sheet = false;

    void add(const Tally& other);
};

Tally run(const Integrand& integrand, const Stretch& stretch, Runner& runner);

/// Maps a coordinate of the unit cube so that the integrand becomes periodic, and gives its weight.
void periodise(int smoothness, Lanes& x, Lanes& weight);

// As plain numbers, for another process: an integrand with some of its stretches, and their
// tallies.
std::vector<double> packed(const Integrand& integrand, std::span<const Stretch> stretches);
std::vector<double> run_packed(std::span<const double> work);
std::vector<Tally> unpacked(std::span<const double> answer, std::size_t stretches);

} // namespace dimreg::sectors
