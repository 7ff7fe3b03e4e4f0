// The flow's core integrates a quadratic form F over a product of simplices,
//
//     V(nu, j) = Gamma(s) int w F^-s,       w = prod x_i^(nu_i - 1) / (nu_i - 1)!,
//
// where s = j + eps, or j + 1/2 + eps. Each x_i belongs to one simplex, on which they add up to 1.
// One loop has one simplex, and two loops have one per branch. The integral runs over the face of
// nu: the lines with nu_i > 0, of which every simplex keeps at least one.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>

namespace dimreg::flowing {

inline constexpr std::size_t max_lines = 10;
inline constexpr std::size_t max_nodes = 200'000; ///< distinct nu, or (nu, j), of one plan

/// A set of lines, one bit each.
using Mask = unsigned;

constexpr Mask bit(std::size_t line) { return 1U << line; }
constexpr bool has(Mask mask, std::size_t line) { return (mask & bit(line)) != 0; }

/// The multi-index nu, one byte per line.
class Powers {
  public:
    constexpr int operator[](std::size_t line) const {
        return static_cast<int>((words_[word(line)] >> (8 * (line % 8))) & 0xffU);
    }
    [[nodiscard]] constexpr Powers raised(std::size_t line, int by = 1) const {
        Powers made = *this;
        made.words_[word(line)] += static_cast<std::uint64_t>(by) << (8 * (line % 8));
        return made;
    }
    [[nodiscard]] constexpr Mask face() const {
        Mask mask = 0;
        for (std::size_t i = 0; i < max_lines; ++i) {
            mask |= (*this)[i] > 0 ? bit(i) : 0;
        }
        return mask;
    }
    /// The product collects the sum of all bytes in the highest one.
    [[nodiscard]] constexpr int sum() const {
        return static_cast<int>(((words_[0] + words_[1]) * 0x0101010101010101U) >> 56U);
    }
    friend constexpr auto operator<=>(const Powers&, const Powers&) = default;

    struct Hash {
        std::size_t operator()(const Powers& nu) const {
            return nu.words_[1] + 1'000'003 * nu.words_[0];
        }
    };

  private:
    static constexpr std::size_t word(std::size_t line) { return line < 8 ? 1 : 0; }

    std::array<std::uint64_t, 2> words_{};
};

} // namespace dimreg::flowing
