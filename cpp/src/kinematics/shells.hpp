// The rounding of input is dealt with here: an invariant that lies on a mass shell but for
// rounding is put on it, since that decides which poles an integral has. Every method
// takes that decision from `read_invariant`.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kinematics/externals.hpp"
#include "kinematics/frame.hpp"

namespace dimreg {

/// An invariant that misses every shell by more than this, over the size of its terms, is taken as
/// it stands. A nearer one that was worked out may have been meant to lie on a shell.
inline constexpr double suspect_reach = 0x1p-33;

/// Two ways to read an invariant. Mostly they are the same.
struct Reading {
    std::optional<Wide> shell; ///< the value that it is put on, if any
    std::optional<Wide> rival; ///< the shell that may have been meant, if the input is too coarse

    [[nodiscard]] bool is_ambiguous() const { return shell != rival; }
};

/// `miss`, a difference from the squared mass `mass2`, less what is within `noise`. A width is
/// never the rounding of a real part: however small it is, only an equal width cancels it.
Wide without_noise(const Wide& miss, const Wide& mass2, double noise);

/// The shells are 0 and minus each of the squared masses. Of a shell whose width it lacks, an
/// invariant takes only the real part.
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
    /// At a linear line, the invariant is no square but the product with this vector.
    Momentum other = {};
};

struct Invariant {
    Given given;
    Exact exact; ///< the same, with all its digits
    Reading reading;
};

Invariant square_of(const Cut& cut, const Externals& externals);

/// From this `misfit_of` on, the lines are not merely displaced: a pole may come or go.
inline constexpr double worst_misfit = 1e-3;

/// For a method that works with coordinates: how far their square misses the invariant as it is
/// read, against that invariant plus the squared masses. All its rules share this error, so none
/// can see it. It is infinite if the reading is ambiguous, or has poles that the coordinates lack.
/// `merged` says that the method takes the momentum for zero.
double misfit_of(const Cut& cut, const Externals& externals, const Frame& frame, bool merged);

/// The products of the external vectors once the square of every cut is on its shell. The given
/// numbers move for that, so that other products follow: with p^2 on m^2, (2p)^2 is 4 m^2. A
/// square that is left just off a shell keeps its distance, unless it follows from the others.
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
