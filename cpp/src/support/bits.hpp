#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace dimreg {

/// A set of the numbers below a size that is chosen at run time. Two sets must have the same size.
class Bits {
  public:
    Bits() = default;
    explicit Bits(std::size_t size) : words_((size + 63) / 64) {}

    /// Of all the first `count` numbers.
    static Bits first(std::size_t count, std::size_t size) {
        Bits made(size);
        for (std::size_t i = 0; i < count; ++i) {
            made.add(i);
        }
        return made;
    }

    void add(std::size_t i) { words_[i / 64] |= std::uint64_t{1} << (i % 64); }
    [[nodiscard]] bool has(std::size_t i) const { return (words_[i / 64] >> (i % 64) & 1U) != 0; }
    [[nodiscard]] std::size_t count() const { return shared(*this); }
    /// How many numbers both have.
    [[nodiscard]] std::size_t shared(const Bits& other) const {
        std::size_t sum = 0;
        for (std::size_t i = 0; i < words_.size(); ++i) {
            const std::uint64_t both = words_[i] & other.words_[i];
            sum += both == 0 ? 0 : static_cast<std::size_t>(std::popcount(both));
        }
        return sum;
    }
    [[nodiscard]] bool includes(const Bits& other) const {
        return std::ranges::equal(words_, other.words_,
                                  [](std::uint64_t a, std::uint64_t b) { return (a & b) == b; });
    }

    friend Bits operator&(Bits a, const Bits& b) {
        std::ranges::transform(a.words_, b.words_, a.words_.begin(),
                               [](std::uint64_t x, std::uint64_t y) { return x & y; });
        return a;
    }
    friend auto operator<=>(const Bits&, const Bits&) = default;

  private:
    std::vector<std::uint64_t> words_;
};

} // namespace dimreg
