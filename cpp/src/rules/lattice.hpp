// Rank-1 lattices: the points j z / n, modulo 1, for a prime n.
//
// Most generating vectors z are good (Goda and L'Ecuyer, arXiv:2201.09413), so each component is
// the best of a few random ones, and there is no table. The seeds are fixed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/parallel.hpp"

namespace dimreg {

/// The sizes rise by sqrt(2) from level to level, from 127.
std::uint64_t lattice_size(int level);
inline constexpr int highest_lattice_level = 47; ///< j z stays within 64 bits

std::vector<std::uint64_t> generating_vector(std::uint64_t size, std::size_t dimension,
                                             Runner& runner);

/// A number in (0, 1) that depends on the seed alone, and looks random.
double scrambled(std::uint64_t seed);

} // namespace dimreg
