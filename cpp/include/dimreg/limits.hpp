// Input past these limits is refused with an InputError.
#pragma once

#include <cstddef>

namespace dimreg::limits {

inline constexpr int order = 40;     ///< highest power of eps
inline constexpr int exponent = 200; ///< of anything that depends on a loop momentum
inline constexpr int nesting = 400;  ///< brackets, or operations on operations
inline constexpr std::size_t text_length = 100'000'000; ///< bytes
inline constexpr std::size_t nodes = 20'000'000;        ///< distinct subexpressions
inline constexpr std::size_t expansion = 5'000'000;     ///< operations that calls of functions make
inline constexpr std::size_t loops = 6;                 ///< loop momenta
inline constexpr std::size_t vectors = 40;              ///< external vectors
inline constexpr std::size_t lines = 64;                ///< distinct denominators of one term

} // namespace dimreg::limits
