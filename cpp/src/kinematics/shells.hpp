// The rounding of input is dealt with here: an invariant that lies on a mass shell but for
// rounding is put on it, since that decides which poles an integral has.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kinematics/externals.hpp"

namespace dimreg {

/// Two ways to read an invariant. Mostly they are the same.
struct Reading {
    std::optional<Wide> shell; ///< the value that it is put on, if any
    std::optional<Wide> rival; ///< the shell that may have been meant, if the input is too coarse
};

/// The shells are 0 and minus each of the squared masses.
Reading read_invariant(const Given& invariant, std::span<const Given> masses);
/// The squared mass, or zero if that may have been meant, as in k^2 + 2 k.p with p^2 nearly zero.
Wide rival_mass(const Given& mass);
/// A number that the user typed is taken literally, and one that was worked out is not.
bool is_typed(const Given& number);

/// Declines a squared mass with a positive imaginary part.
[[noreturn]] void decline_rising_mass(const Wide& mass2);

/// The momentum that flows through some lines, and their squared masses.
struct Cut {
    Momentum momentum;
    std::vector<Given> masses;
};

struct Invariant {
    Given given;
    Exact exact; ///< the same, with all its digits
    Reading reading;
};

Invariant square_of(const Cut& cut, const Externals& externals);

/// The products of the external vectors once the square of every cut is on its shell. The given
/// numbers move for that, so that other products follow: with p^2 on m^2, (2p)^2 is 4 m^2.
class OnShell {
  public:
    OnShell(const Externals& externals, std::span<const Cut> cuts);

    [[nodiscard]] Exact dot(const Momentum& u, const Momentum& v) const;

  private:
    [[nodiscard]] Exact shift(const Externals::Weights& weights) const;

    const Externals* externals_;
    std::vector<std::pair<std::size_t, Exact>> moves_; ///< of the given numbers
};

} // namespace dimreg
